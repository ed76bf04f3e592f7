"""The functions of operator that are no primitives."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = [
    "attrgetter",
    "concat",
    "contains",
    "delitem",
    "getitem",
    "iadd",
    "iand",
    "imul",
    "index",
    "inv",
    "ior",
    "is_",
    "is_not",
    "isub",
    "itemgetter",
    "ixor",
    "methodcaller",
    "not_",
    "setitem",
]


def itemgetter(key: Any, /, *more: Any) -> Any:
    return lambda value, /: tuple([value[each] for each in (key, *more)]) if more else value[key]


def getitem(value: Any, key: Any, /) -> Any:
    return value[key]


def contains(container: Any, item: Any, /) -> bool:
    return item in container


def not_(value: Any, /) -> bool:
    return not value


def attrgetter(name: str, /, *more: str) -> Any:
    if more:
        getters = tuple([attrgetter(each) for each in (name, *more)])
        return lambda value, /: tuple([getter(value) for getter in getters])
    if not isinstance(name, str):
        raise TypeError("attribute name must be a string")
    if "." not in name:
        return lambda value, /: getattr(value, name)
    first, _, rest = name.partition(".")
    inner = attrgetter(rest)
    return lambda value, /: inner(getattr(value, first))


def methodcaller(name: str, /, *args: Any, **options: Any) -> Any:
    if not isinstance(name, str):
        raise TypeError("method name must be a string")
    return lambda value, /: getattr(value, name)(*args, **options)


def concat(left: Any, right: Any, /) -> Any:
    if not isinstance(left, (str, bytes, bytearray, list, tuple)):
        support.unmodelled("concat of anything but a built-in sequence")
    return left + right


def setitem(container: Any, key: Any, value: Any, /) -> None:
    container[key] = value


def delitem(container: Any, key: Any, /) -> None:
    del container[key]


def is_(left: Any, right: Any, /) -> bool:
    return left is right


def is_not(left: Any, right: Any, /) -> bool:
    return left is not right


def inv(value: Any, /) -> Any:
    return ~value


def iadd(left: Any, right: Any, /) -> Any:
    left += right
    return left


def isub(left: Any, right: Any, /) -> Any:
    left -= right
    return left


def imul(left: Any, right: Any, /) -> Any:
    left *= right
    return left


def iand(left: Any, right: Any, /) -> Any:
    left &= right
    return left


def ior(left: Any, right: Any, /) -> Any:
    left |= right
    return left


def ixor(left: Any, right: Any, /) -> Any:
    left ^= right
    return left


def index(value: Any, /) -> int:
    if isinstance(value, int):
        return int(support.payload(value))
    if hasattr(value, "__index__"):
        support.unmodelled("__index__")
    raise TypeError("the object cannot be interpreted as an integer")
