"""The evaluable functions. The machine turns ZeroDivisionError and OverflowError into evaluation errors."""

import math
import operator
import random
import time
from collections.abc import Callable
from typing import Any

from ._errors import Thrown, error, out_of_domain, unbound, wrong_type
from ._terms import CONS, MAX_CELLS, NIL, String, Term, Var, deref

MAX_BITS = 1 << 24


def _finite(result: Any, x: Any, y: Any) -> Any:
    if type(result) is float and result - result != 0.0 and math.isfinite(x) and math.isfinite(y):
        raise OverflowError
    if result != result and x == x and y == y:
        raise _undefined()
    return result


def _undefined() -> Thrown:
    return error("evaluation_error", "undefined")


def _room_for(bits: float) -> None:
    if bits > MAX_BITS:
        raise error("resource_error", "integer_size")


def multiply(x: Any, y: Any) -> Any:
    if type(x) is int and type(y) is int:
        if x.bit_length() + y.bit_length() > MAX_BITS:
            _room_for(math.inf)
        return x * y
    return _finite(x * y, x, y)


def _divide(x: Any, y: Any) -> Any:
    if type(x) is int and type(y) is int and x % y == 0:
        return x // y
    if x == 0 and y == 0:
        raise _undefined()
    return _finite(x / y, x, y)


def quotient(x: int, y: int) -> int:
    return x // y if (x < 0) == (y < 0) else -(-x // y)


def _power(x: Any, y: Any) -> Any:
    if type(x) is int and type(y) is int:
        if y < 0:
            return x ** (y % 2) if abs(x) == 1 else float(x) ** y
        if abs(x) > 1:
            _room_for(min(y, MAX_BITS + 1) * math.log2(abs(x)))
    elif y == 0:
        return 1
    result = x**y
    if type(result) is complex:
        raise _undefined()
    return result


def _log(x: Any) -> float:
    if x == 0:
        raise OverflowError
    return math.log(x)


def _shift(x: int, y: int) -> int:
    if y < 0:
        return x >> -y
    _room_for(x and x.bit_length() + y)
    return x << y


def _on_integers(function: Callable[..., Any]) -> Callable[..., Any]:
    def checked(*numbers: Any) -> Any:
        for number in numbers:
            if type(number) is not int:
                raise wrong_type("integer", number)
        return function(*numbers)

    return checked


def _partial(function: Callable[..., Any]) -> Callable[..., Any]:
    def checked(*numbers: Any) -> Any:
        try:
            return function(*numbers)
        except ValueError:
            raise _undefined() from None

    return checked


def _rounding(function: Callable[[float], int]) -> Callable[[Any], int]:
    def checked(x: Any) -> int:
        if type(x) is int:
            return x
        if not math.isfinite(x):
            raise _undefined()
        return function(x)

    return checked


def _nearest(x: float) -> int:
    fraction, whole = math.modf(x)
    return int(whole) + (fraction >= 0.5) - (fraction <= -0.5)


def _positive(x: int) -> int:
    if x < 1:
        raise out_of_domain("not_less_than_one", x)
    return x


_INTEGER: dict[tuple[str, int], Callable[..., Any]] = {
    ("//", 2): quotient,
    ("mod", 2): operator.mod,
    ("rem", 2): lambda x, y: x - y * quotient(x, y),
    ("div", 2): operator.floordiv,
    ("gcd", 2): math.gcd,
    ("lcm", 2): math.lcm,
    ("<<", 2): _shift,
    (">>", 2): lambda x, y: _shift(x, -y),
    ("/\\", 2): operator.and_,
    ("\\/", 2): operator.or_,
    ("xor", 2): operator.xor,
    ("\\", 1): operator.invert,
    ("msb", 1): lambda x: _positive(x).bit_length() - 1,
    ("lsb", 1): lambda x: (_positive(x) & -x).bit_length() - 1,
    ("popcount", 1): int.bit_count,
    ("getbit", 2): lambda x, y: _shift(x, -y) & 1,
    ("succ", 1): lambda x: x + 1,
    ("powm", 3): _partial(pow),
    ("random", 1): lambda x: random.randrange(_positive(x)),
}
_REAL = "sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log2 log10 erf erfc lgamma"

