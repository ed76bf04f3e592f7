"""Rewrites of a shortcut that need particular code: each is made, and none lets in what the walk refuses."""

import itertools
import os
import struct
from collections import Counter
from random import Random

import pytest

from core.test_shortcut import FIRST, Foreign, is_quick, learned, quick
from filtergen import _skeleton as sk
from filtergen._quick import shortcut, unpacks
from filtergen._quick.shapes import HUNCH
from filtergen._quick.simplifying import simplified
from filtergen._quick.trials import Trials

PARSERS = int(os.environ.get("FILTERGEN_PROGRAMS", "40"))

PRELUDE = """\
import struct
class A:
    size = 1
class B:
    size = 2
class C:
    size = 0
def big(b):
    return b[0] << 24 | b[1] << 16 | b[2] << 8 | b[3]
def little(b):
    return b[0] + (b[1] << 8) + (b[2] << 16) + (b[3] << 24)
def jumbled(b):
    return b[1] << 24 | b[0] << 16 | b[2] << 8 | b[3]
def each_of(b):
    for x in b:
        if x != 2:
            yield x
def handle(data):
    at, n, m, order, read, kind, flag, box = 0, 1, 2, '<', big, A, False, A()
    box.n = 1
"""
OFFSETS = ["0", "2", "4", "at", "at + 2", "at + 3", "n", "n - 4", "-4"]
STATEMENTS = [
    "at = {small}",
    "at = data[{k}] - 4",
    "{v} = struct.unpack(order + 'H', data[{at}:{at} + 2])[0] % 7",
    "{v} = struct.unpack('>H', data[{at}:{at} + {k}])[0] % 7",
    "n = struct.unpack('<H', data[at:at + 2])[0] % 5; m = struct.unpack('{o}B', data[at + 2:at + 3])[0]",
    "n, m = struct.unpack('>BB', data[{at}:{at} + 2]); at = struct.unpack('>b', data[{at} + 2:{at} + 3])[0]",
    "{v} = len(struct.unpack(order + 'B' * (n & 3), data[:n & 3]))",
    "{v} = read(data[{k}:{k} + 4]) % 7",
    "{v} = jumbled(data[{k}:]) % 7",
    "{v} = (data[at] << 24 | data[at + 1] << 16 | data[at + 2] << 8 | data[at + 3]) % 7",
    "{v} = data[{k}:{j}][{k}]",
    "{v} = data[{k}:{j}][-1]",
    "{v} = sum(struct.unpack_from('{k}B{k}x2B', data)) % 7",
    "order = '<' if {test} else '>'",
    "read = little if {test} else big",
    "kind = (A, B, C)[{small} % 3]",
    "box = kind(); box.n = {small}",
    "box.n = {small}",
    "setattr(box, 'nm'[n & 1], {small})",
    "flag = {test}",
    "flag = {test} and {test}",
    "m = 6 // ({small} - {k})",
    "m = 6 // box.size",
    "assert {test}",
    "for x in each_of(data[:{j}]): m = 6 // (x - {k})",
]
SMALL = ["n", "m", "box.n", "data[{k}]"]
TESTS = [
    "flag",
    "{small} {c} {k}",
    "len(data[{k}:{j}]) {c} {k}",
    "n in (m, at + 1)",
    "kind is A",
    "kind is not B",
    "type(box) is B",
    "order == '<'",
    "data[:1] == b'\\{k}'",
    "data.startswith(b'\\{k}')",
    "data.endswith(b'\\{k}')",
]


def filled(text, rng):
    choices = {
        "at": OFFSETS,
        "small": SMALL,
        "test": TESTS,
        "k": "01234",
        "j": "3468",
        "v": "nm",
        "o": "<>",
        "c": ["<", "<=", "==", "!=", ">", ">="],
    }
    text = text.replace("{at}", rng.choice(OFFSETS))
    while "{" in text:
        before, _, rest = text.partition("{")
        name, _, after = rest.partition("}")
        text = before + rng.choice(choices[name]) + after
    return text


