"""Where a built-in's own operator comes before a special method of the target's."""

from collections.abc import MappingView

from filtergen_analyzers.domain.entities import Class, Function

_TAKE_NO_OTHER = (type(None), int, str, list, tuple, dict)
_TAKEN_BY_NO_OTHER = (object, str, list, tuple, dict)


def takes_iterables(kind: type, name: str) -> bool:
    return issubclass(kind, MappingView) and name in ("and_", "or_", "sub", "xor")


def may_take(kind: type, name: str, base: type) -> bool:
    """Whether data on the left may not leave it to the reflected method of an object derived from `base`."""
    if takes_iterables(kind, name) or (name == "mod" and kind in (str, bytes, bytearray)):
        return True
    return kind is not base and kind not in _TAKE_NO_OTHER and base not in _TAKEN_BY_NO_OTHER


def inverts_equality(cls: Class | None) -> bool:
    """Whether `!=` asks its `__eq__`. Built-in data has a `__ne__` of its own, which does not."""
    if cls is None or "__ne__" not in vars(cls.builtin) or cls.builtin is object:
        return True
    return isinstance(found := cls.find("__eq__"), Function) and found.module.is_model
