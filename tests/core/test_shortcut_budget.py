"""A shortcut against its walk under small limits, on inputs that grow until both refuse them.

To try more programs: `FILTERGEN_PROGRAMS=300 pytest tests/core/test_shortcut_budget.py`.
"""

import os
from collections import Counter
from random import Random
from unittest import mock

import pytest

from core.test_shortcut import FIRST, is_quick, learned, quick
from filtergen import FiltergenError
from filtergen._code.module import STEP
from filtergen._quick.pipeline import PASSES

PROGRAMS = int(os.environ.get("FILTERGEN_PROGRAMS", "8"))
LIMITS = [(20_000, 1 << 24), (400_000, 1 << 20), (30_000, 30_000 * 64)]

PRELUDE = """\
import re
SLOW = re.compile('a*a*b')
def count(n):
    for i in range(n):
        yield i
def down(n):
    return down(n - 1) + down(n - 2) if n > 1 else 1
def handle(data):
"""
OPENINGS = {
    "json": "n, m, s, xs = data['n'], data['m'], data['s'], data['xs']",
    "text": "a, b, s, c = data.split(','); n, m, xs = int(a), int(b), list(c)",
}
NUMBERS = ["n", "m", "n + m", "n - m", "m - 9", "n * m", "n // 3", "n % 700", "len(s)", "len(xs)", "40"]
WORK = [
    "pass",
    "out.append(s * ({n}))",
    "out.append([0] * ({n}))",
    "out.append(s.upper())",
    "out += xs",
    "out.append((t, n))",
    "out.append([t, n, m])",
    "s += 'a' * 9",
    "s = s[1:]",
    "m += 3",
    "t = t * t + n",
    "t = 1 << abs({n})",
    "t += len(str(xs))",
    "t += len(''.join(xs))",
    "t += len(s.zfill({n}))",
    "t += SLOW.match(s) is None",
    "t += down(n % 24)",
    "t += next(source, 0)",
    "assert t != 5",
]
HEADS = [
    "for _ in range({n}):",
    "for _ in range({n}):",
    "for _ in range(m, n):",
    "for _ in count({n}):",
    "for _ in xs:",
    "for _ in s:",
    "for _ in 'abc':",
    "for s in s.split('aaa'):",
    "if n > m:",
]


def block(rng, depth):
    def inner():
        return [f"    {line}" for line in block(rng, depth - 1)]

    lines = []
    for _ in range(rng.randint(1, 2)):
        match rng.randrange(8) if depth else -1:
            case 0 | 1 | 2 | 3:
                lines += [rng.choice(HEADS), *inner()]
            case 4:
                lines += ["if m & 1:", *inner(), "else:", *inner()]
            case 5:
                lines += ["try:", *inner(), "    t += 6 // (n - 2)", "except ZeroDivisionError:", *inner()]
            case _:
                lines.append(rng.choice(WORK))
    return [line.format(n=rng.choice(NUMBERS)) for line in lines]


def program(rng):
    body = [rng.choice(HEADS[:6]).format(n=rng.choice(NUMBERS)), *(f"    {each}" for each in block(rng, 2))]
    return ["source = count(n)", *block(rng, 1), *body]


def given(kind, n, m, letters, items):
    if kind == "json":
        return {"n": n, "m": m, "s": "a" * letters, "xs": ["x"] * items}
    return f"{n},{m},{'a' * letters},{'x' * items}"


def growing(rng, kind):
    """Some measures of one input, each time twice as far from the start."""
    start = [rng.randint(1, 5) for _ in range(4)]
    rates = [rng.choice([0, 1, 1, -1]), rng.choice([0, 1, -1]), rng.random() < 0.4, rng.random() < 0.4]
    for step in range(20):
        n, m, *lengths = (each + rate * 2**step for each, rate in zip(start, rates, strict=True))
        yield given(kind, n, m, *(min(each, 20_000) for each in lengths))


def spent(module, value):
    """What the walk pays for the value, in the shortcut's unit. None if it refuses."""
    amounts = []

    class Counting(module.get("_Budget", object)):
        def allocate(self, amount):
            amounts.append(max(amount, 0))
            super().allocate(amount)

        def step(self, amount):
            amounts.append(max(amount, 0) * STEP)
            super().step(amount)

    with mock.patch.dict(module, _Budget=Counting):
        return sum(amounts) if module["accepts"](value) else None


def pays(module, value, cost):
    """Whether the shortcut gives up with any less fuel. One that needs none has the whole budget."""
    if "_fuel" not in module or not cost:
        return cost <= min(module["MAX_ALLOC"], STEP * module["MAX_STEPS"])
    with mock.patch.dict(module, _fuel=cost - 1):
        return not is_quick(module, value)


