"""Binary and unary operators. Each pair of kinds that the operands may have is modelled apart."""

import datetime
import decimal
import math
from collections.abc import Callable
from dataclasses import replace

from filtergen._skeleton import Op, Term
from filtergen._terms import binary
from filtergen_analyzers.domain.amounts import ZERO, Amount, count, length, length_term
from filtergen_analyzers.domain.atoms import BOOL, FLOAT, INF, Int, Plain, Type, hull, integer, kind_of, union
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.sizes import UNBOUNDED, size
from filtergen_analyzers.domain.values import Linear, Value
from filtergen_analyzers.primitives import formatting
from filtergen_analyzers.primitives.merging import by_kind, merged
from filtergen_analyzers.primitives.table import FAILS, SLOT, WIDTH, Outcome, Use, items_of, primitive

SYMBOLS = {
    "add": "+",
    "sub": "-",
    "mul": "*",
    "truediv": "/",
    "floordiv": "//",
    "mod": "%",
    "pow": "**",
    "lshift": "<<",
    "rshift": ">>",
    "and_": "&",
    "or_": "|",
    "xor": "^",
}
NUMBERS = (int, float, complex)
SEQUENCES = (str, bytes, bytearray, list, tuple)
_SETS = (set, frozenset)
_TIMES = (datetime.datetime, datetime.date, datetime.timedelta)
_SIMPLE = (*NUMBERS, *SEQUENCES, *_SETS, *_TIMES, dict, type(None), decimal.Decimal)


def _operator(use: Use) -> Outcome | None:
    if len(use.args) != 2 or use.kwargs:
        return None
    symbol = SYMBOLS[use.method]
    return merged(
        [
            _pair(use, symbol, left, right)
            for left in by_kind(use.args[0])
            for right in _others(use, symbol, left)
        ]
    )


def _others(use: Use, symbol: str, left: Value) -> list[Value]:
    return [use.args[1]] if symbol == "%" and left.only(str, bytes, bytearray) else by_kind(use.args[1])


for _name, _symbol in SYMBOLS.items():
    _roles = "r" if _symbol == "%" else "s" if _symbol in "+*" else "c"
    primitive(
        f"operator.{_name}", spelling=f"_0 {_symbol} _1", roles=_roles, expands=_symbol in ("*", "**", "<<")
    )(_operator)


def _kind(value: Value) -> type:
    return int if value.span else kind_of(value.type[0])


