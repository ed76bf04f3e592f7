"""The methods of lists, tuples, bytearrays and deques."""

import collections

from filtergen._skeleton import Op
from filtergen._terms import binary
from filtergen_analyzers.domain.amounts import SIZED, ZERO, deep, exactly, length, length_term
from filtergen_analyzers.domain.atoms import INDEX, NONE, Known, integer
from filtergen_analyzers.domain.heap import longest
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.comparisons import equality_failure
from filtergen_analyzers.primitives.costs import converting, gathered, scratch
from filtergen_analyzers.primitives.sequences import in_bounds, slice_failure
from filtergen_analyzers.primitives.table import (
    SLOT,
    WIDTH,
    Outcome,
    Use,
    items_of,
    iterable,
    primitive,
    unless,
)

MUTABLE = (list, bytearray, collections.deque)
_ITSELF = "it extends a bytearray with itself, which `+=` refuses; add a copy"


def _byte(use: Use, value: Value) -> str | None:
    span = value.span
    return unless(use.kind is not bytearray or (span and span.low >= 0 and span.high <= 255), "ValueError")


@primitive("__setitem__", on=MUTABLE, roles="ssh", spelling="operator.setitem(_0, _1, _2)")
def _set_item(use: Use) -> Outcome | None:
    if use.kind is bytearray and not _plain(use.args[2]):
        return None
    outcome = in_bounds(use)
    use.store(use.args[2].type, resizes=False)
    outcome.raises = outcome.raises or _byte(use, use.args[2])
    outcome.allocates, outcome.meaning = exactly(SLOT * (use.kind is not bytearray)), "replace"
    return outcome


def _plain(value: Value) -> bool:
    return value.only(*SIZED, int, bool, float, type(None)) and not any(
        region.cls for region in value.regions
    )


@primitive("__delitem__", on=MUTABLE, roles="s", spelling="operator.delitem(_0, _1)")
def _delete_item(use: Use) -> Outcome:
    use.store()
    outcome = in_bounds(use)
    outcome.steps, outcome.meaning = length(use.first) // 128, "pop"
    return outcome


@primitive(
    "__setslice__",
    on=(list, bytearray),
    roles="ssssi",
    spelling="operator.setitem(_0, slice(_1, _2, _3), _4)",
)
def _set_slice(use: Use) -> Outcome | None:
    given = use.args[4]
    if use.kind is bytearray and not given.only(bytes, bytearray):
        return None
    use.store(items_of(given.type))
    simple = use.args[3].constant is None and all(map(iterable, given.type))
    cost = gathered(given, 1 if use.kind is bytearray else SLOT)
    cost += scratch(length(given)) if use.kind is bytearray else ZERO
    return Outcome(
        NONE,
        slice_failure(use) or unless(simple, "ValueError"),
        allocates=cost,
        steps=length(use.first) // 128,
    )


