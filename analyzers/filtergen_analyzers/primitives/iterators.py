"""Ranges, iterators, and the built-ins that use up an iterable."""

import functools
import itertools
from dataclasses import replace

from filtergen._skeleton import Op, Term
from filtergen._terms import binary, both
from filtergen_analyzers.domain.amounts import ZERO, deep, exactly, length, length_term
from filtergen_analyzers.domain.atoms import FLOAT, INF, Region, Type, hull, integer, kind_of, shortest, union
from filtergen_analyzers.domain.heap import cells, largest, longest
from filtergen_analyzers.domain.sizes import ITEM, Size, size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.comparisons import shorter
from filtergen_analyzers.primitives.costs import converting, gathered, holds
from filtergen_analyzers.primitives.lists import sort_failure
from filtergen_analyzers.primitives.merging import beyond_reading
from filtergen_analyzers.primitives.table import SLOT, Outcome, Use, items_of, iterable, primitive, unless

_UNORDERED = "a NaN in a set is sorted to a place that differs from run to run"
_LONG_COUNT = "counting with numbers this long has no model"
_END_DIGITS, _STRIDE_DIGITS = 20_000, 100


class Iterator:
    """The kind of every iterator."""

    def __iter__(self) -> "Iterator":
        return self

    def __next__(self) -> object:
        raise StopIteration


def _countable(ends: list[Value], strides: list[Value]) -> tuple[Term, str] | None:
    """Keeps the numbers of a count short enough that each step and each lookup takes constant time."""
    limits = [
        binary(length(value).term, "<=", digits)
        for values, digits in ((ends, _END_DIGITS), (strides, _STRIDE_DIGITS))
        for value in values
        if (span := hull(value.type)) and not longest([span]).within(digits)
    ]
    return (functools.reduce(both, limits), _LONG_COUNT) if limits else None


@primitive("range", roles="s")
def _range(use: Use) -> Outcome | None:
    spans = [hull(arg.type) for arg in use.args]
    known = [span for span in spans if span]
    if use.kwargs or not 1 <= len(use.args) <= 3 or len(known) < len(spans):
        return Outcome((), "TypeError")
    start, stop, step = (
        [integer(0, 0), *known, integer(1, 1)] if len(known) == 1 else [*known, integer(1, 1)][:3]
    )
    low, high = (
        (start.low, stop.high - 1) if step.low > 0 else (min(start.low, stop.low), max(start.high, stop.high))
    )
    most = size(max(0, high - low + 1))
    limit = use.args[1 if len(known) > 1 else 0]
    if step.low > 0 and start.low >= 0 and limit.bound is not None and not most.within(1 << 16):
        most = limit.bound
    # As the filter's `_size` counts: the three numbers, and more for each item if they are long.
    digits = longest([start, stop, step])
    whole = (most + size(1)) * (digits * size(1 / 20) + size(1)) + digits * size(3) + size(ITEM)
    made = use.new(range, (integer(low, max(low, high), max(start.rank, stop.rank)),), most, whole=whole)
    failure = unless(all(arg.span for arg in use.args)) or unless(step.low > 0 or step.high < 0, "ValueError")
    outcome = Outcome((made,), failure, steps=ZERO, within=_countable(use.args[:2], use.args[2:]))
    if not failure and len(known) < 3:
        outcome.origin = Op(
            f"range({', '.join(f'_{at}' for at in range(len(known)))})",
            tuple(arg.operand for arg in use.args),
            "range",
        )
    return outcome


def _over(use: Use, sources: list[Value], items: Type, bound: Size, failure: str | None) -> Outcome | None:
    made = use.new(Iterator, items, bound)
    before = len(made.sources), made.lazy
    for region in (region for source in sources for region in source.regions):
        made.sources.update(dict.fromkeys([region, *region.sources]))
        made.lazy |= region.lazy
    use.heap.changed |= before != (len(made.sources), made.lazy)
    if made in made.sources:
        return None  # A chain of iterators as long as the input overflows the C stack.
    failure = failure or unless(all(iterable(atom) for source in sources for atom in source.type))
    return Outcome((made,), failure, allocates=exactly(SLOT * (1 + len(sources))), steps=ZERO)


