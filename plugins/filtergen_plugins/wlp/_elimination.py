"""Summarising one variable out of a partition tree.

Each leaf's region casts a shadow on the other variables. For a maximum the shadow takes the leaf's value. For
an integral it is divided by which lower and upper bound apply, and takes the antiderivative between them.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from filtergen_plugins.wlp import _tree
from filtergen_plugins.wlp._limits import NODE, spend
from filtergen_plugins.wlp._linear import EVERYWHERE, Region, Test, by_side, shadow, tightest
from filtergen_plugins.wlp._operators import ADD, EXCESS, PRODUCT, SUM, Kind
from filtergen_plugins.wlp._polynomial import Polynomial
from filtergen_plugins.wlp._tree import Leaf, Split, Tree

_Shadows = Callable[[Leaf, tuple[Test, ...], Region], Iterator[Tree]]
_NEVER = Test((), 1, "==")


def summarise(kind: Kind, tree: Tree, variable: int) -> Tree:
    if kind is SUM:
        return _integral(tree, variable)
    if kind is PRODUCT:
        return _tree.apply(np.exp, _integral(_tree.apply(np.log, tree), variable))
    if any(isinstance(node, Polynomial) and variable in node.variables for node in _tree.nodes(tree)):
        tree = _tree.stepped(tree)
    return _merged(kind, tree, variable, partial(_extremes, kind, variable), (), EVERYWHERE)


def _merged(
    kind: Kind, tree: Tree, variable: int, shadows: _Shadows, path: tuple[Test, ...], region: Region
) -> Tree:
    """`path` holds the tests so far that mention `variable`, and `region` the others."""
    spend(NODE)
    if not isinstance(tree, Split):
        parts = [] if tree == kind.identity else list(shadows(tree, path, region))
    else:
        sides = (tree.test, tree.yes), (tree.test.negated(), tree.no)
        if tree.test.coefficient(variable):
            parts = [_merged(kind, child, variable, shadows, (*path, test), region) for test, child in sides]
        else:
            parts = [
                _merged(kind, child, variable, shadows, path, part)
                for test, child in sides
                if (part := region.within(test)) is not None
            ]
            return _tree.split(tree.test, parts[0], parts[-1])
    total: Tree = kind.identity
    for each in parts:
        if each != kind.identity:
            total = each if total == kind.identity else _tree.combine(kind.merge, total, each, region)
    return total


def _extremes(
    kind: Kind, variable: int, leaf: Leaf, path: tuple[Test, ...], region: Region
) -> Iterator[Tree]:
    if (equation := next((test for test in path if test.relation == "=="), None)) is not None:
        yield _tree.where((test.on(equation, variable) for test in path), leaf, kind.identity, region)
        return
    holes = [test for test in path if test.relation == "!="]
    pieces = [tightest(test for test in path if test.relation != "!=") or []]
    lower, upper, _ = by_side(pieces[0], variable)
    # A hole can empty the interval only if that may be a single point.
    if all(any(bound.relation == "<=" for bound in side) for side in (lower, upper)):
        for hole in holes:
            sides = hole._replace(relation="<"), hole._replace(relation="<=").negated()
            halves = [[*piece, side] for piece in pieces for side in sides]
            pieces = [half for half in halves if _tree.where(half, 1.0, 0.0, region) != 0]
    for piece in pieces:
        if (tests := shadow(piece, variable)) is not None:
            yield _tree.where(tests, leaf, kind.identity, region)


def _integral(tree: Tree, variable: int) -> Tree:
    def is_mass(test: Test) -> bool:
        return test.relation == "==" and test.coefficient(variable) != 0

    if any(isinstance(node, Polynomial) and node.degree >= _tree.MAX_DEGREE for node in _tree.nodes(tree)):
        tree = _tree.stepped(tree)
    density = _tree.rewritten(tree, lambda test: _NEVER if is_mass(test) else test, lambda leaf: leaf)
    total = _merged(SUM, density, variable, partial(_areas, variable), (), EVERYWHERE)
    masses = list(dict.fromkeys(n for n in _tree.nodes(tree) if isinstance(n, Test) and is_mass(n)))
    for index, equation in enumerate(masses):
        on, off = (_tree.substituted(each, variable, equation) for each in (tree, density))
        # Where two equations give the same point, it counts once.
        apart = [earlier.on(equation, variable, "!=") for earlier in masses[:index]]
        total = _tree.combine(ADD, total, _tree.where(apart, _tree.combine(EXCESS, on, off), 0.0, EVERYWHERE))
    return total


def _areas(variable: int, leaf: Leaf, path: tuple[Test, ...], region: Region) -> Iterator[Tree]:
    lower, upper, _ = by_side(tightest(path) or [], variable)
    if not lower or not upper:
        height = leaf if isinstance(leaf, float) else _tree.stepped(leaf, region)
        yield _tree.apply(SUM.over_line, height)
        return
    for low in lower:
        for high in upper:
            area = leaf
            if not isinstance(leaf, float) or math.isfinite(leaf):
                primitive = Polynomial.of(leaf).antiderivative(variable)
                ends = [primitive.substituted(variable, Polynomial.solving(b, variable)) for b in (high, low)]
                area = (ends[0] - ends[1]).simplest()
            tests = [
                high.on(low, variable, "<"),
                *_binds(low, lower, variable),
                *_binds(high, upper, variable),
            ]
            yield _tree.where(tests, area, 0.0, region)


def _binds(chosen: Test, side: list[Test], variable: int) -> list[Test]:
    """Where `chosen` is the first of the tightest bounds on its side."""
    place = side.index(chosen)
    return [other.on(chosen, variable, "<" if index < place else "<=") for index, other in enumerate(side)]
