"""Builders for the terms whose meaning the solver knows. Their operands are integers or booleans."""

import operator
from collections.abc import Callable

from filtergen._skeleton import FALSE, TRUE, Lit, Op, Term

_BINARY: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


def binary(left: Term | int, symbol: str, right: Term | int) -> Term:
    """Integer arithmetic or comparison. A divisor is a positive constant."""
    a, b = (Lit(side) if isinstance(side, int) else side for side in (left, right))
    if isinstance(a, Lit) and isinstance(b, Lit) and isinstance(a.value, int) and isinstance(b.value, int):
        return Lit(_BINARY[symbol](a.value, b.value))
    if (symbol, b) in (("+", Lit(0)), ("-", Lit(0)), ("*", Lit(1)), ("//", Lit(1))):
        return a
    if (symbol, a) in (("+", Lit(0)), ("*", Lit(1))):
        return b
    return Op(f"_0 {symbol} _1", (a, b), symbol)


def both(left: Term, right: Term) -> Term:
    if left == TRUE or right == FALSE:
        return right
    return left if right == TRUE or left == FALSE else Op("_0 and _1", (left, right), "and")


def either(left: Term, right: Term) -> Term:
    if left == FALSE or right == TRUE:
        return right
    return left if right == FALSE or left == TRUE else Op("_0 or _1", (left, right), "or")


def negated(term: Term) -> Term:
    """The opposite of a condition. Only integer comparisons flip: a NaN fails both ways."""
    match term:
        case Lit(value=value):
            return Lit(not value)
        case Op(meaning="not", args=(inner,)):
            return Op("bool(_0)", (inner,), "truth")
        case Op(meaning="and", args=(left, right)):
            return either(negated(left), negated(right))
        case Op(meaning="or", args=(left, right)):
            return both(negated(left), negated(right))
        case Op(meaning=str(symbol), args=(left, right)) if symbol in OPPOSITE:
            return binary(left, OPPOSITE[symbol], right)
    return Op("not _0", (term,), "not")
