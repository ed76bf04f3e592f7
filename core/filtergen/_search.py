"""The subgoal graph, and the three procedures with which a logic grows it.

Every weight in the graph is positive (a logic asks for a negation as a goal of its own), so success only
spreads. Each edge passes it on at most once, and a vertex rests only on vertices that succeeded before it.
So keeping success up to date takes linear time in all, and a cycle never supports itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Protocol, TypeAlias

from filtergen._formulas import Atom, Formula, Proof, Rule, is_formula

Rules: TypeAlias = Callable[[Atom], Iterator[Rule]]
Term: TypeAlias = "int | str | tuple[Term, ...]"
"""A site's condition as a team's rules see it: a number, an opaque leaf, or (operator, operand, ...)."""


class Knowledge(Protocol):
    """What is known about a problem before any scene is seen."""

    def rules(self, head: Atom) -> Iterable[Rule]:
        """The rules that conclude `head`, best first. Each may be costly to produce."""

    def assumable(self, atom: Atom) -> bool:
        """Whether `atom` may appear in a hypothesis."""


@dataclass(frozen=True, slots=True)
class Inference:
    """A step that applies once successful subgoals weigh `threshold`. A proof through it cites `rule`."""

    threshold: int
    rule: Rule | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.threshold, int):
            raise TypeError(f"threshold is {self.threshold!r}; expected an integer")


@dataclass(frozen=True, slots=True)
class Edge:
    """An edge to the one vertex that a formula has, or to a new vertex for an inference."""

    target: Formula | Inference
    weight: int = 1

    def __post_init__(self) -> None:
        if not (isinstance(self.target, Inference) or is_formula(self.target)):
            raise TypeError(f"target is {self.target!r}; expected a formula or an Inference")
        if not isinstance(self.weight, int) or self.weight < 1:
            raise ValueError(f"weight is {self.weight!r}; expected a positive integer")


@dataclass(eq=False, slots=True)
class Vertex:
    """A goal, labelled with its formula, or an inference. A logic reads these fields and the host sets them.

    `lacking` is the weight still needed for success, and `support` the children that have supplied the rest.
    `explored` says that GENERATE has no more edges for it. `hypothesis` is what the learner admitted for
    it: the label, or the part of a clause that may be assumed.
    """

    label: Formula | Inference
    lacking: int
    explored: bool = False
    children: list[Vertex] = field(default_factory=list, repr=False)
    support: list[Vertex] = field(default_factory=list, repr=False)
    hypothesis: Formula | None = field(default=None, repr=False)

    @property
    def successful(self) -> bool:
        return self.lacking <= 0


class Graph:
    """The part of the subgoal graph revealed so far. `newest` is the vertex that was added last."""

    def __init__(self, query: Formula, *, known: bool) -> None:
        self.root = self.newest = Vertex(query, 0 if known else 1)
        self.goals: dict[Formula, Vertex] = {query: self.root}
        self._waiting: dict[Vertex, list[tuple[Vertex, int]]] = {}

    def extend(self, source: Vertex, edge: Edge, *, known: bool) -> None:
        """For the host: add an edge. `known` says that its target is a new goal and a hypothesis."""
        label = edge.target
        if isinstance(label, Inference):
            target = self.newest = Vertex(label, label.threshold)
        elif label in self.goals:
            target = self.goals[label]
        else:
            target = self.newest = self.goals[label] = Vertex(label, 0 if known else 1)
        source.children.append(target)
        self._waiting.setdefault(target, []).append((source, edge.weight))
        if target.successful:
            self._spread(target)

    def _spread(self, start: Vertex) -> None:
        succeeded = [start]
        for child in succeeded:
            for parent, weight in self._waiting.pop(child, ()):
                if not parent.successful:
                    parent.lacking -= weight
                    parent.support.append(child)
                    if parent.lacking <= 0:
                        succeeded.append(parent)

    def proof(self) -> Proof | None:
        """The usual TEST: what the query's success rests on, from left to right, or None before then."""
        if not self.root.successful:
            return None
        rules: list[Rule] = []
        hypotheses: list[Formula] = []
        seen = {self.root}
        path = [(self.root, iter(self.root.support))]
        while path:
            vertex, rest = path[-1]
            child = next(rest, None)
            if child is None:
                path.pop()
                if isinstance(vertex.label, Inference):
                    if vertex.label.rule is not None:
                        rules.append(vertex.label.rule)
                elif not vertex.support:
                    hypotheses.append(vertex.hypothesis or vertex.label)
            elif child not in seen:
                seen.add(child)
                path.append((child, iter(child.support)))
        return Proof(tuple(rules), tuple(hypotheses))


class Search(Protocol):
    """One search for one query. Until `test` gives a proof, the host calls `explore`, then `generate`."""

    def explore(self, graph: Graph) -> Vertex | None:
        """EXPLORE: choose a vertex that is not yet explored, or None to give up."""

    def generate(self, graph: Graph, vertex: Vertex) -> Edge | None:
        """GENERATE: the next edge from `vertex`, or None if it has no more."""

    def test(self, graph: Graph) -> Proof | None:
        """TEST: a proof of the query, if the graph holds one."""


class Logic(Protocol):
    """A way to look for proofs. It is shown the rules, but neither the scenes nor what is assumable.

    Three further members are optional. `obliviousness` tells `filtergen.testing` what to hold it to.
    `learns_clauses = True` asks `analyze` for the literals of flat disjunctive checks.
    `read_rules(path)` takes the file of `--rules`, and returns a function from a condition, which is a
    `Term`, to the conjunctions that might replace it.
    """

    @property
    def name(self) -> str:
        """What `--logic` calls it."""

    @property
    def summary(self) -> str:
        """One line for the list of plugins."""

    def search(self, rules: Rules) -> Search:
        """Begin a search. Its query labels the root of the graph that it will be shown."""
