"""Binary and unary operators. Each pair of kinds that the operands may have is modelled apart."""

import datetime
import decimal
from dataclasses import replace

from filtergen._skeleton import Op
from filtergen._terms import binary
from filtergen_analyzers.domain import letters
from filtergen_analyzers.domain.amounts import ZERO, Amount, count, exactly, length, length_term
from filtergen_analyzers.domain.atoms import (
    FLOAT,
    INF,
    Plain,
    Type,
    hull,
    integer,
    kind_of,
    letters_in,
    magnitude,
    real,
    union,
)
from filtergen_analyzers.domain.heap import cells
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives import formatting
from filtergen_analyzers.primitives.costs import quadratic
from filtergen_analyzers.primitives.integers import float_result, index_sized, on_integers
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
_KEYS: type = type({}.keys())
_SCALARS = (*NUMBERS, bool, str, bytes, type(None))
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
    _roles = "r" if _symbol == "%" else "c" if _symbol in "-|&^" else "s"
    primitive(
        f"operator.{_name}", spelling=f"_0 {_symbol} _1", roles=_roles, expands=_symbol in ("*", "**", "<<")
    )(_operator)


def _kind(value: Value) -> type:
    return int if value.span else kind_of(value.type[0])


def _pair(use: Use, symbol: str, left: Value, right: Value) -> Outcome | None:
    a, b = _kind(left), _kind(right)
    if symbol == "%" and a in (str, bytes, bytearray):
        return formatting.percent(use, left, right)
    if _KEYS in (a, b) and symbol in ("|", "&", "-", "^"):
        return _with_keys(use, left, right)
    if a not in _SIMPLE or b not in _SIMPLE:
        return None
    if left.span and right.span:
        return on_integers(symbol, left, right, left.span, right.span)
    if a in NUMBERS and b in NUMBERS:
        return _floats(symbol, left, right)
    if (
        decimal.Decimal in (a, b)
        and {a, b} <= {int, decimal.Decimal}
        and symbol in ["+", "-", "*", "/", "//", "%"]
    ):
        cost = length(left) + length(right)
        return Outcome((Plain(decimal.Decimal, size(48)),), "ArithmeticError", steps=quadratic(cost) + 1)
    if a in _TIMES or b in _TIMES:
        kinds = {each for each in (a, b, datetime.timedelta) if each in _TIMES}
        atoms = union(
            [Plain(each, size(80)) for each in _TIMES if each in kinds],
            FLOAT * (symbol == "/"),
            (integer(rank=4),) * (symbol == "//"),
        )
        if symbol in "+-" and a is not b:
            atoms = tuple(atom for atom in atoms if kind_of(atom) is not datetime.timedelta)
        return Outcome(
            (Plain(datetime.timedelta, size(80)),) if symbol == "-" and a is b else atoms, "OverflowError"
        )
    if symbol == "+" and a in SEQUENCES and (a is b or {a, b} == {bytes, bytearray}):
        total = length(left) + length(right)
        atoms = _sequence(use, a, union(items_of(left.type), items_of(right.type)), total)
        if a is str and not letters_in((*left.type, *right.type)) & ~letters.ASCII:
            atoms = (Plain(str, total.bound, letters=letters.ASCII),)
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
    if decimal.Decimal in (a, b) and symbol == "**":
        # The result has the context's precision, but exact powers of long operands are slow.
        short = {a, b} <= {int, decimal.Decimal} and (length(left) + length(right)).bound.within(256)
        return (
            Outcome((Plain(decimal.Decimal, size(48)),), "ArithmeticError", steps=exactly(500))
            if short
            else None
        )
    return FAILS


def _with_keys(use: Use, *operands: Value) -> Outcome | None:
    """A view of keys makes a set of itself and of any iterable, on either side."""
    for each in operands:
        scalars = all(kind_of(item) in _SCALARS for item in items_of(each.type))
        if not (each.only(_KEYS, *_SETS) or (each.only(list, tuple) and scalars)):
            return None
    total = sum(map(length, operands), ZERO)
    made = use.new(set, union(*(items_of(each.type) for each in operands)), total.bound)
    return Outcome((made,), allocates=(total + 4) * (2 * SLOT))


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


def _floats(symbol: str, left: Value, right: Value) -> Outcome:
    if symbol in ("<<", ">>", "&", "|", "^"):
        return FAILS
    wide = any(each.span and each.span.rank > 15 for each in (left, right))
    if complex in left.kinds | right.kinds or (
        symbol == "**" and not right.span and not (left.span and left.span.low >= 0)
    ):
        return Outcome((*FLOAT, Plain(complex, size(60))), "ArithmeticError", steps=ZERO)
    divisor, atoms = right.constant, float_result(symbol, left, right)
    if symbol in ("/", "//", "%") and not (isinstance(divisor, int | float) and divisor):
        if wide:
            return Outcome(atoms, "ZeroDivisionError", steps=ZERO)
        nonzero = binary(right.operand, "!=", 0) if right.span else Op("_0 != 0", (right.operand,))
        return Outcome(atoms, requires=[(nonzero, ZeroDivisionError)], steps=ZERO)
    return Outcome(atoms, "OverflowError" if wide or symbol == "**" else None, steps=ZERO)


def _unary(use: Use) -> Outcome | None:
    if not use.fits(object):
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
            outcomes.append(Outcome(real(magnitude(value.type))))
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
    if not use.fits(*[(int, bool, float, type(None), list, dict, decimal.Decimal)] * 2):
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
        bound=None,
        allocates=sum((length(arg) // 2 for arg in use.args), ZERO) + SLOT,
    )
