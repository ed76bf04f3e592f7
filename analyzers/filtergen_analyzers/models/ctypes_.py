"""The integers of ctypes, with the widths of a 64-bit POSIX system."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = [
    "c_byte",
    "c_int",
    "c_int8",
    "c_int16",
    "c_int32",
    "c_int64",
    "c_long",
    "c_longlong",
    "c_short",
    "c_size_t",
    "c_ssize_t",
    "c_ubyte",
    "c_uint",
    "c_uint8",
    "c_uint16",
    "c_uint32",
    "c_uint64",
    "c_ulong",
    "c_ulonglong",
    "c_ushort",
]


def modular(value: int, low: int, high: int) -> int:
    return (value - low) % (high - low + 1) + low


class Integer:
    low = high = 0

    def __init__(self, value: Any = 0, /) -> None:
        self.value = value

    @property
    def value(self) -> int:
        return self._value

    @value.setter
    def value(self, value: Any) -> None:
        if not isinstance(value, int):
            value = value.__index__() if hasattr(value, "__index__") else None
            if value is None:
                raise TypeError("an integer is required")
        self._value = support.wrapped(int(value), self.low, self.high)

    def __bool__(self) -> bool:
        return self._value != 0

    def __repr__(self) -> Any:
        return support.unmodelled("the text of a C integer")

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a C integer")


class c_int8(Integer):
    low, high = -(1 << 7), (1 << 7) - 1


class c_uint8(Integer):
    high = (1 << 8) - 1


class c_int16(Integer):
    low, high = -(1 << 15), (1 << 15) - 1


class c_uint16(Integer):
    high = (1 << 16) - 1


class c_int32(Integer):
    low, high = -(1 << 31), (1 << 31) - 1


class c_uint32(Integer):
    high = (1 << 32) - 1


class c_int64(Integer):
    low, high = -(1 << 63), (1 << 63) - 1


class c_uint64(Integer):
    high = (1 << 64) - 1


c_byte, c_short, c_int, c_ubyte, c_ushort, c_uint = c_int8, c_int16, c_int32, c_uint8, c_uint16, c_uint32
c_long = c_longlong = c_ssize_t = c_int64
c_ulong = c_ulonglong = c_size_t = c_uint64
