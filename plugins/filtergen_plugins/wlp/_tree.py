"""Partition trees, for functions with oblique boundaries.

An equality is a test of its own, and only other equalities can force it on. So where `[x == y]` is on, the
tree still holds the value that it would have if it were off, and a sum counts the difference as a point mass.
The line that `[x <= y] * [x >= y]` leaves has no such mass.

A leaf is a constant, or a polynomial after an integral. An operation that would take a polynomial out of that
class first cuts it into steps: the only approximation in the engine.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from filtergen_plugins.wlp._limits import NODE, Refusal, meter, spend
from filtergen_plugins.wlp._linear import EVERYWHERE, Region, Test, compare, exact
from filtergen_plugins.wlp._operators import DIVIDE, Operator, Unary
from filtergen_plugins.wlp._polynomial import Polynomial

MAX_DEGREE = 8
# The steps along each variable of a polynomial in one, two, and more variables.
STEPS = (128, 16, 4)


@dataclass(frozen=True, slots=True)
class Split:
    """The test is never `!=`, and its first coefficient is positive."""

    test: Test
    yes: Tree
    no: Tree


Leaf: TypeAlias = float | Polynomial
Tree: TypeAlias = Leaf | Split


def split(test: Test, yes: Tree, no: Tree) -> Tree:
    if not test.terms:
        return yes if test.holds({}) else no
    if yes == no:
        return yes
    if test.relation == "!=" or test.terms[0][1] < 0:
        return Split(test.negated(), no, yes)
    return Split(test, yes, no)


def descend(tree: Tree, region: Region, graft: Callable[[Leaf, Region], Tree]) -> Tree:
    """Replace each leaf that lies in `region`, and drop the tests that the region decides."""
    while isinstance(tree, Split):
        spend(NODE)
        if (inside := region.within(tree.test)) is None:
            tree = tree.no
        elif (outside := region.within(tree.test.negated())) is None:
            tree = tree.yes
        else:
            return split(tree.test, descend(tree.yes, inside, graft), descend(tree.no, outside, graft))
    return graft(tree, region)


def pruned(tree: Tree, region: Region = EVERYWHERE) -> Tree:
    return descend(tree, region, lambda leaf, _: leaf)


def where(tests: Iterable[Test], value: Tree, elsewhere: float, region: Region) -> Tree:
    for test in reversed(list(tests)):
        value = split(test, value, elsewhere)
    return pruned(value, region)


def combine(operator: Operator, left: Tree, right: Tree, region: Region = EVERYWHERE) -> Tree:
    def under(first: Leaf, part: Region) -> Tree:
        if first == 0 and operator.name == "*":
            return 0.0
        return descend(right, part, lambda second, cell: _leaves(operator, first, second, cell))

    return descend(left, region, under)


def _leaves(operator: Operator, left: Leaf, right: Leaf, region: Region) -> Tree:
    if isinstance(left, float) and isinstance(right, float):
        return operator.on(left, right)
    if (result := _exactly(operator, left, right)) is not None:
        return result
    return combine(operator, stepped(left, region), stepped(right, region), region)


def _exactly(operator: Operator, left: Leaf, right: Leaf) -> Leaf | None:
    if right == operator.neutral:
        return left
    if operator.associative and left == operator.neutral:
        return right
    if operator.name == "differs":
        old, new = (dict(each.terms) if isinstance(each, Polynomial) else {} for each in (left, right))
        return float(old.keys() != new.keys() or any(operator.on(float(old[m]), float(new[m])) for m in old))
    if right == 0 and operator.name in ("*", "^", "only"):
        return operator.on(1.0, 0.0)
    for constant in (left, right):
        if isinstance(constant, float) and not math.isfinite(constant):
            return constant if operator.name == "+" else None
    first, second = Polynomial.of(left), Polynomial.of(right)
    match operator.name:
        case "+":
            return (first + second).simplest()
        case "-":
            return (first - second).simplest()
        case "*" if first.degree + second.degree <= MAX_DEGREE:
            return (first * second).simplest()
        case "/" if isinstance(right, float) and right:
            return first.scaled(1 / exact(right)).simplest()
        case "/" if right == 0 and operator is not DIVIDE:
            return left
        case "max" | "min" if left == right:
            return left
    return None


def stepped(tree: Tree, region: Region = EVERYWHERE) -> Tree:
    """With each polynomial cut into equal steps, which take the value at their middle."""

    def graft(leaf: Leaf, part: Region) -> Tree:
        if isinstance(leaf, float):
            return leaf
        meter().approximations += 1
        variables = sorted(leaf.variables)
        return _steps(leaf, variables, STEPS[min(len(variables), len(STEPS)) - 1], part)

    return descend(tree, region, graft)


def _steps(slope: Polynomial, variables: list[int], count: int, region: Region) -> Tree:
    if not variables:
        return slope.at(_middle(region, sorted(slope.variables)))
    low, high = _extent(region, variables[0])

    def between(first: int, last: int, part: Region) -> Tree:
        spend(NODE)
        if last - first == 1 or low == high:
            return _steps(slope, variables[1:], count, part)
        middle = (first + last) // 2
        test = compare({variables[0]: 1}, -low - (high - low) * middle / count, "<")
        below, above = part.within(test), part.within(test.negated())
        assert below is not None and above is not None
        return split(test, between(first, middle, below), between(middle, last, above))

    return between(0, count, region)


def _middle(region: Region, variables: list[int]) -> dict[int, Fraction]:
    point = {}
    for variable in variables:
        low, high = _extent(region, variable)
        point[variable] = (low + high) / 2
        region = region.within(compare({variable: 1}, -point[variable], "==")) or region
    return point


def _extent(region: Region, variable: int) -> tuple[Fraction, Fraction]:
    low, high = region.extent(variable)
    if low is None or high is None:
        raise Refusal("an integral slopes over an unbounded region, so it cannot be cut into steps; bound it")
    return low, high


def apply(function: Unary, tree: Tree) -> Tree:
    return rewritten(stepped(tree), lambda test: test, lambda leaf: float(function(leaf)))


def rewritten(tree: Tree, test: Callable[[Test], Test], leaf: Callable[[Leaf], Leaf]) -> Tree:
    if not isinstance(tree, Split):
        return leaf(tree)
    spend(NODE // 4)
    changed = test(tree.test)
    if not changed.terms:
        return rewritten(tree.yes if changed.holds({}) else tree.no, test, leaf)
    return split(changed, rewritten(tree.yes, test, leaf), rewritten(tree.no, test, leaf))


def renamed(tree: Tree, names: Mapping[int, int]) -> Tree:
    return rewritten(
        tree,
        lambda test: test.renamed(names),
        lambda leaf: leaf if isinstance(leaf, float) else leaf.renamed(names).simplest(),
    )


def substituted(tree: Tree, variable: int, equation: Test) -> Tree:
    def solved(leaf: Leaf) -> Leaf:
        if isinstance(leaf, float):
            return leaf
        return leaf.substituted(variable, Polynomial.solving(equation, variable)).simplest()

    return rewritten(tree, lambda test: test.on(equation, variable), solved)


def nodes(tree: Tree) -> Iterator[Test | Leaf]:
    pending = [tree]
    while pending:
        if isinstance(node := pending.pop(), Split):
            pending += node.no, node.yes
            yield node.test
        else:
            yield node


def variables(tree: Tree) -> set[int]:
    found: set[int] = set()
    for node in nodes(tree):
        if isinstance(node, Test):
            found.update(variable for variable, _ in node.terms)
        elif isinstance(node, Polynomial):
            found |= node.variables
    return found


def at(tree: Tree, point: Mapping[int, Fraction]) -> float:
    while isinstance(tree, Split):
        tree = tree.yes if tree.test.holds(point) else tree.no
    return tree if isinstance(tree, float) else tree.at(point)
