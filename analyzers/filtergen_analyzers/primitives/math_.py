"""math, decimal and unicodedata."""

import decimal
import math

from filtergen_analyzers.domain.amounts import ZERO, count, deep, length
from filtergen_analyzers.domain.atoms import BOOL, FLOAT, INF, Plain, hull, integer, union
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.builtins_ import FLOAT_RANK, truncated
from filtergen_analyzers.primitives.costs import quadratic
from filtergen_analyzers.primitives.table import Outcome, Use, export, items_of, iterable, primitive, unless
from filtergen_analyzers.primitives.text import text

export(math, "pi e tau inf nan")
export(decimal, "Decimal InvalidOperation DecimalException DivisionByZero")
export(decimal, "ROUND_HALF_UP ROUND_HALF_EVEN ROUND_HALF_DOWN ROUND_DOWN ROUND_UP ROUND_FLOOR ROUND_CEILING")

_FUNCTIONS = (
    "sqrt log log2 log10 log1p exp pow sin cos tan asin acos atan atan2 sinh cosh tanh fmod hypot ldexp"
)
_TOTAL = "fabs degrees radians"


def _named(names: str) -> str:
    return " ".join(f"math.{name}" for name in names.split())


def _is_real(use: Use) -> bool:
    span = hull(use.first.type) if use.args else None
    return use.fits((int, bool, float)) and (span is None or span.rank <= 15)


@primitive(_named(f"{_FUNCTIONS} {_TOTAL} copysign"), roles="s")
def _real(use: Use) -> Outcome:
    return Outcome(FLOAT, unless(use.method in _TOTAL.split() and _is_real(use), "ValueError"))


@primitive(_named("isnan isinf isfinite isclose"), roles="s")
def _test(use: Use) -> Outcome:
    return Outcome(BOOL, unless(use.method != "isclose" and _is_real(use)))


@primitive(_named("floor ceil trunc"), roles="s")
def _whole(use: Use) -> Outcome | None:
    if use.fits(decimal.Decimal):
        return truncated(use.first)
    if not use.fits(object) or decimal.Decimal in use.first.kinds:
        return None
    span = hull(use.first.type)
    atoms = union(
        (span,) if span else (),
        BOOL * (bool in use.first.kinds),
        (integer(rank=FLOAT_RANK),) * (float in use.first.kinds),
    )
    return Outcome(atoms, unless(use.first.span, "OverflowError"))


@primitive("math.modf math.frexp", roles="s")
def _apart(use: Use) -> Outcome:
    return Outcome(
        (use.record([FLOAT, FLOAT if use.method == "modf" else (integer(-2000, 2000),)]),),
        unless(_is_real(use)),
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


@primitive("math.fsum", roles="o")
def _fsum(use: Use) -> Outcome:
    return Outcome(FLOAT, "OverflowError")


@primitive("decimal.Decimal")
def _decimal(use: Use) -> Outcome | None:
    if not use.fits((str, int, bool, float, type(None), dict, decimal.Decimal)):
        return None
    total = deep(use.first) + (1100 if float in use.first.kinds else 32)
    steps = quadratic(total) if int in use.first.kinds else None
    return Outcome((Plain(decimal.Decimal, total.bound),), "InvalidOperation", allocates=total, steps=steps)


@primitive("quantize normalize", on=(decimal.Decimal,))
def _quantize(use: Use) -> Outcome:
    converted = sum((length(arg) for arg in (*use.args, *use.kwargs.values()) if int in arg.kinds), ZERO)
    steps = quadratic(converted) + length(use.first) // 16
    return Outcome((Plain(decimal.Decimal, size(64)),), "InvalidOperation", steps=steps)


@primitive("to_integral to_integral_value", on=(decimal.Decimal,))
def _to_integral(use: Use) -> Outcome:
    return Outcome(
        (Plain(decimal.Decimal, length(use.first).bound + size(8)),),
        "InvalidOperation",
        allocates=length(use.first) + 8,
    )


@primitive("is_finite is_nan is_infinite is_zero is_signed", on=(decimal.Decimal,))
def _decimal_test(use: Use) -> Outcome:
    return Outcome(BOOL, unless(use.fits(object)))


@primitive("unicodedata.normalize")
def _normalize(use: Use) -> Outcome | None:
    if not use.fits(str, object):
        return None
    total = length(use.args[1])
    outcome = text(
        use, str, total * 18, unless(use.constant(0) in ("NFC", "NFD", "NFKC", "NFKD") and use.fits(str, str))
    )
    outcome.steps = total * total // 256 + total  # Combining marks are put in order by insertion.
    return outcome


@primitive("unicodedata.category unicodedata.lookup unicodedata.name")
@primitive("unicodedata.bidirectional unicodedata.east_asian_width")
def _character_text(use: Use) -> Outcome | None:
    return Outcome((Plain(str, size(128)),), "ValueError") if use.fits(object) else None


@primitive("unicodedata.combining unicodedata.digit unicodedata.decimal")
def _character_number(use: Use) -> Outcome | None:
    return Outcome((integer(0, 255),), "ValueError") if use.fits(object) else None
