"""Calls to the background, each made once.

A search calls predicates on arguments that their author never meant, so some calls throw or never end. Such a
call is stuck: a program that reaches it would not run. A predicate that uses up its budget gets half as much
the next time, down to a multiple of what its calls that did end have needed.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from ..prolog._errors import BudgetExhausted, PrologError
from ..prolog._terms import Term, Var, deref
from ._patterns import Pattern, TooLarge, new_variables
from ._task import Key, Task

_FIRST_BUDGET = 400_000
_LEAST_BUDGET = 500
_LEAST_ANSWERS = 32


class Trace(NamedTuple):
    """What Prolog does with a call.

    Each answer is a row of values for the call's variables, the inferences made until then, and the resources
    that its proof uses. A `stuck` call throws or goes on for ever after its last answer.
    """

    answers: list[tuple[Pattern, int, float]]
    inferences: int
    stuck: bool


@dataclass
class Primitive:
    key: Key
    traces: dict[Pattern, Trace] = field(default_factory=dict)
    overruns: int = 0
    most_inferences: int = 0
    most_answers: int = 0
    errors: Counter[str] = field(default_factory=Counter)


class Background:
    def __init__(self, task: Task) -> None:
        self._task = task
        self._primitives: dict[Key, Primitive] = {}
        self._clauses = task.clause_count()
        self.has_resources = task.defines(("resource_cost", 2))

    def primitive(self, key: Key) -> Primitive:
        return self._primitives.get(key) or self._primitives.setdefault(key, Primitive(key))

    def trace(self, primitive: Primitive, goal: Pattern, *, probing: bool = False) -> Trace:
        """A call that is only `probing` may well throw, and that is not worth a warning."""
        found = primitive.traces.get(goal)
        if found is None:
            self._task.clock.check()
            found = primitive.traces[goal] = self._call(primitive, goal, probing)
        return found

    def warnings(self) -> list[str]:
        notes = []
        for primitive in self._primitives.values():
            name = self._task.indicator(primitive.key)
            if primitive.overruns:
                notes.append(f"{name} was stopped in {_calls(primitive.overruns)} that did not seem to end")
            if primitive.errors:
                commonest = primitive.errors.most_common(1)[0][0]
                notes.append(f"{name} threw in {_calls(primitive.errors.total())}, such as: {commonest}")
        return notes

    def _call(self, primitive: Primitive, goal: Pattern, probing: bool) -> Trace:
        unknowns = new_variables(goal.width)
        name, arity = primitive.key
        call = (name, *goal.thaw(unknowns)[1:]) if arity else name
        scale = goal.size + self._clauses
        budget = max(
            (_FIRST_BUDGET + goal.size**2) >> primitive.overruns,
            _LEAST_BUDGET + 10 * scale + 4 * primitive.most_inferences,
        )
        room = max(
            (1000 + 20 * scale) >> primitive.overruns, _LEAST_ANSWERS + scale + 4 * primitive.most_answers
        )
        answers: list[tuple[Pattern, int, float]] = []
        inferences = 0
        try:
            for found, inferences in self._task.run(call, budget):
                if not found:
                    primitive.most_inferences = max(primitive.most_inferences, inferences)
                    primitive.most_answers = max(primitive.most_answers, len(answers))
                    return Trace(answers, inferences, False)
                if len(answers) >= room:
                    raise TooLarge
                self._task.clock.check()
                answers.append((self._task.patterns.row(unknowns), inferences, self._resources(call)))
        except (BudgetExhausted, TooLarge):
            primitive.overruns += 1
        except PrologError as problem:
            if not probing:
                primitive.errors[str(problem)] += 1
        return Trace(answers[:_LEAST_ANSWERS], inferences, True)

    def _resources(self, call: Term) -> float:
        if not self.has_resources:
            return 0
        task, cost = self._task, Var()
        question = ("resource_cost", task.patterns.of(call).fresh(), cost)
        try:
            found, _ = next(task.run(question, _FIRST_BUDGET))
        except (PrologError, BudgetExhausted) as problem:
            raise task.fault(f"in resource_cost/2, for {task.quote(call)}: {problem}") from None
        amount = deref(cost) if found else 0
        if not isinstance(amount, int | float) or not 0 <= amount < float("inf"):
            raise task.fault(f"{task.quote(question)}: expected a cost that is a number, and not negative")
        return amount


def _calls(count: int) -> str:
    return "1 call" if count == 1 else f"{count:,} calls"
