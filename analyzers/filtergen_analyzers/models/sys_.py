"""The limits of floats, which are IEEE 754 doubles wherever CPython runs."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["float_info"]


class _FloatInfo:
    max, min, epsilon = 1.7976931348623157e308, 2.2250738585072014e-308, 2.220446049250313e-16
    mant_dig, dig, radix, max_exp, min_exp, max_10_exp, min_10_exp = 53, 15, 2, 1024, -1021, 308, -307

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this part of sys.float_info")

    __getitem__ = __getattr__


float_info = _FloatInfo()