def block(rng, depth):
    def inner():
        return [f"    {line}" for line in block(rng, depth - 1)]

    lines = []
    for _ in range(rng.randint(1, 2 + 2 * depth)):
        match rng.randrange(12) if depth else -1:
            case 0 | 1:
                lines += [filled("if {test}:", rng), *inner(), "else:", *inner()]
            case 2:
                lines += [filled("if {test}:", rng), *inner(), "    return"]
            case 3:
                caught = rng.choice(["struct.error", "IndexError", "ZeroDivisionError", "Exception"])
                lines += ["try:", *inner(), f"except {caught}:", *inner()]
            case 4:
                lines += ["for at in range(0, n & 7, 2):", *inner()]
            case _:
                lines.append(filled(rng.choice(STATEMENTS), rng))
    return lines


@pytest.mark.parametrize("seed", range(FIRST, FIRST + PARSERS, 10))
def test_random_parsers_of_bytes(tmp_path, seed):
    tally = Counter()
    for number in range(seed, seed + 10):
        rng = Random(number)
        lines = [*block(rng, 2), filled("return 6 // (n + m - {k})", rng)]
        path = tmp_path / f"parser_{number}.py"
        path.write_text(PRELUDE + "".join(f"    {line}\n" for line in lines))
        probes = [bytes(rng.choices(range(6), k=rng.randrange(15))) for _ in range(1500)]
        exec(path.read_text(), target := {})
        if not (corpus := [each for each in probes if returns(target["handle"], each)]):
            continue
        found = learned(path, corpus[:40], entry="handle", kind="bytes")
        for values in (corpus[:3], corpus):
            module = found.filter(values)
            passed = {each for each in probes if is_quick(module, each)}
            assert passed <= set(corpus), (number, passed - set(corpus), path.read_text(), module["source"])
            tally.update(passed=len(passed), harmful=len(probes) - len(corpus))
    assert min(tally["passed"], tally["harmful"]) > 500


EXACT = [
    *(f"assert len(data[1:4]) {symbol} {length}" for symbol in ("<", "<=", ">", ">=") for length in (1, 2)),
    *(
        f"assert data[:1] == b'0' or len(data[1:3]) {test} or data[0]"
        for test in ("> 2", ">= 3", "== 2", "!= 2")
    ),
    "6 // (data[1:3][data[0] & 0] + data[1:3][1])",
    "6 // (data[1:3][2] if data[0] == 1 else 1)",
    "6 // (struct.unpack('<H', data[:2])[0] - struct.unpack('>H', data[2:4])[0] + 255)",
    "6 // (big(data[1:]) - 256) + 6 // (little(data) - 256)",
    "kind = (A, B, C)[data[0]]; assert kind is not C; m = 6 // data[1] if kind is A else 6 // data[2]",
    "n = data[0]; assert n != 2; m = 6 // data[1] if n == 1 else 6 // data[2]",
    "n = data[0]; assert n != 2; m = n; n = data[1]; m = 6 // data[3] if m == 1 else n",
    "b = data[:1]; assert b != b'\\2'; m = 6 // data[1] if b == b'\\1' else 6 // data[2]",
    "box = (A, B, C)[data[0]](); m = 6 // box.size; m = data[3] if type(box) is A else data[1]",
    "box.n = data[0]; setattr(box, 'nm'[data[1] & 1], 0); 6 // box.n",
]
HANDLED = [
    ("assert len(data) > 1; n = data[1]; assert len(data) > 2; n = 6 // n", "IndexError"),
    ("assert len(data[:2]) == 2; n = 6 // struct.unpack('<H', data[:2])[0]", "struct.error"),
    ("n = 6 // struct.unpack('<B', data[:1])[0] + struct.unpack('<H', data[1:3])[0]", "struct.error"),
]
UNDER_A_HANDLER = """\
try:
            {}; n = struct.unpack('B', data[3:4]) + (data[4],)
        except {}:
            pass"""


@pytest.mark.parametrize("code", [*EXACT, *(UNDER_A_HANDLER.format(*each) for each in HANDLED)])
def test_a_shortcut_that_has_seen_every_path_passes_all_that_is_harmless_and_no_more(tmp_path, code):
    path = tmp_path / "target.py"
    path.write_text(f"{PRELUDE}    for _ in range(len(data) // 9 + 1):\n        {code}\n")
    exec(path.read_text(), target := {})
    probes = [bytes(each) for length in range(6) for each in itertools.product(range(3), repeat=length)]
    corpus = [each for each in probes if returns(target["handle"], each)]
    found = learned(path, corpus, entry="handle", kind="bytes")
    passes = Trials(corpus, found.options).runner(shortcut(found.lesson, corpus, found.options))
    assert [*filter(passes, probes)] == corpus != probes


