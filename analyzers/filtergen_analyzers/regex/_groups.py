"""Which capturing groups take part in every match, and what they can hold."""

import re
import sys
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from filtergen_analyzers.domain import letters

from . import _engine
from ._budget import Unanalysable
from ._engine import Item, Parsed

_ASCII = "".join(map(chr, range(128)))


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


@lru_cache(maxsize=256)
def contents(pattern: re.Pattern[Any]) -> tuple[tuple[int, int], ...]:
    """For each group from 0, the fewest characters that it can hold, and which."""
    found = [(0, letters.ANY)] * (pattern.groups + 1)
    try:
        parsed = _engine.parse(pattern)
    except Unanalysable:
        return tuple(found)
    for number, items, flags in [(0, parsed, parsed.state.flags), *_plain_groups(parsed, parsed.state.flags)]:
        refers = any(opcode.name.startswith("GROUPREF") for (opcode, _), _ in _engine.walk(items))
        found[number] = (
            (0, letters.ANY) if refers else (min(items.getwidth()[0], 4096), _letters(items, flags))
        )
    return tuple(found)


def _plain_groups(items: Parsed, flags: int) -> Iterator[tuple[int, Parsed, int]]:
    """Those that a match passes at most once, so that both their ends come from the same attempt."""
    for opcode, argument in items:
        match opcode.name:
            case "SUBPATTERN":
                inner = _engine.scoped_flags(flags, *argument[1:3])
                if argument[0] is not None:
                    yield argument[0], argument[-1], inner
                yield from _plain_groups(argument[-1], inner)
            case "BRANCH":
                for option in argument[1]:
                    yield from _plain_groups(option, flags)
            case "MAX_REPEAT" | "MIN_REPEAT" if argument[1] <= 1:
                yield from _plain_groups(argument[-1], flags)


def _letters(items: Parsed, flags: int) -> int:
    found = 0
    for opcode, argument in items:
        match opcode.name:
            case "SUBPATTERN":
                found |= _letters(argument[-1], _engine.scoped_flags(flags, *argument[1:3]))
            case "BRANCH":
                for option in argument[1]:
                    found |= _letters(option, flags)
            case name if name in _engine.REPEATS:
                found |= _letters(argument[-1], flags)
            case "LITERAL" | "IN" if not flags & re.LOCALE:
                found |= _accepted((opcode, argument), flags)
            case name if name not in ("AT", "ASSERT", "ASSERT_NOT"):
                return letters.ANY
    return found


def _accepted(item: Item, flags: int) -> int:
    accepted = "".join(_ASCII[start:end] for start, end in _engine.runs(item, flags, _ASCII))
    found = letters.of(accepted)
    if flags & re.IGNORECASE and not set(accepted).isdisjoint("iks"):
        return letters.ANY  # Case folding takes some letters beyond ASCII to these.
    for opcode, argument in item[1] if item[0].name == "IN" else [item]:
        match opcode.name:
            case "CATEGORY" if argument.name == "CATEGORY_DIGIT":
                found |= letters.FOREIGN_DIGITS if flags & re.UNICODE else 0
            case "LITERAL" | "RANGE" if (argument[1] if opcode.name == "RANGE" else argument) < 128:
                pass
            case _:
                return letters.ANY
    return found


def captures_around(pattern: re.Pattern[Any]) -> bool:
    """Whether a group lies inside a lookaround, where it can take text that later matches take again."""
    try:
        parsed = _engine.parse(pattern)
    except Unanalysable:
        return True
    return any(
        _engine.captures(argument[-1])
        for (opcode, argument), _ in _engine.walk(parsed)
        if opcode.name in ("ASSERT", "ASSERT_NOT")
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
