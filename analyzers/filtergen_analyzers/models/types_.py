"""types."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["MappingProxyType", "SimpleNamespace", "resolve_bases"]


class MappingProxyType:
    _steady_ = True
    __slots__ = ("_mapping",)

    def __init__(self, mapping: Any) -> None:
        if not isinstance(mapping, dict):
            support.unmodelled("a proxy of anything but a dict")
        self._mapping = mapping

    def __getitem__(self, key: Any) -> Any:
        return self._mapping[key]

    def __contains__(self, key: Any) -> bool:
        return key in self._mapping

    def __iter__(self) -> Any:
        return iter(self._mapping)

    def __len__(self) -> int:
        return len(self._mapping)

    def __eq__(self, other: object) -> Any:
        return self._mapping == other

    def get(self, key: Any, default: Any = None, /) -> Any:
        return self._mapping.get(key, default)

    def keys(self) -> Any:
        return self._mapping.keys()

    def values(self) -> Any:
        return self._mapping.values()

    def items(self) -> Any:
        return self._mapping.items()

    def copy(self) -> Any:
        return self._mapping.copy()


class _Internal:
    """What the interpreter keeps in the `__dict__` of a class."""

    _steady_ = True

    def __getattr__(self, name: str) -> Any:
        if not name.startswith(("__", "cell_")):
            raise AttributeError(name)
        return support.unmodelled("what the interpreter keeps in a class")


class _Room(_Internal):
    _stands_for_ = "getset_descriptor"


class _Slot(_Internal):
    _stands_for_ = "member_descriptor"


class _Cell(_Internal):
    _stands_for_ = "cell"


ROOM, SLOT, CELL = _Room(), _Slot(), _Cell()


class Code(Partial):
    """What `compile` makes of a constant text."""

    _steady_ = True
    _stands_for_ = "code"


class SimpleNamespace:
    def __init__(self, /, **fields: Any) -> None:
        for name, value in fields.items():
            setattr(self, name, value)

    def __eq__(self, other: object) -> bool:
        return vars(self) == vars(other) if isinstance(other, SimpleNamespace) else NotImplemented


def resolve_bases(bases: Any) -> Any:
    return (
        bases
        if all(isinstance(each, type) for each in bases)
        else support.unmodelled("a base that is no class")
    )
