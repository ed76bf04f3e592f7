"""Times with a zone that the target defines, or with fields that the input names. Others are plain data."""

import datetime as dt
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__: list[str] = []


def _unmodelled(self: Any, /, *args: Any, **options: Any) -> Any:
    return support.unmodelled("this use of a time zone that the target defines")


class tzinfo:
    """As the base of a class."""

    _steady_ = True
    __slots__ = ()
    _stands_for_ = dt.tzinfo

    def __new__(cls, /, *args: Any, **options: Any) -> Any:
        return object.__new__(cls)

    def __init__(self, /, *args: Any, **options: Any) -> None:
        if args or options:
            _unmodelled(self)

    utcoffset = dst = tzname = fromutc = __reduce__ = __reduce_ex__ = _unmodelled


class _Zoned(Partial):
    _steady_ = True

    def __init__(self, naive: Any, zone: Any) -> None:
        object.__setattr__(self, "_naive", naive)
        object.__setattr__(self, "_zone", zone)

    @property
    def tzinfo(self) -> Any:
        return self._zone

    def __getattr__(self, name: str) -> Any:
        if name in ("year", "month", "day", "hour", "minute", "second", "microsecond", "fold"):
            return getattr(self._naive, name)
        return _unmodelled(self)

    def replace(self, /, *given: Any, **fields: Any) -> Any:
        if given:
            return _unmodelled(self)
        if "tzinfo" in fields:
            return replace(self._naive, **fields)
        return replace(self._naive, tzinfo=self._zone, **fields)

    def utcoffset(self) -> Any:
        offset = self._zone.utcoffset(self if isinstance(self, dt.datetime) else None)
        if offset is None:
            return None
        if not isinstance(offset, dt.timedelta):
            raise TypeError("utcoffset() must return None or a timedelta")
        dt.timezone(offset)  # It has the same limit of a day.
        return offset

    def _fixed(self) -> Any:
        """The same time, in a zone that has this one's offset for it."""
        offset = self.utcoffset()
        return _unmodelled(self) if offset is None else self._naive.replace(tzinfo=dt.timezone(offset))

    def isoformat(self, /, *args: Any, **options: Any) -> Any:
        return _unmodelled(self) if args or options else self._fixed().isoformat()

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = _unmodelled
    __str__ = __format__ = __reduce__ = __reduce_ex__ = __setattr__ = __delattr__ = _unmodelled


class time(_Zoned):
    _stands_for_ = dt.time


class datetime(_Zoned):
    _stands_for_ = dt.datetime

    def date(self) -> Any:
        return self._naive.date()

    def time(self) -> Any:
        return self._naive.time()

    def timetz(self) -> Any:
        return time(self._naive.time(), self._zone)

    def timestamp(self) -> Any:
        return self._fixed().timestamp()

    def astimezone(self, tz: Any = None) -> Any:
        return self._fixed().astimezone(tz) if isinstance(tz, dt.timezone) else _unmodelled(self)

    def __add__(self, other: Any) -> Any:
        return datetime(self._naive + other, self._zone) if type(other) is dt.timedelta else _unmodelled(self)

    def __sub__(self, other: Any) -> Any:
        return datetime(self._naive - other, self._zone) if type(other) is dt.timedelta else _unmodelled(self)

    __radd__ = __add__
    __rsub__ = _unmodelled


def _zoned(naive: Any, zone: Any) -> Any:
    if zone is None:
        return naive
    if isinstance(zone, dt.timezone):
        return naive.replace(tzinfo=zone)
    if not isinstance(zone, dt.tzinfo):
        raise TypeError("tzinfo must be None or of a tzinfo subclass")
    return datetime(naive, zone) if isinstance(naive, dt.datetime) else time(naive, zone)


def make(kind: Any, /, *fields: Any, tzinfo: Any, **named: Any) -> Any:
    return _zoned(kind(*fields, **named), tzinfo)


def replace(moment: Any, /, *, tzinfo: Any, **fields: Any) -> Any:
    return _zoned(moment.replace(tzinfo=None, **fields), tzinfo)


def date_of(year: Any, month: Any, day: Any) -> Any:
    return dt.date(year, month, day)


def datetime_of(
    year: Any,
    month: Any,
    day: Any,
    hour: Any = 0,
    minute: Any = 0,
    second: Any = 0,
    microsecond: Any = 0,
    tzinfo: Any = None,
    fold: Any = 0,
) -> Any:
    return dt.datetime(year, month, day, hour, minute, second, microsecond, tzinfo, fold=fold)


def timedelta_of(
    days: Any = 0,
    seconds: Any = 0,
    microseconds: Any = 0,
    milliseconds: Any = 0,
    minutes: Any = 0,
    hours: Any = 0,
    weeks: Any = 0,
) -> Any:
    return dt.timedelta(days, seconds, microseconds, milliseconds, minutes, hours, weeks)


def replaced(moment: Any, /, **fields: Any) -> Any:
    names = ("year", "month", "day", "hour", "minute", "second", "microsecond", "tzinfo", "fold")
    given = [fields.pop(name, getattr(moment, name)) for name in names]
    if fields:
        raise TypeError("a time has no such field")
    return datetime_of(*given)


def combine(day: Any, clock: Any, /) -> Any:
    if isinstance(clock, dt.time) and not support.is_data(clock):
        zoned: Any = clock
        return datetime(dt.datetime.combine(day, zoned._naive), zoned._zone)
    return dt.datetime.combine(day, clock)
