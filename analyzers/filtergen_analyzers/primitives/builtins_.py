"""Conversions between numbers, text and bytes."""

import decimal
from dataclasses import replace

from filtergen._terms import binary, both
from filtergen_analyzers.domain import letters
from filtergen_analyzers.domain.amounts import ZERO, count, exactly, length, length_term
from filtergen_analyzers.domain.atoms import (
    BOOL,
    BYTE,
    DIGITS_RANK,
    FLOAT,
    INDEX,
    INF,
    Known,
    Plain,
    hull,
    integer,
    kind_of,
    letters_in,
    magnitude,
    real,
    shortest,
    union,
)
from filtergen_analyzers.domain.heap import longest
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.codecs_ import encode
from filtergen_analyzers.primitives.costs import complaint, places, quadratic
from filtergen_analyzers.primitives.integers import index_sized
from filtergen_analyzers.primitives.merging import by_kind, merged
from filtergen_analyzers.primitives.table import ATTRIBUTES, FAILS, Outcome, Use, items_of, primitive, unless
from filtergen_analyzers.primitives.text import TEXTS, text

FLOAT_RANK = 33
"""The rank of the integer part of the largest float."""
_MOST_DIGITS = 4300
_NOT_NUMBERS = (type(None), list, dict, tuple, set, frozenset)


def _is_numeral(value: Value, base: object) -> bool:
    return shortest(value.type) > 0 and not letters_in(value.type) & ~letters.of_base(base)


def _parsed(use: Use, digits: Value) -> Outcome:
    base, bound = use.constant(1, "base", 10), longest(digits.type)
    plain = use.fits(object) or (use.fits(object, int) and isinstance(base, int) and 0 <= base <= 36)
    classes = (ValueError,) if plain else ()
    unsigned = plain and _is_numeral(digits, base)
    failure = unless(unsigned and (base != 10 or bound.within(_MOST_DIGITS)), "ValueError")
    if bound.within(40) and isinstance(base, int) and 2 <= base <= 36:
        most = base ** int(bound.fixed) - 1
        return Outcome((integer(0 if unsigned else -most, most),), failure, classes=classes)
    rank = DIGITS_RANK if base == 10 else int(bound.fixed) // 6 + 1 if bound.within(4096) else INF
    number = length(digits) // 2 if base == 10 else ZERO if rank != INF else length(digits)
    return Outcome(
        (replace(integer(0 if unsigned else -INF, rank=rank), parsed=base == 10),),
        failure,
        steps=length(digits) // 8,
        allocates=number + (ZERO if unsigned else complaint(digits)),
        classes=classes,
    )


def whole_part(value: Value) -> Outcome:
    """The floats among its atoms, rounded to an int in any way."""
    if (most := magnitude(atom for atom in value.type if kind_of(atom) is float)) != INF:
        return Outcome((integer(-most, most),))
    return Outcome((integer(rank=FLOAT_RANK),), "OverflowError", classes=(OverflowError, ValueError))


def truncated(value: Value) -> Outcome:
    """A Decimal as an int."""
    digits = places(value)
    return Outcome((integer(),), "OverflowError", allocates=digits, steps=quadratic(digits))


@primitive("int", roles="s")
def _int(use: Use) -> Outcome | None:
    if not use.args:
        return Outcome((Known(0),), unless(not use.kwargs))
    outcomes: list[Outcome | None] = []
    for value in by_kind(use.first):
        if value.only(*TEXTS):
            outcomes.append(_parsed(use, value))
        elif not use.fits(object) or value.only(*_NOT_NUMBERS):
            # A base is checked first.
            outcomes.append(
                replace(FAILS, classes=(TypeError,) if use.fits(object) else (TypeError, ValueError))
            )
        elif span := value.span:
            outcomes.append(
                Outcome((span,), steps=ZERO, meaning="pos", same=value if use.first.only(int) else None)
            )
        elif value.only(decimal.Decimal):
            outcomes.append(truncated(value))
        else:
            outcomes.append(whole_part(value) if value.only(float) else None)
    return merged(outcomes)