@primitive("iter", roles="l")
def _iter(use: Use) -> Outcome | None:
    if not use.fits(object):
        return None
    if use.first.only(Iterator):
        return Outcome(use.first.type, steps=ZERO, same=use.first)
    return _over(use, use.args, items_of(use.first.type), longest(use.first.type), None)


@primitive("reversed", roles="l")
def _reversed(use: Use) -> Outcome | None:
    if not use.fits(object):
        return None
    failure = unless(use.first.only(str, bytes, bytearray, list, tuple, dict, range))
    return _over(use, use.args, items_of(use.first.type), longest(use.first.type), failure)


@primitive("enumerate", roles="ls")
def _enumerate(use: Use) -> Outcome | None:
    start = use.arg(1, "start")
    if not use.args or len(use.args) + len(use.kwargs) > 1 + bool(start):
        return None
    first, bound = (hull(start.type) if start else None) or integer(0, 0), longest(use.first.type)
    counter = integer(
        first.low, first.high + (int(bound.fixed) if bound.within(1 << 40) else 1 << 63), first.rank + 2
    )
    pair = use.record([(counter,), items_of(use.first.type)])
    pair.unpaid = True
    outcome = _over(use, use.args[:1], (pair,), bound, unless(start is None or start.span))
    return outcome and replace(outcome, within=_countable([start] if start else [], []))


@primitive("zip", roles="l")
def _zip(use: Use) -> Outcome | None:
    if not use.args or any(
        name != "strict" or each.constant is not False for name, each in use.kwargs.items()
    ):
        return None
    bound = min((longest(arg.type) for arg in use.args), key=lambda each: (each.per_input, each.fixed))
    row = use.record([items_of(arg.type) for arg in use.args])
    row.unpaid = True
    return _over(use, use.args, (row,), bound, None)


@primitive("next", roles="sh")
def _next(use: Use) -> Outcome | None:
    if not use.fits(object, object, least=1):
        return None
    iterators = [region for region in use.first.regions if region.kind is Iterator]
    use.written += [
        each for region in iterators for each in (region, *region.sources) if each.kind is Iterator
    ]
    steady = use.first.only(Iterator) and not any(region.changes or region.lazy for region in iterators)
    atoms = union(items_of(iterators), *(arg.type for arg in use.args[1:]))
    return Outcome(atoms, unless(steady and len(use.args) == 2, "StopIteration"), steps=ZERO)


def _fresh_items(value: Value) -> bool:
    """Whether iterating makes objects, rather than handing out those that exist."""
    return not value.only(list, tuple, dict, set, frozenset, bytes, bytearray)


def _sorts_alike(members: Type) -> bool:
    """Whether a set of these sorts the same, or fails, from any order.

    A sort links all items by comparisons, so it meets a pair of unlike kinds if there is one.
    """
    rows = [atom for atom in members if isinstance(atom, Region) and atom.kind is tuple]
    if any(row.slots is None for row in rows):
        columns = [[atom for row in rows for atom in row.items.type]]
    else:
        slots = itertools.zip_longest(*(row.slots or () for row in rows))
        columns = [[atom for slot in column if slot for atom in slot.type] for column in slots]
    unhashable = list, dict, set, bytearray
    return all(
        atom in rows or atom.kind in (int, bool, float, str, bytes, type(None), *unhashable)
        for atom in members
    ) and all(
        any({atom.kind for atom in column} <= kinds for kinds in ({int, bool}, {str}, {bytes}))
        for column in columns
    )


