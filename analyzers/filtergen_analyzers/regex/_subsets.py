"""Which states can be occupied together: the subset construction, and two cheaper stand-ins.

Every subject follows one walk from subset 0, and all its paths stay within the subsets of that walk.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from ._automaton import START, Automaton
from ._budget import Budget

Memory: TypeAlias = Literal["everything", "last letter", "nothing"]
"""How much of the subject so far decides the subset."""

Move: TypeAlias = tuple[int, int, int]
"""A state, a next state, and the number of ways from one to the other."""


class Edge(NamedTuple):
    target: int
    moves: tuple[Move, ...]


@dataclass(frozen=True)
class Subsets:
    members: list[frozenset[int]]
    edges: list[list[Edge]]


def explore(automaton: Automaton, memory: Memory, budget: Budget) -> Subsets:
    widened = _widened(automaton, memory)
    graph = Subsets([frozenset({START})], [])
    numbers = {graph.members[0]: 0}
    for subset in graph.members:
        by_letter: dict[int, list[Move]] = {}
        for state in sorted(subset):
            for letter, targets in automaton.moves[state].items():
                budget.spend(1 + len(targets))
                by_letter.setdefault(letter, []).extend((state, *each) for each in targets.items())
        edges: dict[Edge, None] = {}
        for letter, moves in by_letter.items():
            budget.spend(4)
            reached = widened.get(letter) or frozenset(target for _, target, _ in moves)
            if reached not in numbers:
                numbers[reached] = len(graph.members)
                graph.members.append(reached)
            edges[Edge(numbers[reached], tuple(moves))] = None
        graph.edges.append(list(edges))
    return graph


def _widened(automaton: Automaton, memory: Memory) -> dict[int, frozenset[int]]:
    """The subset that each letter leads to from anywhere, if the past is forgotten."""
    if memory == "everything":
        return {}
    reached: dict[int, set[int]] = {}
    for moves in automaton.moves:
        for letter, targets in moves.items():
            reached.setdefault(letter, set()).update(targets)
    if memory == "nothing":
        return dict.fromkeys(reached, frozenset(range(1, len(automaton.moves))))
    return {letter: frozenset(states) for letter, states in reached.items()}
