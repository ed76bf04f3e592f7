"""Which goals have no side effects, and which predicates may have their clauses reordered.

A goal that is only known at run time is taken to have side effects.
"""

from dataclasses import dataclass

from .._clauses import Predicate
from .._database import Database
from .._errors import Thrown, callable_term
from .._goals import has_cut
from .._grammar import translate_body
from .._registry import keys
from .._terms import Term, Var, deref

# For each library predicate that takes goals: their positions, and how many arguments it adds to each.
_GOAL_ARGUMENTS: dict[tuple[str, int], list[tuple[int, int]]] = {
    **{key: [(1, 0), (2, 0)] for key in keys(",/2 ;/2 ->/2 *->/2 |/2 forall/2")},
    **{key: [(1, 0)] for key in keys("\\+/1 not/1 once/1 ignore/1 time/1 assertion/1")},
    **{key: [(2, 0)] for key in keys("findall/3 findall/4 bagof/3 setof/3 aggregate_all/3 aggregate/3 ^/2")},
    **{("call", arity): [(1, arity - 1)] for arity in range(1, 12)},
    **{
        key: [(1, key[1] - 1)]
        for key in keys("maplist/2 maplist/3 maplist/4 maplist/5 foldl/4 foldl/5 convlist/3")
    },
    **{key: [(1, 1)] for key in keys("include/3 exclude/3 partition/4")},
    ("catch", 3): [(1, 0), (3, 0)],
    ("predsort", 3): [(1, 3)],
    ("must_be", 2): [],
}


@dataclass(frozen=True)
class _Summary:
    """`callees` is None if the predicate itself may have side effects."""

    callees: frozenset[Predicate] | None
    cuts: bool = False
    rules: bool = False


class Purity:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._summaries: dict[Predicate, _Summary] = {}

    def forget(self) -> None:
        self._summaries.clear()

    def cuts(self, predicate: Predicate) -> bool:
        return self._summary(predicate).cuts

    def only_facts(self, predicate: Predicate) -> bool:
        summary = self._summary(predicate)
        return not (predicate.builtin or summary.rules or summary.callees is None)

    def adaptive(self, goal: Term) -> set[Predicate]:
        """The predicates that a bandit may control under `goal`: none, if it may have side effects."""
        if (first := self._called(goal, library=False)) is None:
            return set()
        reached, todo = set(first), list(first)
        while todo:
            if (callees := self._summary(todo.pop()).callees) is None:
                return set()
            todo += callees - reached
            reached |= callees
        return {
            each
            for each in reached
            if not each.library and each.size > 1 and self._summary(each).rules and not self.cuts(each)
        }

    def _summary(self, predicate: Predicate) -> _Summary:
        if predicate not in self._summaries:
            if predicate.builtin:
                summary = _Summary(None if predicate.builtin.effects else frozenset())
            else:
                bodies = [clause.body for clause in predicate.clauses() if clause.body != "true"]
                # Filling a table is a side effect, and tabling has its own order.
                callees = (
                    self._called(*bodies, library=predicate.library) if predicate.modes is None else None
                )
                summary = _Summary(callees, any(map(has_cut, bodies)), bool(bodies))
            self._summaries[predicate] = summary
        return self._summaries[predicate]

    def _called(self, *goals: Term, library: bool) -> frozenset[Predicate] | None:
        found = set()
        todo = [(goal, 0) for goal in goals]
        while todo:
            goal, extra = todo.pop()
            if type(goal := deref(goal)) not in (str, tuple):
                return None
            name, *arguments = callable_term(goal)
            arguments += [Var() for _ in range(extra)]
            callee = self._database.resolve(name, len(arguments), library=library)
            places = _GOAL_ARGUMENTS.get((name, callee.arity)) if callee.library else None
            if places is not None:
                todo += [(arguments[position - 1], added) for position, added in places]
            elif callee.library and name == "phrase":
                if type(deref(arguments[0])) is Var:
                    return None
                try:
                    todo.append((translate_body(arguments[0], Var(), Var()), 0))
                except Thrown:
                    return None
            else:
                found.add(callee)
        return frozenset(found)
