"""Arithmetic on ints: the bounds of a result, and what it costs. Also the magnitude of a float result."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from filtergen._skeleton import Op, Var
from filtergen._terms import binary
from filtergen_analyzers.domain.amounts import ZERO, Amount, count, length
from filtergen_analyzers.domain.atoms import BOOL, FLOAT, INF, Int, Type, hull, integer, magnitude, real
from filtergen_analyzers.domain.sizes import UNBOUNDED, size
from filtergen_analyzers.domain.values import Linear, Value
from filtergen_analyzers.primitives.costs import quadratic, scratch
from filtergen_analyzers.primitives.table import Outcome, Requirement, Use, primitive


def index_sized(value: Value) -> list[Requirement]:
    """C code takes a count or a position only if it fits a machine word."""
    span, word = value.span, 1 << 63
    sides = [] if span is None else [(span.low < -word, ">=", -word), (span.high >= word, "<", word)]
    return [
        (binary(value.operand, symbol, limit), OverflowError) for needed, symbol, limit in sides if needed
    ]


def word_sized(values: Iterable[Value]) -> bool:
    """Whether each that is an int certainly fits a machine word."""
    return not any(map(index_sized, values))


def _times(a: float, b: float) -> float:
    return 0 if a == 0 or b == 0 else a * b


def _corners(a: Int, b: Int, rank: float, combine: Callable[[float, float], float]) -> Int:
    ends = [combine(x, y) for x in (a.low, a.high) for y in (b.low, b.high)]
    return integer(min(ends), max(ends), rank)


def span_of(symbol: str, a: Int, b: Int) -> Int:
    summed = max(a.rank, b.rank) + (a.rank == b.rank)
    most = max(abs(a.low), abs(a.high))
    match symbol:
        case "+":
            return integer(a.low + b.low, a.high + b.high, summed)
        case "-":
            return integer(a.low - b.high, a.high - b.low, summed)
        case "*":
            return _corners(a, b, a.rank + b.rank, _times)
        case "//" | ">>" if b.low > 0 or symbol == ">>":
            least = 1 << int(min(max(b.low, 0), 200)) if symbol == ">>" else b.low
            return integer(
                min(0, a.low if a.low == -INF else a.low // least),
                max(0, a.high if a.high == INF else a.high // least),
                a.rank,
            )
        case "//":
            return integer(0 if min(a.low, b.low) >= 0 else -most, most, a.rank)
        case "%":
            return integer(min(0, b.low + 1), max(0, b.high - 1), b.rank)
        case "<<" if b.high <= 4096:
            scale = 1 << int(max(b.high, 0)) if b.high <= 200 else INF
            return integer(
                min(0, _times(a.low, scale)),
                max(0, _times(a.high, scale)),
                a.rank + math.ceil(max(b.high, 0) / 32),
            )
        case "**" if b.high <= 4096:
            power = int(max(b.high, 0))
            top = max(most, 1) ** power if most != INF and int(most).bit_length() * power <= 160 else INF
            rank = max(
                1, math.ceil(int(most).bit_length() * power / 32) if most != INF else _times(a.rank, power)
            )
            return integer(0 if a.low >= 0 else -top, top, rank)
        case "<<" | "**":
            return integer(0 if a.low >= 0 else -INF)
        case "&" if max(a.low, b.low) >= 0:
            sides = [each for each in (a, b) if each.low >= 0]
            return integer(0, min(each.high for each in sides), min(each.rank for each in sides))
    top = max(most, abs(b.low), abs(b.high))
    top = top if top == INF else (1 << int(top).bit_length()) - 1
    # The result is no longer than the longer operand, yet `x | x + 1` doubles x: it grows as a sum does.
    return integer(0 if min(a.low, b.low) >= 0 else -top - 1, top, summed)


def float_result(symbol: str, left: Value, right: Value) -> Type:
    """A float, with a bound on its magnitude if the operands are small enough to be exact as floats."""
    a, b = magnitude(left.type), magnitude(right.type)
    if symbol == "/" and a <= 1 << 53:
        span, divisor = right.span, right.constant
        least = (
            max(1, span.low, -span.high)
            if span
            else abs(divisor)
            if b != INF and type(divisor) is float
            else 0
        )
        return real(-(-a // int(least))) if least >= 1 else FLOAT
    if max(a, b) > 1 << 53:
        return FLOAT
    return real({"+": a + b, "-": a + b, "*": a * b}.get(symbol, INF))


def on_integers(symbol: str, left: Value, right: Value, a: Int, b: Int) -> Outcome:
    x, y = length(left), length(right)
    outcome = Outcome((), steps=(x + y) // 4000, meaning=symbol)
    if symbol in ("/", "//", "%"):
        outcome.steps = x * y // 20_000 + x // 1000
        if b.low <= 0 <= b.high:
            outcome.requires.append((binary(right.operand, "!=", 0), ZeroDivisionError))
    if symbol == "/":
        return replace(
            outcome,
            type=float_result("/", left, right),
            meaning=None,
            raises="OverflowError" if a.rank > 15 else None,
        )
    outcome.linear = _linear(symbol, left, right)
    result = _cancelled(span_of(symbol, a, b), outcome.linear)
    outcome.type, total = (result,), x + y
    if symbol == "*":
        outcome.steps = x * y // 50_000 + (x + y) // 4000
    if symbol in ("<<", ">>"):
        outcome.steps = x // 4000 + y // 1000  # A long count is divided first.
        if b.low < 0:
            outcome.requires.append((binary(right.operand, ">=", 0), ValueError))
    if symbol == "<<":
        total = x + count(right) // 3
    if symbol == "**":
        digits = size(result.rank * 22) if result.rank != INF else UNBOUNDED
        total = Amount(digits, Op("_power(_0, _1)", (left.operand, right.operand)))
        outcome.steps = total * total // 50_000 + y
        if b.low < 0:
            outcome.type, outcome.raises = (result, *FLOAT), "ZeroDivisionError"
    if symbol in "&|^" and bool in left.kinds and bool in right.kinds:
        outcome.type = BOOL if left.only(bool) and right.only(bool) else (result, *BOOL)
    if result.rank == INF:
        outcome.allocates = total // 2 + (scratch(total * 2) if symbol in ("*", "**", "//", "%") else ZERO)
    if left.bound and (b.low >= 0 if symbol == "-" else b.low > 0 and a.low >= 0 and symbol == "//"):
        outcome.bound = left.bound
    elif left.bound and symbol == "+" and b.high <= 4096:
        outcome.bound = left.bound + size(max(b.high, 0))
    return outcome


def _cancelled(span: Int, form: Linear | None) -> Int:
    """Where a term drops out of a sum, as in `at + (end - at)`, those that are left bound it."""
    if form is None or all(weight for term, weight in form.items() if term is not None):
        return span
    low: float = 0
    high: float = 0
    for term, weight in form.items():
        if term is not None and not (isinstance(term, Var) and term.name.startswith("~")):
            return span
        ends = (1, 1) if term is None else (term.low, term.high)
        least, most = (
            _times(weight, each if end is None else end) for end, each in zip(ends, (-INF, INF), strict=True)
        )
        low, high = low + min(least, most), high + max(least, most)
    return (
        integer(max(low, span.low), min(high, span.high), span.rank)
        if low <= span.high and span.low <= high
        else span
    )


def linear_form(value: Value) -> Linear:
    return {None: int(value.constant)} if isinstance(value.constant, int) else value.linear or {value.term: 1}


def _linear(symbol: str, left: Value, right: Value) -> Linear | None:
    a, b = linear_form(left), linear_form(right)
    if symbol in ("+", "-"):
        sign = 1 if symbol == "+" else -1
        total = {term: a.get(term, 0) + sign * b.get(term, 0) for term in {**a, **b}}
        return total if len(total) <= 6 else None
    if symbol == "*" and (set(a) == {None} or set(b) == {None}):
        factor, form = (a[None], b) if set(a) == {None} else (b[None], a)
        return {term: factor * weight for term, weight in form.items()}
    return None


@primitive("pow", roles="s")
def _modular_power(use: Use) -> Outcome | None:
    """With two arguments it is the operator."""
    plain = (int, bool, float, str, list, dict)
    if not use.fits((*plain, type(None)), (*plain, type(None)), plain):
        return None
    base, exponent, modulus = map(length, use.args)
    span = hull(use.args[2].type)
    # Each bit of the exponent takes a product and a remainder; a negative one takes Euclid's algorithm first.
    steps = (exponent + 50) * (quadratic(modulus) + 1) + base * (modulus + 30) // 20_000
    result = (span_of("%", span, span),) if span else ()
    return Outcome(
        result, "ValueError", allocates=modulus if span and span.rank == INF else ZERO, steps=steps
    )
