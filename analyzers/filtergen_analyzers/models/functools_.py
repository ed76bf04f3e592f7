"""functools."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = [
    "cache",
    "cached_property",
    "lru_cache",
    "partial",
    "reduce",
    "total_ordering",
    "update_wrapper",
    "wraps",
]

_ABSENT = object()


def update_wrapper(wrapper: Any, wrapped: Any) -> Any:
    return support.disguise(wrapper, wrapped)


def wraps(wrapped: Any) -> Any:
    return lambda wrapper: support.disguise(wrapper, wrapped)


def cache(function: Any) -> Any:
    def cached(*args: Any, **kwargs: Any) -> Any:
        support.cache_begin(function.__name__)
        support.cache_key((args, kwargs))
        return support.cache_filled(function(*args, **kwargs))

    return support.disguise(cached, function)


def lru_cache(maxsize: Any = 128, typed: bool = False) -> Any:
    return cache(maxsize) if callable(maxsize) else cache


class partial:
    def __init__(self, function: Any, /, *args: Any, **keywords: Any) -> None:
        self.func, self.args, self.keywords = function, args, keywords

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        return self.func(*self.args, *args, **{**self.keywords, **keywords})


def reduce(function: Any, items: Any, result: Any = _ABSENT, /) -> Any:
    for item in items:
        result = item if result is _ABSENT else function(result, item)
    if result is _ABSENT:
        raise TypeError("reduce() of an empty iterable with no initial value")
    return result


class cached_property:
    def __init__(self, function: Any) -> None:
        self.function = function

    def __get__(self, instance: Any, owner: Any) -> Any:
        value = self.function(instance)
        object.__setattr__(instance, self.function.__name__, value)
        return value


def total_ordering(cls: Any) -> Any:
    """For a class that defines `__lt__`, as nearly all that use it do."""

    def derived(combine: Any) -> Any:
        def compare(self: Any, other: Any) -> Any:
            less = type(self).__lt__(self, other)
            return less if less is NotImplemented else combine(less, self, other)

        return compare

    if support.inherits(cls, "__lt__"):
        raise TypeError("there is no __lt__ to derive the rest from")
    for name, combine in (
        ("__gt__", lambda less, a, b: not less and a != b),
        ("__le__", lambda less, a, b: less or a == b),
        ("__ge__", lambda less, a, b: not less),
    ):
        if support.inherits(cls, name):
            setattr(cls, name, derived(combine))
    return cls
