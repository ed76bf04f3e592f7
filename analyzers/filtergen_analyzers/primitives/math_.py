"""math, decimal and unicodedata."""

import decimal
import math
import unicodedata

from filtergen._terms import binary
from filtergen_analyzers.domain.amounts import ZERO, count, deep, exactly, length, length_term
from filtergen_analyzers.domain.atoms import (
    BOOL,
    FLOAT,
    INF,
    Known,
    Plain,
    Type,
    hull,
    integer,
    magnitude,
    real,
    union,
)
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.builtins_ import truncated, whole_part
from filtergen_analyzers.primitives.costs import complaint, quadratic, scratch
from filtergen_analyzers.primitives.table import (
    SLOT,
    Outcome,
    Use,
    export,
    items_of,
    iterable,
    primitive,
    unless,
)
from filtergen_analyzers.primitives.text import text

export(math, "pi e tau inf nan")
export(unicodedata, "unidata_version")
export(decimal, "Decimal InvalidOperation DecimalException DivisionByZero Overflow Inexact ROUND_05UP")
export(decimal, "ROUND_HALF_UP ROUND_HALF_EVEN ROUND_HALF_DOWN ROUND_DOWN ROUND_UP ROUND_FLOOR ROUND_CEILING")

_FUNCTIONS = (
    "sqrt log log2 log10 log1p exp pow sin cos tan asin acos atan atan2 sinh cosh tanh fmod hypot ldexp "
    "asinh acosh atanh expm1 exp2 cbrt erf erfc gamma lgamma remainder nextafter ulp"
)
_TOTAL = "fabs degrees radians"
_LEAST_EXPONENT = 1074  # The least positive float is a half to this power.


def _named(names: str) -> str:
    return " ".join(f"math.{name}" for name in names.split())


def _is_real(use: Use) -> bool:
    span = hull(use.first.type) if use.args else None
    return use.fits((int, bool, float)) and (span is None or span.rank <= 15)


@primitive(_named(f"{_FUNCTIONS} {_TOTAL} copysign"), roles="s")
def _real(use: Use) -> Outcome:
    is_small = (
        use.method in ("log", "log2", "log10") and use.fits(object) and magnitude(use.first.type) < 1 << 64
    )
    atoms = real(_LEAST_EXPONENT) if is_small else FLOAT
    return Outcome(atoms, unless(use.method in _TOTAL.split() and _is_real(use), "ValueError"))


@primitive(_named("isnan isinf isfinite isclose"), roles="s")
def _test(use: Use) -> Outcome:
    return Outcome(BOOL, unless(use.method != "isclose" and _is_real(use)))


@primitive(_named("floor ceil trunc"), roles="s")
def _whole(use: Use) -> Outcome | None:
    if use.fits(decimal.Decimal):
        return truncated(use.first)
    if not use.fits(object) or decimal.Decimal in use.first.kinds:
        return None
    span, whole = hull(use.first.type), whole_part(use.first)
    atoms = union(
        (span,) if span else (), BOOL * (bool in use.first.kinds), whole.type * (float in use.first.kinds)
    )
    sure = use.first.span or (use.first.only(int, bool, float) and not whole.raises)
    return Outcome(atoms, unless(sure, "OverflowError"))


@primitive("math.modf math.frexp", roles="s")
def _apart(use: Use) -> Outcome:
    return Outcome(
        (use.record([FLOAT, FLOAT if use.method == "modf" else (integer(-2000, 2000),)]),),
        unless(_is_real(use)),
        allocates=exactly(SLOT),
    )


@primitive("math.gcd math.lcm math.isqrt", roles="s")
def _divisor(use: Use) -> Outcome:
    ranks = [span.rank for arg in use.args if (span := hull(arg.type))]
    rank = max(1, sum(ranks) if use.method == "lcm" else max(ranks, default=1))
    total, result = sum(map(length, use.args), ZERO), integer(0, rank=rank)
    failure = unless(use.fits(*[(int, bool)] * len(use.args)))
    if use.method == "isqrt":
        span = use.first.span if use.fits(object) else None
        failure = unless(span and span.low >= 0, "ValueError")
    return Outcome(
        (result,), failure, allocates=total if result.rank == INF else ZERO, steps=quadratic(total)
    )


