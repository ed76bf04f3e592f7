"""Draws calls of an entry: first some that work, found by trial, and then variations on those."""

import inspect
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from random import Random

from analyzers.primitive_checks.samples import (
    ALL,
    KEYWORDS,
    NAMES,
    TAME,
    compiled,
    kind_of_source,
    made,
    of_kind,
)
from filtergen_analyzers.primitives import Primitive

# Calls that trial is unlikely to find, by the end of the entry's name. A method's receiver comes first.
_EXAMPLES = {
    "inet_aton": ['"1.2.3.4"'],
    "inet_pton": ['2 ; "1.2.3.4"', '_socket.AF_INET6 ; "::1"'],
    "inet_ntop": ["2 ; bytes(4)", '_socket.AF_INET6 ; b"\\xff" * 16'],
    "fromisocalendar": ["2020 ; 53 ; 7"],
    "_time_parsed": ['"2020 366 UTC" ; "%Y %j %Z"'],
    "_time_shown": ['"%c" ; (2020, 1, 2, 3, 4, 5, 6, 7, 0)'],
    "_json_lax": ['"[1]" ; False'],
    "_json_start": ['"a[1]b" ; True ; 1'],
    "_json_tokens": ["""'{"a": [1.5, null, {}], "a": NaN}' ; True"""],
    "datetime.timezone": ['dt.timedelta(0) ; "a"'],
    "is_normalized": ['"NFC" ; "a"'],
    "b32hexdecode": ['b"C4======"'],
    "a85decode": ['b"z" * 90'],
    "_32_decode": ["bytes(8)"],
    "Match.expand": ['re.match("(a+)", "a" * 90) ; r"\\1\\1"'],
    "io.StringIO": ['"a\\r\\nb" ; None'],
    "inflate": ['zlib.compress(b"a" * 900) + b"rest" ; 15'],
    "_unpacked": [
        '__import__("lzma").compress(b"a" * 9000, preset=0) + b"rest" ; "auto"',
        'b"]" * 40 ; "alone"',
    ],
    "_named_zone": ['"UTC"', '"No/Where"'],
    "with_suffix": ['"a/b.c" ; ".d"'],
    "_derived_key": ['"sha256" ; b"a" ; b"b" ; 3 ; 40'],
    "_xml_tree": ['\'<a xmlns="u" b="c">d<e/>f</a>\'', "b'<a>'", "'<a>&b;</a>'"],
    "_xml_events": [
        '\'<a xmlns="u" b="c">d<e/>f</a>\' ; " " ; True ; 2048',
        "b'<a>' + b'\\n' * 999 + b'</a>' ; None ; False ; 2048",
        "b'<a>' ; None ; False ; 2048",
    ],
    "_python_literal": ["\"{'a': [1.5, (None, b'c')], 2: True}\"", "'a.b'", "'[' + '1,' * 999 + ']'"],
    "_tar_members": ["bytes(512)", "b'a'", "__import__('tarfile').TarInfo('é' * 99).tobuf()"],
    "_json_shown": ["[datetime.date.max, {'a': decimal.Decimal('1e999')}]"],
    "digest": ['"sha256" ; b"a"'],
    "memoryview.cast": ['memoryview(b"ab") ; "B"'],
    "b32decode": ['b"ME======"'],
    "zlib.decompress": ['zlib.compress(b"a" * 900)', 'zlib.compress(b"a") ; 15'],
    "date.fromisoformat": ['"2020-01-02"'],
    "datetime.fromisoformat": ['"2020-01-02T03:04:05.678901+01:02:03.456789"'],
    ".time.fromisoformat": ['"01:02+03:04"'],
    "datetime.date": ["2020 ; 1 ; 2"],
    "datetime.datetime": ["2020 ; 1 ; 2", "1 ; 1 ; 1 ; 0 ; 0 ; 0 ; 0 ; dt.UTC"],
    "combine": ["dt.date.max ; dt.time.max"],
    ".fromtimestamp": ["1 ; dt.UTC"],
    "strptime": ['"2020 +0100" ; "%Y %z"'],
    "unicodedata.normalize": ['"NFKD" ; "ﷺ"'],
    "unicodedata.lookup": ['"DIGIT ONE"'],
    "struct.unpack": ['"<I" ; b"abcd"', '"90B" ; bytes(90)', '"?ce" ; b"abcd"', '"4s" ; b"abcd"'],
    "struct.unpack_from": ['">hB" ; b"abcdef" ; 1', '"2p2x" ; b"abcd"'],
    "struct.iter_unpack": ['">h" ; b"abcd"', '"0s" * 50 + "B" ; bytes(90)'],
    "struct.pack": ['">hB" ; 1 ; 2', '"P" ; 1', '"<q" ; 1', '"4s" ; b"a"'],
    "Struct.pack": ['struct.Struct("<HH") ; 1 ; 2'],
    "Struct.unpack_from": ['struct.Struct("<HH") ; b"abcdef" ; 1'],
    "struct.Struct": ['"<I"'],
    "struct.calcsize": ['"<I"'],
    "to_bytes": ['1 ; 2 ; "big"'],
    "from_bytes": ['b"ab" ; "little"'],
    "bytes.translate": ['b"ab" ; bytes(256)'],
    "bytearray.translate": ['bytearray(b"ab") ; None ; b"a"'],
    "str.encode": ['"é" ; "ascii" ; "replace"', '"똠" * 30 ; "euc_kr"', '"ﷺ" ; "idna"'],
    "bytes.decode": ['b"\\xff" ; "utf-8" ; "ignore"', 'b"xn--9ca" ; "idna"'],
    "str.format": [
        '"{:f}" ; 0.5',
        '"{:{}}" ; 1 ; 900',
        '"{:{}}" ; 0.5 ; ".900f"',
        '"{:0{}.{}f}" ; 0.5 ; 9 ; 9',
        '"{0}{0!r}" ; "a"',
        '"{:_b}" ; 7',
        '"{:f}" ; D(1)',
    ],
    "format": ['D(1) ; "f"', '1 ; "#_b"', '0.5 ; ".900f"', 'dt.date.max ; "%c%900Y"'],
    "operator.mod": ['"%d" ; 1', '"%d" ; D(1)', '"%*d" ; (9, 1)', '"%(a)s" ; {"a": 1}', 'b"%s" ; b"a"'],
    "Pattern.sub": ['re.compile("(a)") ; r"\\1\\g<0>" ; "abab"'],
    "Pattern.subn": ['re.compile("") ; "ab" ; "abab"'],
    "bytearray.remove": ['bytearray(b"ab") ; 97'],
    "pow": ["2 ; 3 ; 12"],
    "operator.eq": ["{1: []}.items() ; {1}", "[D(0)] ; [True]"],
    "sorted_by": ['["a", "b"] ; [2, 1] ; True'],
    "list.__setslice__": ["[1, 2] ; 0 ; 1 ; None ; (3, 4)"],
    "bytearray.__setslice__": ['bytearray(b"ab") ; 0 ; None ; None ; b"abc"'],
}
_SLICING = ["None ; None ; None", "1 ; 3 ; None", "-2 ; None ; None", "-3 ; -1 ; None", "None ; 1 ; -1"]


