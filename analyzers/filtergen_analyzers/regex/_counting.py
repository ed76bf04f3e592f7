"""Bounds for short subjects, by counting paths one character at a time.

A subject gives a number of paths in each state. Subjects of one length that lead to the same subset are
merged by keeping the larger number for each state. That is sound because more paths never mean fewer steps.
"""

from contextlib import suppress
from dataclasses import dataclass

from ._automaton import START, Automaton
from ._budget import Budget, Unanalysable
from ._subsets import Subsets

_ENOUGH_STEPS = 1 << 64
_MAX_BITS = 1 << 20


@dataclass(frozen=True)
class Table:
    steps: tuple[int, ...]
    """The bound for each length from 0."""
    last_steps: int
    """The most that the paths still alive at the last length could cost on one character."""
    fanout: int
    """The most paths that one path can turn into on one character."""

    def bound(self, length: int) -> int | None:
        """The bound for any length, or None if it is too large to write down."""
        beyond = length - len(self.steps) + 1
        if beyond <= 0 or not self.last_steps:
            return self.steps[min(length, len(self.steps) - 1)]
        if beyond * (self.fanout - 1).bit_length() > _MAX_BITS:
            return None
        return self.steps[-1] + beyond * self.last_steps * int(self.fanout**beyond)


_Frontier = dict[int, tuple[int, dict[int, int]]]
"""For each subset: the steps so far, and the paths in each state."""


def count(automaton: Automaton, subsets: Subsets, horizon: int, budget: Budget) -> Table:
    """Count for lengths up to `horizon`, or as far as the budget lasts."""
    steps = [automaton.steps[START]]
    frontier: _Frontier = {0: (steps[0], {START: 1})}
    with suppress(Unanalysable):
        while frontier and len(steps) <= horizon and steps[-1] < _ENOUGH_STEPS:
            frontier = _advance(automaton, subsets, frontier, budget)
            steps.append(max([steps[-1], *(spent for spent, _ in frontier.values())]))
    alive = max((sum(paths.values()) for _, paths in frontier.values()), default=0)
    fanouts = (sum(targets.values()) for moves in automaton.moves for targets in moves.values())
    return Table(tuple(steps), alive * max(automaton.steps), max(fanouts, default=1))


def _advance(automaton: Automaton, subsets: Subsets, frontier: _Frontier, budget: Budget) -> _Frontier:
    following: _Frontier = {}
    single, cost = automaton.single, automaton.steps
    for subset, (spent, paths) in frontier.items():
        for target, moves in subsets.edges[subset]:
            budget.spend(3 + len(moves))
            reached: dict[int, int] = {}
            for state, successor, ways in moves:
                if state in paths:
                    reached[successor] = (
                        1 if single[successor] else reached.get(successor, 0) + ways * paths[state]
                    )
            most, merged = following.get(target) or (0, {})
            now = spent
            for state, number in reached.items():
                now += number * cost[state]
                if number > merged.get(state, 0):
                    merged[state] = number
            following[target] = (max(most, now), merged)
    return following
