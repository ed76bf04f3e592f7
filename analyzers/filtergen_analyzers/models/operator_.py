"""The functions of operator that are not arithmetic."""

from typing import Any

__all__ = ["contains", "getitem", "itemgetter", "not_"]


def itemgetter(key: Any, /, *more: Any) -> Any:
    return lambda value: tuple([value[each] for each in (key, *more)]) if more else value[key]


def getitem(value: Any, key: Any, /) -> Any:
    return value[key]


def contains(container: Any, item: Any, /) -> bool:
    return item in container


def not_(value: Any, /) -> bool:
    return not value
