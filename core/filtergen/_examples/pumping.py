"""Finds inputs whose cost outgrows their size, by repeating a part of a harmless one.

A few short repeats show which costs grow faster than the input, and how many repeats would take them far past
the limit. That input is then run up to the limit, so no example rests on the estimate.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from filtergen._examples.meter import DEEPEST, Place
from filtergen._examples.probe import Probe, Run
from filtergen._examples.records import records
from filtergen._examples.shapes import Pump, Shape, repeating
from filtergen._examples.tables import overlapping

_SHORT, _MIDDLING, _LONG = (2, 4, 8), (8, 16, 32), (64, 128, 256)
"""The repeats of the trials. Short ones miss what grows slowly at first, and long ones take much work."""
_FAR = 16 * _LONG[-1]
"""Rounding can make a cost look steep in short trials, so long ones check a plan that goes this far."""
_LEAST_DEGREE = 1.3
"""A cost that is linear in the repeats has degree 1, and rounding must not make it pass for more."""
_STEEPEST_DESCENT = 2.5
"""Work of a higher degree exhausts a budget before the stack is full."""
_MARGIN = 256
"""Costs are upper estimates, so an example aims at this many times the limit."""
_ROUNDS_MARGIN = 16
"""Rounds are counted exactly. Where they outgrow the input too, an example also aims at this many a step."""
_MOST_REPEATS = 1 << 17
_MOST_BYTES = 1 << 20
_TURNS = 4
"""How many inputs are pumped for one cost."""

_Seeds = Sequence[tuple[Any, Run]]
_Trials = tuple[int, int, int]


@dataclass(frozen=True)
class _Plan:
    """With so many `repeats` the `places` should exhaust the budget of their `kind`, after so much `work`."""

    repeats: int
    kind: str
    places: tuple[Place, ...]
    work: int


class Pumping:
    def __init__(self, probe: Probe, shape: Shape, keywords: Container[object], ticks: int) -> None:
        self._probe, self._shape, self._keywords, self._left = probe, shape, keywords, ticks

    def examples(self, whole: _Seeds, trimmed: _Seeds, missing: set[Place]) -> Iterator[tuple[Place, Any]]:
        yield from self._pumped(whole, self._plain, _SHORT, missing)
        yield from self._pumped(trimmed, self._tangled, _SHORT, missing)
        yield from self._pumped(trimmed, self._plain, _LONG, missing)
        yield from self._pumped(whole, self._tangled, _SHORT, missing)
        yield from self._pumped(trimmed, self._tangled, _LONG, missing)

    def tables(self, seeds: _Seeds, missing: set[Place]) -> Iterator[tuple[Place, Any]]:
        return self._pumped(seeds, partial(self._overlapping, missing), _MIDDLING, missing)

    def _plain(self, value: Any, run: Run) -> Iterable[Pump]:
        return *self._shape.pumps(value), *(repeating(value, *at) for at in records(value, run))

    def _tangled(self, value: Any, run: Run) -> Iterable[Pump]:
        return self._shape.tangles(value, self._keywords)

    def _overlapping(self, missing: set[Place], value: Any, run: Run) -> Iterable[Pump]:
        return overlapping(value, run, lambda each: self._run(each, 0) if self._left > 0 else None, missing)

    def _pumped(
        self, seeds: _Seeds, pumps: Callable[[Any, Run], Iterable[Pump]], trials: _Trials, missing: set[Place]
    ) -> Iterator[tuple[Place, Any]]:
        turns: Counter[Place] = Counter()
        for value, run in sorted(seeds, key=lambda each: -len(each[1].spent)):
            places = missing.intersection(run.spent)
            if run.harmed or all(turns[each] >= _TURNS for each in places):
                continue
            turns.update(places)
            for pump in pumps(value, run):
                if self._left < 0 or not missing:
                    return
                plan = self._planned(pump, trials, missing)
                if plan and plan.work <= self._left:
                    pumped = pump(plan.repeats)
                    for place in filter(missing.__contains__, self._confirmed(pumped, plan)):
                        missing.remove(place)
                        yield place, pumped

    def _planned(
        self, pump: Pump, trials: _Trials, wanted: Collection[Place], *, if_too_dear: _Plan | None = None
    ) -> _Plan | None:
        runs: list[Run] = []
        for repeats in trials:
            if (run := self._run(pump(repeats), 20_000)) is None or run.unfinished:
                return if_too_dear
            runs.append(run)
        plan = _deepening(runs, trials[-1], wanted) or _plan(runs, trials[-1], wanted)
        if plan and trials == _SHORT and plan.repeats > _FAR:
            return self._planned(pump, _LONG, wanted, if_too_dear=plan)
        return plan

    def _confirmed(self, value: Any, plan: _Plan) -> list[Place]:
        if (run := self._run(value, max(self._left, 0) // 10 + 1)) is None:
            return []
        if plan.kind == "RecursionError":
            return [each for each in plan.places if each in run.harmed]
        return [each for each in plan.places if each in run.spent] if run.exhausts(plan.kind) else []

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


def _deepening(runs: Sequence[Run], tried: int, wanted: Collection[Place]) -> _Plan | None:
    """Calls nest no faster than the input grows, and that is enough to overflow the stack."""
    _, middle, last = runs
    if _degree([each.work for each in runs]) > _STEEPEST_DESCENT:
        return None
    for place, depth in last.spent.items():
        if place[2] == "RecursionError" and place in wanted and depth > middle.spent.get(place, depth):
            repeats = tried + math.ceil(DEEPEST * tried / 2 / (depth - middle.spent[place]))
            return _Plan(repeats, place[2], (place,), last.work * repeats // tried)
    return None


def _plan(runs: Sequence[Run], tried: int, wanted: Collection[Place]) -> _Plan | None:
    """A run ends with the first budget that it exhausts, so plans for that one come first."""
    last = runs[-1]
    degrees = {place: _degree([each.spent.get(place, 0) for each in runs]) for place in last.spent}
    growths: list[tuple[str, tuple[Place, ...], float, float]] = []
    for kind, limit in last.limits.items():
        if places := tuple(at for at in degrees if at[2] == kind and degrees[at] >= _LEAST_DEGREE):
            short_by = limit / sum(last.spent[place] for place in places)
            growths.append((kind, places, short_by, max(degrees[place] for place in places)))
    for kind, places, short_by, degree in sorted(growths, key=lambda each: each[2] ** (1 / each[3])):
        if not any(place in wanted for place in places):
            continue
        repeats = _repeats(tried, _MARGIN * short_by, degree)
        if kind == "steps" and (degree := _degree([each.rounds for each in runs])) >= _LEAST_DEGREE:
            repeats = max(repeats, _repeats(tried, _ROUNDS_MARGIN * last.limits[kind] / last.rounds, degree))
        # The moves of a pattern are counted and not made, so the work may grow more slowly than the cost.
        work = last.work * min(short_by, (repeats / tried) ** max(1, _degree([each.work for each in runs])))
        return _Plan(repeats, kind, places, int(work))
    return None


def _repeats(tried: int, factor: float, degree: float) -> int:
    """How many make a cost of about that degree so many times what it was in the last trial."""
    return min(math.ceil(tried * factor ** (1 / max(math.floor(degree + 0.3), 2))), _MOST_REPEATS)


def _degree(costs: Sequence[float]) -> float:
    """The power of the repeats that a cost grows with, apart from what is paid anyway."""
    small, middle, large = costs
    return math.log2((large - middle) / (middle - small)) if large > middle > small else 0
