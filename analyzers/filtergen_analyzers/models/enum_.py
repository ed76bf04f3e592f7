"""enum, without flags. The specialiser makes the members."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["Enum", "IntEnum", "StrEnum", "_simple_enum", "auto", "unique"]

AUTO = object()


class Enum:
    _name_: str
    _value_: Any

    @property
    def name(self) -> str:
        return self._name_

    @property
    def value(self) -> Any:
        return self._value_

    def __str__(self) -> str:
        return f"{type(self).__name__}.{self._name_}"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}.{self._name_}: {self._value_!r}>"


class IntEnum(int, Enum):
    def __str__(self) -> str:
        return str(self._value_)


class StrEnum(str, Enum):
    def __str__(self) -> str:
        return str(self._value_)


def auto() -> Any:
    return AUTO


def unique(cls: Any) -> Any:
    return cls


def _simple_enum(base: Any = Enum) -> Any:
    return lambda cls: support.rebuild(cls, base)


def member(cls: Any, value: Any) -> Any:
    for each in cls:
        if each is value or each._value_ == value:
            return each
    raise ValueError(f"{value!r} is not a valid {cls.__name__}")


def by_names(base: Any, name: str, names: Any, *, module: Any = None) -> Any:
    names = names.replace(",", " ").split() if isinstance(names, str) else names
    pairs = (
        names.items()
        if isinstance(names, dict)
        else [(each, AUTO) if isinstance(each, str) else each for each in names]
    )
    return type(name, (base,), dict(pairs))