@primitive("math.factorial", roles="s", expands=True)
def _factorial(use: Use) -> Outcome | None:
    if not use.fits(object):
        return None
    digits = count(use.first) * 10  # Any number that the cost allows has fewer than 30 bits.
    return Outcome((integer(1),), "ValueError", allocates=digits, steps=digits * digits // 50_000)


@primitive("math.comb math.perm", roles="s", expands=True)
def _choices(use: Use) -> Outcome | None:
    if not use.fits(object, object) or not use.args[1].span:
        return None
    digits = (count(use.args[1]) + 1) * length(use.first)
    return Outcome((integer(0),), "ValueError", allocates=digits, steps=quadratic(digits) + digits)


@primitive("math.prod", roles="o")
def _prod(use: Use) -> Outcome | None:
    if not use.fits(object):
        return None
    items = Value(use.first.term, items_of(use.first.type))
    if not items.only(int, bool, float):
        return None  # A string among the factors is repeated.
    span, digits = hull(items.type), deep(use.first) * (20 if range in use.first.kinds else 1)
    # A product of ints can outgrow a float before it meets one.
    failure = unless(all(map(iterable, use.first.type))) or unless(items.span or not span, "OverflowError")
    if span is None:
        return Outcome((integer(1, 1), *FLOAT), failure)
    atoms = (integer(0 if span.low >= 0 else -INF), *FLOAT * (float in items.kinds))
    return Outcome(atoms, failure, allocates=digits, steps=digits * digits // 50_000 + digits // 16)


@primitive("math.fsum math.dist", roles="o")
def _fsum(use: Use) -> Outcome:
    copies = sum(map(length, use.args), ZERO) * 16 if use.method == "dist" else ZERO
    return Outcome(FLOAT, "OverflowError", allocates=scratch(copies))


@primitive("_mean", spelling="statistics.mean(_0)")
@primitive("_stdev", spelling="statistics.stdev(_0)")
@primitive("_pstdev", spelling="statistics.pstdev(_0)")
@primitive("_variance", spelling="statistics.variance(_0)")
@primitive("_pvariance", spelling="statistics.pvariance(_0)")
def _average(use: Use) -> Outcome | None:
    """Each float may add a fraction of some thousand bits. A spread fails on one that is not finite."""
    items = Value(use.first.term, items_of(use.first.type)) if use.fits(list) else None
    if items is None or not items.only(int, float) or ((span := hull(items.type)) and span.rank > 3):
        return None
    total = length(use.first) + 4
    outcome = Outcome((integer(rank=7), *FLOAT), "OverflowError", allocates=total * 1024, steps=total * 64)
    if use.name == "_mean":
        outcome.raises, outcome.requires = None, [(binary(length_term(use.first), ">", 0), ValueError)]
    return outcome


@primitive("decimal.Decimal")
def _decimal(use: Use) -> Outcome | None:
    if not use.args and not use.kwargs:
        return Outcome((Plain(decimal.Decimal),))
    if not use.fits((str, int, bool, float, type(None), dict, decimal.Decimal)):
        return None
    total = deep(use.first) + (1100 if float in use.first.kinds else 32)
    steps = quadratic(total) if int in use.first.kinds else None
    cost = total + scratch(total * 2)
    return Outcome((Plain(decimal.Decimal, total.bound),), "InvalidOperation", allocates=cost, steps=steps)


@primitive("quantize normalize scaleb", on=(decimal.Decimal,))
def _quantize(use: Use) -> Outcome:
    converted = sum((length(arg) for arg in (*use.args, *use.kwargs.values()) if int in arg.kinds), ZERO)
    steps = quadratic(converted) + length(use.first) // 16
    return Outcome((Plain(decimal.Decimal, size(64)),), "InvalidOperation", steps=steps)


@primitive("to_integral to_integral_value to_integral_exact copy_abs copy_negate", on=(decimal.Decimal,))
def _to_integral(use: Use) -> Outcome:
    return Outcome(
        (Plain(decimal.Decimal, length(use.first).bound + size(8)),),
        "InvalidOperation",
        allocates=length(use.first) + 8,
    )


@primitive("is_finite is_nan is_infinite is_zero is_signed is_qnan is_snan", on=(decimal.Decimal,))
def _decimal_test(use: Use) -> Outcome:
    return Outcome(BOOL, unless(use.fits(object)))


@primitive("sqrt", on=(decimal.Decimal,))
def _root(use: Use) -> Outcome | None:
    steps = quadratic(length(use.first)) + 32
    return (
        Outcome((Plain(decimal.Decimal, size(64)),), "InvalidOperation", steps=steps)
        if use.fits(object)
        else None
    )


@primitive("adjusted", on=(decimal.Decimal,))
def _adjusted(use: Use) -> Outcome:
    return Outcome((integer(-(1 << 63), 1 << 63),), unless(use.fits(object)))


@primitive("_decimal_parts", spelling="tuple(_0.as_tuple())")
def _decimal_parts(use: Use) -> Outcome | None:
    if not use.fits(decimal.Decimal):
        return None
    digits = use.new(tuple, (integer(0, 9),), length(use.first).bound, tag="digits")
    exponent: Type = (integer(-(1 << 63), 1 << 63), *map(Known, "nNF"))
    return Outcome(
        (use.record([(integer(0, 1),), (digits,), exponent]),), allocates=length(use.first) * 16 + 256
    )


@primitive("unicodedata.normalize unicodedata.is_normalized")
def _normalize(use: Use) -> Outcome | None:
    if not use.fits(str, object):
        return None
    total = length(use.args[1])
    outcome = text(
        use, str, total * 18, unless(use.constant(0) in ("NFC", "NFD", "NFKC", "NFKD") and use.fits(str, str))
    )
    outcome.allocates += scratch(outcome.allocates * 2)
    outcome.steps = total * total // 256 + total  # Combining marks are put in order by insertion.
    outcome.type = outcome.type if use.method == "normalize" else BOOL
    return outcome


@primitive("unicodedata.category unicodedata.lookup unicodedata.name unicodedata.decomposition", roles="dh")
@primitive("unicodedata.bidirectional unicodedata.east_asian_width unicodedata.numeric", roles="dh")
@primitive("unicodedata.combining unicodedata.digit unicodedata.decimal unicodedata.mirrored", roles="dh")
def _character(use: Use) -> Outcome | None:
    if not use.fits(object, object, least=1):
        return None
    counts = use.method in ("combining", "digit", "decimal", "mirrored")
    atoms = FLOAT if use.method == "numeric" else (integer(0, 255) if counts else Plain(str, size(128)),)
    cost = complaint(use.first) if use.method == "lookup" else ZERO
    cost += 2 * SLOT * (use.method in ("name", "decomposition"))
    return Outcome(union(atoms, *(default.type for default in use.args[1:])), "ValueError", allocates=cost)
