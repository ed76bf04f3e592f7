"""Arithmetic on arrays of values, and the five kinds of summary.

Zero times anything is zero, even infinity, because a constraint that fails must switch its rule off.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.intp]
Unary: TypeAlias = Callable[[Any], Any]

# A change between values this close to zero is noise, or a decay that would otherwise run until underflow.
_NEGLIGIBLE = 1e-18
_ROUNDING = 1e-13


@dataclass(frozen=True, slots=True, eq=False)
class Operator:
    """`function` takes floats or arrays. A right operand equal to `neutral` changes nothing."""

    name: str
    function: Callable[[Any, Any], Any]
    neutral: float | None = None
    associative: bool = False

    def on(self, left: float, right: float) -> float:
        return float(self.function(left, right))


def _times(absent: float | None) -> Operator:
    """Where a summary's identity is infinite it stands for "no value", and so does a product with it."""

    def times(left: Any, right: Any) -> Any:
        product = np.multiply(left, right)
        if np.count_nonzero(np.isfinite(product)) == product.size:
            return product
        if absent is not None:
            product = np.where((left == absent) | (right == absent), absent, product)
        return np.where((left == 0) | (right == 0), 0.0, product)

    return Operator("*", times, 1.0, associative=True)


def _only(elsewhere: float) -> Operator:
    return Operator("only", lambda value, mask: np.where(mask != 0, value, elsewhere), 1.0)


def same(left: Any, right: Any) -> Any:
    return (left == right) | ((left != left) & (right != right))


def differs(tolerance: float) -> Operator:
    """1 where a value has changed. The tolerance is absolute above 1, and relative below."""

    def changed(old: Any, new: Any) -> Any:
        scale = np.maximum(np.abs(old), np.abs(new))
        close = np.abs(old - new) < tolerance * np.minimum(scale, 1.0) + _ROUNDING * scale
        return 1.0 - (close | same(old, new) | ((scale < _NEGLIGIBLE) & (old != 0)))

    return Operator("differs", changed)


ADD = Operator("+", np.add, 0.0, associative=True)
TIMES = _times(None)
DIVIDE = Operator("/", np.divide, 1.0)
SAFE_DIVIDE = Operator("/", lambda top, bottom: np.divide(top, np.where(bottom == 0, 1.0, bottom)), 1.0)
REMAINDER = Operator("%", np.fmod)
POWER = Operator("^", np.power, 1.0)
MAX = Operator("max", np.fmax, -math.inf, associative=True)
MIN = Operator("min", np.fmin, math.inf, associative=True)
EXCESS = Operator("-", lambda left, right: np.where(left == right, 0.0, np.subtract(left, right)), 0.0)

UNARY: dict[str, Unary] = {
    "abs": np.abs,
    "ceil": np.ceil,
    "cos": np.cos,
    "exp": np.exp,
    "floor": np.floor,
    "log": np.log,
    "log10": np.log10,
    "log2": np.log2,
    "sign": np.sign,
    "sin": np.sin,
    "sqrt": np.sqrt,
    "tan": np.tan,
    "tanh": np.tanh,
}


@dataclass(frozen=True, slots=True, eq=False)
class Kind:
    """How a rule summarises and merges. Kinds that meet in one predicate merge in order of `rank`.

    `times` is the `*` of such a rule, and `only(value, mask)` is the identity wherever the mask is 0.
    """

    name: str
    rank: int
    merge: Operator
    reducer: np.ufunc
    identity: float
    times: Operator
    only: Operator

    @property
    def idempotent(self) -> bool:
        return math.isinf(self.identity)

    def over_line(self, value: Any) -> Any:
        """The summary of a constant over all the reals."""
        if self.idempotent:
            return value
        return (POWER if self.merge is TIMES else TIMES).function(value, math.inf)


MAXIMUM = Kind("max", 0, MAX, np.fmax, -math.inf, _times(-math.inf), _only(-math.inf))
MINIMUM = Kind("min", 1, MIN, np.fmin, math.inf, _times(math.inf), _only(math.inf))
PRODUCT = Kind("prod", 2, TIMES, np.multiply, 1.0, TIMES, _only(1.0))
SUM = Kind("sum", 3, ADD, np.add, 0.0, TIMES, _only(0.0))
KINDS = {"max": MAXIMUM, "min": MINIMUM, "prod": PRODUCT, "sum": SUM, "just": SUM}
