"""copy."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["copy", "deepcopy"]
__all__ += ["replace"] * (support.VERSION >= (3, 13))


def copy(x: Any) -> Any:
    if support.is_data(x):
        if isinstance(x, list | dict | set | bytearray):
            return x.copy()
        if x is None or isinstance(x, str | bytes | int | float | tuple | frozenset):
            return x
        return support.unmodelled("copying this value")
    if support.is_atomic(x):
        return x
    if hasattr(type(x), "__copy__"):
        return type(x).__copy__(x)
    return support.copy_fields(x, support.blank(x), _itself)


def replace(obj: Any, /, **changes: Any) -> Any:
    if not hasattr(type(obj), "__replace__"):
        raise TypeError("replace() does not support this object")
    return type(obj).__replace__(obj, **changes)


def _itself(value: Any) -> Any:
    return value


def _is_kept(old: Any, new: Any) -> bool:
    return (support.is_data(old) and isinstance(old, str | bytes | int | float)) or old is new


def deepcopy(x: Any, memo: None = None) -> Any:
    if memo is not None:
        return support.unmodelled("a deep copy with a memo")
    return support.deep_copy(x) if support.is_all_data(x) else _Copier().copy(x)


class _Copier:
    """What is met twice is copied once."""

    def __init__(self) -> None:
        self.done: list[tuple[Any, Any]] = []

    def copy(self, x: Any) -> Any:
        if x is None or support.is_atomic(x):
            return x
        if support.is_data(x):
            if isinstance(x, str | bytes | int | float):
                return x
            if isinstance(x, tuple):
                parts = tuple([self.copy(item) for item in x])
                return x if support.is_importing() and all(map(_is_kept, x, parts)) else parts
            if not isinstance(x, list | dict):
                return support.unmodelled("a deep copy of this value")
        for old, new in self.done:
            if old is x:
                return new
        if type(x) is list:
            self.done.append((x, items := []))
            for item in x:
                items.append(self.copy(item))
            return items
        if type(x) is dict:
            self.done.append((x, table := {}))
            for key, item in x.items():
                table[self.copy(key)] = self.copy(item)
            return table
        if hasattr(x, "__deepcopy__"):
            return support.unmodelled("__deepcopy__")
        self.done.append((x, made := support.blank(x)))
        return support.copy_fields(x, made, self.copy)
