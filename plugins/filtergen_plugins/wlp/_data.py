"""The parts of a rule that read no predicate: constraints and facts. Each is built once, in one pass."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from filtergen_plugins.wlp import _grid, _table
from filtergen_plugins.wlp._axis import Axis
from filtergen_plugins.wlp._functions import Function
from filtergen_plugins.wlp._grid import Grid
from filtergen_plugins.wlp._limits import allocate, spend
from filtergen_plugins.wlp._linear import Test
from filtergen_plugins.wlp._operators import SUM, Kind
from filtergen_plugins.wlp._tree import split

# A position, then 0 for just before it or 1 for just after it.
Cut: TypeAlias = tuple[float, int]
Sides: TypeAlias = dict[int, tuple[Cut, Cut]]

BELOW_ALL: Cut = (-math.inf, 1)
ABOVE_ALL: Cut = (math.inf, 0)
_WHOLE = BELOW_ALL, ABOVE_ALL


def overlap(left: Sides, right: Sides) -> Sides | None:
    both = left | right
    for variable, (low, high) in right.items():
        if variable in left:
            low, high = both[variable] = max(low, left[variable][0]), min(high, left[variable][1])
        if low >= high:
            return None
    return both


@dataclass(frozen=True, eq=False)
class Boxes:
    """A sum of weighted boxes, which is how a table is written with inequalities."""

    boxes: list[tuple[float, Sides]]

    @cached_property
    def function(self) -> Function:
        variables = sorted({variable for _, sides in self.boxes for variable in sides})
        extents = {v: [sides.get(v, _WHOLE) for _, sides in self.boxes] for v in variables}
        ordered = {v: sorted(set(_WHOLE).union(*set(extents[v]))) for v in variables}
        ordered = {variable: line for variable, line in ordered.items() if len(line) > 2}
        if not ordered:
            return float(sum(weight for weight, _ in self.boxes))
        space = {variable: Axis.of(complex(*cut) for cut in line[1:-1]) for variable, line in ordered.items()}
        columns, volumes = [], [1] * len(self.boxes)
        for variable, line in ordered.items():
            place = {cut: index for index, cut in enumerate(line)}
            slices = {ends: slice(place[ends[0]], place[ends[1]]) for ends in set(extents[variable])}
            columns.append(column := [slices[ends] for ends in extents[variable]])
            volumes = [
                volume * (side.stop - side.start) for volume, side in zip(volumes, column, strict=True)
            ]
        blocks = list(zip(*columns, strict=True))
        weights = [weight for weight, _ in self.boxes]
        if _table.suits_grid(space, sum(volumes)):
            allocate(_grid.size(space))
            spend(sum(volumes))
            values = np.zeros(_grid.shape(space))
            for block, weight in zip(blocks, weights, strict=True):
                values[block] += weight
            return Grid(space, values)
        allocate(sum(volumes) * (len(space) + 2))
        cells = np.concatenate([np.mgrid[block].reshape(len(space), -1).T for block in blocks])
        return _table.settled(_table.gathered(SUM, space, cells, np.repeat(weights, volumes))[0])


@dataclass(frozen=True, eq=False)
class Holds:
    """1 where an equality or an oblique inequality holds, and 0 elsewhere."""

    test: Test

    @cached_property
    def function(self) -> Function:
        match self.test:
            case Test(((variable, coefficient),), constant, "==" | "!=" as relation):
                values = np.array([relation == "!=", relation == "=="], float)
                return Grid({variable: Axis.of(atoms=[-constant / coefficient])}, values)
        return split(self.test, 1.0, 0.0)


@dataclass(frozen=True, eq=False)
class Facts:
    """The rules of one kind that give a number to constant arguments."""

    kind: Kind
    points: list[tuple[float, ...]]
    values: list[float]

    @cached_property
    def function(self) -> Function:
        columns = list(zip(*self.points, strict=True))
        space = {variable: Axis.of(atoms=column) for variable, column in enumerate(columns)}
        cells = np.stack([space[v].cells_of(np.array(column)) for v, column in enumerate(columns)], axis=1)
        return _table.settled(_table.gathered(self.kind, space, cells, np.array(self.values))[0])
