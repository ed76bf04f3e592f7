"""The one place that touches the private parser and compiler of `re`.

Their parse is the one that the engine runs, after rewrites such as factoring out a common prefix.
"""

import importlib
import re
import warnings
from collections.abc import Iterator
from typing import Any, TypeAlias

from ._budget import Unanalysable

_parser = importlib.import_module("re._parser")
_compiler = importlib.import_module("re._compiler")

Parsed: TypeAlias = Any
"""A sequence of items."""
Item: TypeAlias = tuple[Any, Any]
"""An opcode and its argument."""

UNBOUNDED = int(_parser.MAXREPEAT)
WORD: Item = (_parser.IN, [(_parser.CATEGORY, _parser.CATEGORY_WORD)])
NEWLINE: Item = (_parser.LITERAL, ord("\n"))
REPEATS = ("MAX_REPEAT", "MIN_REPEAT", "POSSESSIVE_REPEAT")

_CHARACTER_FLAGS = int(re.IGNORECASE | re.DOTALL | re.UNICODE | re.ASCII)
_MAX_SOURCE = 100_000
_MAX_DEPTH = 100


def parse(pattern: re.Pattern[Any]) -> Parsed:
    """Parse a pattern that the engine runs rightly, and that is small enough for the recursive passes."""
    if not isinstance(pattern.pattern, str | bytes) or len(pattern.pattern) > _MAX_SOURCE:
        raise Unanalysable("the pattern's source is missing or too long")
    with warnings.catch_warnings():
        # Whoever compiled the pattern has been warned already.
        warnings.simplefilter("ignore")
        try:
            parsed = _parser.parse(pattern.pattern, pattern.flags & ~int(re.DEBUG))
        except RecursionError:
            raise Unanalysable("the pattern is nested too deeply") from None
    if any(depth > _MAX_DEPTH for _, depth in walk(parsed)):
        raise Unanalysable("the pattern is nested too deeply")
    # A failed round spoils the marks of the one before, so `((a)|b|c)*+` raises SystemError on "abb".
    possessive = (held for (opcode, held), _ in walk(parsed) if opcode.name == "POSSESSIVE_REPEAT")
    if any(most > 1 and captures(body) for _, most, body in possessive):
        raise Unanalysable("a possessive repeat holds a capturing group")
    return parsed


def captures(parsed: Parsed) -> bool:
    return any(opcode.name == "SUBPATTERN" and held[0] is not None for (opcode, held), _ in walk(parsed))


def walk(parsed: Parsed) -> Iterator[tuple[Item, int]]:
    """Yield every item with its depth."""
    pending = [(parsed, 0)]
    while pending:
        items, depth = pending.pop()
        for item in items:
            yield item, depth
            pending.extend((child, depth + 1) for child in children(item))


def children(item: Item) -> list[Parsed]:
    opcode, argument = item
    if opcode.name in (*REPEATS, "SUBPATTERN", "ASSERT", "ASSERT_NOT"):
        return [argument[-1]]
    match opcode.name:
        case "BRANCH":
            return list(argument[1])
        case "ATOMIC_GROUP":
            return [argument]
        case "GROUPREF_EXISTS":
            return [branch for branch in argument[1:] if branch is not None]
    return []


def scoped_flags(flags: int, added: int, removed: int) -> int:
    """The flags in force inside `(?added-removed:...)`."""
    return int(_compiler._combine_flags(flags, added, removed))


def alone(item: Item, flags: int) -> re.Pattern[Any]:
    """A pattern of one item that holds no group."""
    state = _parser.State()
    state.flags = flags & ~int(re.DEBUG)
    compiled: re.Pattern[Any] = _compiler.compile(_parser.SubPattern(state, [item]), state.flags)
    return compiled


def runs(item: Item, flags: int, text: str) -> list[tuple[int, int]]:
    """The spans of `text` whose characters the engine accepts for a one-character item."""
    repeat = (_parser.MAX_REPEAT, (1, _parser.MAXREPEAT, _parser.SubPattern(_parser.State(), [item])))
    return [found.span() for found in alone(repeat, flags & _CHARACTER_FLAGS).finditer(text)]
