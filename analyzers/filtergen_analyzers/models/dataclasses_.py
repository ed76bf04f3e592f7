"""dataclasses. The specialiser writes the methods."""

import copy
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["KW_ONLY", "MISSING", "FrozenInstanceError", "asdict", "astuple", "dataclass", "field", "fields"]
__all__ += ["is_dataclass"]

ABSENT, MISSING, KW_ONLY = object(), object(), object()

_OPTIONS = "init repr eq order unsafe_hash frozen match_args kw_only slots weakref_slot".split()  # noqa: SIM905


class FrozenInstanceError(AttributeError):
    pass


class Field:
    _steady_ = True

    def __init__(
        self,
        *,
        default: Any = MISSING,
        default_factory: Any = MISSING,
        init: bool = True,
        repr: bool = True,
        hash: Any = None,
        compare: bool = True,
        metadata: Any = None,
        kw_only: Any = MISSING,
    ) -> None:
        if default is not MISSING and default_factory is not MISSING:
            raise ValueError("a field has a default or a factory, not both")
        self.default, self.default_factory, self.init, self.repr = default, default_factory, init, repr
        self.hash, self.compare, self.kw_only, self._metadata = hash, compare, kw_only, metadata

    @property
    def metadata(self) -> Any:
        from types import MappingProxyType

        return MappingProxyType({} if self._metadata is None else self._metadata)

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this part of a dataclass's field")


field = Field


def dataclass(cls: Any = None, /, **options: Any) -> Any:
    if not all(name in _OPTIONS for name in options):
        support.unmodelled("this option of a dataclass")
    if cls is None:
        return lambda later: support.make_dataclass(later, options)
    return support.make_dataclass(cls, options)


def is_dataclass(obj: Any) -> bool:
    return support.fields_of(obj) is not None


def fields(class_or_instance: Any) -> Any:
    if (found := support.fields_of(class_or_instance)) is None:
        raise TypeError("must be called with a dataclass type or instance")
    return found


def asdict(obj: Any, *, dict_factory: Any = dict) -> Any:
    if isinstance(obj, type):
        raise TypeError("asdict() should be called on dataclass instances")
    return dict_factory([(e.name, _copied(getattr(obj, e.name), dict_factory, True)) for e in fields(obj)])


def astuple(obj: Any, *, tuple_factory: Any = tuple) -> Any:
    if isinstance(obj, type):
        raise TypeError("astuple() should be called on dataclass instances")
    return tuple_factory([_copied(getattr(obj, e.name), tuple_factory, False) for e in fields(obj)])


def _copied(value: Any, factory: Any, named: bool) -> Any:
    if not isinstance(value, type) and is_dataclass(value):
        return asdict(value, dict_factory=factory) if named else astuple(value, tuple_factory=factory)
    if not isinstance(value, list | tuple | dict):
        return copy.deepcopy(value)
    if type(value) is dict:
        return {_copied(key, factory, named): _copied(item, factory, named) for key, item in value.items()}
    if type(value) is not list and type(value) is not tuple:
        return support.unmodelled("copying this container out of a dataclass")
    items = [_copied(item, factory, named) for item in value]
    return items if type(value) is list else tuple(items)
