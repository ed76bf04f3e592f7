"""The schema's promises, on generated handlers. Set SCHEMA_HANDLERS for a longer run."""

import json
import os
import random

import pytest

import filtergen
from filters.schema_documents import Comparison, drawn

SEED = {
    "n": 2,
    "f": 1.5,
    "s": "ab",
    "l": [1, 2],
    "o": {"n": 1, "s": "a"},
    "r": [{"n": 1, "s": "a", "l": [3]}],
}
NUMBERS = [
    "{N} + 1",
    "{N} * 2",
    "7 // {N}",
    "{N} / 4",
    "{N} - {N}",
    "len({S})",
    "len({L})",
    "abs({N})",
    "-{N}",
]
FORMS = {
    "N": [
        *NUMBERS,
        "int({N})",
        "round({N})",
        "{L}[0]",
        "{L}[-1]",
        "({N} or 1)",
        "sum({L})",
        "(4, 5, 6)[{N}]",
    ],
    "S": [
        "{S}.upper()",
        "{S} + 'x'",
        "{S}[0]",
        "{S}[:1]",
        "{S}.strip('a ')",
        "str({N})",
        "({S} if {B} else 'a')",
    ],
    "L": ["{L}[1:]", "{L} + [0]", "({L} or [1])"],
    "B": [
        *[
            "{N} > 0",
            "1 <= {N} < 3",
            "{N} == 2",
            "{N} != 0.5",
            "{N} < {N}",
            "{S} == 'ab'",
            "{S} in ('a', 'ab', 1)",
        ],
        *["'a' in {S}", "'n' in d", "{S} in {{'a', 'ab'}}", "{S}.endswith('b')", "not {B}", "({B} and {B})"],
        *[
            "({B} or {B})",
            "isinstance({N}, int)",
            "isinstance({N}, (str, float))",
            "{N} is not None",
            "bool({L})",
        ],
        *["all(x > 0 for x in {L})", "any(x == 2 for x in {L})"],
    ],
}


def handler(chance):
    def term(sort, leaves, depth=2):
        if sort != "B" and (not depth or chance.random() < 0.6):
            return chance.choice(leaves[sort])
        form = chance.choice(FORMS[sort][: None if depth else 4])
        pieces = form.replace("{{", "<<").replace("}}", ">>").replace("}", "{").split("{")
        pieces[1::2] = [f"({term(each, leaves, max(depth - 1, 0))})" for each in pieces[1::2]]
        return "".join(pieces).replace("<<", "{").replace(">>", "}")

    def block(leaves, depth, looping):
        lines = []
        for _ in range(chance.randint(1, 2 + (depth == 2))):
            test, roll = term("B", leaves), chance.random() * (1 if depth else 0.6)
            if roll < 0.2:
                lines.append(term(chance.choice("NS"), leaves))
            elif roll < 0.35:
                lines.append(
                    f"{chance.choice(['v', 'v', 'v', 'v', 'v', leaves['N'][0]])} = {term('N', leaves)}"
                )
            elif roll < 0.48:
                lines.append(f"assert {test}")
            elif roll < 0.6:
                jumps = ["return 0", "raise ValueError", *["break", "continue"] * looping]
                lines += [f"if {test}:", f"    {chance.choice(jumps)}"]
            elif roll < 0.72:
                lines += [
                    f"if {test}:",
                    *inner(leaves, depth, looping),
                    "else:",
                    *inner(leaves, depth, looping),
                ]
            elif roll < 0.84:
                caught = chance.choice(
                    ["KeyError", "TypeError", "LookupError", "Exception", "ArithmeticError"]
                )
                lines += [
                    "try:",
                    *inner(leaves, depth, looping),
                    f"except {caught}:",
                    *inner(leaves, 1, looping),
                ]
            else:
                e = f"e{depth}"
                own = {"N": [f"{e}['n']"], "S": [f"{e}['s']"], "L": [f"{e}['l']"]}
                over, own = chance.choice([("d['r']", own), (chance.choice(leaves["L"]), {"N": [e]})])
                within = {sort: [*each, *own.get(sort, []) * 5] for sort, each in leaves.items()}
                lines += [f"for {e} in {over}:", *inner(within, depth, True)]
        return lines

    def inner(leaves, depth, looping):
        return [f"    {line}" for line in block(leaves, depth - 1, looping)]

    leaves = {
        "N": ["d['n']", "d['f']", "d['o']['n']", "d.get('n', 1)", "v"],
        "S": ["d['s']", "d['o'].get('s', 'a')"],
        "L": ["d['l']", "d.get('l', [])"],
    }
    return "\n".join(["def handle(d):", "    v = 1", *inner(leaves, 3, False), ""])


@pytest.mark.parametrize("number", range(int(os.environ.get("SCHEMA_HANDLERS", "6"))))
def test_generated_handlers(tmp_path, number, record_property):
    chance = random.Random(number)
    while True:
        source, namespace = handler(chance), {}
        exec(source, namespace)
        try:
            namespace["handle"](json.loads(json.dumps(SEED)))
            break
        except Exception:
            continue
    (tmp_path / "t.py").write_text(source)
    allow = chance.choice([[], [], [], ["KeyError"], ["ValueError"]])
    result = filtergen.analyze(
        tmp_path / "t.py", [SEED], allow=allow, logic="chaining", schema=tmp_path / "s.json"
    )
    both = Comparison(json.loads((tmp_path / "s.json").read_text()), result.source)
    record_property("complete", both.stated["complete"])
    print(source)
    assert both.accepted(json.dumps(SEED))
    for _ in range(200):
        both.accepted(drawn(chance, SEED, source))
