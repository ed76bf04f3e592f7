"""A polynomial bound on the steps, for an automaton that is not exponentially ambiguous.

Paths multiply exponentially when some text leads from a state back to itself in two ways. Otherwise each
loop (a strongly connected component) has at most one path between two of its states over any text. The
paths in a state of the loop are then at most those that entered the loop during the life of the oldest of
them. So the degree rises only where a loop can be entered again and again while one path stays inside it,
which the subsets decide: it does for `a*a*`, and not for `a*ba*`.
"""

from collections import defaultdict
from typing import TypeAlias

from ._automaton import Automaton
from ._budget import Budget
from ._subsets import Move, Subsets
from ._walks import Polynomial, ceiling, components, heaviest, total

_Place: TypeAlias = tuple[int, int]
"""A subset and a state in it."""


def exponential(automaton: Automaton, budget: Budget) -> bool:
    """Whether two paths can part and meet again within one loop."""
    return any(_ambiguous(automaton, loop, budget) for loop in _loops(automaton))


def polynomial(automaton: Automaton, subsets: Subsets, budget: Budget) -> Polynomial:
    """A bound on the steps for any subject. The automaton must not be `exponential`."""
    paths = _paths(automaton, subsets, budget)
    steps = [
        total(((automaton.steps[state], paths.get((index, state), ())) for state in members), budget)
        for index, members in enumerate(subsets.members)
    ]
    edges = {
        index: [(edge.target, steps[edge.target]) for edge in out] for index, out in enumerate(subsets.edges)
    }
    return ceiling(heaviest({0: [steps[0]]}, edges, budget).values())


def _loops(automaton: Automaton) -> list[list[int]]:
    """The components in order. Paths do not pile up in a single state, so no loop runs through one."""
    single = automaton.single
    return components(
        {
            state: sorted({target for targets in moves.values() for target in targets if not single[target]})
            for state, moves in enumerate(automaton.moves)
            if not single[state]
        }
    )


def _ambiguous(automaton: Automaton, loop: list[int], budget: Budget) -> bool:
    inside = set(loop)
    within: dict[int, dict[int, list[int]]] = {state: {} for state in loop}
    for state in loop:
        for letter, targets in automaton.moves[state].items():
            if kept := [target for target in targets if target in inside]:
                if any(targets[target] > 1 for target in kept):
                    return True
                within[state][letter] = kept
    pairs = [(state, state) for state in loop]
    seen = set(pairs)
    for left, right in pairs:
        budget.spend(2 + len(within[left]) // 2)
        for letter, lefts in within[left].items():
            rights = within[right].get(letter, ())
            budget.spend(len(lefts) * len(rights))
            for pair in ((a, b) if a < b else (b, a) for a in lefts for b in rights):
                if pair[0] == pair[1] and left != right:
                    return True
                if pair not in seen:
                    seen.add(pair)
                    pairs.append(pair)
    return False


def _paths(automaton: Automaton, subsets: Subsets, budget: Budget) -> dict[_Place, Polynomial]:
    """A bound on the number of paths in each state, whenever the subject has led to each subset."""
    loops = _loops(automaton)
    loop_of = {state: index for index, loop in enumerate(loops) for state in loop}
    arrivals: list[list[tuple[int, int, list[Move]]]] = [[] for _ in loops]
    paths: dict[_Place, Polynomial] = {}
    for source, out in enumerate(subsets.edges):
        paths.update({(source, state): (1,) for state in subsets.members[source] if automaton.single[state]})
        for edge in out:
            budget.spend(len(edge.moves))
            by_loop: dict[int, list[Move]] = defaultdict(list)
            for move in edge.moves:
                if move[1] in loop_of:
                    by_loop[loop_of[move[1]]].append(move)
            for index, moves in by_loop.items():
                arrivals[index].append((source, edge.target, moves))
    for index, arriving in enumerate(arrivals):
        starts: dict[_Place, list[Polynomial]] = defaultdict(list)
        edges: dict[_Place, list[tuple[_Place, Polynomial]]] = defaultdict(list)
        for source, target, moves in arriving:
            budget.spend(2 + len(moves))
            outside = [(ways, state) for state, _, ways in moves if loop_of.get(state) != index]
            entering = total(((ways, paths.get((source, state), ())) for ways, state in outside), budget)
            for state, reached, _ in moves:
                if loop_of.get(state) == index:
                    edges[source, state].append(((target, reached), entering))
                else:
                    starts[target, reached].append(entering)
        paths.update(heaviest(starts, edges, budget))
    return paths
