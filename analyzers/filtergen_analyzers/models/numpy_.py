"""The fixed-width integer scalars of numpy 2."""

import operator
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["int8", "int16", "int32", "int64", "intc", "intp", "uint8", "uint16", "uint32", "uint64", "uintc"]


def _common(left: Any, right: Any) -> Any:
    """The narrowest type that holds both."""
    for kind in (int8, uint8, int16, uint16, int32, uint32, int64, uint64):
        if kind.low <= min(left.low, right.low) and kind.high >= max(left.high, right.high):
            return kind
    return support.unmodelled("mixing uint64 with a signed integer")


def _arithmetic(apply: Any, reflected: bool = False) -> Any:
    def method(self: Any, other: Any) -> Any:
        if isinstance(other, Integer):
            kind, value = _common(self, other), other._value
        elif isinstance(other, int):
            kind, value = type(self), type(self)(other)._value
        elif isinstance(other, (str, bytes, bytearray, list, tuple, float)):
            return support.unmodelled("arithmetic between a numpy integer and this type")
        else:
            raise TypeError("unsupported operand")
        left, right = (value, self._value) if reflected else (self._value, value)
        if apply in (operator.floordiv, operator.mod):
            support.wrapped(abs(right), 1, 1 << 64)  # Dividing by zero silently gives zero.
        if apply in (operator.lshift, operator.rshift):
            right = support.wrapped(right, 0, 64)
        return kind._holding(apply(left, right))

    return method


def _comparison(apply: Any) -> Any:
    def method(self: Any, other: Any) -> Any:
        if not isinstance(other, (Integer, int)):
            return support.unmodelled("comparing a numpy integer with this type")
        return apply(self._value, int(other))

    return method


class Integer:
    __slots__ = ("_value",)
    low = high = 0

    def __init__(self, value: Any = 0, /) -> None:
        if not isinstance(value, (Integer, int, float, str)):
            support.unmodelled("making a numpy integer of this type")
        number = int(value)
        if isinstance(value, (int, str)) and not self.low <= number <= self.high:
            raise OverflowError("the integer is out of bounds")
        self._value = support.wrapped(number, self.low, self.high)

    @classmethod
    def _holding(cls, value: int) -> Any:
        made = cls()
        made._value = support.wrapped(value, cls.low, cls.high)
        return made

    def __int__(self) -> int:
        return self._value

    __index__ = item = __int__

    def __float__(self) -> float:
        return float(self._value)

    def __bool__(self) -> bool:
        return self._value != 0

    def __str__(self) -> str:
        return str(self._value)

    def __format__(self, spec: str) -> str:
        return format(self._value, spec)

    def __repr__(self) -> Any:
        return support.unmodelled("the repr or the hash of a numpy integer")

    __hash__ = __repr__

    def __neg__(self) -> Any:
        return self._holding(-self._value)

    def __abs__(self) -> Any:
        return self._holding(abs(self._value))

    def __truediv__(self, other: Any) -> Any:
        return support.unmodelled("this operator on a numpy integer")

    __rtruediv__ = __pow__ = __rpow__ = __divmod__ = __truediv__

    def __invert__(self) -> Any:
        return self._holding(self.low + self.high - self._value)

    def __pos__(self) -> Any:
        return self

    def astype(self, kind: Any) -> Any:
        return kind(self) if kind is not int else int64(self)

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a numpy integer")

    __add__, __radd__ = _arithmetic(operator.add), _arithmetic(operator.add, True)
    __sub__, __rsub__ = _arithmetic(operator.sub), _arithmetic(operator.sub, True)
    __mul__, __rmul__ = _arithmetic(operator.mul), _arithmetic(operator.mul, True)
    __floordiv__, __rfloordiv__ = _arithmetic(operator.floordiv), _arithmetic(operator.floordiv, True)
    __mod__, __rmod__ = _arithmetic(operator.mod), _arithmetic(operator.mod, True)
    __lshift__, __rlshift__ = _arithmetic(operator.lshift), _arithmetic(operator.lshift, True)
    __rshift__, __rrshift__ = _arithmetic(operator.rshift), _arithmetic(operator.rshift, True)
    __and__, __rand__ = _arithmetic(operator.and_), _arithmetic(operator.and_, True)
    __or__, __ror__ = _arithmetic(operator.or_), _arithmetic(operator.or_, True)
    __xor__, __rxor__ = _arithmetic(operator.xor), _arithmetic(operator.xor, True)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)


class int8(Integer):
    low, high = -(1 << 7), (1 << 7) - 1


class uint8(Integer):
    high = (1 << 8) - 1


class int16(Integer):
    low, high = -(1 << 15), (1 << 15) - 1


class uint16(Integer):
    high = (1 << 16) - 1


class int32(Integer):
    low, high = -(1 << 31), (1 << 31) - 1


class uint32(Integer):
    high = (1 << 32) - 1


class int64(Integer):
    low, high = -(1 << 63), (1 << 63) - 1


class uint64(Integer):
    high = (1 << 64) - 1


intc, uintc, intp = int32, uint32, int64
