"""Finds inputs whose cost outgrows their size, by repeating a part of a harmless one.

A few short repeats show which costs grow faster than the input, and how many repeats would take them far past
the limit. That input is then run up to the limit, so no example rests on the estimate.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from filtergen._examples.probe import Place, Probe, Run
from filtergen._examples.records import records
from filtergen._examples.shapes import Pump, Shape, repeating

_REPEATS = (2, 4, 8)
_LEAST_DEGREE = 1.3
"""A cost that is linear in the repeats has degree 1, and rounding must not make it pass for more."""
_MARGIN = 256
"""Costs are upper estimates, so an example aims at this many times the limit."""
_MOST_REPEATS = 1 << 17
_MOST_BYTES = 1 << 20
_TURNS = 4
"""How many inputs are pumped for one cost."""


@dataclass(frozen=True)
class _Plan:
    """With so many `repeats` the `places` should exhaust the budget of their `kind`, after so much `work`."""

    repeats: int
    kind: str
    places: tuple[Place, ...]
    work: int


class Pumping:
    def __init__(self, probe: Probe, shape: Shape, ticks: int) -> None:
        self._probe, self._shape, self._left = probe, shape, ticks

    def examples(self, inputs: Sequence[tuple[Any, Run]], missing: set[Place]) -> Iterator[tuple[Place, Any]]:
        turns: Counter[Place] = Counter()
        for value, run in sorted(inputs, key=lambda each: -len(each[1].spent)):
            places = missing.intersection(run.spent)
            if run.harmed or all(turns[each] >= _TURNS for each in places):
                continue
            turns.update(places)
            for pump in (*self._shape.pumps(value), *(repeating(value, *at) for at in records(value, run))):
                if self._left < 0:
                    return
                plan = self._planned(pump, missing)
                if plan and plan.work <= self._left:
                    pumped = pump(plan.repeats)
                    for place in filter(missing.__contains__, self._confirmed(pumped, plan)):
                        missing.remove(place)
                        yield place, pumped

    def _planned(self, pump: Pump, wanted: Collection[Place]) -> _Plan | None:
        runs: list[Run] = []
        for repeats in _REPEATS:
            if (run := self._run(pump(repeats), 20_000)) is None or run.harmed or run.unfinished:
                return None
            runs.append(run)
        return _plan(runs, wanted)

    def _confirmed(self, value: Any, plan: _Plan) -> list[Place]:
        run = self._run(value, max(self._left, 0) // 10 + 1)
        return [each for each in plan.places if each in run.spent] if run and run.exhausts(plan.kind) else []

    def _run(self, value: Any, patience: int) -> Run | None:
        try:
            size = len(self._shape.stored(value))
        except ValueError:
            return None
        self._left -= 40 + size // 8
        if size > _MOST_BYTES:
            return None
        run = self._probe.run(value, size, patience)
        self._left -= run.work
        return run


def _plan(runs: Sequence[Run], wanted: Collection[Place]) -> _Plan | None:
    last = runs[-1]
    steep = {place: degree for place in last.spent if (degree := _degree(place, runs)) >= _LEAST_DEGREE}
    for kind, limit in last.limits.items():
        places = tuple(place for place in steep if place[2] == kind)
        if any(place in wanted for place in places):
            spent = sum(last.spent[place] for place in places)
            degree = math.floor(max(steep[place] for place in places) + 0.3)
            repeats = math.ceil(_REPEATS[-1] * (_MARGIN * limit / spent) ** (1 / max(degree, 2)))
            return _Plan(min(repeats, _MOST_REPEATS), kind, places, last.work * limit // spent)
    return None


def _degree(place: Place, runs: Sequence[Run]) -> float:
    """The power of the repeats that its cost grows with, apart from what is paid anyway."""
    small, middle, large = (each.spent.get(place, 0) for each in runs)
    return math.log2((large - middle) / (middle - small)) if large > middle > small else 0