FUNCTIONS: dict[tuple[str, int], Callable[..., Any]] = {
    ("+", 2): lambda x, y: _finite(x + y, x, y),
    ("-", 2): lambda x, y: _finite(x - y, x, y),
    ("*", 2): multiply,
    ("/", 2): _divide,
    ("**", 2): _power,
    ("^", 2): _power,
    ("-", 1): operator.neg,
    ("+", 1): operator.pos,
    ("abs", 1): abs,
    ("sign", 1): lambda x: type(x)((x > 0) - (x < 0)),
    ("min", 2): lambda x, y: y if y < x or (y == x and type(y) is float) else x,
    ("max", 2): lambda x, y: y if y > x or (y == x and type(y) is float) else x,
    ("float", 1): float,
    ("integer", 1): _rounding(_nearest),
    ("round", 1): _rounding(_nearest),
    ("truncate", 1): _rounding(math.trunc),
    ("ceiling", 1): _rounding(math.ceil),
    ("floor", 1): _rounding(math.floor),
    ("float_integer_part", 1): lambda x: x if type(x) is int else math.modf(x)[1],
    ("float_fractional_part", 1): lambda x: 0 if type(x) is int else math.modf(x)[0],
    ("copysign", 2): math.copysign,
    ("atan", 2): math.atan2,
    ("atan2", 2): math.atan2,
    ("log", 1): _partial(_log),
    ("nexttoward", 2): math.nextafter,
    ("eval", 1): operator.pos,
    ("log", 2): _partial(lambda base, x: math.log(x) / math.log(base)),
    ("cot", 1): _partial(lambda x: 1 / math.tan(x)),
    ("pi", 0): lambda: math.pi,
    ("e", 0): lambda: math.e,
    ("inf", 0): lambda: math.inf,
    ("nan", 0): lambda: math.nan,
    ("epsilon", 0): lambda: math.ulp(1.0),
    ("max_integer", 0): lambda: 2**63 - 1,
    ("min_integer", 0): lambda: -(2**63),
    ("max_tagged_integer", 0): lambda: 2**56 - 1,
    ("min_tagged_integer", 0): lambda: -(2**56),
    ("random_float", 0): random.random,
    ("cputime", 0): time.process_time,
    **{key: _on_integers(function) for key, function in _INTEGER.items()},
    **{(name, 1): _partial(getattr(math, name)) for name in _REAL.split()},
}

COMPARISONS = {
    "<": operator.lt,
    ">": operator.gt,
    "=<": operator.le,
    ">=": operator.ge,
    "=:=": operator.eq,
    "=\\=": operator.ne,
}


def evaluate(term: Term) -> Any:
    while type(term) is Var and term.ref is not None:
        term = term.ref
    if type(term) is int or type(term) is float:
        return term
    values: list[Any] = []
    # Terms to evaluate, and lists of a function and its arity to apply to the values on top.
    todo = [term]
    while todo:
        term = deref(todo.pop())
        if type(term) is int or type(term) is float:
            values.append(term)
        elif type(term) is list:
            start = len(values) - term[1]
            values[start:] = [term[0](*values[start:])]
        elif type(term) is Var:
            raise unbound()
        elif type(term) is String:
            if len(term.text) != 1:
                raise wrong_type("character", term)
            values.append(ord(term.text))
        elif type(term) is tuple and term[0] == CONS and len(term) == 3:
            if deref(term[2]) != NIL:
                raise wrong_type(NIL, term)
            only = deref(term[1])
            todo.append(ord(only) if type(only) is str and len(only) == 1 else only)
        else:
            name, *arguments = term if type(term) is tuple else (term,)
            if (function := FUNCTIONS.get((name, len(arguments)))) is None:
                raise wrong_type("evaluable", NIL if name == NIL else ("/", name, len(arguments)))
            todo += [function, len(arguments)], *reversed(arguments)
            if len(todo) > MAX_CELLS // 2:
                raise MemoryError
    return values[0]
