"""Conversions between seconds, dates and text."""

from datetime import datetime
from typing import Any, NamedTuple

from filtergen_analyzers.models import support

__all__ = ["gmtime", "localtime", "mktime", "strftime", "strptime"]

_NOW = object()


class _Parts(NamedTuple):
    tm_year: int
    tm_mon: int
    tm_mday: int
    tm_hour: int
    tm_min: int
    tm_sec: int
    tm_wday: int
    tm_yday: int
    tm_isdst: int


class struct_time(_Parts):
    _steady_ = True
    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a struct_time")


def _number(seconds: Any) -> Any:
    if support.is_constant(seconds) or isinstance(seconds, (int, float)):
        return seconds
    return support.unmodelled("a time that is no number")


def gmtime(seconds: Any = None, /) -> struct_time:
    return struct_time(*support.time_parts("gmtime", _number(seconds)))


def localtime(seconds: Any = None, /) -> struct_time:
    return struct_time(*support.time_parts("localtime", _number(seconds)))


def mktime(parts: Any, /) -> float:
    if not isinstance(parts, tuple):
        raise TypeError("a tuple or struct_time argument is required")
    return support.time_seconds(tuple(parts))


def strptime(text: Any, layout: Any = "%a %b %d %H:%M:%S %Y", /) -> struct_time:
    return struct_time(*support.primitive("_time_parsed", text, layout))


def strftime(layout: Any, parts: Any = _NOW, /) -> Any:
    if parts is _NOW:
        support.settled("how the present time is shown", layout)
        return datetime.now().strftime(layout)
    if not isinstance(parts, tuple):
        raise TypeError("a tuple or struct_time argument is required")
    return support.primitive("_time_shown", layout, tuple(parts))


class _Week(NamedTuple):
    year: int
    week: int
    weekday: int


def timetuple(moment: Any, /) -> struct_time:
    return struct_time(*support.primitive("_time_tuple", moment))


def utctimetuple(moment: Any, /) -> struct_time:
    return struct_time(*support.primitive("_utc_time_tuple", moment))


def isocalendar(moment: Any, /) -> _Week:
    return _Week(*support.primitive("_week_date", moment))
