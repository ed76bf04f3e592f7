"""Costs that the lengths of the arguments do not show."""

import decimal
import re
from collections.abc import Iterable
from dataclasses import replace

from filtergen._skeleton import Op
from filtergen_analyzers.domain.amounts import ZERO, Amount, deep, exactly, length
from filtergen_analyzers.domain.atoms import INF, SMALL_RANK, Atom, Int, Plain, Region, Type, hull, kind_of
from filtergen_analyzers.domain.entities import MISSING
from filtergen_analyzers.domain.heap import cells, longest, reach
from filtergen_analyzers.domain.sizes import UNBOUNDED
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.table import SLOT, Use, items_of

_LITTLE_SCRATCH = 1 << 20, 1024
_TRACEBACK = 2048
_QUOTED = (str, bytes, bytearray)
_SET_LIKE: tuple[type, ...] = (type({}.keys()), type({}.items()))
_BULKY: dict[type, int] = {range: 160, memoryview: 320}


def holds(value: Value, *kinds: type) -> bool:
    """Whether it may be of one of these kinds, or have one anywhere inside."""
    return any(kind_of(atom) in kinds for atom in reach(value.type))


def scratch(amount: Amount) -> Amount:
    """Memory that a call frees again. It does not add up, so it counts only if it can dwarf the input."""
    return ZERO if amount.bound.within(*_LITTLE_SCRATCH) else amount


def complaint(*values: Value) -> Amount:
    """An error's message quotes such text whole: ten wide characters for one, in the repr and its copy."""
    texts = (
        replace(
            each, type=tuple(a for a in each.type if kind_of(a) in _QUOTED), whole=each.whole or each.type
        )
        if not each.only(*_QUOTED)
        else each
        for each in values
    )
    return scratch(sum((length(each) for each in texts if each.type), ZERO) * 96)


def match_size(pattern: re.Pattern[str] | re.Pattern[bytes]) -> int:
    return 128 + 16 * pattern.groups


def widened(use: Use) -> Amount:
    """What is sought in a str is first copied to the same width."""
    sought = use.arg(1, "sep")
    return scratch(length(sought) * 4) if use.kind is str and sought and str in sought.kinds else ZERO


def kept(value: Value, *, repeatedly: bool) -> Amount:
    """What is paid for where it is kept, beyond its `SLOT`, as making and dropping it takes no memory."""
    if value.constant is not MISSING:
        return ZERO
    fixed, inside = _bulk(value.type, ())
    total = exactly(fixed)
    if span := _long(value.type):
        total += Amount(longest([span]), length(value).term)
    if _long(inside):
        total += deep(value)
    errors = [atom for atom in value.type if repeatedly and issubclass(kind_of(atom), BaseException)]
    if errors:
        # The message of a built-in's exception may quote its arguments.
        total += (deep(value) * 4 if any(isinstance(each, Plain) for each in errors) else ZERO) + _TRACEBACK
    return total


def _long(atoms: Iterable[Atom]) -> Int | None:
    span = hull(atom for atom in atoms if not (isinstance(atom, Int) and atom.parsed))
    return span if span and span.rank > SMALL_RANK else None


def _bulk(atoms: Type, outer: tuple[Region, ...]) -> tuple[int, list[Atom]]:
    """The most bytes of such an object, and what it holds that was made with it."""
    sizes, inside = [_BULKY.get(kind_of(atom), 0) for atom in atoms], list[Atom]()
    for region in (atom for atom in atoms if isinstance(atom, Region) and atom not in outer):
        if region.kind is re.Match:
            sizes.append(match_size(region.detail))
        elif region.kind is range:
            inside += region.items.type
        elif region.unpaid:
            parts = [_bulk(slot.type, (*outer, region)) for slot in region.slots or ()]
            sizes.append(sum(SLOT + each for each, _ in parts))
            inside += (*region.items.type, *(atom for _, held in parts for atom in held))
    return max(sizes, default=0), inside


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


def converting(*values: Value, once: bool = False) -> Amount:
    """The steps of comparing what they hold, beyond reading it. With `once`, each part meets one other."""
    return _to_decimal(*values) + _rehashing(*values, once=once)


def _to_decimal(*values: Value) -> Amount:
    """An int of any length can meet a Decimal and be made one."""
    if not any(holds(each, decimal.Decimal) for each in values):
        return ZERO
    span = hull(reach(atom for each in values for atom in each.type))
    if span is None or span.rank != INF:
        return ZERO
    total = sum(map(deep, values), ZERO)
    return quadratic(total) * sum((length(each) for each in values if each.regions), exactly(1))


def _rehashing(*values: Value, once: bool) -> Amount:
    """A view of a dict hashes its members anew for each set or view that it meets."""
    if not any(holds(each, *_SET_LIKE) for each in values):
        return ZERO
    meetings = exactly(1) if once else sum(map(length, values), exactly(1))
    return sum(map(deep, values), ZERO) * meetings // 16
