"""Witnesses formulas of 100 atoms on a million scenes, against the bare numpy operations that they need.

Usage: python benchmarks/witnessing.py. Exits 1 if any takes over three times as long as numpy.
"""

import sys
import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from filtergen.logic import Atom, Scenes, Threshold, all_of, any_of

ATOMS, SCENES, ROUNDS, LIMIT = 100, 1_000_000, 7, 3
Column = NDArray[np.bool_]
Pair = tuple[Column, Column]


def bare_clause(true: Column, false: Column) -> Pair:
    return true.any(axis=0), false.all(axis=0)


def bare_conjunction(true: Column, false: Column) -> Pair:
    return true.all(axis=0), false.any(axis=0)


def bare_majority(true: Column, false: Column) -> Pair:
    ayes, noes = (each.view(np.uint8).sum(axis=0, dtype=np.uint8) for each in (true, false))
    return ayes >= ATOMS // 2, noes > ATOMS // 2


def bare_weighted(weights: Sequence[int], true: Column, false: Column) -> Pair:
    """The least and the most that the sum can be, in one byte a scene."""
    least = np.full(SCENES, sum(each for each in weights if each < 0), np.int8)
    most = np.full(SCENES, sum(each for each in weights if each > 0), np.int8)
    for weight, yes, no in zip(weights, true.view(np.int8), false.view(np.int8), strict=True):
        least += (yes if weight > 0 else no) * np.int8(abs(weight))
        most -= (no if weight > 0 else yes) * np.int8(abs(weight))
    return least >= 0, most < 0


def bare_cnf(true: Column, false: Column) -> Pair:
    true, false = (each.reshape(ATOMS // 4, 4, SCENES) for each in (true, false))
    return true.any(axis=1).all(axis=0), false.all(axis=1).any(axis=0)


def seconds(call: Callable[[], object]) -> float:
    start = time.process_time()
    call()
    return time.process_time() - start


def main() -> int:
    # One value in twenty is hidden.
    cells = np.random.default_rng(0).integers(0, 40, (ATOMS, SCENES), np.uint8)
    true, false = cells < 19, cells > 20
    atoms = [Atom(str(at)) for at in range(ATOMS)]
    scenes = Scenes(SCENES, {atom: (true[at], false[at]) for at, atom in enumerate(atoms)})
    weights = [(1 + at % 3) * (-1) ** at for at in range(ATOMS)]
    cases: dict[str, tuple[Threshold, Callable[[Column, Column], Pair]]] = {
        "clause": (any_of(*atoms), bare_clause),
        "conjunction": (all_of(*atoms), bare_conjunction),
        "majority": (Threshold(tuple((1, atom) for atom in atoms), ATOMS // 2), bare_majority),
        "signed weights": (
            Threshold(tuple(zip(weights, atoms, strict=True)), 0),
            partial(bare_weighted, weights),
        ),
        "25 clauses": (all_of(*(any_of(*atoms[at : at + 4]) for at in range(0, ATOMS, 4))), bare_cnf),
    }
    worst = 0.0
    for name, (formula, bare) in cases.items():
        calls = partial(scenes.witness, formula), partial(bare, true, false)
        if not np.array_equal(calls[0](), calls[1]()):
            sys.exit(f"{name}: filtergen and numpy disagree")
        ours, theirs = np.min([[seconds(call) for call in calls] for _ in range(ROUNDS)], axis=0)
        print(f"{name:<16} {ours * 1000:5.1f} ms   numpy {theirs * 1000:5.1f} ms   {ours / theirs:.2f}x")
        worst = max(worst, ours / theirs)
    return int(worst > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
