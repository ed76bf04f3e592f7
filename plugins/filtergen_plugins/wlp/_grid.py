"""Dense arrays over breakpoints, for functions whose boundaries are parallel to the axes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from filtergen_plugins.wlp._axis import Axis, merged, parents
from filtergen_plugins.wlp._limits import allocate, spend
from filtergen_plugins.wlp._operators import SUM, Floats, Kind, Operator

# The axis of each variable, in order of the variables' numbers. A function is constant along all others.
Space: TypeAlias = dict[int, Axis]


@dataclass(frozen=True, slots=True, eq=False)
class Grid:
    space: Space
    values: Floats


def size(space: Space) -> int:
    return math.prod([axis.size for axis in space.values()])


def shape(space: Space) -> list[int]:
    return [axis.size for axis in space.values()]


def joint(axes: Iterable[tuple[int, Axis]]) -> Space:
    space: Space = {}
    for variable, axis in axes:
        space[variable] = merged(space[variable], axis) if variable in space else axis
    return dict(sorted(space.items()))


def without(space: Space, variable: int) -> Space:
    return {other: axis for other, axis in space.items() if other != variable}


def dimension(space: Space, variable: int) -> int:
    return list(space).index(variable)


def spread(grid: Grid, space: Space) -> Floats:
    """The values on a finer space, with length 1 along the variables that the grid lacks."""
    values = grid.values
    if grid.space is space:
        return values
    for index, (variable, axis) in enumerate(grid.space.items()):
        if axis.size != space[variable].size:
            values = values.take(parents(axis, space[variable]), index)
    if len(grid.space) == len(space):
        return values
    return values.reshape([axis.size if variable in grid.space else 1 for variable, axis in space.items()])


def combine(operator: Operator, left: Grid, right: Grid, space: Space) -> Grid:
    allocate(size(space))
    return Grid(space, operator.function(spread(left, space), spread(right, space)))


def renamed(grid: Grid, names: Mapping[int, int]) -> Grid:
    """Two variables that get the same name leave their diagonal."""
    new = [names.get(variable, variable) for variable in grid.space]
    space = joint(zip(new, grid.space.values(), strict=True))
    if len(space) == len(new):
        return Grid(space, grid.values.transpose([new.index(variable) for variable in space]))
    allocate(size(space))
    index = [
        parents(axis, space[variable]).reshape([-1 if other == variable else 1 for other in space])
        for variable, axis in zip(new, grid.space.values(), strict=True)
    ]
    return Grid(space, grid.values[tuple(index)])


def summarise(kind: Kind, grid: Grid, variable: int) -> Grid:
    allocate(grid.values.size)
    index, count = dimension(grid.space, variable), len(grid.space)
    values = grid.values
    if index != count - 1:
        values = values.transpose([*range(index), *range(index + 1, count), index])
    weighed = grid.space[variable].weighed(kind, values, slice(None))
    return Grid(without(grid.space, variable), kind.reducer.reduce(weighed, -1))


def inner_product(left: Grid, right: Grid, variable: int) -> Grid | None:
    """The sum of a product over `variable`, without the joint array. None if there are infinities."""
    space = joint([*left.space.items(), *right.space.items()])
    rest, axis = without(space, variable), space[variable]
    first, second = ({v: space[v] for v in each.space} for each in (left, right))
    for each in (first, second, rest):
        allocate(size(each))
    weighed = np.moveaxis(spread(left, first), dimension(first, variable), -1)
    weighed, values = axis.weighed(SUM, weighed, slice(None)), spread(right, second)
    if not (np.isfinite(weighed).all() and np.isfinite(values).all()):
        return None
    spend(size(space) // 16)
    labels = {v: index for index, v in enumerate(space)}
    order = [labels[v] for v in (*without(first, variable), variable)]
    out = [labels[v] for v in rest]
    return Grid(rest, np.einsum(weighed, order, values, [labels[v] for v in second], out, optimize=True))