@dataclass(frozen=True)
class Call:
    """The last of the `sources` are passed by `keywords`."""

    sources: tuple[str, ...]
    keywords: tuple[str, ...] = ()

    @property
    def positional(self) -> int:
        return len(self.sources) - len(self.keywords)


@dataclass(frozen=True)
class Entry:
    """A function, or a method of the `receiver` kind."""

    primitive: Primitive
    receiver: type | None = None

    @property
    def method(self) -> str:
        return self.primitive.name.rpartition(".")[2]

    @property
    def arity(self) -> int | None:
        """The number of arguments, where syntax fixes it."""
        if self.method.endswith("slice__"):
            return 5 if self.method == "__setslice__" else 4
        if self.method == "__enter__":
            return 1
        holes = set(re.findall(r"\b_\d\b", self.primitive.spelling or ""))
        return len(holes) or None

    def spelling(self, call: Call) -> str:
        if self.method.endswith("slice__") and not self.primitive.spelling:
            action = f"operator.{self.method[2:5]}item"
            return f"{action}(_0, slice(_1, _2, _3){', _4' * (self.arity == 5)})"
        holes = [f"_{at}" for at in range(bool(self.receiver), call.positional)]
        holes += [f"{name}=_{at}" for at, name in enumerate(call.keywords, call.positional)]
        callee = f"_0.{self.method}" if self.receiver else self.primitive.name
        return self.primitive.spelling or f"{callee}({', '.join(holes)})"

    def run(self, call: Call, things: list[object]) -> object:
        return eval(compiled(self.spelling(call)), NAMES, {f"_{at}": each for at, each in enumerate(things)})

    def works(self, call: Call) -> bool:
        if self.primitive.name == "pow" and Decimal in map(kind_of_source, call.sources[2:]):
            return False  # It has no model, and crashes CPython 3.13.0.
        try:
            self.run(call, [made(each) for each in call.sources])
        except Exception:
            return False
        return True

    def keywords(self) -> list[str]:
        try:
            callee = getattr(self.receiver, self.method) if self.receiver else made(self.primitive.name)
            return [name for name in inspect.signature(callee).parameters if name != "self"] or KEYWORDS
        except (ValueError, TypeError, NameError, AttributeError):
            return KEYWORDS