@primitive("list tuple", roles="i")
@primitive("sorted", roles="ud")
def _collect(use: Use) -> Outcome | None:
    kind, sorts = tuple if use.name == "tuple" else list, use.name == "sorted"
    if len(use.args) > 1 or set(use.kwargs) - ({"reverse"} if sorts else set()) or (sorts and not use.args):
        return None
    if not use.args:
        return Outcome((use.new(kind, (), size(0)),), allocates=exactly(SLOT), parts=())
    source, total = use.first, length(use.first)
    if sorts and not _sorts_alike(items_of(atom for atom in source.type if atom.kind in (set, frozenset))):
        return None  # Items with no total order would show the set's own.
    whole = largest(source.type) * size(1 if source.only(list, tuple) else 40)
    made = use.new(kind, items_of(source.type), total.bound, whole=whole, shortest=shortest(source.type))
    outcome = Outcome((made,), sort_failure(use) if sorts else unless(all(map(iterable, source.type))))
    outcome.allocates = gathered(source, SLOT if _fresh_items(source) else 16) + SLOT
    outcome.steps = deep(source) + converting(source) if sorts else ZERO
    if sorts and source.kinds & {set, frozenset} and holds(source, float):
        outcome.within = Op("not _has_nan(_0)", (source.operand,), None, cells(source.type)), _UNORDERED
    if source.steady and not outcome.raises and range not in source.kinds:
        outcome.length = length_term(source)
        outcome.parts = source.parts if source.settled and not sorts else None
    return outcome


@primitive("sorted_by", roles="scs", spelling="_sorted_by(_0, _1, _2)")
def _sorted_by(use: Use) -> Outcome:
    """Sorts the first list by the keys in the second, which is as long."""
    total, keys = length(use.first), use.args[1]
    failure = sort_failure(replace(use, args=[keys])) or unless(use.args[2].only(bool))
    made = use.new(list, items_of(use.first.type), total.bound)
    return Outcome((made,), failure, allocates=total * SLOT, steps=deep(keys) + converting(keys))


@primitive("sum", roles="od")
def _sum(use: Use) -> Outcome | None:
    start = use.arg(1, "start")
    if (
        not use.args
        or len(use.args) + len(use.kwargs) > 1 + bool(start)
        or (start and not start.only(int, bool, float))
    ):
        return None
    atoms = union(items_of(use.first.type), start.type if start else (integer(0, 0),))
    kinds = {kind_of(atom) for atom in atoms}
    if not kinds <= {int, bool, float, str, bytes, list, dict, tuple, type(None)}:
        return None
    span = hull(atoms)
    result: Type = FLOAT * (float in kinds)
    if span:
        most = length(use.first).bound
        times = int(most.fixed) + 1 if most.within(1 << 40) else INF
        result += (
            integer(
                span.low and min(0, span.low * times), span.high and max(0, span.high * times), span.rank + 2
            ),
        )
    if start and bool in start.kinds:
        result = union(result, start.type)
    small = float not in kinds or span is None or span.rank < 12
    failure = unless(all(map(iterable, use.first.type)) and kinds <= {int, bool, float}) or unless(
        small, "OverflowError"
    )
    if span is None or span.rank <= 32:
        return Outcome(result, failure, steps=length(use.first) // 4)
    if span.rank != INF:
        return Outcome(result, failure, steps=deep(use.first) // 16)
    # Each addition copies the running total, which is about as long as the longest number so far.
    digits = deep(use.first) + (length(start) if start else ZERO)
    return Outcome(result, failure, allocates=digits // 2, steps=(digits + 1000) * length(use.first) // 4000)


@primitive("min max", roles="oc")
def _extreme(use: Use) -> Outcome | None:
    if not use.args or set(use.kwargs) - {"default"}:
        return None
    spans = [span for arg in use.args if (span := arg.span) and arg.only(int)]
    if len(spans) == len(use.args) == 2 and not use.kwargs:
        pick = min if use.name == "min" else max
        result = integer(
            pick(each.low for each in spans),
            pick(each.high for each in spans),
            max(each.rank for each in spans),
        )
        return Outcome((result,), meaning=use.name, steps=shorter(*use.args) // 64)
    if len(use.args) > 1:
        atoms = union(*(arg.type for arg in use.args))
        failure = unless(not use.kwargs and all(arg.only(int, bool, float) for arg in use.args))
        return Outcome(atoms, failure, steps=beyond_reading(converting(*use.args)))
    return Outcome(
        union(items_of(use.first.type), *(each.type for each in use.kwargs.values())),
        "ValueError",
        steps=deep(use.first) // 4 + converting(use.first),
    )
