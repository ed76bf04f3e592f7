"""Times weighted logic programs beside plain numpy, in CPU time. Usage: python benchmarks/wlp.py.

The engine's time runs from the program's text to a query's answer, so it includes parsing and grounding.
"""

import time
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from filtergen_plugins.wlp import RuleSystem

Floats = NDArray[np.float64]
Cells = Iterable[tuple[Sequence[int], float]]

ROUNDS = 31
TOLERANCE = 1e-9


def table(cells: Cells) -> str:
    return " + ".join(
        " * ".join([*(f"[{at} <= x{d} < {at + 1}]" for d, at in enumerate(cell)), str(weight)])
        for cell, weight in cells
    )


def arguments(dimensions: int) -> str:
    return ", ".join(f"x{d}" for d in range(dimensions))


def first_order(cells: Cells, dimensions: int = 2, instances: str = "") -> str:
    """One factor and a node for each of its arguments, with every message spelled out."""
    xs = arguments(dimensions)
    lines = [f"factor{instances}({xs}) = @sum {table(cells)}"]
    for d in range(dimensions):
        lines += [
            f"evidence{d}(x) = @prod to_node{d}(x)",
            f"v{d}(x) = @prod normalize(evidence{d}(x))",
            f"to_factor{d}(x) = @prod normalize(safe_div(v{d}(x), to_node{d}(x)))",
        ]
    incoming = " * ".join(f"to_factor{d}(x{d})" for d in range(dimensions))
    lines.append(f"belief({xs}) = @prod {incoming} * factor({xs})")
    for d in range(dimensions):
        lines += [
            f"marginal{d}(x{d}) = @sum belief({xs})",
            f"to_node{d}(x) = @prod normalize(safe_div(marginal{d}(x), to_factor{d}(x)))",
        ]
    return "\n".join(lines)


def second_order(cells: Cells, dimensions: int = 2, instances: str = "") -> str:
    xs = arguments(dimensions)
    lines = ["using bp", f"factor{instances}({xs}) = @prod {table(cells)}"]
    for d in range(dimensions):
        lines += [f"v{d}(x) = @prod 1", f"link(factor, v{d}, ({xs}), x{d}) = @max 1"]
    return "\n".join(lines)


def with_numpy(factor: Floats) -> float:
    """The first-order rules in their order, swept until no message changes."""

    def message(top: Floats, bottom: Floats) -> Floats:
        quotient = top / np.where(bottom == 0, 1, bottom)
        return quotient / np.sum(quotient)

    to_node = [np.ones(size) for size in factor.shape]
    while True:
        nodes = [each / each.sum() for each in to_node]
        to_factor = [message(*pair) for pair in zip(nodes, to_node, strict=True)]
        belief = to_factor[0][:, None] * to_factor[1] * factor
        before, to_node = to_node, [message(belief.sum(1 - d), to_factor[d]) for d in range(2)]
        if all(np.abs(old - new).max() < TOLERANCE for old, new in zip(before, to_node, strict=True)):
            return float(nodes[1][0])


def solving(rules: str, query: str) -> Callable[[], float]:
    return lambda: RuleSystem(rules, tolerance=TOLERANCE).value(query)


def compare(title: str, expected: float, runs: dict[str, Callable[[], float]]) -> None:
    """The runs take turns, so that a busy machine slows them alike. Ratios are to the first."""
    times: dict[str, list[float]] = {name: [] for name in runs}
    for _ in range(ROUNDS):
        for name, run in runs.items():
            if not np.isclose(found := run(), expected):
                raise SystemExit(f"{title}, {name}: got {found}, expected {expected}")
            start = time.process_time()
            run()
            times[name].append(time.process_time() - start)
    print(title)
    medians = {name: float(np.median(each)) for name, each in times.items()}
    for name, median in medians.items():
        print(f"  {name:<28}{median * 1e3:9.3f} ms{median / next(iter(medians.values())):9.2f}")


def sparse(size: int, dimensions: int) -> tuple[Cells, int]:
    """Five cells that share no coordinate, and where one of them lies along the second axis."""
    rng = np.random.default_rng(0)
    cells = np.transpose([rng.choice(size, 5, replace=False) for _ in range(dimensions)]).tolist()
    return [(cell, 1.0) for cell in cells], cells[0][1]


def main() -> None:
    factor = np.random.default_rng(0).random((10, 10))
    cells = [(cell, float(factor[cell])) for cell in np.ndindex(factor.shape)]
    marginal = float(factor[:, 0].sum() / factor.sum())
    dense = {
        "numpy": lambda: with_numpy(factor),
        "first order": solving(first_order(cells), "v1(0.5)"),
        "second order": solving(second_order(cells), "v1(0.5)"),
    }
    compare("A random 10 x 10 factor", marginal, dense)
    runs = {}
    for size in (100, 10_000, 50_000):
        few, at = sparse(size, 2)
        runs[f"N = {size:,}"] = solving(first_order(few), f"v1({at})")
    compare("Five cells of N x N", 0.2, runs)
    runs = {}
    for dimensions in (2, 4, 7):
        few, at = sparse(100, dimensions)
        runs[f"D = {dimensions}"] = solving(first_order(few, dimensions), f"v1({at})")
    runs["D = 7, second order"] = solving(second_order(few, 7), f"v1({at})")
    compare("Five cells in D dimensions, N = 100", 0.2, runs)
    for order, model in (("first", first_order), ("second", second_order)):
        runs = {
            "1, with no universal variable": solving(model(cells), "v1(0.5)"),
            "10,000": solving(model(cells, instances="{1:10000}"), "v1{5000}(0.5)"),
        }
        compare(f"Like instances of the 10 x 10 model, {order} order", marginal, runs)


if __name__ == "__main__":
    main()
