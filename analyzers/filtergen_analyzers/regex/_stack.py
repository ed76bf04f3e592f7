"""How much memory the engine takes to remember where it can go back to.

It keeps a frame for each choice that it has made, and inside a repeat the ends of all groups with it.
A repeat of one character takes one frame in all, and any other takes frames for each round.
"""

import math
import re
from functools import lru_cache
from typing import Any

from . import _engine
from ._budget import Unanalysable
from ._engine import Item, Parsed

_FRAME = 96
_GROUP = 16
_SPARE_ROOM = 1.25
_FEW_ROUNDS = 4
_CHOICES = ("BRANCH", "ASSERT", "ASSERT_NOT", "ATOMIC_GROUP")
_CHARACTERS = ("LITERAL", "NOT_LITERAL", "ANY", "IN")


@lru_cache(maxsize=256)
def stack(pattern: re.Pattern[Any]) -> int:
    """The most bytes for each character of the subject."""
    frames: float
    try:
        repeats = (
            held for (opcode, held), _ in _engine.walk(_engine.parse(pattern)) if _is_loop(opcode, held)
        )
        frames = sum(
            (1 + _frames(body)) / max(body.getwidth()[0], 1)
            for _, most, body in repeats
            if most > _FEW_ROUNDS
        )
    except Unanalysable:
        frames = len(pattern.pattern)
    return math.ceil(frames * (_FRAME + _GROUP * pattern.groups) * _SPARE_ROOM)


def _is_loop(opcode: Any, held: Any) -> bool:
    return opcode.name in _engine.REPEATS and not (len(held[-1]) == 1 and held[-1][0][0].name in _CHARACTERS)


def _frames(items: Parsed) -> int:
    """Of one way through, apart from the rounds of long repeats that take a character."""
    return sum(map(_frames_of, items))


def _frames_of(item: Item) -> int:
    opcode, held = item
    inner = max(map(_frames, _engine.children(item)), default=0)
    if not _is_loop(opcode, held):
        return inner + (opcode.name in (*_CHOICES, *_engine.REPEATS))
    least, most, body = held
    rounds = most if most <= _FEW_ROUNDS else 0 if body.getwidth()[0] else least + 2
    return int(2 + rounds * (1 + inner))
