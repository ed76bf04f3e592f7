"""Proves goals at points of a skeleton. Where one hangs on what a loop carries, it looks for invariants.

Every candidate is true as the loop begins, since it compares a value with what that was then. One is kept if
a round that starts with it ends with it.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from filtergen import _skeleton as sk
from filtergen._solver import Solver
from filtergen_analyzers.relations.effects import Gauge
from filtergen_analyzers.relations.encoding import Encoding
from filtergen_analyzers.relations.facts import Point
from filtergen_analyzers.relations.states import State
from filtergen_analyzers.sinks.trail import Trail

_MOST_QUERIES = 1500
"""For a whole skeleton. It counts work and not time, so that a result does not depend on the machine."""
_MOST_CARRIED = 8
_DEEPEST = 3
_FEW_CONDITIONS = 2
_MANY_CONDITIONS = 10
Claim = Callable[[State, str], str]
"""What holds in a state, after so many rounds."""


@dataclass(frozen=True)
class Carried:
    """A variable, a field, a length or a position that a loop changes."""

    loop: sk.Loop
    what: sk.Var | Gauge


class Prover:
    def __init__(self, skeleton: sk.Skeleton, trail: Trail) -> None:
        self._skeleton, self._trail = skeleton, trail
        self._tried: set[str] = set()
        self._queries = self._depth = 0

    @cached_property
    def encoding(self) -> Encoding:
        return Encoding(self._skeleton, self._trail)

    @cached_property
    def _solver(self) -> Solver:
        return Solver()

    @cached_property
    def _carried(self) -> dict[str, list[Carried]]:
        """By the symbol that is new at the head of a round."""
        found: dict[str, list[Carried]] = {}
        for loop in self.encoding.rounds:
            for each in self.carried_by(loop):
                found.setdefault(self._symbol(each), []).append(each)
        return found

    def carried_by(self, loop: sk.Loop) -> list[Carried]:
        round_ = self.encoding.rounds[loop]
        if round_.end is None or not self.encoding.seen.runs(loop):
            return []
        before, head = round_.entry.values, round_.head.values
        changed = (key for key in head if isinstance(key, sk.Var) and head[key] != before.get(key))
        outer = (gauge for gauge in round_.gauges if round_.is_steady(gauge.whole))
        return [*(Carried(loop, each) for each in changed), *(Carried(loop, each) for each in outer)]

    def value(self, carried: Carried, state: State) -> str:
        what, states = carried.what, self.encoding.states
        return what.at(states, state) if isinstance(what, Gauge) else states.read(what, state)

    def passes(self, require: sk.Require) -> bool:
        """Whether the condition holds for a reason that the proof checker would miss."""
        if require not in self.encoding.at or not self.encoding.seen.runs(require):
            return False
        point, value = self.encoding.at[require]
        goal = f"(distinct {value} 0)"
        _, symbols = self.encoding.states.facts.bearing_on(goal, point, _FEW_CONDITIONS)
        return not self.encoding.states.subtle.isdisjoint(symbols) and self.holds(goal, point)

    def holds(self, goal: str, point: Point, given: str = "true") -> bool:
        """What a loop has set is often vouched for by a test some way back, so a second try looks further."""
        denial, conditions = f"(and (not {goal}) {given})", _FEW_CONDITIONS
        while True:
            refuted, symbols = self._refutes(denial, point, conditions)
            near = [each for symbol in symbols for each in self._carried.get(symbol, ())][:_MOST_CARRIED]
            if refuted or not near or self._depth == _DEEPEST:
                return refuted
            if not self._strengthened(near, denial, point, conditions):
                if conditions == _MANY_CONDITIONS or self._depth:
                    return False
                conditions = _MANY_CONDITIONS

    def _refutes(self, text: str, point: Point, conditions: int) -> tuple[bool, list[str]]:
        if self._queries == _MOST_QUERIES:
            return False, []
        self._queries += 1
        known, symbols = self.encoding.states.facts.bearing_on(text, point, conditions)
        return self._solver.refutes([*known, text]), symbols

    def keeps(self, loop: sk.Loop, claim: Claim) -> bool:
        """Whether each round keeps what is true before the first. If so it is a fact from now on."""
        round_ = self.encoding.rounds[loop]
        assert round_.end is not None
        head = claim(round_.head, round_.done)
        self._depth += 1
        kept = self.holds(claim(round_.end, f"(+ {round_.done} 1)"), round_.end.point, head)
        self._depth -= 1
        if kept:
            self.encoding.states.facts.add(head, round_.head.point)
        return kept

    def _strengthened(self, near: list[Carried], denial: str, point: Point, conditions: int) -> bool:
        """Whether it found a new invariant. Only those are tried that could help."""
        for candidates in self._candidates(near):
            new: dict[str, tuple[sk.Loop, Claim]] = {}
            for loop, claim in candidates:
                round_ = self.encoding.rounds[loop]
                if (text := claim(round_.head, round_.done)) not in self._tried:
                    new[text] = loop, claim
            if new and self._refutes(f"(and {denial} {' '.join(new)})", point, conditions)[0]:
                self._tried.update(new)
                if sum(self.keeps(*each) for each in new.values()):
                    return True
        return False

    def _candidates(self, near: list[Carried]) -> Iterator[list[tuple[sk.Loop, Claim]]]:
        """In groups whose members do not contradict each other."""
        yield [(each.loop, self._ordered(each, ">=")) for each in near]
        yield [(each.loop, self._ordered(each, "<=")) for each in near]
        yield [(each.loop, self._counted(each)) for each in near if self.encoding.rounds[each.loop].limits]
        for one in near[:2]:
            yield [
                (one.loop, self._set_with(one, each))
                for each in near
                if each != one and each.loop is one.loop
            ]

    def _start(self, carried: Carried) -> str:
        return self.value(carried, self.encoding.rounds[carried.loop].entry)

    def _ordered(self, carried: Carried, order: str) -> Claim:
        return lambda state, _: f"({order} {self.value(carried, state)} {self._start(carried)})"

    def _unchanged(self, carried: Carried, state: State) -> str:
        now, start, mark = self.value(carried, state), self._start(carried), self.encoding.states.mark
        return f"(and (= {now} {start}) (= {mark(now)} {mark(start)}))"

    def _counted(self, carried: Carried) -> Claim:
        """Once changed, it is within the loop's range."""
        start, stop = self.encoding.rounds[carried.loop].limits or ("0", "0")
        return lambda state, _: (
            f"(or {self._unchanged(carried, state)} (<= {start} {self.value(carried, state)} (- {stop} 1)))"
        )

    def _set_with(self, carried: Carried, other: Carried) -> Claim:
        """Once the other has changed, it is set, and is not None if it was that before the loop."""
        mark = self.encoding.states.mark

        def claim(state: State, _: str) -> str:
            now, start = mark(self.value(carried, state)), mark(self._start(carried))
            return f"(or {self._unchanged(other, state)} (= {now} 0) (and (= {now} 1) (distinct {start} 1)))"

        return claim

    def _symbol(self, carried: Carried) -> str:
        head, what = self.encoding.rounds[carried.loop].head, carried.what
        return self.encoding.states.read(what.epochs[0] if isinstance(what, Gauge) else what, head)
