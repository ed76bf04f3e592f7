"""What z3 claims of generated loops over cursors, streams, lists and fields, against their runs."""

import os
import textwrap
from random import Random

from analyzers.test_amortised_totals import claimed, held, unspared
from filtergen import _skeleton as sk
from filtergen._examples.probe import Probe, place_of
from filtergen._request import Options
from filtergen_analyzers.relations import Prover, implied

FIRST = int(os.environ.get("FILTERGEN_FIRST", "0"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("FILTERGEN_PROGRAMS", "60")))

START = """\
import io, re
class Box:
    pass
def handle(data):
    at, left, seen, late, piece, n = 0, len(data), 0, None, b"1", 0
    file, xs, box = io.BytesIO(data), list(data[:9]), [Box() for _ in range(2)][0]
    other = [box, Box()][len(data) % 2]
    box.flag = other.flag = box.count = other.count = 0
"""
HEADS = [
    *("while at < len(data):", "while at <= left:", "while left > 0:", "while xs:", "while len(xs) > 1:"),
    *("while piece := file.read(2):", "while piece.isdigit():", "while True:", "for k in range(len(xs)):"),
    *("for k in range(3):", "for line in file:", "while (m := re.compile(rb'(\\d+)(a)?').match(data, at)):"),
    "while (m := re.compile(rb'a*').search(data, at)):",
]
ADVANCES = [
    *("at += 1", "at += 1 + data[at] % 3", "left -= 1", "xs.pop()", "piece = file.read(1)"),
    *("at = m.end()", "file.seek(piece[0] % 3, 1)", "n = n << 8 | data[0]"),
]
TESTS = [
    *("at < len(data) and data[at] == 97", "piece == b'a'", "seen", "late is None", "late", "box.flag"),
    *("other.flag", "len(xs) > 2", "at % 2", "not piece", "data[0:1] == b'a'", "data[0:1] != b'a'", "xs"),
]
ACTIONS = [
    *ADVANCES,
    *("at -= 1", "at += data[0] % 2", "at = m.start()", "left += 1", "xs.append(1)", "xs.clear()", "at = 0"),
    *("file.seek(-1, 1)", "file.seek(at)", "at = file.tell()", "file.readline().upper()", "piece = b'2'"),
    *("seen = 1; late = at", "seen = 1", "late = None", "late = 3", "box.flag = 1; box.v = 2", "box.v = 1"),
    *("other.flag = 1", "other.v = None", "box.flag = 0", "del other.v", "n = n * 3 - at", "n += n"),
    "gap = left - box.count; other.count += 1; box.count += gap",
    "gap = left - box.count; box.count += gap",
]
USES = [
    *("late + 1", "box.v", "other.v", "xs[0]", "xs[-1]", "xs[k]", "data[at]", "data[left - 1]", "piece[0]"),
    *("data[at:].upper()", "data[at : at + 300].upper()", "m[0].upper()", "data[at : m.end()].upper()"),
    *("7 // (left - at)", "7 // (box.count - left - 1)", "bytes(n % 256) + str(n).encode()", "assert seen"),
    *("assert data[0:1] == b'a'", "assert n < 1 << 24", "assert -9999 < box.count <= left", "assert at >= 0"),
]


def block(rng, depth, inside):
    lines = []
    for _ in range(rng.randint(1, 3)):
        match rng.randrange(9 if depth else 5):
            case 0 | 1:
                lines.append(rng.choice(ACTIONS))
            case 2:
                lines.append(rng.choice(USES))
            case 3:
                lines.append(f"if {rng.choice(TESTS)}:\n    {rng.choice(USES)}")
            case 4:
                jump = rng.choice(["break", "continue"]) if inside else "return"
                lines.append(f"if {rng.choice(TESTS)}: {jump}")
            case 5 | 6:
                arms = (indented(block(rng, depth - 1, inside)) for _ in range(2))
                lines.append("if {}:\n{}\nelse:\n{}".format(rng.choice(TESTS), *arms))
            case 7:
                arms = (indented(block(rng, depth - 1, inside)) for _ in range(2))
                lines.append("try:\n{}\nexcept IndexError:\n{}".format(*arms))
            case _:
                lines.append(loop(rng, depth - 1))
    return "\n".join(lines)


def loop(rng, depth):
    head = rng.randrange(len(HEADS))
    usual = {0: 1, 1: 0, 2: 2, 3: 3, 4: 3, 5: 6, 6: 4, 9: 7, 11: 5, 12: 5}.get(head, head % 5)
    parts = [block(rng, depth, True), ADVANCES[usual]]
    return f"{HEADS[head]}\n{indented(chr(10).join(parts[:: rng.choice((1, 1, -1))]))}"


def indented(text):
    return textwrap.indent(text, "    ")


def program(seed, file):
    rng = Random(seed)
    opening = "k, m = 0, re.match(b'', data)"
    file.write_text(START + indented("\n".join([opening, loop(rng, 2), block(rng, 1, False)])))
    sizes = [*range(6), *range(1, 12), 40, 41, 200, 201] * 2
    alphabets = [b"a1\n\0\2", b"12a", b"1", b"a", b"\xff"]
    return [bytes(rng.choices(rng.choice(alphabets), k=size)) for size in sizes]


def test_an_implied_condition_never_fails(monkeypatch, tmp_path):
    shown = 0
    for seed in SEEDS:
        values = program(seed, file := tmp_path / "target.py")
        skeleton, trail = unspared(monkeypatch, file, "bytes", b"1")
        found = implied(skeleton, Prover(skeleton, trail))
        # The probe names a site, so each claim gets one of its own.
        for line, each in enumerate(found, 1000):
            object.__setattr__(each, "site", sk.Site("", line, "implied"))
        probe = Probe(skeleton, Options(), None)
        harmed = {place for value in values for place in probe.run(value, len(value)).harmed}
        assert harmed.isdisjoint(place_of(each.site) for each in found), (seed, file.read_text())
        shown += len(found)
    assert shown > len(SEEDS) // 4


def test_totals_hold(monkeypatch, tmp_path):
    compared = 0
    for seed in SEEDS:
        values = program(seed, file := tmp_path / "target.py")
        compared += held(*claimed(monkeypatch, file, "bytes", b"1"), values)
    assert compared > len(SEEDS)