def compared(path, lines, kind, limits, rng):
    """How many inputs took a shortcut, and how many the walk refused."""
    lines = [OPENINGS[kind], "out, t = [], 6", *lines]
    path.write_text(PRELUDE + "".join(f"    {line}\n" for line in lines))
    corpus = [given(kind, *(rng.randint(0, 2) for _ in range(4))) for _ in range(12)]
    corpus += [given(kind, 0, 0, 0, 0), given(kind, 3, 1, 1, 1)]
    found = learned(path, corpus, entry="handle", kind=kind, max_steps=limits[0], max_alloc=limits[1])
    walk, tally = found.filter(), Counter()
    # Bounds and caps overcharge, which would hide a charge that another pass has lost.
    modules = [found.filter(corpus, PASSES - off) for off in (set(), {"bounds", "caps", "cold"})]
    for _ in range(8):
        for value in growing(rng, kind):
            cost = spent(walk, value)
            for module in (each for each in modules if is_quick(each, value)):
                where = value, cost, path.read_text(), module["source"]
                assert cost is not None and pays(module, value, cost), where
                tally["passed"] += 1
            if cost is None:
                tally["refused"] += 1
                break
    return tally


@pytest.mark.parametrize("seed", range(FIRST, FIRST + PROGRAMS, 8))
def test_a_shortcut_pays_at_least_what_the_walk_does(tmp_path, seed):
    tally = Counter()
    for number in range(seed, seed + 8):
        rng = Random(number)
        kind, limits = rng.choice(sorted(OPENINGS)), rng.choice(LIMITS)
        try:
            tally += compared(tmp_path / f"costly_{number}.py", program(rng), kind, limits, rng)
        except FiltergenError as error:
            if "no input of the corpus is harmless" not in str(error):
                raise
    assert tally["passed"] > 100
    assert tally["refused"] > 4


@pytest.mark.parametrize(
    "work",
    [
        "s.upper()",
        "out.append(s * (m % 700))",
        "for _ in range(m): pass",
        "for _ in 'x' * 200: out.append(n)",
        "if m & 1: out.append([n, n, n, n, n, n, n, n, n, n, n, n])",
        "for _ in count(m): pass",
        "SLOW.match(s)",
    ],
)
def test_so_it_does_where_no_other_charge_makes_up_for_one(tmp_path, work):
    lines = ["for _ in range(n):", f"    {work}"]
    tally = compared(tmp_path / "costly.py", lines, "text", (200_000, 1 << 24), Random(FIRST))
    assert min(tally["passed"], tally["refused"]) > 0


SPLITTING = """\
def handle(text):
    out = []
    for _ in range(len(text) % 7):
        parts = text.split('/')
"""


@pytest.mark.parametrize(
    ("between", "first", "once"),
    [
        ("pass", "pass", True),
        ("parts.pop(0)", "part = part.strip().replace('ab', 'c')", True),
        ("parts.append(text)", "pass", False),
        ("parts *= 9", "pass", False),
        ("text = text[:3]", "pass", None),
        ("pass", "part = part.replace('a', 'a' * 99)", None),
        ("pass", "part = text", None),
        ("pass", "if len(part) > 1: part = text", None),
        ("pass", "if len(parts) < 9: parts.append(part)", False),
    ],
)
def test_the_pieces_of_a_text_are_paid_for_at_once_unless_they_may_outgrow_it(tmp_path, between, first, once):
    lines = [between, "for part in parts:", f"    {first}", "    out.append(part * 300)"]
    path = tmp_path / "target.py"
    path.write_text(SPLITTING + "".join(f"        {line}\n" for line in lines))
    corpus = ["a/b", "/ab/c", "x/aa/b"]
    found = learned(path, corpus, entry="handle", kind="text", max_alloc=1 << 26)
    walk = found.filter()
    off = {"bounds", "caps", "cold"}
    module, plain = (found.filter(corpus, PASSES - off - more) for more in (set(), {"pieces"}))
    assert once is None or once == (module["source"] != plain["source"])
    probes = ["/".join(["a" * length] * count) for length in (1, 5, 30, 90) for count in (2, 3, 8)]
    for value in (passed := [each for each in probes if is_quick(module, each)]):
        assert pays(module, value, spent(walk, value)), value
    assert len(passed) > 3


def test_a_list_that_a_generator_adds_to_is_not_paid_for_in_advance(derive):
    source = """\
def grow(xs, n):
    for _ in range(n):
        xs.append(1)
        yield 1
def handle(data):
    xs = [1]
    more = grow(xs, data[0])
    for _ in xs:
        next(more, None)
        for _ in 'x' * 90:
            for _ in 'x' * 90:
                pass
"""
    found = quick(derive, source, [b"\0", b"\1"], max_steps=1_000_000, prefer="permissive")
    assert not found.accepts(b"\377")
