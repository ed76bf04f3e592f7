"""Finds the checksums that a target tests, and mends an edit that broke one."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from filtergen._examples.meter import Point
from filtergen._examples.probe import Run
from filtergen._examples.shapes import Shape


class Checksums:
    """A checksum is an equality that holds on every sample, though its operands vary."""

    def __init__(self, points: Sequence[Point], shape: Shape) -> None:
        self._points, self._shape = points, shape
        self._agreed: dict[int, set[object]] = {}
        self._differed: set[int] = set()
        self._sums: set[int] = set()

    def learn(self, run: Run) -> None:
        for point, left, right in run.notes():
            if self._points[point].equality and type(left) in (int, str, bytes):
                if _agree(left, right):
                    self._agreed.setdefault(point, set()).add(left)
                else:
                    self._differed.add(point)
        self._sums = {point for point, values in self._agreed.items() if len(values) > 3} - self._differed

    def mended(self, value: Any, run: Run | None) -> Iterator[Any]:
        """The value with the sum that the target expects, if its run ended soon after a wrong one."""
        if run is None or not self._sums:
            return
        for point, left, right in run.notes(-60):
            if point in self._sums and not _agree(left, right):
                right = right[0] if type(right) is tuple and right else right
                for found, wanted in ((left, right), (right, left)):
                    yield from islice(self._shape.swapped(value, found, wanted), 2)
                return


def _agree(left: Any, right: Any) -> bool:
    return bool(left in right if type(right) is tuple else type(left) is type(right) and left == right)
