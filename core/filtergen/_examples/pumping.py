"""Finds inputs whose cost outgrows their size, by repeating a part of a harmless one.

A few short repeats show which costs grow faster than the input, and how many repeats would take them far past
the limit. That input is then run up to the limit, so no example rests on the estimate.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from filtergen._examples.meter import Place
from filtergen._examples.probe import Probe, Run
from filtergen._examples.records import records
from filtergen._examples.shapes import Pump, Shape, repeating

_REPEATS = (2, 4, 8)
_LEAST_DEGREE = 1.3
"""A cost that is linear in the repeats has degree 1, and rounding must not make it pass for more."""
_MARGIN = 256
"""Costs are upper estimates, so an example aims at this many times the limit."""
_ROUNDS_MARGIN = 16
"""Rounds are counted exactly. Where they outgrow the input too, an example also aims at this many a step."""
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
            if (run := self._run(pump(repeats), 20_000)) is None or run.unfinished:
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
    degrees = {place: _degree([each.spent.get(place, 0) for each in runs]) for place in last.spent}
    steep = {place: degree for place, degree in degrees.items() if degree >= _LEAST_DEGREE}
    for kind, limit in last.limits.items():
        places = tuple(place for place in steep if place[2] == kind)
        if any(place in wanted for place in places):
            spent = sum(last.spent[place] for place in places)
            repeats = _repeats(_MARGIN * limit / spent, max(steep[place] for place in places))
            if kind == "steps" and (degree := _degree([each.rounds for each in runs])) >= _LEAST_DEGREE:
                repeats = max(repeats, _repeats(_ROUNDS_MARGIN * limit / last.rounds, degree))
            # The moves of a pattern are counted and not made, so the work may grow more slowly than the cost.
            work = last.work * min(
                limit / spent, (repeats / _REPEATS[-1]) ** max(1, _degree([e.work for e in runs]))
            )
            return _Plan(repeats, kind, places, int(work))
    return None


def _repeats(factor: float, degree: float) -> int:
    """How many make a cost of about that degree so many times what it was in the last trial."""
    return min(math.ceil(_REPEATS[-1] * factor ** (1 / max(math.floor(degree + 0.3), 2))), _MOST_REPEATS)


def _degree(costs: Sequence[float]) -> float:
    """The power of the repeats that a cost grows with, apart from what is paid anyway."""
    small, middle, large = costs
    return math.log2((large - middle) / (middle - small)) if large > middle > small else 0
