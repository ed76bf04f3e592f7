"""Rewrites of a shortcut that need particular code: each is made, and none lets in what the walk refuses."""

import os
from collections import Counter
from random import Random

import pytest

from core.test_shortcut import FIRST, Foreign, is_quick, learned, quick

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
    int(text) if text == '!' else 6 // total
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
