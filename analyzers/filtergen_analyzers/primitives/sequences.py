"""Indexing, slicing and the methods of lists, tuples and bytearrays."""

import collections

from filtergen._skeleton import Term
from filtergen._terms import binary, both
from filtergen_analyzers.domain.amounts import SIZED, ZERO, deep, exactly, length, length_term
from filtergen_analyzers.domain.atoms import INDEX, INF, NONE, Known, Type, integer, union
from filtergen_analyzers.domain.heap import largest, longest
from filtergen_analyzers.domain.sizes import Size, size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.arithmetic import SEQUENCES, linear_form
from filtergen_analyzers.primitives.table import (
    FAILS,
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
VIEWS: tuple[type, ...] = (type({}.keys()), type({}.values()), type({}.items()))


@primitive("__len__", on=(*SIZED, *VIEWS, range, collections.deque), roles="s", spelling="len(_0)")
def _len(use: Use) -> Outcome:
    bound, term = longest(use.first.type), length_term(use.first)
    atoms: Type = (integer(0, int(bound.fixed)),) if bound.within(1 << 40) else INDEX
    if use.kind is range:
        return Outcome(atoms, "OverflowError", steps=ZERO)
    if isinstance(constant := getattr(term, "value", None), int):
        return Outcome((Known(constant),), steps=ZERO)
    return Outcome(atoms, steps=ZERO, same=Value(term, atoms, bound=bound if bound.bounded else None))


def _in_bounds(use: Use) -> Outcome:
    """An outcome that says when the second argument indexes the first."""
    index, span = use.args[1], use.args[1].span
    if not index.kinds & {int, bool}:
        return Outcome((), "TypeError", steps=ZERO)
    if span is None or use.kind is range:
        return Outcome(NONE, "IndexError", steps=ZERO)
    count = length_term(use.first)
    conditions: list[Term] = []
    if use.first.steady and -use.first.shortest <= span.low and span.high < use.first.shortest:
        pass
    elif isinstance(index.constant, int):
        conditions.append(
            binary(count, ">", index.constant)
            if index.constant >= 0
            else binary(count, ">=", -index.constant)
        )
    else:
        if span.high >= 0 and span.high >= getattr(count, "value", -INF):
            conditions.append(binary(index.operand, "<", count))
        if span.low < 0:
            conditions.append(binary(binary(index.operand, "+", count), ">=", 0))
    condition = both(*conditions) if len(conditions) == 2 else conditions[0] if conditions else None
    return Outcome(NONE, requires=[(condition, IndexError)] if condition else [], steps=ZERO)


@primitive("__getitem__", on=(*SEQUENCES, range, collections.deque), roles="s", spelling="_0[_1]")
def _item(use: Use) -> Outcome:
    sequence, at = use.first, use.args[1].constant
    if (
        isinstance(at, int)
        and sequence.parts is not None
        and sequence.settled
        and -len(sequence.parts) <= at < len(sequence.parts)
    ):
        return Outcome(sequence.parts[at].type, steps=ZERO, same=sequence.parts[at])
    outcome = _in_bounds(use)
    if not outcome.type:
        return outcome
    outcome.type = items_of(sequence.type)
    if (
        isinstance(at, int)
        and sequence.regions
        and all(region.slots is not None for region in sequence.regions)
    ):
        fitting = [
            slots[at].type
            for region in sequence.regions
            if -len(slots := region.slots or []) <= at < len(slots)
        ]
        outcome.type = union(*fitting)
        if len(fitting) == len(sequence.regions):
            outcome.requires = []
    if use.kind is bytes and use.args[1].span:
        outcome.meaning = "at"
    if use.kind is collections.deque:
        outcome.steps = length(sequence) // 64
    return outcome


def _slice_bound(use: Use) -> Size:
    sequence, start, stop = use.args[:3]
    whole, forward = longest(sequence.type), use.args[3].constant is None
    most = INF
    if forward and stop.span and stop.span.low >= 0:
        most = stop.span.high
    if forward and start.span and stop.constant is None and start.span.high < 0:
        most = -start.span.low
    if forward and start.span and stop.span and (start.span.low >= 0 or stop.span.high < 0):
        a, b = linear_form(start), linear_form(stop)
        if all(a.get(term, 0) == b.get(term, 0) for term in {*a, *b} if term is not None) and (
            stop.span.low >= 0 or start.span.high < 0
        ):
            most = min(most, max(0, b.get(None, 0) - a.get(None, 0)))
    return size(most) if most <= 4096 and not whole.within(most) else whole


def _slice_failure(use: Use) -> str | None:
    step = use.args[3].constant
    return unless(
        all(arg.only(int, bool, type(None)) for arg in use.args[1:3])
        and (step is None or (isinstance(step, int) and step))
    )


def slice_spelling(args: list[Value]) -> str:
    start, stop, step = ("" if args[at].constant is None else f"_{at}" for at in (1, 2, 3))
    return f"_0[{start}:{stop}{':' * bool(step)}{step}]"


@primitive("__getslice__", on=SEQUENCES, roles="s")
def _slice(use: Use) -> Outcome:
    sequence, start, stop, step = use.args
    bound = _slice_bound(use)
    if use.kind in (list, tuple):
        atoms: Type = (
            use.new(use.kind, items_of(sequence.type), bound, whole=largest(sequence.type), tag=use.kind),
        )
    else:
        atoms = use.sized(use.kind, bound)
    outcome = Outcome(atoms, _slice_failure(use), steps=ZERO, afterwards=WIDTH[use.kind])
    if (
        step.constant is None
        and sequence.settled
        and all(each.span or each.constant is None for each in (start, stop))
    ):
        outcome.meaning = "slice"
    limits = [each.constant for each in use.args[1:]]
    if (
        sequence.parts is not None
        and sequence.settled
        and not outcome.raises
        and all(e is None or isinstance(e, int) for e in limits)
    ):
        outcome.parts = sequence.parts[slice(*limits)]
    return outcome


@primitive("__getslice__ __setslice__ __delslice__", on=(dict,), roles="s")
def _dict_slice(use: Use) -> Outcome | None:
    return None if use.method == "__setslice__" else FAILS


def _byte(use: Use, value: Value) -> str | None:
    span = value.span
    return unless(use.kind is not bytearray or (span and span.low >= 0 and span.high <= 255), "ValueError")


@primitive("__setitem__", on=MUTABLE, roles="ssh", spelling="operator.setitem(_0, _1, _2)")
def _set_item(use: Use) -> Outcome | None:
    if use.kind is bytearray and not _plain(use.args[2]):
        return None
    outcome = _in_bounds(use)
    use.store(use.args[2].type, resizes=False)
    outcome.raises = outcome.raises or _byte(use, use.args[2])
    outcome.allocates = exactly(SLOT * (use.kind is not bytearray))
    return outcome


def _plain(value: Value) -> bool:
    return value.only(*SIZED, int, bool, float, type(None)) and not any(
        region.cls for region in value.regions
    )


@primitive("__delitem__", on=MUTABLE, roles="s", spelling="operator.delitem(_0, _1)")
def _delete_item(use: Use) -> Outcome:
    use.store()
    outcome = _in_bounds(use)
    outcome.steps = length(use.first) // 128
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
    cost = length(given) * (1 if use.kind is bytearray else SLOT)
    return Outcome(
        NONE,
        _slice_failure(use) or unless(simple, "ValueError"),
        allocates=cost,
        steps=length(use.first) // 128,
    )


@primitive(
    "__delslice__", on=(list, bytearray), roles="s", spelling="operator.delitem(_0, slice(_1, _2, _3))"
)
def _delete_slice(use: Use) -> Outcome:
    use.store()
    return Outcome(NONE, _slice_failure(use), steps=length(use.first) // 128)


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
    return Outcome(NONE, failure, allocates=exactly(2 if use.kind is bytearray else SLOT), steps=steps)


@primitive("extend", on=(list, collections.deque), roles="si")
@primitive("extend", on=(bytearray,), roles="so")
def _extend(use: Use) -> Outcome | None:
    if not use.fits(object, object):
        return None
    given = use.args[1]
    use.store(items_of(given.type))
    fine = (
        given.only(bytes, bytearray) and use.first.term != given.term
        if use.kind is bytearray
        else all(map(iterable, given.type))
    )
    if use.kind is bytearray and set(use.first.regions) & set(given.regions):
        fine = False
    return Outcome(
        NONE, unless(fine), allocates=length(given) * (2 if use.kind is bytearray else SLOT), steps=ZERO
    )


@primitive("pop", on=MUTABLE, roles="s")
@primitive("popleft", on=(collections.deque,), roles="s")
def _pop(use: Use) -> Outcome:
    use.store()
    if use.fits(object):
        return Outcome(
            items_of(use.first.type),
            requires=[(binary(length_term(use.first), ">", 0), IndexError)],
            steps=ZERO,
        )
    return Outcome(items_of(use.first.type), "IndexError", steps=length(use.first) // 128)


@primitive("clear reverse", on=MUTABLE, roles="s")
def _reorder(use: Use) -> Outcome:
    use.store()
    return Outcome(NONE, unless(use.fits(object)), steps=length(use.first) // 16)


@primitive("remove", on=MUTABLE, roles="c")
def _remove(use: Use) -> Outcome:
    use.store()
    return Outcome(NONE, "ValueError", steps=deep(use.first) // 4)


@primitive("sort", on=(list,), roles="c")
def _sort(use: Use) -> Outcome | None:
    if set(use.kwargs) - {"reverse"}:
        return None
    use.store()
    return Outcome(NONE, sort_failure(use), allocates=length(use.first) * 8, steps=deep(use.first))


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
    return Outcome(
        INDEX,
        unless(total, "ValueError"),
        steps=deep(use.first) // 4 + (ZERO if total or len(use.args) < 2 else deep(use.args[1])),
    )


@primitive("copy", on=(list, bytearray), roles="s")
def _copy(use: Use) -> Outcome:
    total = length(use.first)
    made = use.new(use.kind, items_of(use.first.type), total.bound, tag=use.kind)
    return Outcome((made,), unless(use.fits(object)), allocates=total * WIDTH[use.kind], steps=ZERO)
