"""functools."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__ = [
    "cache",
    "cached_property",
    "cmp_to_key",
    "lru_cache",
    "partial",
    "reduce",
    "singledispatch",
    "total_ordering",
    "update_wrapper",
    "wraps",
]

__all__ += ["Placeholder"] * (support.VERSION >= (3, 14))

_ABSENT = object()


class _Placeholder(Partial):
    _steady_ = True


Placeholder = _Placeholder()


def update_wrapper(wrapper: Any, wrapped: Any) -> Any:
    return support.disguise(wrapper, wrapped)


def wraps(wrapped: Any) -> Any:
    return lambda wrapper: support.disguise(wrapper, wrapped)


def cache(function: Any) -> Any:
    return _cached(function, None, False)


def _cached(function: Any, size: Any, typed: bool) -> Any:
    support.require_callable(function)

    def cached(*args: Any, **kwargs: Any) -> Any:
        if not support.is_importing() and (kept := support.cache_only(cached, function, args, kwargs)):
            return kept[0]
        support.cache_begin(getattr(function, "__name__", "cache"))
        if support.is_importing():
            return support.cache_call(cached, size, typed, function, args, kwargs)
        support.cache_key((args, kwargs))
        return support.cache_filled(function(*args, **kwargs))

    def cache_clear() -> None:
        support.cache_clear(cached)

    support.disguise(cached, function).cache_clear = cache_clear
    return cached


def lru_cache(maxsize: Any = 128, typed: bool = False) -> Any:
    if type(typed) is not bool:
        support.unmodelled("this option of a cache")
    if maxsize is None or isinstance(maxsize, int):
        return lambda function: _cached(function, maxsize, typed)
    return _cached(maxsize, 128, typed)


class partial:
    def __init__(self, function: Any, /, *args: Any, **keywords: Any) -> None:
        support.require_callable(function)
        if support.VERSION >= (3, 14):
            support.refuse(Placeholder, "a placeholder in a partial", args, keywords)
        self._func, self._args, self._keywords = function, args, keywords

    func = property(lambda self: self._func)
    args = property(lambda self: self._args)
    keywords = property(lambda self: self._keywords)

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        return self._func(*self._args, *args, **{**self._keywords, **keywords})

    if support.VERSION >= (3, 13):

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            if instance is None or support.VERSION < (3, 14):
                return self
            return _Bound(self, instance)


class _Bound(Partial):
    """A `partial` as a method."""

    _like_ = "types.MethodType"

    def __init__(self, function: Any, instance: Any) -> None:
        self._function, self._instance = function, instance

    def __call__(self, /, *args: Any, **keywords: Any) -> Any:
        return self._function(self._instance, *args, **keywords)

    def __eq__(self, other: object) -> Any:
        return support.unmodelled("comparing a partial that is bound")


def reduce(function: Any, items: Any, result: Any = _ABSENT, /) -> Any:
    for item in items:
        result = item if result is _ABSENT else function(result, item)
    if result is _ABSENT:
        raise TypeError("reduce() of an empty iterable with no initial value")
    return result


class cached_property:
    def __init__(self, func: Any) -> None:
        self.func = func

    def __set_name__(self, owner: Any, name: str) -> None:
        self.attrname = name

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        if instance is None:
            return self
        value = self.func(instance)
        object.__setattr__(instance, self.attrname, value)
        return value


def total_ordering(cls: Any) -> Any:
    roots = [name for name in ("__lt__", "__le__", "__gt__", "__ge__") if not support.inherits(cls, name)]
    root = max(roots)

    def derived(name: str) -> Any:
        same_way, strict = name[2] == root[2], root[3] == "t"

        def compare(self: Any, other: Any) -> Any:
            result = getattr(type(self), root)(self, other)
            if result is NotImplemented:
                return result
            if same_way:
                return (result or self == other) if strict else (result and self != other)
            if name[3] != root[3]:
                return not result
            return (not result and self != other) if strict else (not result or self == other)

        return compare

    for name in ("__lt__", "__le__", "__gt__", "__ge__"):
        if name not in roots:
            setattr(cls, name, derived(name))
    return cls


class _Key:
    __slots__ = ("_compare", "obj")

    def __init__(self, compare: Any, obj: Any) -> None:
        self._compare, self.obj = compare, obj

    def _against(self, other: Any) -> Any:
        if type(other) is not _Key:
            raise TypeError("other argument must be K instance")
        return self._compare(self.obj, other.obj)

    def __lt__(self, other: Any) -> Any:
        return self._against(other) < 0

    def __gt__(self, other: Any) -> Any:
        return self._against(other) > 0

    def __le__(self, other: Any) -> Any:
        return self._against(other) <= 0

    def __ge__(self, other: Any) -> Any:
        return self._against(other) >= 0

    def __eq__(self, other: object) -> Any:
        return self._against(other) == 0


def cmp_to_key(mycmp: Any) -> Any:
    return lambda obj: _Key(mycmp, obj)


def singledispatch(func: Any) -> Any:
    table: list[tuple[Any, Any]] = []  # Each class stands before its bases.

    def register(cls: Any, func: Any = None) -> Any:
        if not isinstance(cls, type):
            cls, func = support.first_annotation(cls), cls
        elif func is None:
            return lambda later: register(cls, later)
        kept = [row for row in table if row[0] is not cls]
        below = [row for row in kept if issubclass(row[0], cls)]
        table[:] = [*below, (cls, func), *[row for row in kept if not issubclass(row[0], cls)]]
        return func

    def choose(fits: Any, first: Any, args: Any, kwargs: Any) -> Any:
        """Calls the function that fits. With no `args`, gives it."""
        for cls, chosen in table:
            if fits(first, cls):
                for other, _ in table:
                    if not issubclass(cls, other) and not issubclass(other, cls) and fits(first, other):
                        support.unmodelled("a choice between unrelated classes")
                return chosen if args is None else chosen(first, *args, **kwargs)
        return func if args is None else func(first, *args, **kwargs)

    def dispatcher(first: Any, /, *args: Any, **kwargs: Any) -> Any:
        return choose(isinstance, first, args, kwargs)

    made = support.disguise(dispatcher, func)
    made.register, made.dispatch = register, lambda cls: choose(issubclass, cls, None, None)
    return made
