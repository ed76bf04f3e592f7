"""A pattern reduced to what matters for counting paths.

The order in which the engine tries alternatives is dropped, so lazy and greedy repeats are alike. What
cannot be kept exactly becomes a node that has at least the same paths.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TypeAlias

from . import _engine
from ._alphabet import ANYTHING, EDGE, Alphabet
from ._budget import Budget, Unanalysable
from ._engine import Item, Parsed

MAX_BITS = 4096
"""Counts of paths that consume nothing are given up on beyond this size."""


@dataclass(frozen=True)
class Character:
    mask: int


@dataclass(frozen=True)
class Gate:
    """A test that consumes nothing, and can pass only between the two masks of one of its cases."""

    cases: tuple[tuple[int, int], ...] = ((ANYTHING, ANYTHING),)
    steps: int = 1
    infallible: bool = False
    """The gate rules out paths but never makes the match fail."""


@dataclass(frozen=True)
class Series:
    parts: tuple[Node, ...]


@dataclass(frozen=True)
class Choice:
    options: tuple[Node, ...]


@dataclass(frozen=True)
class Repeat:
    body: Node
    least: int
    most: int | None


@dataclass(frozen=True)
class Lookahead:
    body: Node


Node: TypeAlias = Character | Gate | Series | Choice | Repeat | Lookahead

CLOSED = Gate(cases=())
_UNKNOWN = Gate()


def reduce(parsed: Parsed, alphabet: Alphabet, budget: Budget) -> Node:
    return _Reducer(parsed, alphabet, budget).series(parsed, parsed.state.flags)


def geometric(ratio: int, last: int) -> int:
    """The sum of `ratio ** k` for k from 0 to `last`."""
    if ratio <= 1:
        return 1 + ratio * last
    if last * ratio.bit_length() > MAX_BITS:
        raise Unanalysable("a counted repeat has too many paths")
    return int(ratio ** (last + 1) - 1) // (ratio - 1)


class _Reducer:
    def __init__(self, parsed: Parsed, alphabet: Alphabet, budget: Budget) -> None:
        self._alphabet = alphabet
        self._budget = budget
        self._widths = parsed.state.groupwidths
        self._repeats = 0
        self._repeated_groups: set[int] = set()

    def series(self, items: Parsed, flags: int) -> Node:
        self._budget.spend(1 + 4 * len(items))
        parts = tuple(self._item(item, flags) for item in items)
        return parts[0] if len(parts) == 1 else Series(parts)

    def _item(self, item: Item, flags: int) -> Node:
        opcode, argument = item
        match opcode.name:
            case "LITERAL" | "NOT_LITERAL" | "ANY" | "IN":
                mask = self._alphabet.mask(item, flags)
                return Character(ANYTHING if mask is None else mask)
            case "AT":
                return self._anchor(argument.name, flags)
            case "FAILURE":
                return CLOSED
            case "BRANCH":
                return Choice(tuple(self.series(option, flags) for option in argument[1]))
            case "SUBPATTERN":
                group, added, removed, body = argument
                if self._repeats:
                    self._repeated_groups.add(group)
                return self.series(body, _engine.scoped_flags(flags, added, removed))
            case "MAX_REPEAT" | "MIN_REPEAT":
                return self._repeat(item, flags)
            case "POSSESSIVE_REPEAT":
                return _possessive(self._repeat(item, flags))
            case "ATOMIC_GROUP":
                inside = self.series(argument, flags)
                greedy = len(argument) == 1 and argument[0][0].name == "MAX_REPEAT"
                return _possessive(inside) if greedy else inside
            case "ASSERT" | "ASSERT_NOT":
                direction, body = argument
                return _look(self.series(body, flags), ahead=direction > 0, wanted=opcode.name == "ASSERT")
            case "GROUPREF":
                return self._backreference(argument)
            case "GROUPREF_EXISTS":
                options = tuple(self.series(branch or (), flags) for branch in argument[1:])
                return Series((_UNKNOWN, Choice(options)))
        raise Unanalysable(f"the opcode {opcode} has no model")

    def _repeat(self, item: Item, flags: int) -> Node:
        least, most, body = item[1]
        self._repeats += 1
        inside = self.series(body, flags)
        self._repeats -= 1
        return Repeat(inside, least, None if most == _engine.UNBOUNDED else most)

    def _anchor(self, name: str, flags: int) -> Gate:
        newline = self._alphabet.mask(_engine.NEWLINE, 0) or ANYTHING
        match name:
            case "AT_BEGINNING" if flags & re.MULTILINE:
                return Gate(((EDGE | newline, ANYTHING),))
            case "AT_BEGINNING" | "AT_BEGINNING_STRING":
                return Gate(((EDGE, ANYTHING),))
            case "AT_END":
                return Gate(((ANYTHING, EDGE | newline),))
            case "AT_END_STRING":
                return Gate(((ANYTHING, EDGE),))
            case "AT_BOUNDARY" | "AT_NON_BOUNDARY":
                word = self._alphabet.mask(_engine.WORD, flags & ~int(re.IGNORECASE))
                if word is not None:
                    after = ~word if name == "AT_BOUNDARY" else word
                    return Gate(((word, after), (~word, ~after)))
        return _UNKNOWN

    def _backreference(self, group: int) -> Node:
        least, most = self._widths[group]
        # Within a repeat the engine can pair a group's start with the end from another round.
        if group in self._repeated_groups or most >= _engine.UNBOUNDED - 1:
            least, most = (0 if group in self._repeated_groups else least), None
        return Series((_UNKNOWN, Repeat(Character(ANYTHING), least, most), _UNKNOWN))


def _possessive(node: Node) -> Node:
    """A run of characters that is never given back ends only where the next one does not belong."""
    match node:
        case Repeat(Character(mask), _, None) if mask != ANYTHING:
            return Series((node, Gate(((ANYTHING, ~mask),), infallible=True)))
    return node


def _look(body: Node, *, ahead: bool, wanted: bool) -> Node:
    if isinstance(body, Character) and body.mask != ANYTHING:
        mask = body.mask if wanted else ~body.mask
        return Gate(((ANYTHING, mask) if ahead else (mask, ANYTHING),), steps=2)
    return Lookahead(body) if ahead else Gate(steps=1 + _effort(body)[0])


def _effort(node: Node) -> tuple[int, int]:
    """The steps to try every path through a node of bounded width, and the number of those paths."""
    match node:
        case Character():
            steps, paths = 1, 1
        case Gate():
            steps, paths = node.steps, 1
        case Lookahead(body):
            steps, paths = 1 + _effort(body)[0], 1
        case Series(parts):
            steps, paths = 0, 1
            for more_steps, more_paths in map(_effort, parts):
                steps, paths = steps + paths * more_steps, paths * more_paths
                check_size(steps)
        case Choice(options):
            efforts = [_effort(option) for option in options]
            steps, paths = sum(1 + each for each, _ in efforts), sum(each for _, each in efforts)
        case Repeat(body, least, most):
            if most is None:
                raise Unanalysable("a lookbehind holds an unbounded repeat")
            steps, paths = _effort(body)
            rounds = geometric(paths, most)
            steps, paths = rounds * (steps + 1), (paths**most if least == most else rounds)
    check_size(steps)
    return steps, paths


def check_size(count: int) -> None:
    if count.bit_length() > MAX_BITS:
        raise Unanalysable("the pattern has too many paths")
