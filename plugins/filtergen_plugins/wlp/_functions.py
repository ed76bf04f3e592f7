"""Operations on functions of numbered variables, in whichever form each is held.

A result is a grid unless it is too sparse for one (a table) or has an oblique boundary or a slope (a tree).
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from filtergen_plugins.wlp import _elimination, _grid, _table, _tree
from filtergen_plugins.wlp._conversion import as_tree, simplest
from filtergen_plugins.wlp._grid import Grid
from filtergen_plugins.wlp._limits import MAX_CELLS, NODE, TooLarge, allocate, spend
from filtergen_plugins.wlp._linear import Test, compare, exact
from filtergen_plugins.wlp._operators import POWER, Kind, Operator, Unary, differs, same
from filtergen_plugins.wlp._polynomial import Polynomial
from filtergen_plugins.wlp._table import SMALL, Table, dense, settled, sparse
from filtergen_plugins.wlp._tree import Split, Tree

Function: TypeAlias = float | Grid | Table | Split | Polynomial

_ARRAYS = Grid, Table
# A node of a tree takes about as much memory as this many cells.
_NODE_CELLS = 40
# A result within this factor of a dense operand may as well be dense.
_GROWTH = 4


def variables(function: Function) -> Collection[int]:
    return function.space if isinstance(function, _ARRAYS) else _tree.variables(function)


def footprint(function: Function) -> int:
    match function:
        case float():
            return 1
        case Grid(space, values):
            return values.size + 3 * sum(_grid.shape(space))
        case Table(space, cells, values):
            return cells.size + values.size + 3 * sum(_grid.shape(space))
    return _NODE_CELLS * sum(1 for _ in _tree.nodes(function))


def _tree_of(function: Function) -> Tree:
    return as_tree(sparse(function)) if isinstance(function, _ARRAYS) else function


def tidied(function: Grid | Table) -> Function:
    if isinstance(function, Table):
        return settled(function)
    return function if function.space else float(function.values)


def apply(unary: Unary, function: Function) -> Function:
    match function:
        case Grid(space, values):
            allocate(values.size)
            return Grid(space, unary(values))
        case Table(space, cells, values, default):
            allocate(cells.size)
            return settled(Table(space, cells, unary(values), float(unary(default))))
        case float():
            return float(unary(function))
    return simplest(_tree.apply(unary, function))


def combine(operator: Operator, left: Function, right: Function) -> Function:
    if isinstance(left, float) and operator.associative:
        left, right = right, left
    if isinstance(right, float):
        if right == operator.neutral:
            return left
        if isinstance(left, float):
            return operator.on(left, right)
        if right == 0 and (operator.name == "*" or operator is POWER):
            return operator.on(1.0, 0.0)
    if isinstance(left, _ARRAYS):
        if isinstance(right, _ARRAYS):
            return _arrays(operator, left, right)
        if isinstance(right, float):
            return apply(lambda values: operator.function(values, right), left)
        if (result := _at_atoms(operator, left, right)) is not None:
            return result
    elif isinstance(right, _ARRAYS):
        if isinstance(left, float):
            return apply(lambda values: operator.function(left, values), right)
        if operator.associative:
            return combine(operator, right, left)
    return simplest(_tree.combine(operator, _tree_of(left), _tree_of(right)))


def _arrays(operator: Operator, left: Grid | Table, right: Grid | Table) -> Function:
    space = left.space
    if space != right.space:
        space = _grid.joint([*space.items(), *right.space.items()])
    size = _grid.size(space)
    if size > SMALL and not any(
        isinstance(each, Grid) and each.values.size * _GROWTH > size for each in (left, right)
    ):
        try:
            return settled(_table.combine(operator, sparse(left), sparse(right), space, min(size, MAX_CELLS)))
        except TooLarge:
            pass
    return _grid.combine(operator, dense(left), dense(right), space)


def _at_atoms(operator: Operator, data: Grid | Table, tree: Tree) -> Function | None:
    """Discrete data whose default absorbs a tree needs the tree only at its own points."""
    needed = _tree.variables(tree)
    if not needed <= data.space.keys() or not all(len(data.space[variable].atoms) for variable in needed):
        return None
    table = sparse(data)
    leaves = [node for node in _tree.nodes(tree) if not isinstance(node, Test)]
    if not all(
        isinstance(leaf, float) and same(operator.on(table.default, leaf), table.default) for leaf in leaves
    ):
        return None
    columns = []
    for variable in needed:
        axis = table.space[variable]
        atoms = table.cells[:, _grid.dimension(table.space, variable)] - axis.spans
        if (atoms < 0).any():
            return None
        columns.append(axis.atoms[atoms].tolist())
    spend(NODE * len(table.values))
    found = [
        _tree.at(tree, dict(zip(needed, map(exact, row), strict=True))) for row in zip(*columns, strict=True)
    ]
    return settled(replace(table, values=operator.function(table.values, np.array(found, float))))


def renamed(function: Function, names: Mapping[int, int]) -> Function:
    if not names or isinstance(function, float):
        return function
    if isinstance(function, _ARRAYS):
        if all(names.get(variable, variable) == variable for variable in function.space):
            return function
        if isinstance(function, Grid):
            return _grid.renamed(function, names)
        return settled(_table.renamed(function, names))
    tree = _tree.renamed(function, names)
    return (
        tree if len(_tree.variables(function)) == len(_tree.variables(tree)) else simplest(_tree.pruned(tree))
    )


def substituted(function: Function, variable: int, equation: Test) -> Function:
    """With `variable` replaced by its solution in `equation`."""
    if variable not in variables(function):
        return function
    if not isinstance(function, _ARRAYS) or len(equation.terms) > 2:
        return simplest(_tree.pruned(_tree.substituted(_tree_of(function), variable, equation)))
    own, axis = equation.coefficient(variable), function.space[variable]
    if len(equation.terms) == 1:
        return _sliced(function, variable, -equation.constant / own)
    other, coefficient = equation.terms[equation.terms[0][0] == variable]
    if equation.constant or own != -coefficient:
        axis, order = axis.mapped(Fraction(-own, coefficient), Fraction(-equation.constant, coefficient))
        space, index = function.space | {variable: axis}, _grid.dimension(function.space, variable)
        if isinstance(function, Grid):
            function = Grid(space, function.values.take(order, index))
        else:
            cells = function.cells.copy()
            cells[:, index] = order[cells[:, index]]
            function = replace(function, space=space, cells=cells)
    return renamed(function, {variable: other})


def fixed(function: Function, variable: int, value: float) -> Function:
    return substituted(function, variable, compare({variable: 1}, -exact(value), "=="))


def _sliced(function: Grid | Table, variable: int, point: float) -> Function:
    cell = function.space[variable].cell_of(point)
    if isinstance(function, Table):
        return settled(_table.sliced(function, variable, cell))
    index = _grid.dimension(function.space, variable)
    return tidied(
        Grid(_grid.without(function.space, variable), np.asarray(function.values.take(cell, index)))
    )


def summarise(kind: Kind, function: Function, variable: int) -> Function:
    if isinstance(function, float):
        return float(kind.over_line(function))
    if not isinstance(function, _ARRAYS):
        return simplest(_elimination.summarise(kind, function, variable))
    if variable not in function.space:
        return function if kind.idempotent else apply(kind.over_line, function)
    if isinstance(function, Grid):
        return tidied(_grid.summarise(kind, function, variable))
    return tidied(_table.summarise(kind, function, variable))


def _furthest_apart(old: Function, new: Function) -> tuple[float, float] | None:
    """The values where two functions differ most, if that is quickly found."""
    match old, new:
        case float() as before, float() as after:
            return before, after
        case float() as before, Grid(_, values):
            return before, values.item(np.abs(values - before).argmax())
        case Grid(space, earlier), Grid(other, values) if space == other:
            index = np.abs(values - earlier).argmax()
            return earlier.item(index), values.item(index)
    return None


def has_changed(old: Function, new: Function, tolerance: float) -> bool:
    if (pair := _furthest_apart(old, new)) is not None:
        # That nearly always settles it.
        before, after = pair
        if before == after and math.isfinite(before):
            return False
        if abs(before - after) > tolerance + (abs(before) + abs(after) + 1) * 1e-9:
            return True
    match combine(differs(tolerance), old, new):
        case Grid(_, values):
            return bool(values.any())
        case Table(_, _, values, default):
            return bool(values.any() or default)
        case changes:
            return changes != 0


def at(function: Function, point: Mapping[int, float]) -> float:
    match function:
        case Grid(space, values):
            return float(values[tuple(axis.cell_of(point[variable]) for variable, axis in space.items())])
        case Table(space, cells, values, default):
            found = values[(cells == [axis.cell_of(point[v]) for v, axis in space.items()]).all(axis=1)]
            return float(found[0]) if len(found) else default
    return _tree.at(function, {variable: exact(value) for variable, value in point.items()})
