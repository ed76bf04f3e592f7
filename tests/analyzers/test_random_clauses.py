"""Filters by resolution, of programs made to need clauses, against CPython on every input of a small world.

To try more programs: `FILTERGEN_PROGRAMS=500 pytest tests/analyzers/test_random_clauses.py`.
"""

import copy
import os
from itertools import product
from random import Random
from textwrap import indent
from types import SimpleNamespace

PROGRAMS = int(os.environ.get("FILTERGEN_PROGRAMS", "25"))
ABSENT = object()
KEYS = ("a", "b", "items")
VALUES = [ABSENT, 0, 1, True, 2.0, "", "7", "refund", [], [3], {"a": 0}, None]
WORLDS = {
    "json": [
        # A filter takes only trees, so no two places may share a list.
        {key: copy.deepcopy(value) for key, value in zip(KEYS, values, strict=True) if value is not ABSENT}
        for values in product(VALUES, VALUES, ([], [0, 1]))
    ],
    "bytes": [
        bytes([a, b, *rest]) for a, b, rest in product(range(5), range(5), ([], [0], [1, 2], [3, 0, 1]))
    ],
}
# How a program starts, what it loops over, its guards, its sites, and what may change what a check saw.
PARTS = {
    "json": (
        "at = x\nitems = x['items']",
        ["items", "range(len(items))"],
        [
            "x['a'] == 'refund'",
            "x.get('a')",
            "'b' in x",
            "x['b'] is None",
            "isinstance(x['b'], str)",
            "x['a'] != 1",
        ],
        ["x['b']", "at['a']", "int(x['b'])", "len(x['a'])", "x['b'][0]", "x['a'] < 1", "7 // x['b']"],
        ["del x['b']", "x['a'] = 'refund'", "at = x['b']", "x['b'].pop()"],
    ),
    "bytes": (
        "a, b = x[0], x[1]",
        ["x[2:]", "range(a)", "range(b, a)"],
        ["a == 2", "b", "a > b", "len(x) > 3", "a + b != 3", "a % 2"],
        ["7 // b", "7 % (a - b)", "x[a]", "x[b + 1]", "1 << (a - 2)"],
        ["b -= 1", "a = b", "x = x[1:]"],
    ),
}


def program(chance, kind):
    start, collections, guards, sites, changes = PARTS[kind]

    def block(depth, jump):
        return indent("\n".join(statement(depth, jump) for _ in range(chance.choice([1, 1, 2]))), "    ")

    def statement(depth, jump):
        match chance.choice(["site"] * 4 + ["change"] + ["if", "if", "if", "else", "jump", "try"] * depth):
            case "site":
                return f"y = {chance.choice(sites)}"
            case "change":
                return chance.choice(changes)
            case "if":
                return f"if {chance.choice(guards)}:\n{block(depth - 1, jump)}"
            case "else":
                return f"if {chance.choice(guards)}:\n{block(0, jump)}\nelse:\n{block(depth - 1, jump)}"
            case "jump":
                return f"if {chance.choice(guards)}:\n    {jump}\n{statement(depth - 1, jump)}"
        return f"try:\n{block(depth - 1, jump)}\nexcept LookupError:\n{block(0, jump)}"

    if chance.random() < 0.5:
        body = f"if time.time() > 5:\n{block(2, 'return')}"
    else:
        body = f"for _ in {chance.choice(collections)}:\n{block(2, chance.choice(['break', 'continue']))}"
    return "import time\n\ndef handle(x):\n" + indent(f"{start}\n{body}\n", "    ")


def harmless(source, world):
    exec(source, target := {})
    found = []
    for value in world:
        try:
            for now in 0, 9:
                target["time"] = SimpleNamespace(time=lambda now=now: now)
                target["handle"](copy.deepcopy(value))
        except Exception:
            continue
        found.append(value)
    return found


def test_what_a_clause_accepts_is_harmless(derive):
    clauses = 0
    for seed in range(PROGRAMS):
        chance = Random(seed)
        kind = chance.choice(list(WORLDS))
        source = program(chance, kind)
        if not (safe := harmless(source, WORLDS[kind])):
            continue
        corpus = chance.choices(safe, k=12)
        found = derive(source, corpus, kind=kind, logic="resolution")
        world = copy.deepcopy(WORLDS[kind])
        accepted = list(filter(found.accepts, world))
        assert repr(world) == repr(WORLDS[kind]), source
        if found.result.verdict == "proved":
            assert all(map(found.accepts, corpus)), source
            assert harmless(source, accepted) == accepted, source
            conditions = " ".join(site.condition or "" for site in found.result.sites)
            clauses += " or " in conditions or "lambda" in conditions
    assert clauses >= PROGRAMS / 6
