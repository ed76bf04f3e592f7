"""Counts the moves that a backtracking matcher makes on one subject, without making them.

What follows from one place in the pattern and one in the subject is counted once and remembered, so the time
is their product where the count is exponential. It serves to find harmful inputs, and no proof rests on it.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from . import _engine
from ._budget import Unanalysable
from ._engine import Item, Parsed

_MOST_NODES = 3000
_MOST_MOVES = 1 << 62


@dataclass(eq=False)
class _Node:
    """If its `test` passes, it takes `width` characters and tries the `ways` in order. The end has none."""

    ways: list[_Node] = field(default_factory=list)
    test: Callable[[Any, int], object] | None = None
    width: int = 0
    beyond: _Node | None = None
    """What follows a repeat. A round that took nothing goes on there."""


class _Builder:
    def __init__(self) -> None:
        self._count = 0

    def series(self, items: Parsed, flags: int, then: _Node) -> _Node:
        for item in reversed(list(items)):
            then = self._item(item, flags, then)
        return then

    def _item(self, item: Item, flags: int, then: _Node) -> _Node:
        self._count += 1
        if self._count > _MOST_NODES:
            raise Unanalysable("the pattern is too large")
        opcode, held = item
        match opcode.name:
            case "SUBPATTERN":
                return self.series(held[-1], _engine.scoped_flags(flags, *held[1:3]), then)
            case "BRANCH":
                return _Node([self.series(each, flags, then) for each in held[1]])
            case "MAX_REPEAT" | "MIN_REPEAT":
                return self._repeat(held, flags, then, 1 if opcode.name == "MAX_REPEAT" else -1)
            case "LITERAL" | "NOT_LITERAL" | "ANY" | "IN":
                return _Node([then], _engine.alone(item, flags).match, 1)
            case "AT":
                return _Node([then], _engine.alone(item, flags).match)
            case "ASSERT" | "ASSERT_NOT" if held[-1].getwidth()[1] < 16 and not _engine.captures(held[-1]):
                return _Node([then], _engine.alone(item, flags).match)
        raise Unanalysable(f"{opcode.name} is not counted")

    def _repeat(self, repeat: tuple[int, int, Parsed], flags: int, then: _Node, order: int) -> _Node:
        (least, most, body), first = repeat, then
        if most == _engine.UNBOUNDED:
            first = _Node(beyond=then)
            first.ways = [self.series(body, flags, first), then][::order]
        for _ in range(0 if most == _engine.UNBOUNDED else min(most - least, _MOST_NODES)):
            first = _Node([self.series(body, flags, first), then][::order])
        for _ in range(min(least, _MOST_NODES)):
            first = self.series(body, flags, first)
        return first


@lru_cache(maxsize=64)
def _start(pattern: re.Pattern[Any], method: str) -> _Node | None:
    end = _Node([_Node()], lambda subject, at: at == len(subject)) if method == "fullmatch" else _Node()
    try:
        parsed = _engine.parse(pattern)
        first = _Builder().series(parsed, parsed.state.flags, end)
    except Unanalysable:
        return None
    if method in ("match", "fullmatch"):
        return first
    anywhere = _Node([first])
    anywhere.ways.append(_Node([anywhere], lambda subject, at: at < len(subject), 1))
    return anywhere


def moves(pattern: re.Pattern[Any], method: str, subject: Any, at: int, most: int) -> tuple[int | None, int]:
    """The moves up to the first match, and the work of counting them. None if that would exceed `most`."""
    if (start := _start(pattern, method)) is None:
        return None, 0
    known: dict[tuple[_Node, int], int] = {}  # It has 0 for a place that is still on the stack.
    stack: list[tuple[_Node, int, int, int]] = []
    node, total = start, 0
    while len(known) <= most:
        while node.beyond and known.get((node, at)) == 0:
            node = node.beyond
        if (node, at) in known:
            total = min(total + known[node, at], _MOST_MOVES)
        elif not node.ways:
            return total + 1, len(known)
        else:
            passes = node.test is None or node.test(subject, at)
            known[node, at], total = int(not passes), total + 1
            if passes:
                stack.append((node, at, 0, total - 1))
        while stack and stack[-1][2] == len(stack[-1][0].ways):
            done, position, _, before = stack.pop()
            known[done, position] = total - before
        if not stack:
            return total, len(known)
        parent, position, tried, before = stack[-1]
        stack[-1] = parent, position, tried + 1, before
        node, at = parent.ways[tried], position + parent.width
    return None, len(known)
