"""The search: a clause has a proof in space s if it is a leaf, or if, for some literal, the clause with that
literal has one in space s - 1 and the clause with its opposite has one in space s.

Adding a literal never makes a clause harder, so the first literal that works is kept. For n atoms that takes
about n ** (2s - 2) steps, and s grows from 1 until there is a proof.

Deepening alone is slow to give up. So after each round plain splitting gets as many steps as have been used.
It may reach a clause over all the atoms that is no leaf, which shows that no space would be enough.

The search looks ahead for a rule that its clause weakens, so it is only nearly oblivious.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from filtergen.logic import Edge, Graph, Inference, Proof, Rules, Search, Vertex, any_of
from filtergen_plugins.resolution._theory import Theory, bits, opposite
from filtergen_plugins.resolution._trees import Tree, cut, written

_PATIENCE = 5_000  # clauses to try before a proof that splitting has found will do

_Move: TypeAlias = tuple[Vertex, Edge]
_Task: TypeAlias = Generator["_Move | _Task", Tree | None, Tree | None]
"""Yields an edge for the host to add, or another task, whose result it is then sent."""


@dataclass(frozen=True, kw_only=True)
class Resolution:
    """`space` is the most clauses that a proof may hold at once. By default there is no limit."""

    name: ClassVar[str] = "resolution"
    summary: ClassVar[str] = "Space-bounded treelike resolution: learns clauses, for disjunctive checks"
    obliviousness: ClassVar[str] = "near"
    learns_clauses: ClassVar[bool] = True

    space: int | None = None

    def __post_init__(self) -> None:
        if self.space is not None and (type(self.space) is not int or self.space < 1):
            raise ValueError(f"space is {self.space!r}; expected a positive integer or None")

    def search(self, rules: Rules) -> Search:
        return _Deepening(rules, self.space)


class _Deepening:
    """Runs the tasks on a stack of its own, as a proof may be deeper than Python's."""

    def __init__(self, rules: Rules, space: int | None) -> None:
        self._rules = rules
        self._space = space
        self._tasks: list[_Task] | None = None
        self._move: _Move | None = None

    def test(self, graph: Graph) -> Proof | None:
        if self._tasks is None:
            if graph.root.successful:
                return graph.proof()
            self._theory = Theory(graph.root.label, self._rules)  # type: ignore[arg-type]
            self._tasks = [_Prover(self._theory, graph).deepen(self._space)]
        result, self._move = None, None
        while self._tasks:
            try:
                request = self._tasks[-1].send(result)
            except StopIteration as finished:
                self._tasks.pop()
                result = finished.value
                continue
            if isinstance(request, tuple):
                self._move = request
                return None
            self._tasks.append(request)
            result = None
        return result and written(result, self._theory)

    def explore(self, graph: Graph) -> Vertex | None:
        return self._move[0] if self._move else None

    def generate(self, graph: Graph, vertex: Vertex) -> Edge | None:
        return self._move[1] if self._move else None


class _Prover:
    def __init__(self, theory: Theory, graph: Graph) -> None:
        self._theory = theory
        self._graph = graph
        self._vertices = {theory.goal: graph.root}
        self._cuts: dict[tuple[int, int], Vertex] = {}
        self._linked: set[tuple[Vertex, int]] = set()
        self._leaves: dict[int, Tree | None] = {}
        self._failed: dict[int, int] = {}
        self._turns = 0
        self._hopeless = False

    def deepen(self, limit: int | None) -> _Task:
        goal, spare = self._theory.goal, None
        if any(goal & opposite(each) for each in bits(goal)):
            return Tree(goal)
        most = len(self._theory.atoms) + 1 if limit is None else min(limit, len(self._theory.atoms) + 1)
        for space in range(1, most + 1):
            if spare and spare.space <= space:
                break
            if tree := (yield self._within(goal, space, _PATIENCE if spare else None)):
                return tree
            if space > 1 and not spare and not self._hopeless:
                tree = yield self._split(goal, 2 * self._turns + 4 * len(self._theory.atoms))
                spare = tree if tree and tree.space <= most else None
            if self._hopeless or (spare and self._turns > _PATIENCE):
                break
        return spare

    def _within(self, clause: int, space: int, deadline: int | None) -> _Task:
        if tree := (yield from self._leaf(clause)):
            return tree
        if space == 1 or self._failed.get(clause, 0) >= space:
            return None
        literal, forced = self._theory.nearest(clause)
        for each in [literal] if forced else self._theory.unused(clause):
            if self._hopeless or (deadline and self._turns > deadline):
                return None
            yield from self._link(clause, each)
            if having := (yield self._within(clause | each, space - 1, deadline)):
                if not having.clause & each:
                    return having
                yield from self._link(clause, opposite(each))
                if lacking := (yield self._within(clause | opposite(each), space, deadline)):
                    return cut(each, having, lacking)
                break
        self._failed[clause] = space
        return None

    def _split(self, clause: int, deadline: int) -> _Task:
        if tree := (yield from self._leaf(clause)):
            return tree
        if self._hopeless or self._turns > deadline:
            return None
        literal, _ = self._theory.nearest(clause)
        yield from self._link(clause, literal)
        having = yield self._split(clause | literal, deadline)
        if not having or not having.clause & literal:
            return having
        yield from self._link(clause, opposite(literal))
        lacking = yield self._split(clause | opposite(literal), deadline)
        return lacking and cut(literal, having, lacking)

    def _leaf(self, clause: int) -> _Task:
        self._turns += 1
        if clause not in self._leaves:
            vertex, tree = self._vertices[clause], None
            if premise := self._theory.weakened(clause):
                tree = Tree(premise.clause, rule=premise.rule)
                if not vertex.successful:
                    yield vertex, Edge(Inference(0, premise.rule))
            elif vertex.hypothesis:
                tree = Tree(self._theory.clause_of(vertex.hypothesis), hypothesis=vertex.hypothesis)
            elif clause.bit_count() == len(self._theory.atoms):
                self._hopeless = True
            self._leaves[clause] = tree
        return self._leaves[clause]

    def _link(self, clause: int, literal: int) -> _Task:
        """Shows the host the longer clause, under a cut on the literal's atom. The learner then tests it."""
        key = clause, literal | opposite(literal)
        if key not in self._cuts:
            yield self._vertices[clause], Edge(Inference(2))
            self._cuts[key] = self._graph.newest
        if (self._cuts[key], literal) not in self._linked:
            self._linked.add((self._cuts[key], literal))
            yield self._cuts[key], Edge(any_of(*self._theory.spelled(clause | literal)))
            self._vertices[clause | literal] = self._cuts[key].children[-1]
        return None