def returns(function, value):
    try:
        function(value)
    except Exception:
        return False
    return True


def spelled(found):
    return found.result.source.partition("def _quick(")[2].partition("\ndef _walk(")[0]


def test_adjacent_fields_are_unpacked_together_in_either_order(derive):
    source = """\
import struct
def handle(data):
    order = '<' if data[:1] == b'I' else '>'
    for at in range(1, len(data) - 1, 6):
        tag = struct.unpack(order + 'H', data[at:at + 2])[0]
        count = struct.unpack(order + 'L', data[at + 2:at + 6])[0]
        6 // (tag - count)
"""
    found = quick(derive, source, [b"I\1\0\2\0\0\0", b"M\0\1\0\0\0\2"], prefer="permissive")
    assert "Struct('<HL')" in found.result.source and "Struct('>HL')" in found.result.source
    for harmful in (b"I\1\0\1\0\0\0", b"M\0\1\0\0\0\1", b"I\1\0\2\0\0"):
        assert not found.accepts(harmful)


def test_a_slice_that_ends_at_zero_is_not_read_from_the_end(derive):
    source = """\
import struct
def handle(data):
    for step in data[:1]:
        at = step - 2
        6 // struct.unpack('<H', data[at:at + 2])[0]
"""
    found = quick(derive, source, [b"\2\1\1"], prefer="permissive")
    assert "unpack_from" in spelled(found)
    assert not found.accepts(b"\0\1\1")


def test_a_sum_of_bytes_is_exact_where_they_are_largest(derive):
    source = """\
import struct
def handle(data):
    for _ in data[:1]:
        6 // (sum(struct.unpack_from('600B2x9B', data)) - 609 * 255)
"""
    found = quick(derive, source, [bytes(611)], prefer="permissive")
    assert "adler32" in spelled(found)
    assert not found.accepts(b"\377" * 600 + b"ab" + b"\377" * 9)
    assert is_quick(found.module, b"\377" * 599 + b"ab" + b"\377" * 10)


def test_a_generator_and_its_loop_become_one_loop_over_codes(derive):
    source = """\
def handle(text):
    total = 0
    for code in map(ord, text):
        total ^= code
    6 // total
"""
    found = quick(derive, source, ["ab", "c"], prefer="permissive")
    assert ".encode()" in spelled(found) and "yield" not in spelled(found)
    assert [*map(found.accepts, ["aa", "\u0100\u0100", "\u00c3\u0080", "\u00c3\u00c0\3"])] == [
        False,
        False,
        True,
        False,
    ]


def test_a_scan_that_would_serve_fewer_samples_is_not_used(derive):
    source = """\
def handle(text):
    total = 0
    for each in text:
        total ^= ord(each)
    if text[0] == '!':
        return int(text[1:]) // int(text[2:])
    6 // total
"""
    assert ".encode()" in spelled(quick(derive, source, ["ab", "zb"], prefer="permissive"))
    found = quick(derive, source, ["ab", "\u00e9b"], prefer="permissive")
    assert ".encode()" not in spelled(found)


def test_a_length_is_capped_in_place_of_a_charge(derive):
    source = "def handle(d: dict):\n    return [row['a'] * row['n'] + row['a'].upper() for row in d['rows']]"
    rows = [{"a": "xy", "n": 2}] * 3
    found = quick(derive, source, [{"rows": rows}] * 3, prefer="permissive", max_alloc=1 << 24)
    assert spelled(found).count("budget -=") == 1
    assert found.accepts({"rows": [{"a": "x" * 5000, "n": 2}]})
    assert not found.accepts({"rows": [{"a": "xy", "n": 1 << 30}]})


