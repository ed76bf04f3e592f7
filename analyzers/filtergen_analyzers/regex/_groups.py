"""Which capturing groups take part in every match."""

import re
import sys
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from . import _engine
from ._budget import Unanalysable
from ._engine import Parsed


@lru_cache(maxsize=256)
def groups(pattern: re.Pattern[Any]) -> tuple[bool, ...]:
    """For each group from 0, True if it is certainly not None after a successful match."""
    try:
        certain = {0, *_unavoidable(_engine.parse(pattern))}
    except Unanalysable:
        certain = {0}
    return tuple(group in certain for group in range(pattern.groups + 1))


@lru_cache(maxsize=256)
def widths(pattern: re.Pattern[Any]) -> tuple[int, ...]:
    """For each group from 0, the most characters that it can hold."""
    try:
        parsed: Any = _engine.parse(pattern)
    except Unanalysable:
        return (sys.maxsize,) * (pattern.groups + 1)
    return parsed.getwidth()[1], *(most for _, most in parsed.state.groupwidths[1:])


def captures_around(pattern: re.Pattern[Any]) -> bool:
    """Whether a group lies inside a lookaround, where it can take text that later matches take again."""
    try:
        parsed = _engine.parse(pattern)
    except Unanalysable:
        return True
    return any(
        inner.name == "SUBPATTERN" and held[0] is not None
        for (opcode, argument), _ in _engine.walk(parsed)
        if opcode.name in ("ASSERT", "ASSERT_NOT")
        for (inner, held), _ in _engine.walk(argument[-1])
    )


def _unavoidable(items: Parsed) -> Iterator[int]:
    """The groups on every path. A group is written only once, so none is in all branches of a choice."""
    for opcode, argument in items:
        match opcode.name:
            case "SUBPATTERN":
                if argument[0] is not None:
                    yield argument[0]
                yield from _unavoidable(argument[-1])
            case "ATOMIC_GROUP":
                yield from _unavoidable(argument)
            case "ASSERT":
                yield from _unavoidable(argument[-1])
            case name if name in _engine.REPEATS and argument[0] > 0:
                yield from _unavoidable(argument[-1])
