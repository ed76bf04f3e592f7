"""enum. The specialiser makes the members."""

import sys
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["Enum", "EnumMeta", "EnumType", "Flag", "IntEnum", "IntFlag", "StrEnum"]
__all__ += ["_simple_enum", "auto", "global_enum", "unique"]

AUTO = Partial()
_FEW = 16
"""So many members are compared one by one, which tells a filter the value. More are looked up."""
_MOST_BITS = 14_000
"""Python writes the unnamed bits of a flag into its name, in decimal, which fails past 4300 digits."""


class EnumType(type):
    _member_map_: dict[str, Any]
    _listed_: tuple[Any, ...]
    _forgiving_: bool

    def __call__(cls, value: Any, *more: Any, **options: Any) -> Any:
        if not (more or options):
            return _member(cls, value)
        if cls._member_map_ or len(more) != 1:
            return support.unmodelled("this call of an enum")
        return _by_names(cls, value, more[0], **options)

    def __getitem__(cls, name: str) -> Any:
        return cls._member_map_[name]

    def __iter__(cls) -> Any:
        return iter(cls._listed_)

    def __reversed__(cls) -> Any:
        return reversed(cls._listed_)

    def __len__(cls) -> int:
        return len(cls._listed_)

    def __bool__(cls) -> bool:
        return True

    def __contains__(cls, value: Any) -> bool:
        if isinstance(value, cls):
            if sys.version_info < (3, 12) and isinstance(value, Flag):
                return value._value_ in value._by_value_
            return True
        if sys.version_info < (3, 12):
            if not isinstance(value, Enum):
                raise TypeError("unsupported operand type(s) for 'in'")
            return False
        if cls._forgiving_:
            support.unmodelled("`in` on this enum")
        return any(each._value_ == value for each in cls._listed_)

    def __repr__(cls) -> str:
        return support.roughly(f"<enum '{cls.__name__}'>")

    @property
    def __members__(cls) -> Any:
        return cls._member_map_


EnumMeta = EnumType


class Enum(metaclass=EnumType):
    _name_: str
    _value_: Any

    @property
    def name(self) -> str:
        return self._name_

    @property
    def value(self) -> Any:
        return self._value_

    @classmethod
    def _missing_(cls, value: Any) -> Any:
        return None

    def __str__(self) -> str:
        return f"{type(self).__name__}.{self._name_}"

    def __repr__(self) -> str:
        return f"<{type(self).__name__}.{self._name_}: {self._value_!r}>"

    def __format__(self, spec: str) -> str:
        return format(str(self), spec)


class IntEnum(int, Enum):
    def __str__(self) -> str:
        return str(support.payload(self))

    def __format__(self, spec: str) -> str:
        return format(support.payload(self), spec) if spec else str(self)


class StrEnum(str, Enum):
    __str__, __format__ = IntEnum.__str__, IntEnum.__format__


class Flag(Enum):
    """Python keeps one object for each value. Here there may be several, and `is` compares their values."""

    _flag_mask_: int
    _singles_mask_: int
    _by_value_: dict[int, str]

    @classmethod
    def _missing_(cls, value: Any) -> Any:
        if not isinstance(value, int):
            raise ValueError(f"{value!r} is not a valid {cls.__name__}")
        value = int(value)
        if value < 0 or (cls._flag_mask_ != cls._singles_mask_ and value not in cls._by_value_):
            support.unmodelled("this value of a flag")
        if value & cls._flag_mask_ != value:
            raise ValueError(f"{cls.__name__} has no bits for {value}")
        made = object.__new__(cls)
        made._value_ = value
        return made

    @property
    def name(self) -> str:
        found = self._by_value_.get(self._value_)
        return support.unmodelled("the name of several flags") if found is None else found

    def __getattr__(self, name: str) -> Any:
        if name in ("_name_", "_sort_order_", "_inverted_"):
            support.unmodelled("this part of a flag")
        raise AttributeError(name)

    def __repr__(self) -> str:
        return support.roughly(
            f"<{type(self).__name__}.{'|'.join(self._by_value_.values())}: {self._value_}>"
        )

    __str__ = __repr__

    def __eq__(self, other: object) -> Any:
        return self._value_ == other._value_ if isinstance(other, type(self)) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.name)

    def __bool__(self) -> bool:
        return bool(self._value_)

    def __len__(self) -> Any:
        return self._value_.bit_count()

    def __iter__(self) -> Any:
        if self._value_ & self._singles_mask_ != self._value_:
            support.unmodelled("listing bits that have no name")
        return iter([each for each in type(self)._listed_ if each._value_ & self._value_])

    def __contains__(self, other: Any) -> Any:
        if not isinstance(other, type(self)):
            raise TypeError("unsupported operand type(s) for 'in'")
        return other._value_ & self._value_ == other._value_

    def __or__(self, other: Any) -> Any:
        return (
            NotImplemented
            if (bits := _bits(self, other)) is None
            else _member(type(self), self._value_ | bits)
        )

    def __and__(self, other: Any) -> Any:
        return (
            NotImplemented
            if (bits := _bits(self, other)) is None
            else _member(type(self), self._value_ & bits)
        )

    def __xor__(self, other: Any) -> Any:
        return (
            NotImplemented
            if (bits := _bits(self, other)) is None
            else _member(type(self), self._value_ ^ bits)
        )

    def __invert__(self) -> Any:
        return _member(type(self), self._singles_mask_ & ~self._value_)

    __ror__, __rand__, __rxor__ = __or__, __and__, __xor__


