"""Backward chaining: depth first, taking rules and their bodies in the order given.

A goal is entered once, so cyclic rules end. One that was left waiting on a goal further up the path needs no
second visit, since the graph passes success on to it.

The search is oblivious: knowing more only makes it skip what is already successful. That is why it finishes a
rule's body after one subgoal has failed. If it stopped there, a new hypothesis could lead it somewhere new.
"""

from collections.abc import Iterator
from functools import cached_property

from filtergen.logic import (
    CONTRADICTION,
    Atom,
    Edge,
    Formula,
    Graph,
    Inference,
    Proof,
    Rule,
    Rules,
    Search,
    Threshold,
    Vertex,
    negation,
)


class Chaining:
    name = "chaining"
    summary = "Backward chaining: tries each goal's rules in order of preference, depth first"

    def search(self, rules: Rules) -> Search:
        return DepthFirst(rules)


class DepthFirst:
    def __init__(self, rules: Rules) -> None:
        self._edges_from = Edges(rules).of
        self._path: list[Vertex] = []
        self._edges: dict[Vertex, Iterator[Edge]] = {}

    def explore(self, graph: Graph) -> Vertex | None:
        if graph.newest not in self._edges:
            parent = self._path[-1] if self._path else None
            self._edges[graph.newest] = self._edges_from(graph.newest, parent)
            self._path.append(graph.newest)
        while self._path and self._is_done(self._path[-1]):
            self._path.pop()
        return self._path[-1] if self._path else None

    def generate(self, graph: Graph, vertex: Vertex) -> Edge | None:
        return next(self._edges[vertex], None)

    def test(self, graph: Graph) -> Proof | None:
        return graph.proof()

    def _is_done(self, vertex: Vertex) -> bool:
        return vertex.successful or vertex.explored


class Edges:
    """The subgoal graph of chaining, for any order of exploration."""

    def __init__(self, rules: Rules) -> None:
        self._rules = rules

    @cached_property
    def _denials(self) -> dict[Formula, list[Rule]]:
        found: dict[Formula, list[Rule]] = {}
        for rule in self._rules(CONTRADICTION):
            for part in dict.fromkeys(rule.body):
                found.setdefault(part, []).append(rule)
        return found

    def of(self, vertex: Vertex, parent: Vertex | None) -> Iterator[Edge]:
        """A generator, so that no rule is pulled before those ahead of it have failed."""
        match vertex.label:
            case Atom() as head:
                for rule in self._rules(head):
                    yield Edge(Inference(len(rule.body), rule))
            case Threshold(((-1, Atom() as denied),), 0):
                # Failing to prove an atom does not refute it. A denial does, if the rest of its body holds.
                for rule in self._denials.get(denied, ()):
                    yield Edge(Inference(len(set(rule.body)) - 1, rule))
            case Threshold(terms, bound):
                yield Edge(Inference(bound - sum(weight for weight, _ in terms if weight < 0)))
            case Inference(rule=Rule(head, body)) if parent and parent.label != head:
                assert not isinstance(parent.label, Inference)
                yield from (Edge(part) for part in dict.fromkeys(body) if part != negation(parent.label))
            case Inference(rule=Rule(body=body)):
                yield from map(Edge, body)
            case Inference() if parent is not None and isinstance(parent.label, Threshold):
                # -w * x is w * (not x) - w; the inference's threshold has taken up the constant.
                for weight, term in parent.label.terms:
                    if weight:
                        yield Edge(term if weight > 0 else negation(term), abs(weight))
