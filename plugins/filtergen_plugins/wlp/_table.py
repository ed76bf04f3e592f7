"""Sparse tables: the cells of a grid that differ from a default. An operation on two is a join."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from filtergen_plugins.wlp import _grid
from filtergen_plugins.wlp._axis import parents
from filtergen_plugins.wlp._grid import Grid, Space, dimension, joint, without
from filtergen_plugins.wlp._limits import MAX_CELLS, ROW, allocate, spend
from filtergen_plugins.wlp._operators import Floats, Integers, Kind, Operator, same

# A grid this small is quicker than any table, and so is one with this few cells for each row.
SMALL = 1 << 14
DENSITY = 8


@dataclass(frozen=True, slots=True, eq=False)
class Table:
    """`cells` has a row for each value, with no row twice, and a column for each variable."""

    space: Space
    cells: Integers
    values: Floats
    default: float

    def rows(self, kept: Integers | np.ndarray[tuple[int, ...], np.dtype[np.bool_]]) -> Table:
        return Table(self.space, self.cells[kept], self.values[kept], self.default)

    def columns(self, variables: Space) -> Integers:
        return self.cells[:, [dimension(self.space, variable) for variable in variables]]


def sparse(function: Grid | Table) -> Table:
    if isinstance(function, Table):
        return function
    # The first cell is unbounded, so in data with any default it holds that.
    default = float(function.values.flat[0])
    kept = ~same(function.values, default)
    _make_room(int(kept.sum()), len(function.space))
    return Table(function.space, np.argwhere(kept), function.values[kept], default)


def dense(function: Grid | Table) -> Grid:
    if isinstance(function, Grid):
        return function
    allocate(_grid.size(function.space))
    values = np.full(_grid.shape(function.space), function.default)
    values[tuple(function.cells.T)] = function.values
    return Grid(function.space, values)


def settled(table: Table) -> float | Grid | Table:
    """In whichever form suits it."""
    table = table.rows(~same(table.values, table.default))
    if not len(table.values):
        return table.default
    if not table.space:
        return float(table.values[0])
    return dense(table) if suits_grid(table.space, len(table.values)) else table


def suits_grid(space: Space, rows: int) -> bool:
    return _grid.size(space) <= min(max(SMALL, DENSITY * rows), MAX_CELLS)


def _make_room(rows: int, columns: int, limit: int = MAX_CELLS) -> None:
    allocate(rows * (columns + 2), limit)
    spend(rows * ROW)


def _keys(cells: Integers) -> Integers:
    """A number for each row, equal for equal rows."""
    keys, bound = np.zeros(len(cells), np.intp), 1
    for column in cells.T:
        size = int(column.max(initial=0)) + 1
        if bound * size >= 1 << 62:
            keys, bound = np.unique(keys, return_inverse=True)[1], len(cells)
        keys, bound = keys * size + column, bound * size
    return keys


def _pairs(left: Integers, right: Integers, columns: int, limit: int) -> tuple[Integers, Integers]:
    """The positions of each pair of equal rows, which will make a table that has `columns`."""
    spend(ROW * (len(left) + len(right)))
    keys = _keys(np.concatenate((left, right)))
    order = np.argsort(keys[len(left) :], kind="stable")
    sought, among = keys[: len(left)], keys[len(left) :][order]
    starts = among.searchsorted(sought)
    counts = among.searchsorted(sought, "right") - starts
    total = int(counts.sum())
    _make_room(total, columns, limit)
    steps = np.arange(total) + np.repeat(starts - (counts.cumsum() - counts), counts)
    return np.repeat(np.arange(len(left)), counts), order[steps]


def _refined(table: Table, names: list[int], space: Space, limit: int) -> tuple[Integers, Floats]:
    """The rows once each column, now called by its entry in `names`, has its axis from `space`."""
    cells, values = table.cells, table.values
    for index, (axis, name) in enumerate(zip(table.space.values(), names, strict=True)):
        if axis.size != space[name].size:
            rows, fine = _pairs(cells[:, [index]], parents(axis, space[name])[:, None], len(names), limit)
            cells, values = cells[rows], values[rows]
            cells[:, index] = fine
    return cells, values


def _aligned(table: Table, space: Space, limit: int) -> Table:
    cells, values = _refined(table, list(table.space), space, limit)
    return Table({variable: space[variable] for variable in table.space}, cells, values, table.default)


def _widened(table: Table, space: Space, limit: int) -> Table:
    """With a row for every cell along each variable that the table lacks."""
    lacking = {variable: axis for variable, axis in space.items() if variable not in table.space}
    copies = _grid.size(lacking)
    _make_room(len(table.values) * copies, len(space), limit)
    cells = np.empty((len(table.values), copies, len(space)), np.intp)
    cells[:, :, [dimension(space, variable) for variable in table.space]] = table.cells[:, None, :]
    if lacking:
        every = np.indices(_grid.shape(lacking)).reshape(len(lacking), -1).T
        cells[:, :, [dimension(space, variable) for variable in lacking]] = every
    return Table(space, cells.reshape(-1, len(space)), np.repeat(table.values, copies), table.default)


def combine(operator: Operator, left: Table, right: Table, space: Space, limit: int) -> Table:
    left, right = _aligned(left, space, limit), _aligned(right, space, limit)
    shared = {variable: axis for variable, axis in left.space.items() if variable in right.space}
    first, second = _pairs(left.columns(shared), right.columns(shared), len(space), limit)
    matched = np.empty((len(first), len(space)), np.intp)
    for table, rows in ((left, first), (right, second)):
        matched[:, [dimension(space, variable) for variable in table.space]] = table.cells[rows]
    cells, values = [matched], [operator.function(left.values[first], right.values[second])]
    default = operator.on(left.default, right.default)
    # A row that meets the other table's default matters only if that default does not absorb it.
    for alone in (
        replace(left, values=operator.function(left.values, right.default)),
        replace(right, values=operator.function(left.default, right.values)),
    ):
        alone = alone.rows(~same(alone.values, default))
        if len(alone.values):
            alone = _widened(alone, space, limit)
            unmatched = np.ones(len(alone.values), np.bool_)
            unmatched[_pairs(alone.cells, matched, len(space), limit)[0]] = False
            cells.append(alone.cells[unmatched])
            values.append(alone.values[unmatched])
    _make_room(sum(map(len, values)), len(space), limit)
    return Table(space, np.concatenate(cells), np.concatenate(values), default)


def renamed(table: Table, names: Mapping[int, int]) -> Table:
    new = [names.get(variable, variable) for variable in table.space]
    space = joint(zip(new, table.space.values(), strict=True))
    cells, values = _refined(table, new, space, MAX_CELLS)
    _make_room(len(values), len(space))
    result = Table(space, cells[:, [new.index(variable) for variable in space]], values, table.default)
    if len(space) == len(new):
        return result
    return result.rows(np.asarray((cells == cells[:, [new.index(name) for name in new]]).all(axis=1)))


def sliced(table: Table, variable: int, cell: int) -> Table:
    kept = table.rows(table.cells[:, dimension(table.space, variable)] == cell)
    rest = without(table.space, variable)
    return Table(rest, kept.columns(rest), kept.values, table.default)


def gathered(kind: Kind, space: Space, cells: Integers, values: Floats) -> tuple[Table, Integers]:
    """The table in which equal rows are merged, and the number of rows that went into each."""
    _make_room(len(values), len(space))
    keys = _keys(cells)
    order = np.argsort(keys, kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    merged = kind.reducer.reduceat(values[order], starts)
    return Table(space, cells[order[starts]], merged, kind.identity), np.diff(starts, append=len(values))


def summarise(kind: Kind, table: Table, variable: int) -> Grid | Table:
    axis, rest = table.space[variable], without(table.space, variable)
    index = dimension(table.space, variable)
    if kind.idempotent:
        table = table.rows(axis.inhabited[table.cells[:, index]])
        merged, counts = gathered(kind, rest, table.columns(rest), table.values)
        full = counts == axis.inhabited.sum()
        values = np.where(full, merged.values, kind.merge.function(merged.values, table.default))
        return Table(rest, merged.cells, values, table.default)
    if table.default != kind.identity:
        if np.isinf(axis.widths[table.cells[:, index]]).any() or not np.isfinite(table.values).all():
            return _grid.summarise(kind, dense(table), variable)
        # The default fills both unbounded cells, and outweighs every finite row.
        return Table(rest, table.columns(rest)[:0], table.values[:0], float(kind.over_line(table.default)))
    weighed = axis.weighed(kind, table.values, table.cells[:, index])
    return gathered(kind, rest, table.columns(rest), weighed)[0]
