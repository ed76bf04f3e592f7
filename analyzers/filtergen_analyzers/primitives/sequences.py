"""The length, items and slices of a sequence."""

import collections
import sys

from filtergen._skeleton import Lit, Term
from filtergen._terms import binary, both
from filtergen_analyzers.domain.amounts import SIZED, ZERO, length, length_term
from filtergen_analyzers.domain.atoms import INF, NONE, Known, Type, integer, shortest, union
from filtergen_analyzers.domain.entities import VIEWS
from filtergen_analyzers.domain.heap import largest, longest
from filtergen_analyzers.domain.sizes import Size, size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.arithmetic import SEQUENCES
from filtergen_analyzers.primitives.integers import linear_form
from filtergen_analyzers.primitives.table import (
    FAILS,
    WIDTH,
    Outcome,
    Use,
    items_of,
    needing,
    primitive,
    unless,
)


@primitive("__len__", on=(*SIZED, *VIEWS, range, collections.deque), roles="s", spelling="len(_0)")
def _len(use: Use) -> Outcome:
    bound, term = longest(use.first.type), length_term(use.first)
    most = int(bound.fixed) if bound.within(1 << 40) else sys.maxsize
    atoms: Type = (integer(shortest(use.first.type), most),)
    if use.kind is range:
        return Outcome(atoms, "OverflowError", steps=ZERO)
    if isinstance(constant := getattr(term, "value", None), int):
        return Outcome((Known(constant),), steps=ZERO)
    return Outcome(atoms, steps=ZERO, same=Value(term, atoms, bound=bound if bound.bounded else None))


def in_bounds(use: Use) -> Outcome:
    """An outcome that says when the second argument indexes the first."""
    index, span = use.args[1], use.args[1].span
    reading = use.method == "__getitem__"
    steps = length(use.first) // 64 if use.kind is collections.deque else ZERO
    if not index.kinds & {int, bool}:
        return Outcome((), "TypeError", steps=steps, classes=(TypeError,) if reading else ())
    if span is None or use.kind is range:
        return Outcome(NONE, "IndexError", steps=steps, classes=(IndexError, TypeError) if reading else ())
    count = length_term(use.first)
    least = shortest(use.first.type)
    conditions: list[Term] = []
    if -least <= span.low and span.high < least:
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
    return Outcome(NONE, requires=[(condition, IndexError)] if condition else [], steps=steps)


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
    outcome = in_bounds(use)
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
    outcome.needs = needing(use.args[1:], int, bool)
    if use.kind is str:
        outcome.length = Lit(1)
    if use.kind is bytes and use.args[1].span:
        outcome.meaning = "at"
    return outcome


def slice_bound(use: Use) -> Size:
    sequence, start, stop = use.args[:3]
    whole, forward = longest(sequence.type), use.args[3].constant is None
    most = INF
    if forward and stop.span and stop.span.low >= 0:
        most = stop.span.high
    if forward and start.span and stop.constant is None and start.span.high < 0:
        most = -start.span.low
    if forward and start.span and stop.span:
        a, b = linear_form(start), linear_form(stop)
        apart = b.get(None, 0) - a.get(None, 0)
        # Only a stop that is negative while the start is not can take more than lies between them.
        if all(a.get(term, 0) == b.get(term, 0) for term in {*a, *b} if term is not None) and (
            apart >= 0 or stop.span.low >= 0 or start.span.high < 0
        ):
            most = min(most, max(0, apart))
    if whole.within(shortest(sequence.type)):
        most = _least_slice(use) or most
    return size(most) if most <= 4096 and not whole.within(most) else whole


def _least_slice(use: Use) -> int:
    """A slice between constants does not shrink as the sequence grows, unless only its start counts back."""
    start, stop, step = (each.constant for each in use.args[1:])
    if step is not None or not all(each is None or type(each) is int for each in (start, stop)):
        return 0
    if start is not None and stop is not None and start < 0 <= stop:
        return 0
    return len(range(shortest(use.first.type))[start:stop])


def slice_failure(use: Use) -> str | None:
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
    bound, least = slice_bound(use), _least_slice(use)
    if use.kind in (list, tuple):
        atoms: Type = (
            use.new(
                use.kind,
                items_of(sequence.type),
                bound,
                whole=largest(sequence.type),
                tag=use.kind,
                shortest=least,
            ),
        )
    else:
        atoms = use.piece(bound, least)
    outcome = Outcome(atoms, slice_failure(use), steps=ZERO, afterwards=WIDTH[use.kind])
    outcome.needs = needing((start, stop), int, bool, type(None))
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
