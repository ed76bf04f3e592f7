"""The host's search loop, with the learner round it.

An oblivious search does not plan round what it knows, so a hypothesis that is admitted when it first turns up
as a subgoal serves as well as one known from the start. Only formulas that the search asks about are ever
witnessed.

The logic is not trusted: its steps are counted, its failures carry its name, and the record of what was
admitted is kept outside the graph. Whether its proof is valid is the checker's question.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from types import UnionType
from typing import TypeVar

import numpy as np

from filtergen._errors import FiltergenError
from filtergen._formulas import Atom, Formula, Proof, Rule, Step, any_of, atoms, is_formula, literals
from filtergen._scenes import Column, Scenes
from filtergen._search import Edge, Graph, Inference, Knowledge, Logic, Search, Vertex

MAX_STEPS = 100_000

_T = TypeVar("_T")


@dataclass(frozen=True, kw_only=True)
class Policy:
    """What the learner admits.

    A scene fails a hypothesis that it does not witness true, or, if `credulous`, one that it witnesses
    false. At most `tolerated` scenes may fail the hypotheses of a proof, counting those `lost` already.
    `cores` gives the hypotheses that would settle a goal, best first, in place of its assumable part.
    """

    credulous: bool = False
    tolerated: int = 0
    lost: Column | None = None
    cores: Callable[[Formula], Iterable[Formula]] | None = None
    max_steps: int = MAX_STEPS


@dataclass(frozen=True)
class Outcome:
    """`graph` is that of the last search, and `lost` marks the scenes that have been given up."""

    proof: Proof | None
    graph: Graph
    lost: Column
    out_of_steps: bool = False


def learn(
    logic: Logic, query: Formula, knowledge: Knowledge, scenes: Scenes, *, max_steps: int = MAX_STEPS
) -> Proof | None:
    """Prove `query` from the rules and from hypotheses that every scene witnesses."""
    return attempt(logic, query, knowledge, scenes, Policy(max_steps=max_steps)).proof


def attempt(logic: Logic, query: Formula, knowledge: Knowledge, scenes: Scenes, policy: Policy) -> Outcome:
    """There is no proof if the logic gives up or the steps run out; a step is a turn or a rule pulled.

    A logic that misbehaves is a FiltergenError. What `knowledge` or `scenes` raises passes through unchanged.
    """
    return _Learner(logic, knowledge, scenes, policy).outcome(query)


class _OutOfSteps(Exception):
    pass


class _Learner:
    def __init__(self, logic: Logic, knowledge: Knowledge, scenes: Scenes, policy: Policy) -> None:
        self._logic = logic
        self._knowledge = knowledge
        self._scenes = scenes
        self._policy = policy
        self._steps = policy.max_steps
        self._lost = np.zeros(scenes.count, np.bool_) if policy.lost is None else policy.lost
        self._admitted: dict[Formula, Formula] = {}
        self._barred: frozenset[Formula] = frozenset()
        self._host_error: Exception | None = None

    def outcome(self, query: Formula) -> Outcome:
        """Hypotheses that fit the tolerance one by one may exceed it together. Any proof that does fit
        then lacks one of them, so the search is repeated without each in turn."""
        pending, tried = [self._barred], {self._barred}
        while pending:
            self._barred, self._admitted = pending.pop(), {}
            core = self._admit(query)
            graph = Graph(query, known=core is not None)
            graph.root.hypothesis = core
            try:
                proof = self._search(graph)
            except _OutOfSteps:
                return Outcome(None, graph, self._lost, out_of_steps=True)
            if proof is None:
                continue
            losses = {each: self._losses(each) for each in proof.hypotheses}
            lost = np.logical_or.reduce([self._lost, *losses.values()])
            if np.count_nonzero(lost) <= self._policy.tolerated:
                return Outcome(proof, graph, lost)
            for each in sorted(losses, key=lambda each: np.count_nonzero(losses[each])):
                if (barred := self._barred | {each}) not in tried and (losses[each] != self._lost).any():
                    tried.add(barred)
                    pending.append(barred)
        return Outcome(None, graph, self._lost)

    def _search(self, graph: Graph) -> Proof | None:
        search = self._ask("search", lambda: self._logic.search(self._rules), object)
        while (proof := self._ask("test", lambda: search.test(graph), Proof | None)) is None:
            self._spend()
            vertex = self._ask("explore", lambda: search.explore(graph), Vertex | None)
            if vertex is None:
                return None
            self._grow(graph, vertex, search)
        return self._audited(proof)

    def _grow(self, graph: Graph, vertex: Vertex, search: Search) -> None:
        edge = self._ask("generate", lambda: search.generate(graph, vertex), Edge | None)
        if edge is None:
            vertex.explored = True
            return
        goal = edge.target
        core = None if isinstance(goal, Inference) or goal in graph.goals else self._admit(goal)
        graph.extend(vertex, edge, known=core is not None)
        if core is not None:
            graph.newest.hypothesis = core

    def _admit(self, goal: Formula) -> Formula | None:
        for core in (self._policy.cores or self._assumable_part)(goal):
            if core not in self._barred and np.count_nonzero(self._losses(core)) <= self._policy.tolerated:
                self._admitted[goal] = self._admitted[core] = core
                return core
        return None

    def _assumable_part(self, goal: Formula) -> Iterator[Formula]:
        """A clause follows from any part of it. A formula without atoms has nothing to learn."""
        assumable = self._knowledge.assumable
        if (parts := literals(goal)) is not None:
            if kept := [each for each in parts if all(map(assumable, atoms(each)))]:
                yield kept[0] if len(kept) == 1 else any_of(*kept)
        elif (mentioned := list(atoms(goal))) and all(map(assumable, mentioned)):
            yield goal

    def _losses(self, hypothesis: Formula) -> Column:
        true, false = self._scenes.witness(hypothesis)
        return self._lost | (false if self._policy.credulous else ~true)

    def _rules(self, head: Atom) -> Iterator[Rule]:
        try:
            for rule in self._knowledge.rules(head):
                self._spend()
                yield rule
        except Exception as error:
            # It is about to unwind through the logic, which must neither be blamed for it nor hide it.
            self._host_error = error
            raise

    def _spend(self) -> None:
        self._steps -= 1
        if self._steps < 0:
            raise _OutOfSteps

    def _ask(self, method: str, call: Callable[[], _T], expected: type | UnionType) -> _T:
        """Run one method of the logic."""
        try:
            answer = call()
        except (Exception, SystemExit) as error:
            if self._host_error is None:
                raise self._fault(f"raised {error!r} in {method}()") from error
        if self._host_error is not None:
            raise self._host_error
        if not isinstance(answer, expected):
            raise self._fault(f"returned an unexpected {type(answer).__name__} from {method}()")
        return answer

    def _audited(self, proof: Proof) -> Proof:
        if not (_tuple_of(proof.rules, _is_rule) and _tuple_of(proof.hypotheses, is_formula)):
            raise self._fault("returned a proof that is not a tuple of rules and a tuple of formulas")
        if not _tuple_of(proof.steps, _is_step):
            raise self._fault("returned a proof whose steps are not a tuple of clauses")
        for hypothesis in proof.hypotheses:
            if hypothesis not in self._admitted:
                raise self._fault(f"assumed {hypothesis!r}, which the learner did not admit")
        return replace(proof, hypotheses=tuple(dict.fromkeys(self._admitted[h] for h in proof.hypotheses)))

    def _fault(self, what: str) -> FiltergenError:
        return FiltergenError(f"the logic {self._logic.name!r} {what}")


def _is_rule(value: object) -> bool:
    return isinstance(value, Rule) and isinstance(value.head, Atom) and _tuple_of(value.body, is_formula)


def _is_step(value: object) -> bool:
    return (
        isinstance(value, Step)
        and isinstance(value.cut, Atom | None)
        and _tuple_of(value.literals, is_formula)
    )


def _tuple_of(values: object, fits: Callable[[object], bool]) -> bool:
    return isinstance(values, tuple) and all(map(fits, values))
