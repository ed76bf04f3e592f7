"""Random edits of benign inputs. They share no code with filtergen's search, and know nothing of a target."""

import copy
import random
import re
from collections.abc import Sequence
from typing import Any

_SNIPPETS = (
    *("..", "../", "../../../", "/", "/tmp/x", "~", "*", "-", "--help", "--", "#", "?", "%s", "\\"),
    *(";", "; true", "|", "&&", "$(true)", "`true`", "$HOME", ">x", "'", '"', "''", "' --", " OR 1"),
    *("", " ", "\n", "\0", ",", ":", "=", ".", "(", "a", "Z", "_", "\u00e9", "\u00b2", "\u0663"),
    *("0", "1", "7", "-1", "1e9", "nan", "9" * 9, "9" * 25, "9" * 5000),
)
_VALUES: tuple[Any, ...] = (
    *(None, True, 0, 1, 2, -1, 1000, 10**9, 10**30, 10**400, 0.5, 1e308),
    *("\ud800", [], [0], [[]], ["a", "b"], {}, {"a": 0}),
)


def mutants(benign: Sequence[Any], count: int) -> list[Any]:
    chance = random.Random(0)
    made = []
    for _ in range(count):
        value = chance.choice(benign)
        edit = {bytes: _bytes, str: _text}.get(type(value), _json)
        for _ in range(chance.choice((1, 1, 1, 2, 3))):
            value = edit(value, chance)
        made.append(value)
    return made


def _bytes(value: Any, chance: random.Random) -> Any:
    at = chance.randint(0, min(len(value), chance.choice((32, 256, len(value)))))
    width = chance.choice((1, 1, 2, 4))
    new = chance.choice(
        (bytes(width), b"\xff" * width, chance.randbytes(width), bytes([chance.randrange(16)]))
    )
    overwritten = value[:at] + new + value[at + len(new) :]
    resized = (value[:at], value[:at] + new + value[at:], value[:at] + value[at + width :])
    return overwritten if chance.random() < 0.7 else chance.choice(resized)


def _text(value: Any, chance: random.Random) -> Any:
    parts = re.findall(r"\d+|[A-Za-z]+|.", value, re.DOTALL)
    at = chance.choice((0, len(parts), *(chance.randint(0, len(parts)) for _ in range(4))))
    new = chance.choice(parts if parts and chance.random() < 0.25 else _SNIPPETS)
    return "".join([*parts[:at], new, *parts[at + chance.choice((0, 0, 1, 1, 2, len(parts))) :]])


def _json(value: Any, chance: random.Random) -> Any:
    if isinstance(value, dict | list) and value and chance.random() < 0.9:
        value = copy.copy(value)
        key: Any = chance.choice(list(value) if isinstance(value, dict) else range(len(value)))
        if chance.random() < 0.1:
            del value[key]
        else:
            value[key] = _json(value[key], chance)
        return value
    if isinstance(value, str) and chance.random() < 0.75:
        return _text(value, chance)
    return copy.deepcopy(chance.choice(chance.choice((_VALUES, _VALUES, _SNIPPETS))))