@primitive("float", roles="s")
def _float(use: Use) -> Outcome | None:
    if not use.fits((*TEXTS, *_NOT_NUMBERS, int, bool, float, decimal.Decimal), least=0):
        return None
    if use.args and _is_numeral(use.first, 10) and longest(use.first.type).within(_MOST_DIGITS):
        return Outcome(FLOAT)
    span = hull(use.first.type) if use.args else None
    failure = unless(use.fits((int, bool, float), least=0), "ValueError") or unless(
        span is None or span.rank <= 15, "OverflowError"
    )
    kinds = use.first.kinds if use.args else set()
    possible = {
        ValueError: not kinds.isdisjoint((*TEXTS, decimal.Decimal)),
        TypeError: not kinds.isdisjoint(_NOT_NUMBERS),
        OverflowError: span is not None and span.rank > 15,
    }
    atoms = real(magnitude(use.first.type)) if use.args else FLOAT
    classes = tuple(each for each in possible if possible[each])
    return Outcome(atoms, failure, allocates=complaint(*use.args), classes=classes)


@primitive("round", roles="s")
def _round(use: Use) -> Outcome | None:
    ndigits = use.arg(1, "ndigits")
    if use.fits(decimal.Decimal):
        return truncated(use.first)
    if use.args and use.first.only(decimal.Decimal) and ndigits and ndigits.span:
        return Outcome((Plain(decimal.Decimal, size(64)),), "InvalidOperation")
    if (
        not use.args
        or not use.first.only(*TEXTS, *_NOT_NUMBERS, int, bool, float)
        or (ndigits and not ndigits.span)
    ):
        return None
    span, shape = hull(use.first.type), len(use.args) + len(use.kwargs) == 1 + bool(ndigits)
    if span and ndigits and ndigits.span and ndigits.span.low < -300:
        return None  # It computes ten to the power of the places.
    atoms = (integer(rank=span.rank + FLOAT_RANK * bool(ndigits)),) if span else ()
    whole = whole_part(use.first)
    floats = () if float not in use.first.kinds else FLOAT if ndigits else whole.type
    sure = not floats or (ndigits.span and ndigits.span.low >= 0 if ndigits else not whole.raises)
    return Outcome(
        union(atoms, floats),
        unless(shape and use.first.only(int, bool, float)) or unless(sure, "OverflowError"),
    )


@primitive("ord", roles="s")
def _ord(use: Use) -> Outcome:
    result = BYTE if use.args and str not in use.first.kinds else (integer(0, 0x10FFFF),)
    if not use.fits(TEXTS):
        return Outcome(result, "TypeError", steps=ZERO)
    return Outcome(result, requires=[(binary(length_term(use.first), "==", 1), TypeError)], steps=ZERO)


@primitive("chr", roles="s")
def _chr(use: Use) -> Outcome:
    span = use.first.span if use.fits(object) else None
    return Outcome(
        (Plain(str, size(1), 1),),
        unless(span and span.low >= 0 and span.high <= 0x10FFFF, "ValueError"),
        steps=ZERO,
    )


@primitive("hex oct bin", roles="s")
def _in_base(use: Use) -> Outcome:
    return text(use, str, sum(map(length, use.args), ZERO) * 3 + 4, unless(use.fits((int, bool))))


