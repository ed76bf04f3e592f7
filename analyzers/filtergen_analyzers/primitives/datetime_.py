"""Dates and times, except what reads the clock."""

import datetime as dt
import re
import zoneinfo

from filtergen._skeleton import Op
from filtergen_analyzers.domain.amounts import ZERO, length
from filtergen_analyzers.domain.atoms import FLOAT, NONE, Plain, Type, integer, magnitude, union
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.primitives.costs import complaint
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
from filtergen_analyzers.primitives.zoneinfo_ import ZONE

export(dt, "date time datetime timedelta timezone tzinfo MINYEAR MAXYEAR UTC")
export(dt.timezone, "utc", prefix="datetime.timezone")
for _kind in (dt.date, dt.time, dt.datetime, dt.timedelta):
    export(_kind, "min max resolution", prefix=f"datetime.{_kind.__name__}")

MOMENTS = (dt.date, dt.time, dt.datetime)
ZONES = (dt.timezone, zoneinfo.ZoneInfo)
_LONGEST_NAME = 32
_PICKLED = (
    "a string here is read as a pickled state, whose fields are not checked; convert it with int() first"
)


def _a(kind: type) -> Type:
    return (Plain(kind, size(80)),)


_DAY = {"year": (1, 9999), "month": (1, 12), "day": (1, 31)}
_CLOCK = {"hour": (0, 23), "minute": (0, 59), "second": (0, 59), "fold": (0, 1), "microsecond": (0, 999_999)}
_SPAN = {"days": (-999_999_999, 999_999_999), "seconds": (0, 86_399), "microseconds": (0, 999_999)}
_FIELDS = {dt.date: _DAY, dt.time: _CLOCK, dt.datetime: _DAY | _CLOCK, dt.timedelta: _SPAN}
ATTRIBUTES.update(
    {(kind, name): (integer(*limits),) for kind, fields in _FIELDS.items() for name, limits in fields.items()}
)
ATTRIBUTES[dt.time, "tzinfo"] = ATTRIBUTES[dt.datetime, "tzinfo"] = (*NONE, *_a(dt.timezone), *ZONE)


@primitive("datetime.date datetime.time datetime.datetime datetime.timedelta datetime.timezone")
@primitive("datetime.date.fromisoformat datetime.time.fromisoformat datetime.datetime.fromisoformat")
@primitive("datetime.date.fromordinal datetime.datetime.combine datetime.datetime.utcfromtimestamp")
@primitive("datetime.date.fromisocalendar datetime.datetime.fromisocalendar datetime.datetime.fromordinal")
@primitive("datetime.date.fromtimestamp datetime.datetime.fromtimestamp")
def _make(use: Use) -> Outcome | None:
    kind = CONSTANTS[".".join(use.name.split(".")[:2])]
    assert isinstance(kind, type)
    outcome = Outcome(_a(kind), "OverflowError" if kind is dt.timedelta else "ValueError")
    if use.method.endswith("fromtimestamp") and _is_near(use):
        outcome.raises = None
    if use.method == "fromisoformat":
        outcome.allocates = complaint(*use.args)
    if CONSTANTS.get(use.name) in MOMENTS and 1 <= len(use.args) <= 2 and use.first.kinds & {str, bytes}:
        outcome.within = Op("not isinstance(_0, (str, bytes))", (use.first.operand,)), _PICKLED
    if kind is dt.timezone and (name := use.arg(1, "name")) and not length(name).bound.within(_LONGEST_NAME):
        fitting = Op(f"not isinstance(_0, str) or len(_0) <= {_LONGEST_NAME}", (name.operand,))
        outcome.within = fitting, "the name of this time zone is too long"
    return outcome


def _is_near(use: Use) -> bool:
    """Whether the seconds lie within some centuries of 1970, and any zone is one."""
    zones = [*use.args[1:], *use.kwargs.values()]
    fits = len(zones) <= (use.name == "datetime.datetime.fromtimestamp") and use.kwargs.keys() <= {"tz"}
    if not (use.args and fits and all(each.only(*ZONES, type(None)) for each in zones)):
        return False
    return use.first.only(int, float) and magnitude(use.first.type) <= 1 << 34


