"""How the breakpoints of one variable divide the real line into cells.

A cut is a complex number, since numpy sorts those as pairs: `c` lies just before the point c, and `c + 1j`
just after it. The spans between cuts come first. Then each atom, a point named by an equality or a constant
argument, has a cell of its own. A sum counts an atom for as much as it differs from the span round it.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from filtergen_plugins.wlp._limits import NODE, Refusal, allocate, spend
from filtergen_plugins.wlp._linear import exact
from filtergen_plugins.wlp._operators import POWER, SUM, TIMES, Floats, Integers, Kind

# Small axes recur in every sweep, so their alignments are remembered. Large ones would hold too much memory.
_REMEMBERED = 256


class Axis:
    def __init__(self, cuts: NDArray[np.complex128], atoms: Floats) -> None:
        # Adding zero turns -0.0 into 0.0, so that equal axes have equal bytes.
        self.cuts, self.atoms = cuts + 0j, atoms + 0.0
        self.spans = len(cuts) + 1
        self.size = self.spans + len(atoms)
        self._key = self.cuts.tobytes(), self.atoms.tobytes()
        self._hash = hash(self._key)

    @staticmethod
    def of(cuts: Iterable[complex] = (), atoms: Iterable[float] = ()) -> Axis:
        return Axis(np.sort(np.array(list(set(cuts)), complex)), np.sort(np.array(list(set(atoms)), float)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Axis) and self._key == other._key

    def __hash__(self) -> int:
        return self._hash

    def spans_of(self, points: Floats) -> Integers:
        return self.cuts.searchsorted(points + 0.5j)

    def cells_of(self, points: Floats) -> Integers:
        if not len(self.atoms):
            return self.spans_of(points)
        atom = np.minimum(self.atoms.searchsorted(points), len(self.atoms) - 1)
        return np.where(self.atoms[atom] == points, self.spans + atom, self.spans_of(points))

    def cell_of(self, point: float) -> int:
        return int(self.cells_of(np.array([point]))[0])

    @cached_property
    def widths(self) -> Floats:
        widths = np.ones(self.size)
        widths[1 : self.spans - 1] = self.cuts.real[1:] - self.cuts.real[:-1]
        widths[0] = widths[self.spans - 1] = np.inf
        return widths

    @cached_property
    def weights(self) -> Floats:
        """What each cell counts for in a sum."""
        if not len(self.atoms):
            return self.widths
        return self.widths - np.bincount(self.spans_of(self.atoms), minlength=self.size)

    @cached_property
    def inhabited(self) -> NDArray[np.bool_]:
        """False for a span whose only point is an atom."""
        inhabited: NDArray[np.bool_] = (self.widths > 0) | (self.weights == 0)
        return inhabited

    def weighed(self, kind: Kind, values: Floats, cells: Integers | slice) -> Any:
        """What `values`, whose last dimension runs over `cells`, contribute to a summary."""
        if kind.idempotent:
            return np.where(self.inhabited[cells], values, kind.identity)
        weights = self.weights[cells]
        if len(self.atoms):
            # An absorbing value cannot be taken back out for the atoms in its span.
            absorbing = np.isinf(values) if kind is SUM else np.isinf(values) | (values == 0)
            weights = np.where(absorbing, self.widths[cells], weights)
        return (TIMES if kind is SUM else POWER).function(values, weights)

    def mapped(self, scale: Fraction, shift: Fraction) -> tuple[Axis, Integers]:
        """The axis of `scale * x + shift`, and the old cell of each new one (which is its own inverse)."""
        cuts = _moved(self.cuts.real, scale, shift) + 1j * (
            self.cuts.imag if scale > 0 else 1 - self.cuts.imag
        )
        atoms, order = _moved(self.atoms, scale, shift), np.arange(self.size)
        if scale > 0:
            return Axis(cuts, atoms), order
        return Axis(cuts[::-1], atoms[::-1]), np.r_[order[: self.spans][::-1], order[self.spans :][::-1]]


def _moved(points: Floats, scale: Fraction, shift: Fraction) -> Floats:
    moved: Floats
    if scale.denominator == shift.denominator == 1 and (points == np.floor(points)).all():
        moved = points * float(scale) + float(shift)
    else:
        spend(NODE * len(points))
        moved = np.array([float(exact(point) * scale + shift) for point in points.tolist()], float)
    if not np.isfinite(moved).all():
        raise Refusal("a breakpoint lies beyond the range of floating point")
    return moved


def merged(left: Axis, right: Axis) -> Axis:
    if left is right or left == right:
        return left
    return (_merged if left.size + right.size <= _REMEMBERED else _merged.__wrapped__)(left, right)


def parents(coarse: Axis, fine: Axis) -> Integers:
    """For each cell of `fine`, the cell of `coarse` that holds it."""
    return (_parents if fine.size <= _REMEMBERED else _parents.__wrapped__)(coarse, fine)


@lru_cache(maxsize=1024)
def _merged(left: Axis, right: Axis) -> Axis:
    allocate(4 * (left.size + right.size))
    spend(40 * (left.size + right.size))
    both = Axis(_union(left.cuts, right.cuts), _union(left.atoms, right.atoms))
    return left if both.size == left.size else right if both.size == right.size else both


def _union(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    if not len(left) or not len(right):
        return left if len(left) else right
    both = np.sort(np.concatenate((left, right)))
    kept: NDArray[Any] = both[np.concatenate(([True], both[1:] != both[:-1]))]
    return kept


@lru_cache(maxsize=1024)
def _parents(coarse: Axis, fine: Axis) -> Integers:
    return np.concatenate(([0], coarse.cuts.searchsorted(fine.cuts, "right"), coarse.cells_of(fine.atoms)))