@primitive(
    "__delslice__", on=(list, bytearray), roles="s", spelling="operator.delitem(_0, slice(_1, _2, _3))"
)
def _delete_slice(use: Use) -> Outcome:
    use.store()
    return Outcome(NONE, slice_failure(use), steps=length(use.first) // 128)


@primitive("append insert", on=MUTABLE, roles="sh")
@primitive("appendleft", on=(collections.deque,), roles="sh")
def _append(use: Use) -> Outcome | None:
    inserts = use.method == "insert"
    if not use.fits(*[object] * (2 + inserts)) or not all(
        map(_plain, use.args[1 : None if use.kind is bytearray else -1])
    ):
        return None
    use.store(use.args[-1].type)
    place = use.args[1].span
    failure = _byte(use, use.args[-1]) or unless(not inserts or (place and place.rank <= 1))
    steps = length(use.first) // 128 if inserts else ZERO
    cost = exactly(2 if use.kind is bytearray else SLOT)
    return Outcome(NONE, failure, allocates=cost, steps=steps, meaning="append")


@primitive("extend", on=(list, collections.deque), roles="si")
@primitive("extend", on=(bytearray,), roles="so")
def _extend(use: Use) -> Outcome | None:
    if not use.fits(object, object):
        return None
    given = use.args[1]
    use.store(items_of(given.type))
    fine = given.only(bytes, bytearray) if use.kind is bytearray else all(map(iterable, given.type))
    cost = gathered(given, 2 if use.kind is bytearray else SLOT)
    outcome = Outcome(NONE, unless(fine), allocates=cost, steps=ZERO)
    if use.kind is bytearray and set(use.first.regions) & set(given.regions):
        outcome.within = Op("_0 is not _1", (use.first.operand, given.operand)), _ITSELF
    return outcome


@primitive("pop", on=MUTABLE, roles="s")
@primitive("popleft", on=(collections.deque,), roles="s")
def _pop(use: Use) -> Outcome:
    use.store()
    if use.fits(object):
        return Outcome(
            items_of(use.first.type),
            requires=[(binary(length_term(use.first), ">", 0), IndexError)],
            steps=ZERO,
            meaning="pop",
        )
    outcome = Outcome(items_of(use.first.type), "IndexError", steps=length(use.first) // 128, meaning="pop")
    if (
        use.kind is not collections.deque
        and use.fits(object, int)
        and (span := use.args[1].span)
        and span.rank <= 1
    ):
        outcome.raises, outcome.requires = None, in_bounds(use).requires
    return outcome


@primitive("clear reverse", on=MUTABLE, roles="s")
def _reorder(use: Use) -> Outcome:
    use.store()
    return Outcome(NONE, unless(use.fits(object)), steps=length(use.first) // 16)


@primitive("rotate", on=(collections.deque,), roles="s")
def _rotate(use: Use) -> Outcome | None:
    if not (use.fits(object) or use.fits(object, int)):
        return None
    use.store()
    return Outcome(NONE, unless(use.fits(object), "OverflowError"), steps=length(use.first) // 16)


@primitive("remove", on=MUTABLE, roles="c")
def _remove(use: Use) -> Outcome:
    use.store()
    return Outcome(NONE, "ValueError", steps=deep(use.first) // 4 + converting(*use.args))


@primitive("sort", on=(list,), roles="c")
def _sort(use: Use) -> Outcome | None:
    if set(use.kwargs) - {"reverse"}:
        return None
    use.store()
    steps = deep(use.first) + converting(use.first)
    return Outcome(NONE, sort_failure(use), allocates=length(use.first) * 8, steps=steps)


def sort_failure(use: Use) -> str | None:
    items = Value(use.first.term, items_of(use.first.type))
    alike = items.only(int, bool, float) or items.only(str) or items.only(bytes)
    return unless(
        alike
        and len(use.args) == 1
        and all(map(iterable, use.first.type))
        and all(each.only(bool) for each in use.kwargs.values())
    )


@primitive("index count", on=(list, tuple), roles="c")
def _index(use: Use) -> Outcome:
    total = use.method == "count" and use.fits(object, object)
    parts = use.first.parts if use.first.settled else None
    if total and parts is not None and use.args[1].constant is None:
        sure, maybe = (
            sum(part.constant is None for part in parts),
            sum(type(None) in part.kinds for part in parts),
        )
        return Outcome((Known(sure) if sure == maybe else integer(sure, maybe),), steps=ZERO)
    bound = longest(use.first.type)
    return Outcome(
        (integer(0, int(bound.fixed)),) if bound.within(1 << 40) else INDEX,
        unless(total, "ValueError") or equality_failure(*use.args),
        # The error's message shows what was sought.
        allocates=ZERO if total or len(use.args) < 2 else scratch(deep(use.args[1]) * SLOT),
        steps=deep(use.first) // 4
        + (ZERO if total or len(use.args) < 2 else deep(use.args[1]))
        + converting(*use.args),
        classes=(ValueError,) if use.fits(object, (str, bytes)) and not equality_failure(*use.args) else (),
    )


@primitive("copy", on=(list, bytearray), roles="s")
def _copy(use: Use) -> Outcome:
    total = length(use.first)
    made = use.new(use.kind, items_of(use.first.type), total.bound, tag=use.kind)
    return Outcome((made,), unless(use.fits(object)), allocates=total * WIDTH[use.kind], steps=ZERO)