def _time_parts(use: Use) -> Type:
    """A day in week 53 can lie past the year's end, and `tm_yday` then counts on."""
    return (use.record([(integer(0, 10_000),), *[(integer(-1, 378),)] * 8]),)


@primitive("datetime.datetime.strptime")
@primitive("_time_parsed", spelling="tuple(time.strptime(_0, _1))")
def _parse(use: Use) -> Outcome | None:
    layouts = [getattr(atom, "value", None) for atom in use.args[1].type] if use.fits(object, str) else [None]
    if None in layouts:
        return None
    steps = length(use.first) * (1 + max(len(str(each)) for each in layouts) // 4) + 32
    atoms = _a(dt.datetime) if use.method == "strptime" else _time_parts(use)
    return Outcome(atoms, "ValueError", allocates=complaint(use.first), steps=steps)


@primitive("_time_tuple", spelling="tuple(_0.timetuple())")
@primitive("_utc_time_tuple", spelling="tuple(_0.utctimetuple())")
def _time_tuple(use: Use) -> Outcome | None:
    if not use.fits((dt.date, dt.datetime)):
        return None
    return Outcome(_time_parts(use), unless("utc" not in use.name, "OverflowError"))


@primitive("_week_date", spelling="tuple(_0.isocalendar())")
def _week_date(use: Use) -> Outcome | None:
    parts = [(integer(0, 10_000),), (integer(1, 53),), (integer(1, 7),)]
    return Outcome((use.record(parts),)) if use.fits((dt.date, dt.datetime)) else None


@primitive("_time_shown", spelling="time.strftime(_0, _1)")
def _time_shown(use: Use) -> Outcome | None:
    return text(use, str, length(use.first) * 1024 + 1024, "ValueError") if use.fits(object, tuple) else None


@primitive("replace", on=MOMENTS)
def _replace(use: Use) -> Outcome:
    return Outcome(_a(use.kind), "ValueError")


@primitive("date time timetz", on=(dt.datetime,))
def _part(use: Use) -> Outcome:
    return Outcome(_a(dt.date if use.method == "date" else dt.time), unless(use.fits(object)))


@primitive("astimezone timestamp", on=(dt.datetime,))
def _convert(use: Use) -> Outcome:
    return Outcome(FLOAT if use.method == "timestamp" else _a(dt.datetime), "OverflowError")


@primitive("utcoffset dst tzname", on=(dt.datetime, dt.time, *ZONES))
def _offset(use: Use) -> Outcome:
    atoms = {"utcoffset": _a(dt.timedelta), "dst": union(NONE, _a(dt.timedelta)), "tzname": _a(str)}[
        use.method
    ]
    if use.kind in ZONES:
        atoms = atoms if use.kind is dt.timezone else union(NONE, atoms)
        return Outcome(atoms, unless(use.fits(object, (dt.datetime, type(None)))))
    return Outcome(union(NONE, atoms), unless(use.fits(object)))


@primitive("isoformat", on=MOMENTS)
@primitive("ctime", on=(dt.date, dt.datetime))
def _iso(use: Use) -> Outcome:
    return Outcome((Plain(str, size(48)),), unless(use.fits(object)))


@primitive("strftime", on=MOMENTS)
def _strftime(use: Use) -> Outcome:
    # CPython gives the C library a buffer of up to 256 times the layout's length, or 1024.
    total = sum(map(length, [*use.args[1:], *use.kwargs.values()]), ZERO) * 1024 + 1024
    plain = use.fits(object, str) and is_plain_layout(use.args[1].constant)
    return text(use, str, total, unless(plain, "ValueError"))


def is_plain_layout(layout: object) -> bool:
    """Whether any date or time can be shown in it."""
    return isinstance(layout, str) and re.fullmatch(r"([ -$&-~]|%[YmdHMSfjy%])*", layout) is not None


@primitive("weekday isoweekday toordinal", on=(dt.date, dt.datetime))
def _day_number(use: Use) -> Outcome:
    limits = {"weekday": (0, 6), "isoweekday": (1, 7), "toordinal": (1, 3_652_059)}[use.method]
    return Outcome((integer(*limits),), unless(use.fits(object)))


@primitive("total_seconds", on=(dt.timedelta,))
def _seconds(use: Use) -> Outcome:
    return Outcome(FLOAT, unless(use.fits(object)))
