"""The logic `wlp`: reveal the goal graph as chaining does, but go on past the first proof to weigh the rest.

It skips only what has a fact for a proof, which nothing undercuts. So knowing more never changes its order,
and it is oblivious.
"""

from dataclasses import dataclass
from typing import Literal

from filtergen import FiltergenError
from filtergen.logic import Edge, Graph, Inference, Proof, Rules, Search, Vertex
from filtergen_plugins.chaining import DepthFirst

Measure = Literal["cost", "bits"]

# After this many turns it explores only what chaining would, so as not to lose a proof to the host's budget.
_PATIENCE = 2_000


@dataclass(frozen=True, kw_only=True)
class Lightest:
    """Finds the proof whose hypotheses weigh least, by their run-time `cost` or their `bits`."""

    measure: Measure = "cost"

    name = "wlp"
    summary = "Weighted logic programming: weighs every proof, and takes the cheapest to check"

    def __post_init__(self) -> None:
        if self.measure not in ("cost", "bits"):
            raise FiltergenError(f"measure is {self.measure!r}; expected 'cost' or 'bits'")

    def search(self, rules: Rules) -> Search:
        return _Thorough(rules, self.measure)


class _Thorough(DepthFirst):
    def __init__(self, rules: Rules, measure: Measure) -> None:
        super().__init__(rules)
        self._measure = measure
        self._weights: dict[Vertex, list[int]] = {}
        self._free: set[Vertex] = set()
        self._turns = 0

    def _is_done(self, vertex: Vertex) -> bool:
        return vertex.explored or vertex in self._free or (vertex.successful and self._turns >= _PATIENCE)

    def generate(self, graph: Graph, vertex: Vertex) -> Edge | None:
        self._turns += 1
        edge = super().generate(graph, vertex)
        if edge is not None:
            self._weights.setdefault(vertex, []).append(edge.weight)
            if isinstance(edge.target, Inference) and edge.target.threshold <= 0:
                self._free.add(vertex)
        return edge

    def test(self, graph: Graph) -> Proof | None:
        if not graph.root.successful or not self._is_done(graph.root):
            return None
        first = graph.proof()
        if first is None or not first.hypotheses:
            return first
        from filtergen_plugins.wlp._proofs import lightest

        return lightest(graph.root, self._weights, self._measure) or first
