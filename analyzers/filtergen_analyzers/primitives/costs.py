"""Costs that the lengths of the arguments do not show."""

import decimal

from filtergen._skeleton import Op
from filtergen_analyzers.domain.amounts import ZERO, Amount, deep, length
from filtergen_analyzers.domain.atoms import Region, hull, kind_of
from filtergen_analyzers.domain.heap import cells, reach
from filtergen_analyzers.domain.sizes import UNBOUNDED
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.table import items_of


def holds(value: Value, *kinds: type) -> bool:
    """Whether it may be of one of these kinds, or have one anywhere inside."""
    return any(kind_of(atom) in kinds for atom in reach(value.type))


def gathered(value: Value, each: int) -> Amount:
    """The bytes for keeping its items at `each` apiece. A range makes its items, and they can be long."""
    span = hull(items_of(atom for atom in value.type if isinstance(atom, Region) and atom.kind is range))
    return length(value) * each + (deep(value) * 8 if span and span.rank > 8 else ZERO)


def places(value: Value) -> Amount:
    """The digits of a Decimal once its exponent is gone: "1e999999999" is short, and they are not."""
    if not holds(value, decimal.Decimal):
        return ZERO
    return Amount(UNBOUNDED, Op("_places(_0)", (value.operand,), None, cells(value.whole or value.type)))


def quadratic(digits: Amount) -> Amount:
    """The steps of long division, or of a change of base, on numbers of this length."""
    return digits * digits // 5000
