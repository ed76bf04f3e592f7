"""The questions of inspect that ask for a type, or for the parameters of a function."""

from types import MappingProxyType, ModuleType
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["Parameter", "isclass", "ismodule", "signature"]


def isclass(object: Any) -> bool:
    return isinstance(object, type)


def ismodule(object: Any) -> bool:
    return isinstance(object, ModuleType)


class _empty:
    pass


class _Described(Partial):
    _steady_ = True
    empty = _empty

    def __eq__(self, *args: Any) -> Any:
        return support.unmodelled("comparing or showing a signature")

    __ne__ = __hash__ = __str__ = __eq__


class _Kind(_Described):
    _like_ = "enum.IntEnum"

    def __eq__(self, *args: Any) -> Any:
        return self is args[0] if isinstance(args[0], _Kind) else support.unmodelled("a kind as a number")

    def __ne__(self, *args: Any) -> Any:
        return not self == args[0]

    def __lt__(self, *args: Any) -> Any:
        return support.unmodelled("a kind as a number")

    __le__ = __gt__ = __ge__ = __bool__ = __int__ = __index__ = __add__ = __sub__ = __lt__
    __hash__ = _Described.__hash__


_KINDS = _Kind(), _Kind(), _Kind(), _Kind(), _Kind()


class Parameter(_Described):
    POSITIONAL_ONLY, POSITIONAL_OR_KEYWORD, VAR_POSITIONAL, KEYWORD_ONLY, VAR_KEYWORD = _KINDS
    name: str
    kind: Any
    default: Any

    def __init__(self, /, *args: Any, **options: Any) -> None:
        support.unmodelled("making a parameter")


def _parameter(name: str, kind: int, default: Any) -> Parameter:
    made = object.__new__(Parameter)
    made.name, made.kind, made.default = name, _KINDS[kind], default
    return made


class Signature(_Described):
    def __init__(self, parameters: Any) -> None:
        self.parameters = MappingProxyType(parameters)


def signature(obj: Any) -> Signature:
    found = {}
    for name, kind, default in support.parameters(obj, _empty):
        support.work(16)
        found[name] = _parameter(name, kind, default)
    return Signature(found)
