"""Costs, each known twice: as a bound that holds for every input, and as a term that a filter can compute."""

from __future__ import annotations

import math
from dataclasses import dataclass

from filtergen._skeleton import Lit, Op, Term
from filtergen._terms import binary
from filtergen_analyzers.domain.atoms import Region, hull, kind_of, shortest
from filtergen_analyzers.domain.heap import cells, largest, longest, reach
from filtergen_analyzers.domain.sizes import NOTHING, Size, size
from filtergen_analyzers.domain.values import Value

SIZED = (str, bytes, bytearray, list, tuple, dict, set, frozenset)
_TRIFLE = 64


@dataclass(frozen=True)
class Amount:
    bound: Size
    term: Term

    def __add__(self, other: Amount | int) -> Amount:
        other = exactly(other) if isinstance(other, int) else other
        return _amount(self.bound + other.bound, binary(self.term, "+", other.term))

    def __mul__(self, other: Amount | int) -> Amount:
        other = exactly(other) if isinstance(other, int) else other
        match self.term, other.term:
            case Op(meaning="*", args=(inner, Lit(value=int(first)))), Lit(value=int(second)):
                return _amount(self.bound * other.bound, binary(inner, "*", first * second))
        return _amount(self.bound * other.bound, binary(self.term, "*", other.term))

    def __floordiv__(self, divisor: int) -> Amount:
        return _amount(
            size(self.bound.fixed / divisor, self.bound.per_input / divisor), binary(self.term, "//", divisor)
        )


def exactly(count: int) -> Amount:
    return Amount(size(count), Lit(count))


ZERO = Amount(NOTHING, Lit(0))


def _amount(bound: Size, term: Term) -> Amount:
    return Amount(bound, Lit(math.ceil(bound.fixed)) if bound.within(_TRIFLE) else term)


def length_term(value: Value) -> Term:
    """`len` of a value that has one."""
    if isinstance(value.constant, SIZED):
        return Lit(len(value.constant))
    if value.steady and value.parts is not None:
        return Lit(len(value.parts))
    if value.steady and value.length is not None:
        return value.length
    if value.only(str, bytes, list, tuple) and longest(value.type).within(least := shortest(value.type)):
        return Lit(least)
    return Op("len(_0)", (value.operand,), "len" if value.steady else "size", cells(value.type))


def length(value: Value) -> Amount:
    """Characters, items or digits. The term suits all that the value may be, whatever a rule assumes."""
    atoms = value.whole or value.type
    if all(kind_of(atom) in SIZED for atom in atoms):
        return _amount(
            longest(value.type), length_term(value if value.whole is None else Value(value.term, atoms))
        )
    if isinstance(value.constant, int) and value.whole is None:
        return exactly(value.constant.bit_length() // 3 + 1)
    return _amount(longest(value.type), Op("_length(_0)", (value.operand,), None, cells(atoms)))


def deep(value: Value) -> Amount:
    """The length of the value and of everything in it."""
    atoms = value.whole or value.type
    if not any(isinstance(atom, Region) or issubclass(kind_of(atom), BaseException) for atom in atoms):
        return length(value)
    return _amount(largest(value.type), Op("_size(_0)", (value.operand,), None, cells(reach(atoms))))


def count(value: Value, *, signed: bool = False) -> Amount:
    """The value itself, as a width or a number of repeats. If `signed`, the term may be negative."""
    span = hull(value.type)
    if span is None or span.high <= 0:
        return ZERO
    direct = value.span and value.whole is None and (signed or span.low >= 0)
    return _amount(
        value.bound if value.bound and span.high > 1 << 16 else size(span.high),
        value.operand if direct else Op("_count(_0)", (value.operand,)),
    )
