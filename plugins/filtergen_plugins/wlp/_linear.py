"""Linear constraints over numbered variables, and convex regions made of them.

The arithmetic is in integers, so whether a region is empty or a boundary is open never hangs on rounding.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from filtergen_plugins.wlp._limits import CALL, Refusal, spend

_MAX_BOUNDS = 10_000
_MAX_BITS = 4096
_OPPOSITE = {"<": "<=", "<=": "<", "==": "!=", "!=": "=="}


@lru_cache(maxsize=4096)
def exact(number: float) -> Fraction:
    """The fraction that was meant: 1/10 for 0.1 and 1/3 for 1 / 3."""
    simple = Fraction(number).limit_denominator(10**9)
    return simple if float(simple) == number else Fraction(number)


class Test(NamedTuple):
    """The sum of `constant` and the (variable, coefficient) `terms` is `<`, `<=`, `==` or `!=` zero."""

    terms: tuple[tuple[int, int], ...]
    constant: int
    relation: str

    def coefficient(self, variable: int) -> int:
        for each, coefficient in self.terms:
            if each == variable:
                return coefficient
        return 0

    def negated(self) -> Test:
        if self.relation in ("==", "!="):
            return Test(self.terms, self.constant, _OPPOSITE[self.relation])
        return Test(tuple((v, -c) for v, c in self.terms), -self.constant, _OPPOSITE[self.relation])

    def holds(self, point: Mapping[int, Fraction]) -> bool:
        total = self.constant + sum(coefficient * point[variable] for variable, coefficient in self.terms)
        if total == 0:
            return self.relation in ("<=", "==")
        return self.relation == "!=" or (total < 0 and self.relation != "==")

    def on(self, boundary: Test, variable: int, relation: str | None = None) -> Test:
        """This test where `variable` lies on the hyperplane of `boundary`."""
        own, other = self.coefficient(variable), boundary.coefficient(variable)
        if not own:
            return self
        scale, times = abs(other), -own if other > 0 else own
        terms = {v: c * scale for v, c in self.terms}
        for v, c in boundary.terms:
            terms[v] = terms.get(v, 0) + c * times
        return _reduced(terms, self.constant * scale + boundary.constant * times, relation or self.relation)

    def renamed(self, names: Mapping[int, int]) -> Test:
        terms: dict[int, int] = {}
        for variable, coefficient in self.terms:
            name = names.get(variable, variable)
            terms[name] = terms.get(name, 0) + coefficient
        return _reduced(terms, self.constant, self.relation)


def _reduced(terms: Mapping[int, int], constant: int, relation: str) -> Test:
    kept = sorted(term for term in terms.items() if term[1])
    divisor = math.gcd(constant, *terms.values()) or 1
    if kept and kept[0][1] < 0 and relation in ("==", "!="):
        divisor = -divisor
    constant //= divisor
    if constant.bit_length() > _MAX_BITS or any((c // divisor).bit_length() > _MAX_BITS for _, c in kept):
        raise Refusal(f"a boundary needs numbers of more than the limit of {_MAX_BITS:,} bits")
    return Test(tuple([(v, c // divisor) for v, c in kept]), constant, relation)


def compare(terms: Mapping[int, Fraction | int], constant: Fraction | int, relation: str) -> Test:
    """The test that a sum is in `relation` to zero."""
    scale = math.lcm(constant.denominator, *(each.denominator for each in terms.values()))
    if relation[0] == ">":
        scale, relation = -scale, relation.replace(">", "<")
    return _reduced({v: int(c * scale) for v, c in terms.items()}, int(constant * scale), relation)


def equal(left: int, right: int) -> Test:
    return Test(((min(left, right), 1), (max(left, right), -1)), 0, "==")


def tightest(bounds: Iterable[Test]) -> list[Test] | None:
    """Of parallel inequalities, only the strongest. None if one without variables is false."""
    best: dict[tuple[tuple[int, int], ...], tuple[Test, int]] = {}
    for bound in bounds:
        if not bound.terms:
            if not bound.holds({}):
                return None
            continue
        scale = math.gcd(*[c for _, c in bound.terms])
        direction = bound.terms if scale == 1 else tuple([(v, c // scale) for v, c in bound.terms])
        if (rival := best.get(direction)) is not None:
            margin = bound.constant * rival[1] - rival[0].constant * scale
            if margin < 0 or (margin == 0 and bound.relation == "<="):
                continue
        best[direction] = bound, scale
    return [bound for bound, _ in best.values()]


def by_side(bounds: Iterable[Test], variable: int) -> tuple[list[Test], list[Test], list[Test]]:
    """The lower bounds on `variable`, its upper bounds, and the rest."""
    lower: list[Test] = []
    upper: list[Test] = []
    rest: list[Test] = []
    for bound in bounds:
        coefficient = bound.coefficient(variable)
        (lower if coefficient < 0 else upper if coefficient else rest).append(bound)
    return lower, upper, rest


def shadow(bounds: Iterable[Test], variable: int) -> list[Test] | None:
    """Fourier-Motzkin: where some value of `variable` satisfies the inequalities. None for nowhere."""
    lower, upper, rest = by_side(bounds, variable)
    if len(lower) * len(upper) > _MAX_BOUNDS:
        raise Refusal(f"a region has more than the limit of {_MAX_BOUNDS:,} oblique faces")
    spend(CALL * (1 + len(lower) * len(upper)))
    for low in lower:
        for high in upper:
            rest.append(high.on(low, variable, "<" if low.relation == "<" else high.relation))
    return tightest(rest)


def _satisfiable(bounds: list[Test] | None) -> bool:
    while bounds:
        below: dict[int, int] = {}
        above: dict[int, int] = {}
        for bound in bounds:
            for variable, coefficient in bound.terms:
                count = below if coefficient < 0 else above
                count[variable] = count.get(variable, 0) + 1
        # A variable that is bounded on one side only can always satisfy its bounds.
        kept = [bound for bound in bounds if all(v in below and v in above for v, _ in bound.terms)]
        if len(kept) < len(bounds):
            bounds = kept
        else:
            bounds = shadow(bounds, min(below, key=lambda v: below[v] * above[v]))
    return bounds is not None


@dataclass(frozen=True, slots=True)
class Region:
    """A convex set that is not empty. Each equation has had its first variable removed from all that follows.

    `holes` are the equalities that are off. Inequalities alone never switch one on: see `_tree`.
    """

    equations: tuple[Test, ...] = ()
    bounds: tuple[Test, ...] = ()
    holes: tuple[Test, ...] = ()

    def within(self, test: Test) -> Region | None:
        """The part where `test` holds, or None if there is none."""
        for equation in self.equations:
            test = test.on(equation, equation.terms[0][0])
        if not test.terms:
            return self if test.holds({}) else None
        if test.relation == "!=":
            return Region(self.equations, self.bounds, (*self.holes, test))
        equations, holes = self.equations, self.holes
        if test.relation == "==":
            variable = test.terms[0][0]
            equations = (*equations, test)
            holes = tuple(hole.on(test, variable) for hole in holes)
            if not all(hole.terms or hole.constant for hole in holes):
                return None
            bounds = tightest(bound.on(test, variable) for bound in self.bounds)
        else:
            bounds = tightest((*self.bounds, test))
            if bounds is not None and test not in bounds:
                return self
        return (
            Region(equations, tuple(bounds), holes) if bounds is not None and _satisfiable(bounds) else None
        )

    def extent(self, variable: int) -> tuple[Fraction | None, Fraction | None]:
        """The least and greatest value of `variable`, with None where it is unbounded."""
        bounds = list(self.bounds)
        for equation in self.equations:
            below = equation._replace(relation="<")
            bounds += [below._replace(relation="<="), below.negated()]
        for other in {v for bound in bounds for v, _ in bound.terms} - {variable}:
            bounds = shadow(bounds, other) or []
        lower, upper, _ = by_side(bounds, variable)
        ends = [[Fraction(-bound.constant, bound.terms[0][1]) for bound in side] for side in (lower, upper)]
        return max(ends[0], default=None), min(ends[1], default=None)


EVERYWHERE = Region()
