"""Concrete arguments. Each is source text, so that it can be made afresh and shown in a failure."""

import functools
import importlib
import io
import zoneinfo
from types import CodeType

from filtergen._code import carried
from filtergen._code.naming import MODULES
from filtergen_analyzers.primitives.iterators import Iterator

NAMES = {name: importlib.import_module(name) for name in MODULES} | carried.NAMES
# A zone with summer time, in the format of the database, which a system may lack.
_RULES = b"TZif2" + bytes(31) + (1).to_bytes(4) + (4).to_bytes(4) + (3600).to_bytes(4) + b"\0\0CET\0"
_ZONE = _RULES * 2 + b"\nCET-1CEST,M3.5.0,M10.5.0/3\n"
NAMES["ZONE"] = zoneinfo.ZoneInfo.from_file(io.BytesIO(_ZONE), key="Europe/Somewhere")
NAMES |= {"D": NAMES["decimal"].Decimal, "dt": NAMES["datetime"], "nan": float("nan"), "inf": float("inf")}


def _split(text: str) -> list[str]:
    return [each.strip() for line in text.strip().splitlines() for each in line.split(" ; ")]


# No call is expensive on these, so they can be tried without asking the model first.
TAME = _split(r"""
0 ; 1 ; 2 ; 3 ; 12 ; -1 ; True ; None ; 0.5 ; 2.0 ; D("1.5") ; 1j
"a" ; "1" ; "abab" ; "a b,a" ; "6162" ; "utf-8" ; "big" ; b"a" ; b"abab" ; b"6162" ; bytearray(b"ab")
[1, 2, 3] ; ["a", "b"] ; [b"a"] ; [("a", 1)] ; (1, 2) ; ("a", "b") ; {"a": 1, 1: [2]} ; {1, 2}
frozenset("a") ; range(4) ; iter([1, 2]) ; collections.deque([1, 2])
{"a": 1}.keys() ; {"a": 1}.values() ; {"a": 1}.items() ; io.BytesIO(b"a\nb") ; io.StringIO("a\nb")
memoryview(b"ab") ; ZONE
dt.date(2020, 2, 29) ; dt.time(1, 2) ; dt.datetime(2020, 1, 2, 3) ; dt.timedelta(hours=1) ; dt.UTC
re.compile("a") ; re.compile(b"(a)|b") ; re.match("(?P<a>a)(b)?", "ac") ; struct.Struct("<HH")
""")
EDGES = _split(r"""
False ; -2 ; 7 ; 36 ; 64 ; 255 ; 256 ; -129 ; -300 ; 5000 ; 70000 ; 0x110000 ; 2**40 ; 2**62 ; 2**63 - 1
2**63 ; -2**63 ; -2**63 - 1 ; 2**64 ; 2**161 ; -2**200 ; 2**1024 ; 10**4000 ; -10**4400
0.0 ; -0.0 ; -2.5 ; nan ; inf ; -inf ; 1.7e308 ; -1.2345678901234567e-300 ; 5e-324 ; 0j ; 1e308+1e308j
D(0) ; D("NaN") ; D("sNaN") ; D("-Inf") ; D("9e3999") ; D("1e-3999") ; D("7" * 900) ; D("0.01")
"" ; " " ; "," ; "ab" ; "²" ; "٣" ; "\ud800" ; "ΐß" * 40 ; "\U000e0001" * 90 ; "ﷺ" * 9 ; "똠" * 30 ; "\0"
"-12" ; "1_0" ; "zz" ; "9" * 4301 ; "f" * 300 ; "nan" ; "1e999" ; "a\tb\r\nc\n" * 30 ; "," * 300 ; "ab" * 900
"ascii" ; "latin-1" ; "utf-32" ; "utf-7" ; "euc_kr" ; "unicode_escape" ; "idna" ; "little" ; "NFKD"
"ignore" ; "replace" ; "backslashreplace" ; "xmlcharrefreplace" ; "surrogateescape" ; "\1\xff\xff\0\0\0"
"%s" ; "%d" ; "%r %5.2f" ; "%*d" ; "%.*f" ; "%(a)s%(a)r" ; "%c" ; "%#o" ; "%900x" ; "%a%%" ; "%" ; "%c%900Y"
"{}" ; "{0}{0!r}" ; "{a:>900}" ; "{:f}" ; "{} {1}" ; "{:{}}" ; "{!a:5}" ; "{:_b}" ; "{" ; "{:c}" ; "{0:,d}"
"f" ; ".900f" ; "#_b" ; "0900,d" ; "c" ; ">9" ; "+.2%" ; "e" ; "n" ; "0" * 40 + "900"
"<I" ; ">hB" ; "4s" ; "2p2x" ; "0p" ; "P" ; "?ce" ; "90B" ; "0s" * 50 + "B" ; "<q" ; r"\1\g<0>" ; r"\9"
'{"a": [1.0, null, {}]}' ; "[" * 200 + "]" * 200 ; "[" + "[]," * 200 + "1e1]"
b"" ; b"," ; b"\xff" * 90 ; b"\0" * 8 ; b"\0\0\1\0" ; b"12" ; b"a\tb\n" * 200 ; b"%s" ; b"%d%a" ; b"<I"
b"[1]" ; zlib.compress(bytes(90000)) ; bytearray() ; bytearray(b"a") ; bytearray(b"\xff, \n" * 200)
[] ; [0] * 300 ; [256, -1] ; [nan, 1, True] ; [1, "a", None] ; [[1], [2, [3]]] ; [10**4000, 0.5] ; [True]
[D("sNaN")] ; ["ab" * 90] * 40 ; [bytearray(b"a"), b"b"] ; ["ab", [1, [2]], b"cd"] ; [range(900)]
[1.7e308] * 2 ; [str, int] ; [10**400] * 9 ; [{"a": []}.items()] ; [{1}]
() ; (1,) ; (None, 1, None) ; ("a", 2.5) ; (-900, 1) ; (900, 0.5) ; (b"a", b"") ; ([1], {}) ; (D("9e3999"),)
(D("sNaN"), 1) ; (str, list) ; ((1, "a"), (2, "b")) ; (",", ":") ; str
{} ; {"a": "b" * 900} ; {97: "xyz" * 9, 98: None} ; {(1, 2): {"b": [nan]}} ; {"a": D("9e3999")} ; {97: -1}
set() ; {"a", b"a"} ; {nan, 0.5} ; {(1, 2)} ; set(range(200)) ; frozenset() ; frozenset({1, None})
range(0) ; range(300) ; range(9, -9, -4) ; range(2**70) ; range(10**999, 10**999 + 90) ; range(9**999, 0)
iter(()) ; iter("ab") ; collections.deque() ; collections.deque([[1], "a"] * 90)
{}.keys() ; {1: [], 2: 0}.keys() ; {1: []}.items() ; {1: D("sNaN")}.values() ; {}.values()
io.BytesIO() ; io.BytesIO(b"\n" * 900) ; io.StringIO("é\r\n" * 300) ; closed(io.BytesIO())
closed(io.StringIO()) ; dt.date.min ; dt.date.max ; dt.datetime.min ; dt.datetime.max.replace(tzinfo=dt.UTC)
dt.time.max.replace(tzinfo=dt.timezone(-dt.timedelta(0, 1, 1))) ; dt.timedelta.max ; dt.timedelta.min
dt.datetime(2024, 3, 31, 2, 30, tzinfo=ZONE) ; dt.time(1, tzinfo=ZONE) ; dt.datetime.min.replace(tzinfo=ZONE)
dt.timedelta(0) ; dt.timezone(dt.timedelta(0, 1, 1)) ; ValueError("a" * 900) ; KeyError([1])
re.compile("") ; re.compile(r"((\w)(b)?)") ; re.compile("(a+)+$") ; re.compile(r"\s*,") ; re.compile(b"")
re.compile("(a)(?=.*b)|(?<=b)()") ; re.compile("(?:(?!x(.))|(?=a|(.*)))")
re.compile("(?=(.*))") ; re.match(b"(a)|(b)", b"b") ; re.search("(?=(.*))(b)", "ab" * 900) ; re.match("", "")
struct.Struct("") ; struct.Struct("90B") ; struct.Struct("b3s") ; struct.Struct("<d")
""")
ALL = TAME + EDGES
KEYWORDS = _split("""
a ; base ; byteorder ; signed ; length ; encoding ; errors ; sep ; maxsplit ; keepends ; tabsize ; start
default ; reverse ; strict ; offset ; ndigits ; indent ; separators ; sort_keys ; tz ; tzinfo ; year ; count
""")


def _closed(stream: io.IOBase) -> io.IOBase:
    stream.close()
    return stream


NAMES["closed"] = _closed


@functools.cache
def compiled(source: str) -> CodeType:
    return compile(source, "<sample>", "eval")


def made(source: str) -> object:
    return eval(compiled(source), NAMES)


def kind_of_thing(thing: object) -> type:
    return Iterator if hasattr(type(thing), "__next__") and not isinstance(thing, io.IOBase) else type(thing)


@functools.cache
def kind_of_source(source: str) -> type:
    """Bools go with ints."""
    kind = kind_of_thing(made(source))
    return int if kind is bool else kind


@functools.cache
def of_kind(kind: type) -> list[str]:
    return [each for each in ALL if kind_of_source(each) is kind]