@pytest.mark.parametrize("start", ["[]", "[0]"])
def test_a_list_is_inspected_as_it_is_by_then(derive, start):
    source = (
        f"def handle(d: dict):\n    own = {start}\n    1 in own\n    own.append(d['x'])\n    return 1 in own"
    )
    found = derive(source, [{"x": 2}, {"x": [1]}])
    assert not found.accepts({"x": [Foreign()]})


@pytest.mark.parametrize("odd", [Foreign(), {1: 2}, (1,), 10**5000, [[[]]] * 2], ids=type)
def test_an_input_that_the_target_changes_is_checked_as_it_is_copied(derive, odd):
    found = quick(derive, "def handle(d: dict):\n    return 6 // d['a'].pop()", [{"a": [1], "b": [{}]}] * 3)
    assert "_json_checked_copy" in spelled(found)
    given = {"a": [2], "b": {"c": [1.5, None, "x"]}}
    assert is_quick(found.module, given) and given["a"] == [2]
    assert not found.accepts({"a": [2], "b": {"c": odd}})


def test_a_layout_that_cannot_be_unpacked_still_has_a_number_of_fields(derive):
    source = """\
import struct
def handle(data):
    for each in data:
        try:
            6 // (len(struct.unpack('B0p' if each else 'B', data[:1])) - each)
        except SystemError:
            6 // (each - 2)
"""
    assert not quick(derive, source, [b"\1"], prefer="permissive").accepts(b"\2")


@pytest.mark.parametrize("layout", ["", "<3x", "2B0H 3s", "@?0s2d", b">x4pQ"])
def test_fields_are_counted_as_struct_counts_them(layout):
    compiled = struct.Struct(layout)
    assert unpacks._count(compiled) == len(compiled.unpack(bytes(compiled.size)))


@pytest.mark.parametrize("pair", ["(pair, pair)", "[pair, pair]"])
def test_a_constant_that_keeps_doubling_is_not_folded(derive, pair):
    doubling = f"        pair = {pair}\n" * 40
    source = f"""\
def handle(data):
    for each in data:
        pair = 'a' if each < 9 else 'b'
{doubling}
        6 // (len(pair if each else (1,)) - 1)
"""
    assert not quick(derive, source, [b"\1\2"], prefer="permissive").accepts(b"\0")


@pytest.mark.parametrize("method", ["lower", "upper"])
def test_two_copies_of_a_bytearray_stay_two(derive, method):
    source = f"""\
def handle(data):
    for _ in data:
        whole = bytearray(data)
        one, other = whole.{method}(), whole.{method}()
        one.append(1)
        other[2] // one[1]
"""
    assert not quick(derive, source, [b"\3\4\5"], prefer="permissive").accepts(b"\2\2")


SEARCHING = """\
import re
PATTERN = re.compile({!r})
def handle(data):
    for each in data:
        text = 'a' if each < 200 else chr(each) + chr(data[5])
        share = 1
        if each == 9:
            share = 0 if PATTERN.match(text) else 2
        6 // share
        6 // each
"""


def test_a_search_of_a_constant_is_folded_if_a_sample_has_made_it(derive):
    assert "match" not in spelled(quick(derive, SEARCHING.format("b+"), [b"a\t"], prefer="permissive"))


def test_a_search_that_no_sample_has_made_is_not_run(derive):
    found = derive(SEARCHING.format("(?:|){60}x"), [b"ab"], prefer="permissive")
    assert not found.accepts(b"\t")


def test_a_handlers_variable_is_not_read_once_python_has_unbound_it():
    data, caught, error, pair, first = (sk.Var(f"~{name}", at) for at, name in enumerate("abcde"))
    raising = (sk.Raise(sk.Op("ValueError()")),)
    body = (
        sk.Try(raising, (sk.Handler((ValueError,), caught, (sk.Bind((error,), caught),)),)),
        sk.Bind((pair,), sk.Op("(_0, _1, )", (error, data))),
        sk.Bind((first,), sk.Op("_0[_1]", (pair, sk.Lit(0)))),
    )
    skeleton = sk.Skeleton(
        kind="bytes",
        input=data,
        cells=frozenset(),
        entry=HUNCH,
        receiver=sk.Receiver(("data",)),
        body=body,
        procedures={},
    )
    assert simplified(skeleton, {}, frozenset()).body[-1].term == error
