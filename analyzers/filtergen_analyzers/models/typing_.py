"""The parts of typing that do something when the code runs."""

from types import FunctionType
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["NewType", "TypedDict", "cast", "final", "no_type_check", "overload"]
__all__ += ["dataclass_transform", "get_type_hints", "runtime_checkable"]
__all__ += ["override"] * (support.VERSION >= (3, 12))


class Form:
    """A name of typing, or anything with brackets after it. Only the specialiser looks inside."""

    _steady_ = True
    _name_: str
    _origin_: Any

    def __getitem__(self, item: Any) -> Any:
        if self._name_ == "[]" and isinstance(item, (int, str)):
            support.unmodelled("indexing a type that has its arguments")
        return support.subscripted(self, item)

    def __or__(self, other: Any) -> Any:
        if isinstance(other, (int, float, bytes, list, tuple, dict, set)):
            support.unmodelled("a union of a type and data")
        return support.subscripted(None, other)

    __ror__ = __or__

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        if self._name_ in ("TypeVar", "ParamSpec", "TypeVarTuple", "ForwardRef"):
            return support.subscripted(None, None)
        if self._name_ == "[]" and self._origin_ is not None:
            return self._origin_(*args, **kwargs)
        return support.unmodelled("calling this part of typing")

    def __getattr__(self, name: Any) -> Any:
        return support.unmodelled("looking into a type annotation")

    __eq__ = __iter__ = __repr__ = __hash__ = __getattr__  # type: ignore[assignment]


class Alternatives(Form):
    """`Union[A, B]` or `A | B`, where each is a class."""

    _name_, _origin_ = "[]", None


class _Structural(type):
    def __instancecheck__(cls, other: Any) -> bool:
        raise TypeError("TypedDict does not support instance and class checks")

    __subclasscheck__ = __instancecheck__

    def __getattr__(cls, name: str) -> Any:
        return support.unmodelled("looking into a TypedDict")

    def __call__(cls, /, *args: Any, **kwargs: Any) -> Any:
        if cls is TypedDict and not args:
            support.unmodelled("a TypedDict whose name is a keyword")
        return type(args[0], (cls,), {}) if cls is TypedDict else dict(*args, **kwargs)


class TypedDict(metaclass=_Structural):
    def __init_subclass__(cls, total: bool = True) -> None:
        pass


class NewType(Form):
    def __init__(self, name: str, tp: Any) -> None:
        self._name_, self._origin_, self.__supertype__ = "NewType", None, tp

    def __call__(self, x: Any, /) -> Any:
        return x


def cast(typ: Any, val: Any) -> Any:
    return val


def final(f: Any) -> Any:
    if support.is_importing() and isinstance(f, (type, FunctionType)):
        f.__final__ = True  # type: ignore[union-attr]
    return f


def get_type_hints(obj: Any) -> Any:
    """For a class with no base, whose annotations are all classes."""
    if not isinstance(obj, type) or type(obj) is not type or obj.__bases__ != (object,):
        support.unmodelled("the hints of this object")
    if hasattr(obj, "__no_type_check__"):
        support.unmodelled("the hints of a class that is not to be checked")
    hints = dict(obj.__annotations__)
    for each in hints.values():
        if not isinstance(each, type):
            support.unmodelled("a hint that is no class")
    return hints


def _unchanged(f: Any) -> Any:
    return f


def runtime_checkable(cls: Any) -> Any:
    if not getattr(cls, "_is_protocol", False):
        raise TypeError("only a protocol can be checkable")
    cls._is_runtime_protocol = True
    return cls


def dataclass_transform(**options: Any) -> Any:
    return _unchanged


def overload(func: Any) -> Any:
    return lambda *args, **kwargs: support.unmodelled("calling an overload")


def no_type_check(arg: Any) -> Any:
    if isinstance(arg, type):
        arg.__no_type_check__ = True  # type: ignore[attr-defined]
    return arg


override = _unchanged

_FORMS = support.forms(Form)
globals().update(_FORMS)
__all__ += list(_FORMS)
