"""Finding a zone by its name."""

from typing import Any
from zoneinfo import ZoneInfoNotFoundError

from filtergen_analyzers.models import support

__all__: list[str] = []


def named(key: Any) -> Any:
    support.assume("the analysis, the filter and the target have the same database of time zones")
    if type(key) is not str:
        support.unmodelled("the name of a zone that is no str")
    if (zone := support.primitive("_named_zone", key)) is None:
        raise ZoneInfoNotFoundError(f"No time zone found with key {key}")
    return zone
