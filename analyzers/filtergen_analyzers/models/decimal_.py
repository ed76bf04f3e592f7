"""The parts of a decimal number."""

from typing import Any, NamedTuple

from filtergen_analyzers.models import support


class DecimalTuple(NamedTuple):
    sign: int
    digits: tuple[int, ...]
    exponent: Any


def as_tuple(number: Any, /) -> DecimalTuple:
    return DecimalTuple(*support.primitive("_decimal_parts", number))
