"""Writes texts that a pattern matches. They serve to find harmful inputs, and no proof rests on them."""

import re
import string
from functools import lru_cache
from random import Random
from typing import Any

from . import _engine
from ._budget import Unanalysable
from ._engine import Item, Parsed

_TRIES = 24
_MOST_ITEMS = 2000
_MOST_LETTERS = 300
_USUAL = string.printable
_RARE = "".join(map(chr, range(256)))


@lru_cache(maxsize=64)
def samples(pattern: re.Pattern[Any]) -> tuple[Any, ...]:
    """Each takes its own way through the pattern. Assertions are ignored, so some may not match."""
    try:
        parsed = _engine.parse(pattern)
        chance, classes = Random(0), dict[int, str]()
        texts = [_Writer(chance, classes).series(parsed, parsed.state.flags) for _ in range(_TRIES)]
    except Unanalysable:
        return ()
    found = sorted((each for each in dict.fromkeys(texts) if len(each) <= _MOST_LETTERS), key=len)
    return tuple(found if isinstance(pattern.pattern, str) else (each.encode("latin-1") for each in found))


class _Writer:
    def __init__(self, chance: Random, classes: dict[int, str]) -> None:
        self._chance, self._classes = chance, classes
        self._groups: dict[int, str] = {}
        self._left = _MOST_ITEMS

    def series(self, items: Parsed, flags: int) -> str:
        return "".join(self._item(item, flags) for item in items)[: _MOST_LETTERS + 1]

    def _item(self, item: Item, flags: int) -> str:
        self._left -= 1
        opcode, held = item
        match opcode.name if self._left > 0 else None:
            case "LITERAL":
                return chr(held)
            case "NOT_LITERAL" | "ANY" | "IN":
                return self._chance.choice(self._letters(item, flags))
            case "SUBPATTERN":
                self._groups[held[0]] = self.series(held[-1], _engine.scoped_flags(flags, *held[1:3]))
                return self._groups[held[0]]
            case "BRANCH" | "ATOMIC_GROUP":
                return self.series(self._chance.choice(_engine.children(item)), flags)
            case "GROUPREF":
                return self._groups.get(held, "")
            case name if name in _engine.REPEATS:
                least, most, body = held
                rounds = min(least + self._chance.choice((0, 1, 1, 3)), most, _MOST_LETTERS + 1)
                return "".join(self.series(body, flags) for _ in range(rounds))
        return ""

    def _letters(self, item: Item, flags: int) -> str:
        if id(item) not in self._classes:
            usual, rare = (
                "".join(each[start:end] for start, end in _engine.runs(item, flags, each))
                for each in (_USUAL, _RARE)
            )
            self._classes[id(item)] = usual or rare or "x"
        return self._classes[id(item)]
