"""The automaton whose paths the engine walks, with the number of ways to make each move.

A state is a position together with as much about the character just taken as any gate can see.
"""

from dataclasses import dataclass

from ._alphabet import EDGE, partition
from ._budget import Budget
from ._program import Outcome, Program

START = 0


@dataclass(frozen=True)
class Automaton:
    moves: list[dict[int, dict[int, int]]]
    """For each state and letter, the number of ways to each next state. A letter is a set of characters."""
    steps: list[int]
    """For each state, the most that the engine spends on one visit."""
    single: list[bool]
    """For each state, whether at most one path is in it at any place in the subject."""


def build(program: Program, characters: int, budget: Budget) -> Automaton:
    cases = program.cases()
    befores = partition(characters | EDGE, (before for before, _ in cases), budget)
    afters = partition(characters | EDGE, (after for _, after in cases), budget)
    letters = partition(characters, [*befores, *afters, *program.masks], budget)
    budget.spend(len(letters) * (len(befores) + len(afters) + len(set(program.masks))))
    before_of, after_of = _kinds(letters, befores), _kinds(letters, afters)
    accepted = {mask: [i for i, each in enumerate(letters) if each & mask] for mask in set(program.masks)}
    accepts = [accepted[mask] for mask in program.masks]
    outcomes = [[program.outcomes(before, after) for after in afters] for before in befores]

    states: dict[tuple[int, int], int] = {}
    # A match may start at an offset, so anything can come before the start.
    pending: list[tuple[int, list[list[list[Outcome]]]]] = [(program.start, outcomes)]
    automaton = Automaton([], [], [True])
    for term, contexts in pending:
        moves: dict[int, dict[int, int]] = {}
        results = [(after, row[term]) for context in contexts for after, row in enumerate(context)]
        for after, outcome in results:
            budget.spend(4)
            for position, paths in outcome.tests.items():
                budget.spend(1 + len(accepts[position]))
                for letter in accepts[position]:
                    if after_of[letter] != after:
                        continue
                    key = (position, before_of[letter])
                    if key not in states:
                        states[key] = len(pending)
                        pending.append((program.follow[position], [outcomes[before_of[letter]]]))
                        automaton.single.append(program.committed[position])
                    targets = moves.setdefault(letter, {})
                    targets[states[key]] = max(paths, targets.get(states[key], 0))
        automaton.moves.append(moves)
        automaton.steps.append(max(outcome.steps for _, outcome in results))
    return automaton


def _kinds(letters: list[int], parts: list[int]) -> list[int]:
    return [next(index for index, part in enumerate(parts) if part & letter) for letter in letters]
