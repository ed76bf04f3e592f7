"""The Prolog beside SWI-Prolog, adaptive control beside standard control, and what hot traces save.

Usage: python benchmarks/prolog.py [FOLDER]. It needs `swipl`. Each program of FOLDER, by default
benchmarks/prolog/, defines run(Rounds, Answer). Times are CPU times, without loading, and the best of three.
"""

import gc
import random
import shutil
import statistics
import subprocess
import sys
import time
from itertools import islice
from pathlib import Path
from typing import Literal

from filtergen_plugins.prolog import Prolog

Control = Literal["standard", "ucb1", "exp4p"]

BANDITS: list[Control] = ["ucb1", "exp4p"]
ROUNDS = {"nrev": 1000, "tak": 4, "queens": 8, "zebra": 8, "deriv": 10_000}
PEER_FACTOR = 10

ANCESTORS = """
    :- dynamic parent/2.
    ancestor(A, B) :- parent(A, B).
    {}
    ancestor(A, B) :- parent(A, X), ancestor(X, B).
    count_down(N) :- M is N - 1, N > 0, count_down(M).
"""
DEAD_END = "ancestor(_, _) :- count_down({})."
# Pure programs and goals in which a bandit has many choices, and no dead end to avoid.
SEARCHES = {
    "fibonacci": (
        "f(0, 0). f(1, 1). f(N, F) :- N > 1, A is N - 1, B is N - 2, f(A, X), f(B, Y), F is X + Y.",
        "f(24, X)",
    ),
    "permutations": ("p([], []). p(L, [X|P]) :- select(X, L, R), p(R, P).", "p([1, 2, 3, 4, 5, 6, 7], X)"),
    "tree": (
        ANCESTORS.format("") + " ".join(f"parent({node // 2}, {node})." for node in range(2, 20_000)),
        "ancestor(1, X)",
    ),
}


def loaded(control: Control, program: str, *, hot_traces: bool = True) -> Prolog:
    engine = Prolog(control=control, hot_traces=hot_traces)
    engine.consult(program)
    return engine


def timed(control: Control, program: str, goal: str) -> tuple[float, set[str]]:
    times = []
    for _ in range(3):
        engine = loaded(control, program)
        gc.collect()
        start = time.process_time()
        answers = list(engine.query(goal))
        times.append(time.process_time() - start)
    return min(times), {engine.write(answer["X"]) for answer in answers}


def peer(file: Path, rounds: int) -> tuple[float, str]:
    once = f"A is cputime, once(run({rounds * PEER_FACTOR}, X)), T is cputime - A, format('~f ~q~n', [T, X])"
    command = ["swipl", "-q", "-g", f"forall(between(1, 3, _), ({once}))", "-t", "halt", str(file)]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    return min(float(line.split()[0]) for line in lines) / PEER_FACTOR, lines[0].split(maxsplit=1)[1]


def costs(program: str, goal: str, standard: float, answers: set[str]) -> str:
    shown = []
    for control in BANDITS:
        seconds, found = timed(control, program, goal)
        assert found == answers, f"{control} gives other answers to {goal}"
        shown.append(f"{control} {seconds / standard:.2f}x")
    return "  ".join(shown)


def speed(folder: Path) -> None:
    ratios = []
    for name, rounds in ROUNDS.items():
        file, goal = folder / f"{name}.pl", f"run({rounds}, X)"
        program = file.read_text(encoding="utf-8")
        (theirs, answer), (ours, answers) = peer(file, rounds), timed("standard", program, goal)
        assert answers == {answer}, f"{name}: SWI-Prolog gives {answer}, not {answers}"
        ratios.append(ours / theirs)
        print(f"{name:13} 1/{ratios[-1]:<4.1f} of SWI-Prolog's speed  {costs(program, goal, ours, answers)}")
    print(f"geometric mean 1/{statistics.geometric_mean(ratios):.1f}")
    for name, (program, goal) in SEARCHES.items():
        print(f"{name:13} {costs(program, goal, *timed('standard', program, goal))}")


def dead_ends(control: Control) -> None:
    for power in 8, 9:
        family = "parent(tom, fred). parent(fred, jill)."
        engine = loaded(control, ANCESTORS.format(DEAD_END.format(10**power)) + family)
        query = engine.query("ancestor(tom, jill)")
        next(query)
        print(f"{control}: {query.inferences:,} inferences past a dead end of 10^{power}")
    chance, reached = random.Random(0), {0}
    edges = [(a, b) for a in range(1000) for b in range(a + 1, 1000) if chance.random() < 1 / 8]
    for a, b in edges:
        if a in reached:
            reached.add(b)
    facts = " ".join(f"parent{edge}." for edge in edges)
    engine = loaded(control, ANCESTORS.format(DEAD_END.format(10**8)) + facts)
    query = engine.query("ancestor(0, X)")
    assert {answer["X"] for answer in islice(query, len(reached) - 1)} == reached - {0}
    share = engine.learned()[0].clauses[1].inferences / query.inferences
    print(f"{control}: {len(reached) - 1} descendants in {query.inferences:,} inferences, {share:.1%} wasted")


def hot_traces(control: Control) -> None:
    """Each of 200 different queries asks about a great-grandchild, in a tree with three children a node."""
    facts = " ".join(f"parent({(node - 1) // 3}, {node})." for node in range(1, 10_000))
    totals = []
    for enabled in False, True:
        engine = loaded(control, ANCESTORS.format(DEAD_END.format(10**8)) + facts, hot_traces=enabled)
        before = engine.inferences
        for node in random.Random(0).sample(range(40, 10_000), 200):
            next(engine.query(f"ancestor({(node - 13) // 27}, {node})"))
        totals.append(engine.inferences - before)
    print(f"{control}: hot traces save {1 - totals[1] / totals[0]:.0%} of {totals[0]:,} inferences")


def main(folder: Path) -> None:
    if not shutil.which("swipl"):
        sys.exit("swipl is not on the path; install SWI-Prolog")
    # As the command does.
    gc.set_threshold(200_000, 20, 100)
    speed(folder)
    for control in BANDITS:
        dead_ends(control)
        hot_traces(control)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).with_suffix(""))
