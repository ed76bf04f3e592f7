"""Hot traces: the sequences of clauses that have yielded most, each unfolded into one clause.

Such a clause follows from the program, so it only offers a short cut to answers that the search would find
anyway.
"""

from collections import Counter
from dataclasses import dataclass, field
from typing import TypeAlias

from .._arithmetic import COMPARISONS
from .._clauses import Clause, Predicate
from .._control import calling
from .._errors import Thrown, callable_term
from .._machine import ANSWER, Branch, Machine, Outcome
from .._terms import Term, Var, conjunction, copy, is_ground, occurrences, operands, variant_key
from .purity import Purity

Trace: TypeAlias = tuple[tuple[Predicate, Clause], ...]

MAX_LENGTH = 12
# What a short cut, or the chaining forward from one fact along one of them, may cost.
BUDGET = 200

_PER_PREDICATE = 3
_HOT_BITS = 2


@dataclass(eq=False)
class _Heat:
    """What is known about the traces that begin in one predicate. `lemmas` are facts derived along them."""

    lemmas: Predicate
    known: set[object] = field(default_factory=set)
    rewards: dict[Trace, float] = field(default_factory=dict)
    clauses: dict[Trace, Clause | None] = field(default_factory=dict)
    derived: Counter[Trace] = field(default_factory=Counter)
    hot: list[tuple[Trace, Clause]] | None = None


class Traces:
    def __init__(self, machine: Machine, purity: Purity) -> None:
        self._machine = machine
        self._purity = purity
        self._heat: dict[Predicate, _Heat] = {}

    def forget(self) -> None:
        self._heat.clear()

    def credit(self, trace: Trace, bits: float) -> None:
        predicate = trace[0][0]
        if predicate not in self._heat:
            self._heat[predicate] = _Heat(Predicate(predicate.name, predicate.arity))
        heat = self._heat[predicate]
        heat.rewards[trace] = heat.rewards.get(trace, 0) + bits
        heat.hot = None

    def hot(self, predicate: Predicate) -> list[tuple[Trace, Clause]]:
        """The best first."""
        if (heat := self._heat.get(predicate)) is None:
            return []
        if heat.hot is None:
            heat.hot = []
            for trace in sorted(heat.rewards, key=heat.rewards.__getitem__, reverse=True):
                if heat.rewards[trace] < _HOT_BITS or len(heat.hot) == _PER_PREDICATE:
                    break
                if trace not in heat.clauses:
                    heat.clauses[trace] = _unfolded(trace)
                if (clause := heat.clauses[trace]) and all(each.alive for _, each in trace):
                    heat.hot.append((trace, clause))
        return heat.hot

    def figures(self, trace: Trace) -> tuple[float, int]:
        """A trace's reward, and the number of facts derived along it."""
        heat = self._heat[trace[0][0]]
        return heat.rewards[trace], heat.derived[trace]

    def lemmas(self, predicate: Predicate) -> Predicate | None:
        heat = self._heat.get(predicate)
        return heat.lemmas if heat and heat.known else None

    def fact_erased(self) -> None:
        for predicate, heat in self._heat.items():
            heat.hot = None
            if heat.known:
                heat.lemmas, heat.known = Predicate(predicate.name, predicate.arity), set()

    def fact_added(self, fact: Clause) -> None:
        for predicate, heat in self._heat.items():
            for trace, clause in self.hot(predicate):
                head, body = clause.renamed()
                goals = [callable_term(goal) for goal in operands(body, ",")]
                for at, goal in enumerate(goals):
                    matches = goal[0] == fact.head[0] and len(goal) == len(fact.head)
                    if matches and all(map(self._is_monotonic, goals)):
                        rest = [("=", goal, fact.renamed()[0]), *_outwards(goals, at)]
                        heat.derived[trace] += self._derive(heat, *copy((head, conjunction(rest))))

    def _is_monotonic(self, goal: Term) -> bool:
        """Whether the goal stays true as facts are added, and whatever is bound first."""
        callee = self._machine.database.resolve(goal[0], len(goal) - 1)
        if callee.library:
            return goal[0] in ("=", "is") or goal[0] in COMPARISONS
        return self._purity.only_facts(callee)

    def _derive(self, heat: _Heat, head: Term, body: Term) -> int:
        m, before = self._machine, len(heat.known)
        branch, end = Branch(calling(m, body, ANSWER)), m.inferences + BUDGET
        try:
            while m.run(branch, end - m.inferences) is Outcome.ANSWER:
                if is_ground(head) and (key := variant_key(head)) not in heat.known:
                    heat.known.add(key)
                    heat.lemmas.add(Clause(head))
        except Thrown:
            # Nobody asked for these answers. If someone does, the search meets the error again.
            pass
        return len(heat.known) - before


def _outwards(goals: list[Term], at: int) -> list[Term]:
    """The goals round the one that a fact matched. Joins go outwards, and arithmetic keeps its order."""
    before = goals[:at]
    computes = any(goal[0] == "is" or goal[0] in COMPARISONS for goal in before)
    return [*(before if computes else reversed(before)), *goals[at + 1 :]]


def _unfolded(trace: Trace) -> Clause | None:
    """The first clause, with each later one put in place of the leftmost call to its predicate."""
    head, body = trace[0][1].renamed()
    goals, steps = operands(body, ","), 0
    for predicate, clause in trace[1:]:
        shapes = [(goal[0], len(goal) - 1) for goal in map(callable_term, goals)]
        if (predicate.name, predicate.arity) not in shapes:
            break
        at = shapes.index((predicate.name, predicate.arity))
        inner_head, inner_body = clause.renamed()
        # Matching stays where the call was. Done any earlier, it could change what a test such as var/1 sees.
        matching: list[Term] = []
        seen: set[Var] = set()
        for given, wanted in zip(callable_term(goals[at])[1:], inner_head[1:], strict=True):
            fresh = type(wanted) is Var and wanted not in seen
            seen.update(occurrences(wanted))
            if fresh:
                wanted.ref = given
            else:
                matching.append(("=", given, wanted))
        goals[at : at + 1] = [*matching, *(goal for goal in operands(inner_body, ",") if goal != "true")]
        steps += 1
    return Clause((":-", head, conjunction(goals))) if steps else None
