"""A goal that is being solved."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, Protocol, TypeVar

from ._control import calling
from ._errors import BudgetExhausted, Halt, PrologError, Thrown
from ._machine import ANSWER, UNLIMITED, Branch, ForeignError, Machine, Outcome, ball_of
from ._messages import describe
from ._terms import Term, copy

Answer = TypeVar("Answer")


class Solver(Protocol):
    """`answer` is the instance of the template that the last `advance` found, and is the caller's to keep."""

    answer: Term

    def advance(self, budget: int) -> Outcome: ...


class DepthFirst:
    """Standard control."""

    def __init__(self, machine: Machine, goal: Term, template: Term) -> None:
        self._machine = machine
        self._template = self.answer = template
        self._branch = Branch(calling(machine, goal, ANSWER))

    def advance(self, budget: int) -> Outcome:
        outcome = self._machine.run(self._branch, budget)
        if outcome is Outcome.ANSWER:
            self.answer = copy(self._template)
        return outcome


class Query(Generic[Answer]):
    """An iterator over a goal's answers, each found when it is asked for. Many may be open at once."""

    def __init__(
        self, machine: Machine, solver: Solver, shape: Callable[[Term], Answer], budget: int | None
    ) -> None:
        self._machine = machine
        self._solver: Solver | None = solver
        self._shape = shape
        self._budget = UNLIMITED if budget is None else budget
        self._inferences = 0

    @property
    def inferences(self) -> int:
        """How many this query has made so far."""
        return self._inferences

    def grant(self, inferences: int) -> None:
        """Add to the budget. A query that raised `BudgetExhausted` then goes on from where it stopped."""
        self._budget += inferences

    def __iter__(self) -> Query[Answer]:
        return self

    def __next__(self) -> Answer:
        machine, solver, self._solver = self._machine, self._solver, None
        if solver is None:
            raise StopIteration
        before = machine.inferences
        try:
            outcome = solver.advance(max(0, self._budget - self._inferences))
        except (Thrown, MemoryError) as problem:
            ball = ball_of(problem)
            raise PrologError(describe(ball, machine.syntax), ball) from None
        except ForeignError as carrier:
            raise carrier.args[0] from None
        except Halt:
            raise StopIteration from None
        finally:
            self._inferences += machine.inferences - before
        if outcome is Outcome.FAILED:
            raise StopIteration
        self._solver = solver
        if outcome is Outcome.PAUSED:
            raise BudgetExhausted(f"the budget of {self._budget:,} inferences ran out")
        return self._shape(solver.answer)
