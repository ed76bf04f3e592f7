"""The test kit for logics: seeded random rules, searched again as the knowledge base grows.

Orders of exploration are compared on rules that form a tree. There a vertex is known by its path from the
query, and a subgoal that is skipped cannot turn up later on another path.
"""

from __future__ import annotations

import copy
import random
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from filtergen._errors import FiltergenError
from filtergen._formulas import Atom, Formula, Proof, Rule, Weight, atoms
from filtergen._learner import MAX_STEPS, Policy, attempt
from filtergen._replay import InvalidProof, replay
from filtergen._scenes import Scenes
from filtergen._search import Edge, Graph, Inference, Logic, Rules, Search, Vertex

_SENSES = ("strict", "adaptive", "near")
_Path = tuple[Formula | Inference, ...]


def check_logic(logic: Logic, *, problems: int = 100, seed: int = 0, max_steps: int = MAX_STEPS) -> None:
    """Raise AssertionError, with the rules that show it, if `logic` breaks the contract.

    Every logic must end within `max_steps`, give proofs that replay, be unmoved by hypotheses that it never
    meets, and prove by learning what it proves when the hypotheses are given as facts. Its attribute
    `obliviousness` says what else is checked:

    - "strict", the default: with more hypotheses it explores the same vertices in the same order, less
      some that are successful or lie below one that is.
    - "adaptive": the order is free. But a vertex has the same edges whatever is known, a successful vertex
      is not explored, and every provable query is proved.
    - "near": nothing else.

    Each search is made by a fresh copy of `logic`.
    """
    sense = getattr(logic, "obliviousness", "strict")
    if sense not in _SENSES:
        raise AssertionError(f"obliviousness is {sense!r}; expected one of {', '.join(map(repr, _SENSES))}")
    if problems < 1:
        raise ValueError(f"problems is {problems}; expected 1 or more")
    chance, kit = random.Random(seed), _Kit(logic, max_steps)
    first, second = Atom("a"), Atom("b")
    simple = _Problem(first, (Rule(first, (second,)),), frozenset([second]))
    kit.require(kit.run(simple).proved, "does not prove a query from one rule and its body", simple)
    for number in range(problems):
        tree = number % 2 == 0
        rules = tuple(_tree(chance, first, 3) if tree else _tangle(chance))
        below = list(dict.fromkeys(atom for rule in rules for part in rule.body for atom in atoms(part)))
        chance.shuffle(below)
        sizes = sorted({0, *(chance.randint(0, len(below)) * 2 // 3 for _ in range(3))})
        runs = [kit.run(_Problem(first, rules, frozenset(below[:size]))) for size in sizes]
        for at, more in enumerate(runs):
            kit.learns_as_if_told(more)
            kit.is_blind(more, below)
            if sense == "adaptive":
                kit.is_exhaustive(more)
            for less in runs[:at]:
                kit.require(more.proved or not less.proved, "loses a proof when it knows more", more.problem)
                if tree and sense == "strict":
                    kit.keeps_its_order(less, more)
                if tree and sense == "adaptive":
                    kit.keeps_its_edges(less, more)


@dataclass(frozen=True)
class _Problem:
    """Any atom may be assumed, and the one scene witnesses those that are `true`."""

    query: Atom
    clauses: tuple[Rule, ...]
    true: frozenset[Atom]

    def rules(self, head: Atom) -> Iterator[Rule]:
        return (rule for rule in self.clauses if rule.head == head)

    def assumable(self, atom: Atom) -> bool:
        return True

    def provable(self) -> bool:
        known: set[Formula] = set(self.true)
        for _ in self.clauses:
            known |= {rule.head for rule in self.clauses if known.issuperset(rule.body)}
        return self.query in known

    def __str__(self) -> str:
        lines = [f"query: {self.query.name}", f"hypotheses: {sorted(atom.name for atom in self.true)}"]
        for rule in self.clauses:
            body = ", ".join(atom.name for part in rule.body for atom in atoms(part))
            lines.append(f"{rule.head.name} :- {body}." if body else f"{rule.head.name}.")
        return "\n".join(lines)


def _atom(chance: random.Random, name: str) -> Atom:
    cost, bits, rank = (chance.randint(1, 9) for _ in range(3))
    return Atom(name, weight=Weight(cost=cost, bits=bits, rank=rank))


def _tree(chance: random.Random, head: Atom, depth: int) -> Iterator[Rule]:
    for way in range(chance.randint(1, 3) if depth == 3 else chance.randint(0, depth)):
        body = tuple(_atom(chance, f"{head.name}{way}{place}") for place in range(chance.randint(1, 2)))
        yield Rule(head, body)
        for atom in body:
            yield from _tree(chance, atom, depth - 1)


def _tangle(chance: random.Random) -> Iterator[Rule]:
    """Rules with facts, shared subgoals and cycles."""
    names = [_atom(chance, name) for name in "abcdef"]
    for head in [names[0], *chance.choices(names, k=chance.randint(1, 10))]:
        yield Rule(head, tuple(chance.choices(names, k=chance.choice([0, 1, 1, 1, 2, 2, 2, 3]))))


@dataclass(frozen=True)
class _Turn:
    """One call of GENERATE. `settled` is what was successful just before it."""

    path: _Path
    edge: Edge | None
    settled: frozenset[_Path] = field(compare=False)


class _Run:
    """Stands between the host and a logic, and records one search."""

    def __init__(self, logic: Logic, problem: _Problem) -> None:
        self.name, self.summary = logic.name, logic.summary
        self.problem = problem
        self.turns: list[_Turn] = []
        self.paths: dict[Vertex, _Path] = {}
        self.proved = False
        self._logic = copy.deepcopy(logic)

    def search(self, rules: Rules) -> Search:
        self._search = self._logic.search(rules)
        return self

    def test(self, graph: Graph) -> Proof | None:
        above = self.turns[-1].path if self.turns else ()
        self.paths.setdefault(graph.newest, (*above, graph.newest.label))
        return self._search.test(graph)

    def explore(self, graph: Graph) -> Vertex | None:
        return self._search.explore(graph)

    def generate(self, graph: Graph, vertex: Vertex) -> Edge | None:
        edge = self._search.generate(graph, vertex)
        # A search this long is checked for its end and its proof, which need no record.
        settled = self.settled() if len(self.turns) < 500 else self.turns[-1].settled
        self.turns.append(_Turn(self.paths[vertex][-20:], edge, settled))
        return edge

    def settled(self) -> frozenset[_Path]:
        return frozenset(path for vertex, path in self.paths.items() if vertex.successful)

    def edges(self, path: _Path) -> set[Edge | None]:
        return {turn.edge for turn in self.turns if turn.path == path}


@dataclass(frozen=True)
class _Kit:
    logic: Logic
    max_steps: int

    def require(self, holds: bool, fault: str, problem: _Problem) -> None:
        if not holds:
            raise AssertionError(f"the logic {self.logic.name!r} {fault}\n{problem}")

    def run(self, problem: _Problem) -> _Run:
        run = _Run(self.logic, problem)
        scenes = Scenes(1, dict.fromkeys(problem.true, (np.array([True]), np.array([False]))))
        try:
            outcome = attempt(run, problem.query, problem, scenes, Policy(max_steps=self.max_steps))
            if outcome.proof is not None:
                replay(outcome.proof, problem.query, problem.clauses.__contains__)
        except FiltergenError as error:
            raise AssertionError(f"{error}\n{problem}") from error
        except InvalidProof as error:
            self.require(False, f"gave a proof that does not replay: {error}", problem)
        self.require(not outcome.out_of_steps, f"did not end within {self.max_steps:,} steps", problem)
        run.proved = outcome.proof is not None
        return run

    def learns_as_if_told(self, run: _Run) -> None:
        facts = tuple(Rule(atom, ()) for atom in sorted(run.problem.true, key=lambda atom: atom.name))
        told = self.run(replace(run.problem, clauses=facts + run.problem.clauses, true=frozenset()))
        fault = "proves a query with its hypotheses learned or with them given as facts, but not both"
        self.require(told.proved == run.proved, fault, run.problem)

    def is_blind(self, run: _Run, everything: list[Atom]) -> None:
        labels = [vertex.label for vertex in run.paths]
        met = {atom for label in labels if not isinstance(label, Inference) for atom in atoms(label)}
        other = self.run(replace(run.problem, true=run.problem.true ^ (set(everything) - met)))
        fault = "is not oblivious: its search depends on chance, or on hypotheses that it never met"
        self.require(other.turns == run.turns, fault, run.problem)

    def keeps_its_order(self, less: _Run, more: _Run) -> None:
        problem, at = more.problem, 0
        than = f"than with only {sorted(atom.name for atom in less.problem.true)}"
        for turn in less.turns:
            if at < len(more.turns) and turn == more.turns[at]:
                at += 1
                continue
            settled = more.turns[at].settled if at < len(more.turns) else more.settled()
            excused = any(turn.path[: end + 1] in settled for end in range(len(turn.path)))
            self.require(excused, f"is not oblivious: it explores in another order {than}", problem)
        self.require(at == len(more.turns), f"is not oblivious: it explores more {than}", problem)

    def is_exhaustive(self, run: _Run) -> None:
        self.require(run.proved == run.problem.provable(), "misses a proof", run.problem)
        wasted = any(turn.path in turn.settled for turn in run.turns)
        self.require(not wasted, "explores a vertex that is already successful", run.problem)

    def keeps_its_edges(self, less: _Run, more: _Run) -> None:
        for one, other in (less, more), (more, less):
            for path in {turn.path for turn in one.turns if turn.edge is None}:
                fault = "is not oblivious: the edges from a vertex depend on what is known"
                self.require(other.edges(path) <= one.edges(path), fault, more.problem)
