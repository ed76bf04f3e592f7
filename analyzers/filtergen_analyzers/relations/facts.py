"""Facts in SMT-LIB, each true of a run that passes its point, and the choice of those that bear on a goal.

A point that lies on every way to the goal gives its facts outright. Any other gives them only if a join says
that the run came by it. Fewer facts prove less, never more.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice

_TELLING = re.compile(r"(?<!\(now )v\d+")
"""An object that is looked into says less of what a fact is about than the write that it is seen after."""
_MOST_FACTS = 120
_MOST_FOR_A_SYMBOL = 16
_MOST_PARTS = 12
_CONDITIONS_OF_A_WAY = 6


@dataclass(eq=False)
class Point:
    """`ways` are the choices at later joins that each imply passing here, after the join's number."""

    before: Point | None
    number: int
    ways: list[tuple[int, str]] = field(default_factory=list)
    condition: Fact | None = None

    def leads_to(self, later: Point) -> list[str]:
        return [way for number, way in self.ways if number <= later.number]

    def back_to(self, stop: Point | None = None) -> Iterator[Point]:
        point: Point | None = self
        while point is not stop and point is not None:
            yield point
            point = point.before


@dataclass(frozen=True, eq=False)
class Fact:
    text: str
    point: Point


class Facts:
    def __init__(self) -> None:
        self.count = 0
        self._about: dict[str, list[Fact]] = defaultdict(list)
        self._parts: dict[str, list[str]] = {}
        self.always = Point(None, 0)

    def fresh(self) -> str:
        self.count += 1
        return f"v{self.count}"

    def after(self, point: Point) -> Point:
        self.count += 1
        return Point(point, self.count)

    def add(self, text: str, point: Point, about: Iterable[str] = ()) -> Fact:
        """It is chosen for the symbols that it is `about`, which by default are all that it has."""
        fact = Fact(text, point)
        for symbol in about or self._symbols(text):
            self._about[symbol].append(fact)
        return fact

    def define(self, symbol: str, value: str) -> None:
        """What is said of the symbol is then also about those of its value."""
        self._parts[symbol] = self._symbols(value)[:_MOST_PARTS]
        self.add(f"(= {symbol} {value})", self.always, [symbol])

    def _symbols(self, text: str) -> list[str]:
        own = _TELLING.findall(text)
        return list(dict.fromkeys([*own, *(part for each in own for part in self._parts.get(each, ()))]))

    def joined(self, ends: Sequence[Point]) -> tuple[Point, str]:
        """The point where the ways meet, and a symbol that says by which, counted from 1."""
        common, way = ends[0], self.fresh()
        for end in ends[1:]:
            common = _shared(common, end)
        point = self.after(common)
        for at, end in enumerate(ends, 1):
            points = list(end.back_to(common))
            for each in points:
                each.ways.append((point.number, f"(= {way} {at})"))
            conditions = (each.condition for each in reversed(points) if each.condition)
            self._about[way] += islice(conditions, _CONDITIONS_OF_A_WAY)
        self.add(f"(<= 1 {way} {len(ends)})", point)
        return point, way

    def bearing_on(self, goal: str, point: Point, conditions: int) -> tuple[list[str], list[str]]:
        """The facts nearest to the goal and the latest `conditions`, and their symbols in that order."""
        passed = dict.fromkeys(point.back_to())
        latest = (each.condition.text for each in passed if each.condition)
        symbols = list(dict.fromkeys(_TELLING.findall(" ".join([goal, *islice(latest, conditions)]))))
        met, chosen = set(symbols), dict[Fact, str]()
        for symbol in symbols:
            usable = (
                each
                for each in reversed(self._about.get(symbol, ()))
                if each.point in passed or each.point.leads_to(point)
            )
            for fact in sorted(usable, key=lambda each: each.point not in passed)[:_MOST_FOR_A_SYMBOL]:
                if fact not in chosen and len(chosen) < _MOST_FACTS:
                    ways = " ".join(fact.point.leads_to(point))
                    chosen[fact] = fact.text if fact.point in passed else f"(=> (or {ways}) {fact.text})"
                    new = [each for each in dict.fromkeys(_TELLING.findall(chosen[fact])) if each not in met]
                    met.update(new)
                    symbols += new
        return list(chosen.values()), symbols


def _shared(left: Point, right: Point) -> Point:
    while left is not right:
        if left.number < right.number:
            left, right = right, left
        assert left.before is not None
        left = left.before
    return left
