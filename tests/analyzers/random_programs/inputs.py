"""Random inputs of each kind, and mutants of them. A stream or a file is held as its bytes."""

from random import Random

_BYTES = [0, 0, 1, 1, 2, 2, 3, 4, 5, 6, 7, 9, *b"\n,=a123", 127, 255]
_CHARACTERS = "aab0112345,,= -.\né²"
_ODD = [
    None,
    True,
    -1,
    0,
    2,
    300,
    1.5,
    float("nan"),
    float("inf"),
    "",
    "7",
    "a",
    [],
    [1, 2],
    ["a"],
    {},
    {"a": 1},
]


def fresh(rng: Random, kind: str):
    length = rng.randrange(9)
    if kind == "text":
        return "".join(rng.choices(_CHARACTERS, k=length))
    if kind == "json":
        return {
            "count": rng.randrange(-3, 12),
            "name": fresh(rng, "text"),
            "values": rng.choices(_BYTES, k=length),
            "extra": rng.choice(_ODD),
        }
    return bytes(rng.choices(_BYTES, k=length))


def mutant(rng: Random, kind: str, value):
    if kind != "json":
        at = rng.randint(0, len(value))
        return value[:at] + fresh(rng, kind)[: rng.randrange(3)] + value[at + rng.randrange(3) :]
    key = rng.choice(list(value))
    return rng.choice(
        [
            {**value, key: rng.choice(_ODD)},
            {**value, key: rng.choice(_ODD)},
            {**value, key: fresh(rng, kind)[key]},
            {**value, "values": [*value["values"], rng.choice(_ODD)]},
            {name: each for name, each in value.items() if name != key},
            rng.choice(_ODD),
        ]
    )