class IntFlag(int, Flag):
    __str__, __format__ = IntEnum.__str__, IntEnum.__format__
    __bool__ = Flag.__bool__
    __or__, __and__, __xor__ = __ror__, __rand__, __rxor__ = Flag.__or__, Flag.__and__, Flag.__xor__

    @classmethod
    def _missing_(cls, value: Any) -> Any:
        if not isinstance(value, int):
            raise ValueError(f"{value!r} is not a valid {cls.__name__}")
        value = int(value)
        if value.bit_length() > _MOST_BITS:
            support.unmodelled("a flag this long")
        if value < 0:
            span = 1 << cls._flag_mask_.bit_length()
            snug = value >= -span and not value & (span - 1) & ~cls._flag_mask_
            value += span if snug else max(span, 1 << value.bit_length())
        made = int.__new__(cls, value)
        made._value_ = value
        return made

    def __invert__(self) -> Any:
        return _member(type(self), ~self._value_)

    def __eq__(self, other: object) -> Any:
        return self._value_ == support.payload(other) if isinstance(other, int | float) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._value_)


def _bits(flag: Any, other: Any) -> Any:
    if isinstance(other, type(flag)):
        return other._value_
    if isinstance(other, Flag) and isinstance(other, int):
        support.unmodelled("mixing two kinds of flag")
    return other if isinstance(flag, int) and isinstance(other, int) else None


def auto() -> Any:
    return AUTO


def unique(cls: Any) -> Any:
    if any(name != member.name for name, member in cls.__members__.items()):
        raise ValueError("duplicate values found")
    return cls


def _simple_enum(base: Any = Enum) -> Any:
    return lambda cls: support.rebuild(cls, base)


def _member(cls: Any, value: Any) -> Any:
    if isinstance(value, cls):
        return value
    if issubclass(cls, Flag):
        return cls._missing_(value) if type(value) is int else support.unmodelled("a flag of this value")
    if not cls._listed_:
        return support.unmodelled("calling an enum that has no members")
    if len(cls._listed_) > _FEW and isinstance(value, int | str | bytes):
        found = cls._value2member_map_.get(value)
        if found is not None:
            return found
    else:
        for each in cls._listed_:
            if each._value_ == value:
                return each
    found = cls._missing_(value)
    if found is None:
        raise ValueError(f"{value!r} is not a valid {cls.__name__}")
    if not isinstance(found, cls):
        raise TypeError(f"error in {cls.__name__}._missing_")
    return found


def _by_names(base: Any, name: str, names: Any, *, module: Any = None, qualname: Any = None) -> Any:
    names = names.replace(",", " ").split() if isinstance(names, str) else names
    pairs = (
        names.items()
        if isinstance(names, dict)
        else [(each, AUTO) if isinstance(each, str) else each for each in names]
    )
    return type(name, (base,), dict(pairs))


def _shown_globally(self: Any) -> Any:
    return support.unmodelled("the text of a member that its module exports")


def global_enum(cls: Any) -> Any:
    if not issubclass(cls, IntEnum):
        support.unmodelled("exporting the members of this enum")
    cls.__repr__ = _shown_globally
    return support.publish(cls)
