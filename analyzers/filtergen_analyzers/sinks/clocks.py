"""Comparing with the time, or another value that a filter cannot know, fails or not by sorts alone."""

import datetime

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.sinks.tracing import Tracer
from filtergen_analyzers.sinks.trail import Operation

_ORDERS = ("operator.lt", "operator.le", "operator.gt", "operator.ge")
_SUMS = ("operator.add", "operator.sub")
_NEAR = "abs(_0.days) < 500_000"
"""So far either way from now is still a date."""
_MODEST = "isinstance(_0, float) or isinstance(_0, int) and _0.bit_length() < 1000"
_MOMENTS = {
    False: "type(_0) is datetime.datetime and _0.tzinfo is None",
    True: "type(_0) is datetime.datetime and _0.tzinfo is not None",
}


def demanded(found: Operation, unseen: Value, other: Value, tracer: Tracer) -> sk.Term | None:
    """A condition on the other operand under which the operation succeeds, whatever the unseen one is."""
    if not unseen.type:
        return None
    if other.only(datetime.timedelta) and other.type:
        is_now = unseen.term in tracer.trail.own and unseen.only(datetime.date, datetime.datetime)
        shifts = found.name == "operator.add" or (found.name == "operator.sub" and found.args[0] is unseen)
        return sk.Op(_NEAR, (other.operand,)) if is_now and shifts else None
    spelling, kinds = _sort(found.name, unseen, tracer) or (None, ())
    return sk.Op(spelling, (other.operand,)) if spelling and not other.kinds.isdisjoint(kinds) else None


def _sort(operation: str, unseen: Value, tracer: Tracer) -> tuple[str, tuple[type, ...]] | None:
    """The condition, and the kinds that can meet it."""
    if unseen.only(str):
        return ("isinstance(_0, str)", (str,)) if operation in ("operator.add", *_ORDERS) else None
    if unseen.only(int, float) and operation in _ORDERS:
        return "isinstance(_0, (int, float))", (int, float)
    if operation in _SUMS and (unseen.only(float) or (unseen.span and unseen.span.rank <= 4)):
        return _MODEST, (int, float)
    if operation not in ("operator.sub", *_ORDERS):
        return None
    if unseen.only(datetime.date):
        return "type(_0) is datetime.date", (datetime.date,)
    zoned = _is_zoned(unseen, tracer) if unseen.only(datetime.datetime) else None
    return None if zoned is None else (_MOMENTS[zoned], (datetime.datetime,))


def _is_zoned(moment: Value, tracer: Tracer) -> bool | None:
    """None if that is not known."""
    source = tracer.knowledge.source(moment.term)
    if source and source.name in _SUMS and source.args[1].only(datetime.timedelta):
        return _is_zoned(source.args[0], tracer)
    return tracer.trail.zoned.get(moment.term)
