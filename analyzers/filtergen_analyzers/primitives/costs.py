"""Costs that the lengths of the arguments do not show."""

import decimal

from filtergen._skeleton import Op
from filtergen_analyzers.domain.amounts import ZERO, Amount, deep, exactly, length
from filtergen_analyzers.domain.atoms import INF, Region, hull, kind_of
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


def converting(*values: Value) -> Amount:
    """The steps of comparing what they hold, if an int of any length can meet a Decimal and be made one."""
    if not any(holds(each, decimal.Decimal) for each in values):
        return ZERO
    span = hull(reach(atom for each in values for atom in each.type))
    if span is None or span.rank != INF:
        return ZERO
    total = sum(map(deep, values), ZERO)
    return quadratic(total) * sum((length(each) for each in values if each.regions), exactly(1))
