"""Learns the shortest and the cheapest program for some tasks, and runs two of them on long lists.

Usage: python benchmarks/induce.py [TASK.pl]. TASK is a task of finding a list's duplicate, to use in place of
docs/tasks/duplicate.pl.
"""

import math
import random
import statistics
import sys
import time
from pathlib import Path

from filtergen_plugins.induction import Induction, induce
from filtergen_plugins.prolog import Prolog, Var, make_list

TASKS = Path(__file__).parent.parent / "docs" / "tasks"
SECONDS = 10
SIZES = (1_000, 2_000, 4_000, 7_000, 10_000)
# How far along the list the duplicate first occurs. The quadratic program's cost depends on it.
PLACES = (0.1, 0.3, 0.5)


def learn(task: Path) -> tuple[Induction, Induction]:
    shortest, cheapest = induce(task, prefer="clauses"), induce(task, prefer="cost", time=SECONDS)
    for each in shortest, cheapest:
        if each.program is None:
            raise SystemExit(f"{task}: {each.reason}")
        print(
            f"{task.name:<20}{each.prefer:<9}{each.clauses} clauses, {each.measure} cost {each.cost:,}, "
            f"found after {each.found_after:.2f} s"
        )
    return shortest, cheapest


def run(task: Path, program: str, numbers: list[int], duplicate: int) -> tuple[int, float]:
    """Inferences and CPU seconds."""
    prolog = Prolog()
    prolog.consult_file(task)
    prolog.consult(program)
    query = prolog.solve((program.partition("(")[0], make_list(numbers), Var()))
    start = time.process_time()
    answer = next(query)[2]
    seconds = time.process_time() - start
    if answer != duplicate:
        raise SystemExit(f"got {answer}, expected {duplicate}, from\n{program}")
    return query.inferences, seconds


def growth(task: Path, programs: list[str]) -> None:
    rng = random.Random(0)
    print(f"\n{'length':>8}{'clauses: inferences':>22}{'cost: inferences':>19}{'ratio':>8}{'CPU ratio':>11}")
    curves: list[list[float]] = [[] for _ in programs]
    for size in SIZES:
        lists = [rng.sample(range(10 * size), size - 1) for _ in PLACES]
        cases = [
            ([*each, each[int(at * size)]], each[int(at * size)])
            for each, at in zip(lists, PLACES, strict=True)
        ]
        runs = [[run(task, program, *case) for case in cases] for program in programs]
        inferences = [statistics.fmean(count for count, _ in each) for each in runs]
        seconds = [sum(spent for _, spent in each) for each in runs]
        for curve, mean in zip(curves, inferences, strict=True):
            curve.append(math.log(mean))
        print(
            f"{size:>8,}{inferences[0]:>22,.0f}{inferences[1]:>19,.0f}"
            f"{inferences[0] / inferences[1]:>8.1f}{seconds[0] / seconds[1]:>11.1f}"
        )
    slopes = [
        statistics.linear_regression([math.log(each) for each in SIZES], curve).slope for curve in curves
    ]
    print(f"{'exponent':>8}{slopes[0]:>22.2f}{slopes[1]:>19.2f}")


def main() -> None:
    task = Path(sys.argv[1]) if len(sys.argv) > 1 else TASKS / "duplicate.pl"
    learn(TASKS / "postman.pl")
    learn(TASKS / "strings.pl")
    growth(task, [each.program or "" for each in learn(task)])


if __name__ == "__main__":
    main()
