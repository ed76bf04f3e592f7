"""The search of `--logic prolog`: backward chaining in pulls, with a bandit choosing what to go on with.

Within a pull the search is depth first. Only taking a rule costs anything, since a body is finite. When the
budget runs out, each vertex on the path becomes a task of its own. One bandit picks among the query's rules,
and under each of those another picks the kind of rule. The agenda comes back to every task, so no endless run
of rules starves another. A pull earns one bit for each goal that it proves.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from filtergen.logic import Edge, Graph, Inference, Proof, Rules, Vertex
from filtergen_plugins.chaining import Edges

from ._adaptive.agenda import Agenda, Task, credit
from ._adaptive.bandits import Bandit, Ucb1

# In the agenda's units. A rule may cost a call to the solver, so a first pull takes only sixteen.
_RULE_COST = 8


@dataclass(frozen=True, slots=True)
class _Entry:
    """On the path that first reached a vertex, `bandit` belongs to the first rule and `kind` to the last."""

    edges: Iterator[Edge]
    bandit: Bandit
    kind: str | None


class BanditSearch:
    def __init__(self, rules: Rules) -> None:
        self._edges_from = Edges(rules).of
        self._entries: dict[Vertex, _Entry] = {}
        self._agenda: Agenda[Vertex] = Agenda(Ucb1())
        self._task: Task[Vertex] | None = None
        self._path: list[Vertex] = []
        self._budget = self._used = self._bits = 0

    def explore(self, graph: Graph) -> Vertex | None:
        if graph.newest not in self._entries:
            self._enter(graph.newest, graph.root)
        path = self._path
        while True:
            while path and (path[-1].successful or path[-1].explored):
                left = path.pop()
                self._bits += left.successful and not isinstance(left.label, Inference)
            if path and (self._used < self._budget or isinstance(path[-1].label, Inference)):
                return path[-1]
            self._end_pull()
            if (taken := self._agenda.take()) is None:
                return None
            self._task, self._budget = taken
            path.append(self._task.work)

    def generate(self, graph: Graph, vertex: Vertex) -> Edge | None:
        edge = next(self._entries[vertex].edges, None)
        if edge and isinstance(edge.target, Inference):
            self._used += _RULE_COST
        return edge

    def test(self, graph: Graph) -> Proof | None:
        return graph.proof()

    def _enter(self, vertex: Vertex, root: Vertex) -> None:
        parent = self._path[-1] if self._path else None
        above = self._entries[parent] if parent and parent is not root else None
        bandit, kind = (above.bandit, above.kind) if above else (Bandit(Ucb1()), None)
        if isinstance(vertex.label, Inference) and vertex.label.rule:
            kind = vertex.label.rule.kind
        self._entries[vertex] = _Entry(self._edges_from(vertex, parent), bandit, kind)
        self._path.append(vertex)

    def _end_pull(self) -> None:
        if task := self._task:
            self._agenda.charge(task, self._used)
            credit(task.bandit, task.arm, None, self._bits)
        for vertex in self._path:
            if task and vertex is task.work:
                self._agenda.put(task)
            else:
                entry = self._entries[vertex]
                self._agenda.put(Task(vertex, entry.bandit, entry.bandit.arm(entry.kind)))
        self._path.clear()
        self._used = self._bits = 0