@primitive("bytes bytearray", roles="od", expands=True)
def _bytes(use: Use) -> Outcome | None:
    kind = bytes if use.name == "bytes" else bytearray
    if not use.args:
        return None if use.kwargs else text(use, kind, ZERO)
    if not use.fits(object):
        return encode(use, kind)
    source = use.first
    if span := source.span:
        outcome = text(use, kind, count(source, signed=True))
        if span.low < 0:
            outcome.requires = [*index_sized(source), (binary(source.operand, ">=", 0), ValueError)]
        outcome.length, outcome.steps = source.operand if source.only(int) else None, ZERO
        return outcome
    items = Value(source.term, items_of(source.type)).span
    fine = (
        source.only(bytes, bytearray, list, tuple, range) and items and items.low >= 0 and items.high <= 255
    )
    outcome = text(use, kind, length(source) + count(source), unless(fine, "ValueError"))
    if source.only(bytes, bytearray, list, tuple) and source.steady:
        outcome.length = length_term(source)
    return outcome


@primitive("int.from_bytes", roles="od")
def _from_bytes(use: Use) -> Outcome | None:
    if not use.args or set(use.kwargs) - {"byteorder", "signed"}:
        return None
    bound, signed = longest(use.first.type), use.kwargs.get("signed")
    most = (1 << 8 * int(bound.fixed)) - 1 if bound.within(4096) else INF
    fine = use.first.only(bytes, bytearray) and use.constant(1, "byteorder", "big") in ("big", "little")
    shape = len(use.args) + ("byteorder" in use.kwargs) <= 2
    result = integer(0 if signed is None or signed.constant is False else -most, most)
    return Outcome((result,), unless(fine and shape, "ValueError"), allocates=length(use.first) * 2)


@primitive("to_bytes", on=(int,), expands=True)
def _to_bytes(use: Use) -> Outcome:
    width = use.arg(1, "length")
    outcome = text(use, bytes, count(width) if width else exactly(1), "OverflowError")
    if width and width.only(int):
        outcome.length = width.operand
    size, signed = use.constant(1, "length", 1), use.constant(3, "signed", False)
    named = ("length", "byteorder")[len(use.args) - 1 :]
    shaped = len(use.args) <= 3 and use.kwargs.keys() <= {*named, "signed"} and use.first.only(int)
    plain = use.constant(2, "byteorder", "big") in ("big", "little") and type(signed) is bool
    if shaped and plain and type(size) is int and 0 < size <= 32:
        low, high = (-(1 << 8 * size - 1), 1 << 8 * size - 1) if signed else (0, 1 << 8 * size)
        fitting = both(binary(use.first.operand, ">=", low), binary(use.first.operand, "<", high))
        outcome.raises, outcome.requires = None, [(fitting, OverflowError)]
    return outcome


@primitive("bit_length bit_count", on=(int,))
def _bits(use: Use) -> Outcome:
    span = use.first.span
    return Outcome(
        (integer(0, span.rank * 64),) if span and span.rank != INF else INDEX, unless(use.fits(object))
    )


@primitive("is_integer", on=(float,))
def _is_integer(use: Use) -> Outcome:
    return Outcome(BOOL, unless(use.fits(object)))


@primitive("hex", on=(float,))
def _float_in_hex(use: Use) -> Outcome:
    return Outcome((Plain(str),), unless(use.fits(object)))


@primitive("float.fromhex")
def _float_from_hex(use: Use) -> Outcome:
    return Outcome(FLOAT, "ValueError")


@primitive("as_integer_ratio", on=(float,))
def _ratio(use: Use) -> Outcome:
    parts = [(integer(rank=FLOAT_RANK),), (integer(1, rank=FLOAT_RANK + 1),)]
    return Outcome((use.record(parts),), "OverflowError", allocates=exactly(512))


@primitive("complex")
@primitive("conjugate", on=(complex,))
def _complex(use: Use) -> Outcome:
    return Outcome((Plain(complex, size(60)),), "ValueError", allocates=complaint(*use.args))


ATTRIBUTES.update({(kind, name): FLOAT for kind in (float, complex) for name in ("real", "imag")})
ATTRIBUTES.update({(int, name): (integer(),) for name in ("real", "numerator")})
ATTRIBUTES[int, "imag"], ATTRIBUTES[int, "denominator"] = (Known(0),), (Known(1),)
