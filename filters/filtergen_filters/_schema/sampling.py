"""Operations whose outcome depends only on which of a few classes each operand is in.

CPython is asked about one member of each class, so no table of types has to be kept in step with it.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from filtergen_filters._schema import formulas as fo
from filtergen_filters._schema import leaves as lv
from filtergen_filters._schema import values
from filtergen_filters._schema.values import INFINITY, OF_TYPE, TOO_LARGE, Values, span

Doubt = Callable[..., bool]
_LARGEST = 10_000


def _integers(low: int, high: int | None) -> Values:
    return Values(ints=span(low, high)) | Values(ints=span(None if high is None else -high, -low))


def classes(divisor: int = 1) -> list[tuple[Values, object]]:
    """The large integers are split where their quotient by `divisor` stops converting to a float."""
    zero, finite = Values(floats=span(0, 0)), Values(floats=span(1 - INFINITY, INFINITY - 1))
    return [
        (values.NULL, None),
        (values.FALSE, False),
        (values.TRUE, True),
        (Values(ints=span(0, 0)), 0),
        (_integers(1, TOO_LARGE - 1), 3),
        (_integers(TOO_LARGE, TOO_LARGE * divisor - 1), TOO_LARGE),
        (_integers(TOO_LARGE * divisor, None), TOO_LARGE * divisor),
        (zero, 0.0),
        (finite - zero, 1.5),
        (OF_TYPE[float] - finite, math.inf),
        (OF_TYPE[str], "a"),
        (OF_TYPE[list], [1]),
        (OF_TYPE[dict], {"a": 1}),
    ]


def sampled(
    operation: Callable[..., object],
    operands: Sequence[lv.Leaf],
    facts: fo.Facts,
    *,
    doubt: Doubt = lambda *_: False,
    growth: int | None = None,
    divisor: int = 1,
) -> lv.Rows:
    """`doubt` picks the samples whose class does not decide. `growth` bounds the result by its operands."""
    sets = [lv.possible(each, facts) for each in operands]
    if None in sets or any(
        isinstance(each, lv.Const) and not values.is_scalar(each.value) for each in operands
    ):
        return lv.UNKNOWN
    sizes = [size for each in operands if (size := lv.size(each))]
    size = sum(sizes, lv.Linear(Fraction(24))) * growth if growth and len(sizes) == len(operands) else None
    choices = [
        _samples(each, own, divisor) for each, own in zip(operands, sets, strict=True) if own is not None
    ]
    rows: list[tuple[fo.Formula, lv.Leaf | lv.Raised]] = []
    for chosen in itertools.product(*choices):
        guard, samples = fo.all_of(*(each for each, _ in chosen)), [each for _, each in chosen]
        if guard == fo.FALSE:
            continue
        if doubt(*samples):
            rows += lv.when(guard, lv.UNKNOWN)
            continue
        try:
            result = operation(*samples)
        except Exception as error:
            rows.append((guard, lv.Raised(type(error))))
            continue
        if all(isinstance(each, lv.Const) for each in operands) and values.is_scalar(result):
            return lv.just(lv.Const(result))
        rows.append((guard, lv.Some(OF_TYPE[type(result)], size) if type(result) in OF_TYPE else lv.OPAQUE))
    return lv.gathered(rows, facts)


def _samples(leaf: lv.Leaf, own: Values, divisor: int) -> list[tuple[fo.Formula, object]]:
    if isinstance(leaf, lv.Const):
        return [(fo.TRUE, leaf.value)]
    found = [(lv.among(leaf, members), sample) for members, sample in classes(divisor) if members & own]
    # Arithmetic can make a NaN, which JSON cannot hold.
    made = isinstance(leaf, lv.Some) and own.floats
    return found + [(fo.UNSURE, math.nan)] * bool(made)


def arithmetic(
    name: str, operation: Callable[[Any, Any], object], left: lv.Leaf, right: lv.Leaf, facts: fo.Facts
) -> lv.Rows:
    constant = right.value if isinstance(right, lv.Const) else None

    def doubt(first: Any, second: Any) -> bool:
        if name == "Mod":
            return isinstance(first, str)
        if name == "Div":
            return (
                type(first) is type(second) is int
                and abs(first) >= TOO_LARGE
                and second != 0
                and not constant
            )
        if name == "Mult":
            return any(
                isinstance(items, str | list)
                and type(times) is int
                and not (times == 0 or (isinstance(leaf, lv.Const) and abs(times) <= _LARGEST))
                for items, times, leaf in ((first, second, right), (second, first, left))
            )
        return False

    divisor = abs(constant) or 1 if name == "Div" and type(constant) is int else 1
    factors = [each.value for each in (left, right) if isinstance(each, lv.Const) and type(each.value) is int]
    repeats = name == "Mult" and any(
        (lv.possible(each, facts) or values.SIZED) & values.SIZED for each in (left, right)
    )
    growth = max(abs(factors[0]), 1) if repeats and factors else 1
    return sampled(operation, (left, right), facts, doubt=doubt, growth=growth, divisor=divisor)
