"""Averages that the real module adds up as fractions, in an order that it takes from a set."""

from statistics import StatisticsError
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["mean", "pstdev", "pvariance", "stdev", "variance"]

_WIDEST = 1 << 64


def _computed(name: str, data: Any, least: int) -> Any:
    numbers = []
    for each in data:
        if type(each) is int:
            numbers.append(each if -_WIDEST < each < _WIDEST else support.unmodelled("so large a number"))
        else:
            numbers.append(each if type(each) is float else support.unmodelled("an average of such items"))
    if len(numbers) < least:
        raise StatisticsError(support.roughly("it requires more data points than were given"))
    return support.primitive(name, numbers)


def mean(data: Any) -> Any:
    return _computed("_mean", data, 1)


def _spread(name: str, least: int) -> Any:
    def spread(data: Any, *centre: Any, **named: Any) -> Any:
        if centre or named:
            support.unmodelled("a spread around a given centre")
        return _computed(name, data, least)

    return spread


pstdev, pvariance = _spread("_pstdev", 1), _spread("_pvariance", 1)
stdev, variance = _spread("_stdev", 2), _spread("_variance", 2)
