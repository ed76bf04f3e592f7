"""A program that is being learned, and what Prolog would do with it.

A call's whole trace is worked out from the traces of its literals, and kept. So the inferences of a tree are
counted without walking all of it, and the background is never called twice for the same goal.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

from ..prolog._terms import Term
from ._background import Background, Primitive, Trace
from ._clock import Clock
from ._metarules import Constants, Metarule, Step
from ._patterns import Pattern
from ._task import Key

# A program that needs more than this for one example is as good as one that does not end.
_MAX_INFERENCES = 10**9
_MAX_ANSWERS = 20_000
_ENDLESS = Trace([], 0, True)


class Symbol:
    """A predicate: of the background if it has a `primitive`, and otherwise defined by `clauses`."""

    __slots__ = ("arity", "clauses", "key", "primitive")

    def __init__(self, key: Key, primitive: Primitive | None = None) -> None:
        self.key = key
        self.arity = key[1]
        self.primitive = primitive
        self.clauses: list[Clause] = []


class Clause:
    """A metarule with its choices. Those that are None are yet to be made."""

    __slots__ = ("constants", "rule", "symbols")

    def __init__(self, rule: Metarule, symbols: list[Symbol | None]) -> None:
        self.rule = rule
        self.symbols = symbols
        self.constants = rule.no_constants

    @property
    def identity(self) -> tuple[Metarule, tuple[Symbol | None, ...], Constants]:
        return self.rule, tuple(self.symbols), self.constants

    @property
    def learned_callees(self) -> list[Symbol]:
        called = [self.symbols[place] for place in self.rule.places]
        return [symbol for symbol in called if symbol and not symbol.primitive]

    def start(self, goal: Pattern) -> Step | None:
        step = self.rule.start(goal)
        return step.given(self.constants) if step and self.constants else step

    def literals(self) -> list[tuple[Symbol, tuple[Term, ...]]]:
        """The head and the body of a complete clause."""
        _, *rows, unknowns = self.rule.shape.fresh()
        for unknown, constant in zip(unknowns[1:], self.constants, strict=True):
            unknown.ref = constant and constant.term
        symbols = [self.symbols[place] for place in (0, *self.rule.places)]
        return [(symbol, row[1:]) for symbol, row in zip(symbols, rows, strict=True) if symbol]


def reaches(callers: Iterable[Symbol], callee: Symbol) -> bool:
    found = list(callers)
    for symbol in found:
        if symbol is callee:
            return True
        found += {each for clause in symbol.clauses for each in clause.learned_callees}.difference(found)
    return False


class _Stuck(Exception):
    """The argument is the number of inferences made until then."""


class Run:
    """Runs one program, with its clauses in their present order. A literal that is not yet chosen fails."""

    def __init__(self, background: Background, clock: Clock, max_depth: int) -> None:
        self._background = background
        self._clock = clock
        self._depth_left = max_depth
        self._traces: dict[tuple[Symbol, Pattern], Trace] = {}
        self.steps = 0

    def trace(self, symbol: Symbol, goal: Pattern, room: float = math.inf) -> Trace:
        """The trace is cut short, as if it were stuck, once it has taken `room` inferences."""
        key = symbol, goal
        found = self._traces.get(key)
        if found is not None:
            return found
        if not self._depth_left:
            return _ENDLESS
        # A call that meets itself would do so again and again.
        self._traces[key] = _ENDLESS
        self._depth_left -= 1
        answers: list[tuple[Pattern, int, float]] = []
        made, room = 0, min(room, _MAX_INFERENCES)
        try:
            for clause in symbol.clauses:
                made += 1
                if step := clause.start(goal):
                    made = self._follow(step, clause, answers, made, 0, room)
            found = self._traces[key] = Trace(answers, made, False)
        except _Stuck as stuck:
            found = Trace(answers, stuck.args[0], True)
            del self._traces[key]
        self._depth_left += 1
        return found

    def _follow(
        self,
        step: Step,
        clause: Clause,
        answers: list[tuple[Pattern, int, float]],
        made: int,
        used: float,
        room: float,
    ) -> int:
        self.steps += 1
        if not self.steps & 1023:
            self._clock.check()
        if made >= room or len(answers) > _MAX_ANSWERS:
            raise _Stuck(made)
        symbol = clause.symbols[step.slot] if step.slot >= 0 else None
        if clause.constants and any(part.width and step.needs(at) for at, part in enumerate(step.constants)):
            return made
        if step.slot < 0:
            answers.append((step.goal, made, used))
        if symbol is None:
            return made
        if primitive := symbol.primitive:
            trace = primitive.traces.get(step.goal) or self._background.trace(primitive, step.goal)
        else:
            trace = self.trace(symbol, step.goal, room - made)
        before = 0
        for answer, until, resources in trace.answers:
            made += until - before
            before = until
            if step.is_tail and made < room and len(answers) <= _MAX_ANSWERS:
                answers.append((answer, made, used + resources))
            elif following := step.after(answer):
                made = self._follow(following, clause, answers, made, used + resources, room)
            else:
                raise _Stuck(made)
        made += trace.inferences - before
        if trace.stuck:
            raise _Stuck(made)
        return made
