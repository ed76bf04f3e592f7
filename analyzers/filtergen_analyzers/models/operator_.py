"""The functions of operator that are not arithmetic."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["attrgetter", "contains", "getitem", "index", "itemgetter", "not_"]


def itemgetter(key: Any, /, *more: Any) -> Any:
    return lambda value: tuple([value[each] for each in (key, *more)]) if more else value[key]


def getitem(value: Any, key: Any, /) -> Any:
    return value[key]


def contains(container: Any, item: Any, /) -> bool:
    return item in container


def not_(value: Any, /) -> bool:
    return not value


def attrgetter(name: str, /) -> Any:
    return support.unmodelled("a dotted attrgetter") if "." in name else lambda value: getattr(value, name)


def index(value: Any, /) -> int:
    if isinstance(value, int):
        return int(value)
    if hasattr(value, "__index__"):
        support.unmodelled("__index__")
    raise TypeError("the object cannot be interpreted as an integer")
