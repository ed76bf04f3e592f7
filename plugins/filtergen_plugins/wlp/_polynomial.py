"""Polynomials with exact coefficients: what integrating up to an oblique boundary gives."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from filtergen_plugins.wlp._limits import CALL, spend
from filtergen_plugins.wlp._linear import Test, exact

# A monomial is a sorted tuple of variables, each repeated as often as its power.
Term: TypeAlias = tuple[tuple[int, ...], Fraction]

# Round a recursive rule, exact coefficients would grow longer with every sweep.
_PRECISION = 512


@dataclass(frozen=True, slots=True)
class Polynomial:
    terms: tuple[Term, ...]

    @staticmethod
    def of(value: float | Polynomial) -> Polynomial:
        return value if isinstance(value, Polynomial) else _collected([((), exact(value))])

    @staticmethod
    def solving(boundary: Test, variable: int) -> Polynomial:
        """The value of `variable` on a hyperplane."""
        pivot = -boundary.coefficient(variable)
        terms: list[Term] = [((v,), Fraction(c, pivot)) for v, c in boundary.terms if v != variable]
        return _collected([((), Fraction(boundary.constant, pivot)), *terms])

    @property
    def variables(self) -> set[int]:
        return {variable for monomial, _ in self.terms for variable in monomial}

    @property
    def degree(self) -> int:
        return max((len(monomial) for monomial, _ in self.terms), default=0)

    def simplest(self) -> float | Polynomial:
        return self if self.degree else self.at({})

    def at(self, point: Mapping[int, Fraction]) -> float:
        total = sum(c * math.prod(point[variable] for variable in monomial) for monomial, c in self.terms)
        try:
            return float(total)
        except OverflowError:
            return math.inf if total > 0 else -math.inf

    def __add__(self, other: Polynomial) -> Polynomial:
        return _collected(self.terms + other.terms)

    def __sub__(self, other: Polynomial) -> Polynomial:
        return self + other.scaled(Fraction(-1))

    def __mul__(self, other: Polynomial) -> Polynomial:
        spend(CALL * len(self.terms) * len(other.terms))
        return _collected((tuple(sorted(m + n)), c * d) for m, c in self.terms for n, d in other.terms)

    def scaled(self, factor: Fraction) -> Polynomial:
        return _collected((monomial, c * factor) for monomial, c in self.terms)

    def renamed(self, names: Mapping[int, int]) -> Polynomial:
        return _collected((tuple(sorted(names.get(v, v) for v in m)), c) for m, c in self.terms)

    def substituted(self, variable: int, value: Polynomial) -> Polynomial:
        terms: list[Term] = []
        for monomial, coefficient in self.terms:
            term = Polynomial(((tuple(v for v in monomial if v != variable), coefficient),))
            for _ in range(monomial.count(variable)):
                term *= value
            terms += term.terms
        return _collected(terms)

    def antiderivative(self, variable: int) -> Polynomial:
        return _collected((tuple(sorted((*m, variable))), c / (m.count(variable) + 1)) for m, c in self.terms)


def _collected(terms: Iterable[Term]) -> Polynomial:
    sums: dict[tuple[int, ...], Fraction] = {}
    for monomial, coefficient in terms:
        sums[monomial] = sums[monomial] + coefficient if monomial in sums else coefficient
    return Polynomial(tuple(sorted((monomial, _rounded(c)) for monomial, c in sums.items() if c)))


def _rounded(number: Fraction) -> Fraction:
    excess = min(number.numerator.bit_length(), number.denominator.bit_length()) - _PRECISION
    return Fraction(number.numerator >> excess, number.denominator >> excess) if excess > 0 else number
