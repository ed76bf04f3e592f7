"""Between tables and trees, for when an oblique boundary appears in a function or leaves it."""

from collections.abc import Sequence

import numpy as np

from filtergen_plugins.wlp import _grid, _tree
from filtergen_plugins.wlp._axis import Axis
from filtergen_plugins.wlp._grid import Grid
from filtergen_plugins.wlp._limits import NODE, allocate, spend
from filtergen_plugins.wlp._linear import Test, compare, exact
from filtergen_plugins.wlp._operators import Floats, Integers
from filtergen_plugins.wlp._polynomial import Polynomial
from filtergen_plugins.wlp._table import Table
from filtergen_plugins.wlp._tree import Split, Tree, split

_LARGEST_GRID = 1 << 20


def as_tree(table: Table) -> Tree:
    def build(rows: Integers, axes: list[tuple[int, Axis]]) -> Tree:
        if not axes:
            return float(table.values[rows[0]])
        (variable, axis), column = axes[0], table.cells[rows, len(table.space) - len(axes)]
        spend(NODE * len(rows) + axis.size * 100)
        groups: dict[int, list[int]] = {}
        for row, cell in zip(rows.tolist(), column.tolist(), strict=True):
            groups.setdefault(cell, []).append(row)
        parts: list[Tree] = [table.default] * axis.size
        for cell, group in groups.items():
            parts[cell] = build(np.array(group), axes[1:])
        return _along(variable, axis, parts)

    return (
        build(np.arange(len(table.values)), list(table.space.items())) if len(table.values) else table.default
    )


def _along(variable: int, axis: Axis, parts: list[Tree]) -> Tree:
    """A balanced tree on one variable, given the subtree for each cell."""
    atoms: dict[int, list[tuple[float, Tree]]] = {}
    for span, atom, part in zip(
        axis.spans_of(axis.atoms).tolist(), axis.atoms.tolist(), parts[axis.spans :], strict=True
    ):
        if part != parts[span]:
            atoms.setdefault(span, []).append((atom, part))
    cuts: list[complex] = []
    pieces: list[Tree] = []
    for span, start in enumerate([0j, *axis.cuts.tolist()]):
        for index, (atom, part) in enumerate(atoms.get(span, [])):
            cuts.append(complex(atom) if index else start)
            pieces.append(split(compare({variable: 1}, -exact(atom), "=="), part, parts[span]))
        if span not in atoms and (not pieces or pieces[-1] != parts[span]):
            cuts.append(start)
            pieces.append(parts[span])
    return _balanced(variable, cuts, pieces)


def _balanced(variable: int, starts: Sequence[complex], pieces: Sequence[Tree]) -> Tree:
    if len(pieces) == 1:
        return pieces[0]
    half = len(pieces) // 2
    test = compare({variable: 1}, -exact(starts[half].real), "<=" if starts[half].imag else "<")
    below = _balanced(variable, starts[:half], pieces[:half])
    return split(test, below, _balanced(variable, starts[half:], pieces[half:]))


def simplest(tree: Tree) -> Tree | Grid:
    """A grid, if the tree has no oblique boundary and no slope."""
    cuts: dict[int, list[complex]] = {}
    atoms: dict[int, list[float]] = {}
    for node in _tree.nodes(tree):
        if isinstance(node, Polynomial) or (isinstance(node, Test) and len(node.terms) > 1):
            return tree
        if isinstance(node, Test) and node.relation == "==":
            atoms.setdefault(node.terms[0][0], []).append(_cut(node).real)
        elif isinstance(node, Test):
            cuts.setdefault(node.terms[0][0], []).append(_cut(node))
    space = {v: Axis.of(cuts.get(v, ()), atoms.get(v, ())) for v in sorted(cuts.keys() | atoms.keys())}
    if not space or _grid.size(space) > _LARGEST_GRID:
        return tree
    allocate(_grid.size(space))
    values = np.empty(_grid.shape(space))
    _fill(values, tree, space, {variable: np.arange(axis.size) for variable, axis in space.items()})
    return Grid(space, values)


def _cut(test: Test) -> complex:
    return complex(-test.constant / test.terms[0][1], test.relation == "<=")


def _fill(values: Floats, tree: Tree, space: _grid.Space, cells: dict[int, Integers]) -> None:
    if not isinstance(tree, Split):
        assert isinstance(tree, float)
        values[np.ix_(*cells.values())] = tree
        return
    spend(NODE)
    variable, cut = tree.test.terms[0][0], _cut(tree.test)
    axis, own = space[variable], cells[variable]
    if tree.test.relation == "==":
        holds = own == axis.cell_of(cut.real)
    else:
        spans = np.concatenate((np.arange(axis.spans), axis.spans_of(axis.atoms)))
        holds = spans[own] <= axis.cuts.searchsorted(cut)
    _fill(values, tree.yes, space, cells | {variable: own[holds]})
    _fill(values, tree.no, space, cells | {variable: own[~holds]})
