"""The heaviest walks through a graph whose weights are polynomials in the subject's length."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import zip_longest
from typing import TypeAlias, TypeVar

from ._budget import Budget

Polynomial: TypeAlias = tuple[int, ...]
"""The coefficients of the powers of (length + 1), lowest first. None is negative, and the last is not 0."""

_Vertex = TypeVar("_Vertex", bound=Hashable)


def total(terms: Iterable[tuple[int, Polynomial]], budget: Budget) -> Polynomial:
    """The sum of polynomials, each with a positive multiplier."""
    result: list[int] = []
    for times, polynomial in terms:
        budget.spend(2 + len(polynomial) // 2)
        result.extend([0] * (len(polynomial) - len(result)))
        for power, coefficient in enumerate(polynomial):
            result[power] += times * coefficient
    return tuple(result)


def ceiling(polynomials: Iterable[Polynomial]) -> Polynomial:
    """A polynomial that is nowhere below any of these."""
    return tuple(map(max, zip_longest(*set(polynomials), fillvalue=0)))


def evaluate(polynomial: Polynomial, length: int) -> int:
    value = 0
    for coefficient in reversed(polynomial):
        value = value * (length + 1) + coefficient
    return value


def components(successors: Mapping[_Vertex, Iterable[_Vertex]]) -> list[list[_Vertex]]:
    """The strongly connected components, each before those it leads to (Tarjan's algorithm)."""
    found: list[list[_Vertex]] = []
    low: dict[_Vertex, int] = {}
    done: set[_Vertex] = set()
    for root in successors:
        if root in low:
            continue
        low[root] = 0
        stack = [root]
        calls = [(root, 0, iter(successors[root]))]
        while calls:
            vertex, height, rest = calls[-1]
            for target in rest:
                if target not in low:
                    low[target] = len(stack)
                    calls.append((target, len(stack), iter(successors.get(target, ()))))
                    stack.append(target)
                    break
                if target not in done:
                    low[vertex] = min(low[vertex], low[target])
            else:
                calls.pop()
                if low[vertex] == height:
                    found.append(stack[height:])
                    done.update(stack[height:])
                    del stack[height:]
                else:
                    caller = calls[-1][0]
                    low[caller] = min(low[caller], low[vertex])
    return found[::-1]


def heaviest(
    starts: Mapping[_Vertex, list[Polynomial]],
    edges: Mapping[_Vertex, list[tuple[_Vertex, Polynomial]]],
    budget: Budget,
) -> dict[_Vertex, Polynomial]:
    """For each vertex, a bound on the weight of any walk to it that takes one edge a character.

    A walk takes an edge between components at most once, and edges within one at most `length` times.
    """
    budget.spend(8 * len(starts) + sum(8 + 2 * len(out) for out in edges.values()))
    arriving = {vertex: list(weights) for vertex, weights in starts.items()}
    successors = {vertex: [target for target, _ in edges.get(vertex, ())] for vertex in (*starts, *edges)}
    bounds: dict[_Vertex, Polynomial] = {}
    for component in components(successors):
        inside = set(component)
        out = [edge for vertex in component for edge in edges.get(vertex, ())]
        bound = ceiling(weight for vertex in component for weight in arriving.get(vertex, ()))
        if cycle := ceiling(weight for target, weight in out if target in inside):
            bound = total([(1, bound), (1, (0, *cycle))], budget)
        bounds.update(dict.fromkeys(component, bound))
        for target, weight in out:
            if target not in inside:
                arriving.setdefault(target, []).append(total([(1, bound), (1, weight)], budget))
    return bounds
