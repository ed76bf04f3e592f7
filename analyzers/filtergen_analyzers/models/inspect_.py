"""The questions of inspect that ask for a type, or for the parameters of a function."""

import enum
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


class _ParameterKind(enum.IntEnum):
    POSITIONAL_ONLY = 0
    POSITIONAL_OR_KEYWORD = 1
    VAR_POSITIONAL = 2
    KEYWORD_ONLY = 3
    VAR_KEYWORD = 4

    def __str__(self) -> Any:
        return support.unmodelled("the text of a parameter's kind")

    description = property(__str__)


_KINDS = tuple(_ParameterKind)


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