def _pair(use: Use, symbol: str, left: Value, right: Value) -> Outcome | None:
    a, b = _kind(left), _kind(right)
    if symbol == "%" and a in (str, bytes, bytearray):
        return formatting.percent(use, left, right)
    if a not in _SIMPLE or b not in _SIMPLE:
        return None
    if left.span and right.span:
        return _integers(symbol, left, right, left.span, right.span)
    if a in NUMBERS and b in NUMBERS:
        return _floats(symbol, left, right)
    if decimal.Decimal in (a, b) and {a, b} <= {int, decimal.Decimal} and symbol in ["+", "-", "*", "/", "//", "%"]:
        cost = length(left) + length(right)
        return Outcome((Plain(decimal.Decimal, size(48)),), "ArithmeticError", steps=cost * cost // 5000 + 1)
    if a in _TIMES or b in _TIMES:
        kinds = {each for each in (a, b, datetime.timedelta) if each in _TIMES}
        atoms = union(
            [Plain(each, size(80)) for each in _TIMES if each in kinds],
            FLOAT * (symbol == "/"),
            (integer(rank=4),) * (symbol == "//"),
        )
        if symbol == "+" and a is not b:
            atoms = tuple(atom for atom in atoms if kind_of(atom) is not datetime.timedelta)
        return Outcome(
            (Plain(datetime.timedelta, size(80)),) if symbol == "-" and a is b else atoms, "OverflowError"
        )
    if symbol == "+" and a in SEQUENCES and (a is b or {a, b} == {bytes, bytearray}):
        total = length(left) + length(right)
        atoms = _sequence(use, a, union(items_of(left.type), items_of(right.type)), total)
        parts = (
            left.parts + right.parts
            if left.parts is not None and right.parts is not None and left.settled and right.settled
            else None
        )
        meaning = "concat" if left.settled and right.settled else None
        return Outcome(atoms, allocates=total * WIDTH[a], steps=ZERO, meaning=meaning, parts=parts)
    if symbol == "*" and int in (a, b) and (a in SEQUENCES or b in SEQUENCES):
        return _repeated(use, *((left, right) if b is int else (right, left)))
    if (a in _SETS and b in _SETS and symbol in "|&-^") or (a is b is dict and symbol == "|"):
        total, regions = length(left) + length(right), left.regions + right.regions
        made = use.new(
            a,
            union(*(e.items.type for e in regions)),
            total.bound,
            keys=union(*(e.keys.type for e in regions)),
        )
        return Outcome((made,), allocates=total * SLOT)
    return None if decimal.Decimal in (a, b) and symbol == "**" else FAILS


def _sequence(use: Use, kind: type, items: Type, total: Amount) -> Type:
    return (use.new(kind, items, total.bound),) if kind in (list, tuple) else use.sized(kind, total.bound)


def _repeated(use: Use, sequence: Value, times: Value) -> Outcome:
    kind, span = _kind(sequence), times.span
    assert span is not None
    total = length(sequence) * count(times, signed=True)
    if sequence.whole or times.whole:
        operands = tuple(arg.term for arg in use.args)
        total = Amount(
            total.bound, Op("_product(_0, _1)", operands, None, cells(sequence.whole or sequence.type))
        )
    exact = None
    if span.low >= 0 and sequence.settled:
        exact = binary(length_term(sequence), "*", times.operand)
    width = 1 if isinstance(sequence.constant, str) and sequence.constant.isascii() else WIDTH[kind]
    atoms = _sequence(use, kind, items_of(sequence.type), total)
    return Outcome(atoms, requires=index_sized(times), allocates=total * width, steps=ZERO, length=exact)


def index_sized(value: Value, bits: int = 63) -> list[tuple[Term, type[Exception]]]:
    """C code takes a count or a position only if it fits a machine word."""
    span = value.span
    sides = (
        []
        if span is None
        else [(span.low < -(1 << bits), ">=", -(1 << bits)), (span.high >= 1 << bits, "<", 1 << bits)]
    )
    return [
        (binary(value.operand, symbol, limit), OverflowError) for needed, symbol, limit in sides if needed
    ]


def _floats(symbol: str, left: Value, right: Value) -> Outcome:
    if symbol in ("<<", ">>", "&", "|", "^"):
        return FAILS
    wide = any(each.span and each.span.rank > 15 for each in (left, right))
    if complex in left.kinds | right.kinds or (
        symbol == "**" and not right.span and not (left.span and left.span.low >= 0)
    ):
        return Outcome((*FLOAT, Plain(complex, size(60))), "ArithmeticError", steps=ZERO)
    divisor = right.constant
    if symbol in ("/", "//", "%") and not (isinstance(divisor, int | float) and divisor):
        if wide:
            return Outcome(FLOAT, "ZeroDivisionError", steps=ZERO)
        nonzero = binary(right.operand, "!=", 0) if right.span else Op("_0 != 0", (right.operand,))
        return Outcome(FLOAT, requires=[(nonzero, ZeroDivisionError)], steps=ZERO)
    return Outcome(FLOAT, "OverflowError" if wide or symbol == "**" else None, steps=ZERO)


def _times(a: float, b: float) -> float:
    return 0 if a == 0 or b == 0 else a * b


def _corners(a: Int, b: Int, rank: float, combine: Callable[[float, float], float]) -> Int:
    ends = [combine(x, y) for x in (a.low, a.high) for y in (b.low, b.high)]
    return integer(min(ends), max(ends), rank)


def _span(symbol: str, a: Int, b: Int) -> Int:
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
    # A bitwise operation makes no number longer than the longer operand, but for its sign.
    return integer(0 if min(a.low, b.low) >= 0 else -top - 1, top, max(a.rank, b.rank))


def _integers(symbol: str, left: Value, right: Value, a: Int, b: Int) -> Outcome:
    x, y = length(left), length(right)
    outcome = Outcome((), steps=(x + y) // 4000, meaning=symbol)
    if symbol in ("/", "//", "%"):
        outcome.steps = x * y // 20_000 + x // 1000
        if b.low <= 0 <= b.high:
            outcome.requires.append((binary(right.operand, "!=", 0), ZeroDivisionError))
    if symbol == "/":
        return replace(outcome, type=FLOAT, meaning=None, raises="OverflowError" if a.rank > 15 else None)
    result = _span(symbol, a, b)
    outcome.type, total = (result,), x + y
    if symbol == "*":
        outcome.steps = x * y // 50_000
    if symbol in ("<<", ">>") and b.low < 0:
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
        outcome.allocates = total // 2
    outcome.linear = _linear(symbol, left, right)
    if left.bound and (b.low >= 0 if symbol == "-" else b.low > 0 and a.low >= 0 and symbol == "//"):
        outcome.bound = left.bound
    elif left.bound and symbol == "+" and b.high <= 4096:
        outcome.bound = left.bound + size(max(b.high, 0))
    return outcome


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


def _unary(use: Use) -> Outcome | None:
    if len(use.args) != 1:
        return None
    outcomes: list[Outcome | None] = []
    for value in by_kind(use.first):
        kind = _kind(value)
        if span := hull(value.type):
            low, high = {
                "neg": (-span.high, -span.low),
                "pos": (span.low, span.high),
                "invert": (-span.high - 1, -span.low - 1),
                "abs": (0, max(-span.low, span.high)),
            }[use.method]
            result = integer(low, high, span.rank)
            cost = length(value) // 2 if result.rank == INF else ZERO
            outcomes.append(Outcome((result,), allocates=cost, steps=ZERO, meaning=use.method))
        elif kind is float and use.method != "invert":
            outcomes.append(Outcome(FLOAT))
        elif kind in (datetime.timedelta, decimal.Decimal, complex):
            outcomes.append(Outcome((Plain(kind, size(80)), *FLOAT * (kind is complex)), "ArithmeticError"))
        else:
            outcomes.append(FAILS if kind in _SIMPLE else None)
    return merged(outcomes)


for _name, _symbol in {"neg": "-", "pos": "+", "invert": "~"}.items():
    primitive(f"operator.{_name}", spelling=f"{_symbol}_0", roles="s")(_unary)
primitive("abs", roles="s")(_unary)


@primitive("divmod", roles="s")
def _divmod(use: Use) -> Outcome | None:
    if len(use.args) != 2 or not all(arg.only(int, bool, float, type(None), list, dict) for arg in use.args):
        return None
    pairs = [(left, right) for left in by_kind(use.args[0]) for right in by_kind(use.args[1])]
    quotient, rest = (merged([_pair(use, symbol, *pair) for pair in pairs]) for symbol in ("//", "%"))
    if quotient is None or rest is None:
        return None
    return replace(
        quotient,
        type=(use.record([quotient.type, rest.type]),),
        meaning=None,
        linear=None,
        allocates=quotient.allocates + SLOT,
    )
