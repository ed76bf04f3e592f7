"""Dates and times, except what reads the clock or the local time zone."""

import datetime as dt

from filtergen._skeleton import Op
from filtergen_analyzers.domain.amounts import ZERO, length
from filtergen_analyzers.domain.atoms import FLOAT, NONE, Plain, Type, integer
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.primitives.table import (
    ATTRIBUTES,
    CONSTANTS,
    Outcome,
    Use,
    export,
    primitive,
    unless,
)
from filtergen_analyzers.primitives.text import text

export(dt, "date time datetime timedelta timezone tzinfo MINYEAR MAXYEAR UTC")
export(dt.timezone, "utc", prefix="datetime.timezone")
for _kind in (dt.date, dt.time, dt.datetime, dt.timedelta):
    export(_kind, "min max", prefix=f"datetime.{_kind.__name__}")

_MOMENTS = (dt.date, dt.time, dt.datetime)
_PICKLED = (
    "a string here is read as a pickled state, whose fields are not checked; convert it with int() first"
)


def _a(kind: type) -> Type:
    return (Plain(kind, size(80)),)


_DAY = {"year": (1, 9999), "month": (1, 12), "day": (1, 31)}
_CLOCK = {"hour": (0, 23), "minute": (0, 59), "second": (0, 59), "microsecond": (0, 999_999)}
_SPAN = {"days": (-999_999_999, 999_999_999), "seconds": (0, 86_399), "microseconds": (0, 999_999)}
_FIELDS = {dt.date: _DAY, dt.time: _CLOCK, dt.datetime: _DAY | _CLOCK, dt.timedelta: _SPAN}
ATTRIBUTES.update(
    {(kind, name): (integer(*limits),) for kind, fields in _FIELDS.items() for name, limits in fields.items()}
)
ATTRIBUTES[dt.time, "tzinfo"] = ATTRIBUTES[dt.datetime, "tzinfo"] = (*NONE, *_a(dt.timezone))


@primitive("datetime.date datetime.time datetime.datetime datetime.timedelta datetime.timezone")
@primitive("datetime.date.fromisoformat datetime.time.fromisoformat datetime.datetime.fromisoformat")
@primitive("datetime.date.fromordinal datetime.datetime.combine datetime.datetime.utcfromtimestamp")
def _make(use: Use) -> Outcome | None:
    if use.name == "datetime.timezone" and not use.fits(object):
        return None  # A zone's name can be of any length.
    kind = CONSTANTS[".".join(use.name.split(".")[:2])]
    assert isinstance(kind, type)
    outcome = Outcome(_a(kind), "OverflowError" if kind is dt.timedelta else "ValueError")
    if CONSTANTS.get(use.name) in _MOMENTS and 1 <= len(use.args) <= 2 and use.first.kinds & {str, bytes}:
        outcome.within = Op("not isinstance(_0, (str, bytes))", (use.first.operand,)), _PICKLED
    return outcome


@primitive("datetime.datetime.fromtimestamp")
def _from_timestamp(use: Use) -> Outcome | None:
    zone = use.arg(1, "tz")
    return Outcome(_a(dt.datetime), "ValueError") if zone and zone.only(dt.timezone) else None


@primitive("datetime.datetime.strptime")
def _parse(use: Use) -> Outcome | None:
    layout = use.constant(1)
    if not isinstance(layout, str) or "%Z" in layout:
        return None
    return Outcome(_a(dt.datetime), "ValueError", steps=length(use.first) * (1 + len(layout) // 4) + 32)


@primitive("replace", on=_MOMENTS)
def _replace(use: Use) -> Outcome:
    return Outcome(_a(use.kind), "ValueError")


@primitive("date time timetz", on=(dt.datetime,))
def _part(use: Use) -> Outcome:
    return Outcome(_a(dt.date if use.method == "date" else dt.time), unless(use.fits(object)))


@primitive("astimezone timestamp", on=(dt.datetime,))
def _convert(use: Use) -> Outcome:
    return Outcome(FLOAT if use.method == "timestamp" else _a(dt.datetime), "OverflowError")


@primitive("utcoffset", on=(dt.datetime, dt.time))
def _offset(use: Use) -> Outcome:
    return Outcome((*NONE, *_a(dt.timedelta)), unless(use.fits(object)))


@primitive("isoformat", on=_MOMENTS)
def _iso(use: Use) -> Outcome:
    return Outcome((Plain(str, size(48)),), unless(use.fits(object)))


@primitive("strftime", on=_MOMENTS)
def _strftime(use: Use) -> Outcome:
    # CPython gives the C library a buffer of up to 256 times the layout's length, or 1024.
    return text(
        use, str, sum(map(length, [*use.args[1:], *use.kwargs.values()]), ZERO) * 1024 + 1024, "ValueError"
    )


@primitive("weekday isoweekday toordinal", on=(dt.date, dt.datetime))
def _day_number(use: Use) -> Outcome:
    limits = {"weekday": (0, 6), "isoweekday": (1, 7), "toordinal": (1, 3_652_059)}[use.method]
    return Outcome((integer(*limits),), unless(use.fits(object)))


@primitive("total_seconds", on=(dt.timedelta,))
def _seconds(use: Use) -> Outcome:
    return Outcome(FLOAT, unless(use.fits(object)))
