"""Adds up what a run of a skeleton costs, and halts it before it does anything expensive."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from filtergen._request import Options
from filtergen._skeleton import Moves, Site

Place = tuple[str, int, str]
"""The file, line and kind that make a finding."""

_ROUNDS = 1000
MODEST = {"steps": 30_000, "allocation": 4 << 20}
"""What a run of the search may really spend."""
MARGIN = 4
"""Costs are upper estimates, so an example must exceed a limit this many times."""
DEEPEST = 4200
"""A skeleton counts a frame up to four times, so only this depth is sure to overflow Python's usual stack."""
_AMPLE = 64
_MOVES_A_STEP = 1024
"""The engine makes runs of moves at once, so they are reckoned at an eighth of their worst cost."""
_MODEST_MATCH = 500
_TICKS_A_PLACE = 8


def place_of(site: Site) -> Place:
    return site.file, site.line, site.kind


@dataclass(frozen=True)
class Point:
    """A place in the skeleton whose passing is noted, with up to two operands."""

    place: Place | None = None
    equality: bool = False
    inflates: bool = False
    """Whether the operands are compressed data and its `wbits`."""


class Halt(BaseException):
    pass


class Meter:
    def __init__(self, points: list[Point], options: Options, moves: Moves | None) -> None:
        self._moves = moves
        self._points = points
        self._options = options
        self.trail: list[Any] = []
        self.start(0, 0)

    def start(self, size: int, patience: int) -> None:
        self.limits = {
            "steps": self._options.max_steps + 16 * size,
            "allocation": self._options.max_alloc + 256 * size,
        }
        self._caps = dict(self.limits)
        if not patience:
            self._caps = {kind: min(self.limits[kind], MODEST[kind] + 64 * size) for kind in MODEST}
        self.spent = {"steps": 0, "allocation": 0}
        self.promised: dict[int, int] = {}
        self.costs: list[int] = []
        self.amounts: dict[int, float] = {}
        self.rounds = self.dropped = self.counting = 0
        self._patience = patience
        self._owing = False
        self._most_rounds = patience or max(_ROUNDS, DEEPEST // 4 + 1) + 2 * size
        self.trail.clear()

    def round(self) -> None:
        self.rounds += 1
        if self.rounds > self._most_rounds:
            raise Halt
        if len(self.trail) > 300_000:
            self.dropped += len(self.trail)
            self.trail.clear()
            del self.costs[:-_ROUNDS]

    def spend(self, point: int, kind: str, amount: int, then: str | None) -> None:
        """`then` is what follows: another cost of the same operation, a loop, or something else.

        A loop that is paid for in advance may yet stop at another site, so the run goes on into it.
        """
        self.trail += point, None, None
        self.costs.append(point)
        self.amounts[point] = self.amounts.get(point, 0) + max(amount, 0)
        if self.spent[kind] + amount > self._caps[kind]:
            self.promised[point], self._owing = amount, True
            if amount > MODEST[kind]:
                amount = 0
        if amount > 0:
            self.spent[kind] += amount
        if self._owing and then != "cost":
            if then != "loop":
                raise Halt
            self._owing = False

    def descend(self, point: int, depth: int) -> None:
        self.trail += point, None, None
        self.amounts[point] = max(self.amounts.get(point, 0), depth)

    def match(self, point: int, harmless: int, method: str, pattern: Any, subject: Any, at: Any = 0) -> None:
        """Meters a pattern that backtracks. Up to a `harmless` length, only a patient run does."""
        if not (
            isinstance(pattern, re.Pattern) and type(subject) is type(pattern.pattern) and type(at) is int
        ):
            return
        amount: float = 0
        if len(subject) > harmless or self._patience:
            most = max(self._patience, 20 * _ROUNDS) - self.counting // _TICKS_A_PLACE
            made, work = self._moves(pattern, method, subject, max(at, 0), most) if self._moves else (None, 0)
            self.counting += work * _TICKS_A_PLACE
            if made is None and len(subject) > harmless:
                raise Halt
            amount = (made or 0) / _MOVES_A_STEP
        self.trail += point, None, None
        self.amounts[point] = self.amounts.get(point, 0) + amount
        if amount > _MODEST_MATCH + len(subject) // 32:
            self.promised[point] = int(amount)
            raise Halt
        self.counting += int(amount * 8)  # The match is now really made.

    def by_place(self) -> dict[Place, float]:
        found: dict[Place, float] = {}
        for point, amount in self.amounts.items():
            if place := self._points[point].place:
                found[place] = found.get(place, 0) + amount
        return found

    def verdict(self) -> tuple[tuple[Place, ...], int]:
        """The sites that a halted run takes over the budget: large costs, and those of a runaway loop."""
        excess = {
            place: amount // self.limits[place[2]]
            for point, amount in self.promised.items()
            if (place := self._points[point].place)
        }
        over = {place: times for place, times in excess.items() if times >= MARGIN}
        kinds = {place[2] for place in over} | {
            kind for kind, spent in self.spent.items() if spent > self.limits[kind] and self.rounds > _ROUNDS
        }
        repeated = (self._points[at].place for at, count in Counter(self.costs).items() if count >= 50)
        places = [*over, *(place for place in repeated if place and place[2] in kinds)]
        doubt = (_AMPLE // max(over.values())).bit_length() if over else 0
        return tuple(dict.fromkeys(places)), doubt