def working_calls(entry: Entry) -> list[Call]:
    """Calls that return, with as many different kinds of argument as trial finds."""
    name, random = entry.primitive.name, Random(0)
    receivers = (
        [[each] for each in TAME if kind_of_source(each) is entry.receiver] if entry.receiver else [[]]
    )
    assert receivers, f"add a tame sample of {entry.receiver}"
    rows = [row.split(" ; ") for end, some in _EXAMPLES.items() if name.endswith(end) for row in some]
    if entry.arity == 4:
        rows += [[*receivers[-1], *row.split(" ; ")] for row in _SLICING]
    given = [call for row in rows if entry.works(call := Call(tuple(row)))]
    tails = [[], *([each] for each in TAME), *([each] * count for each in TAME for count in (2, 3))]
    tails += [random.choices(TAME, k=random.choice((2, 2, 3))) for _ in range(250)]
    found: dict[object, Call] = {}
    for tail in tails:
        for receiver in receivers if len(tail) < 2 else [random.choice(receivers)]:
            call = Call((*receiver, *tail))
            if entry.arity in (None, len(call.sources)) and entry.works(call):
                found.setdefault(tuple(map(kind_of_source, call.sources)), call)
    # Where any argument will do, the calls with many would crowd out those with few.
    calls = list(found.values())
    fewest = min((len(each.sources) for each in calls), default=0)
    return given * 2 + calls + [each for each in calls if len(each.sources) == fewest] * 2


def varied(entry: Entry, call: Call, random: Random) -> Call:
    sources = list(call.sources)
    for at, source in enumerate(sources):
        chance = random.random()
        if chance < 0.12 and not (at == 0 and entry.receiver):
            sources[at] = random.choice(ALL)
        elif chance < 0.65:
            sources[at] = random.choice(of_kind(kind_of_source(source)))
    call = replace(call, sources=tuple(sources))
    if entry.arity or (chance := random.random()) > 0.25:
        return call
    spare = len(sources) > bool(entry.receiver)
    keyword = (random.choice(entry.keywords()),)
    if chance < 0.04 and spare:
        return Call(call.sources[:-1])
    if chance < 0.12 and spare:
        return Call(call.sources, keyword)
    return Call((*sources, random.choice(TAME)), keyword if chance < 0.2 else ())
