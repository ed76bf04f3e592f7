"""Turning values into text: str, repr, format and the % operator."""

import re
import string

from filtergen._skeleton import Op
from filtergen_analyzers.domain.amounts import ZERO, Amount, count, deep, exactly, length
from filtergen_analyzers.domain.atoms import Known, hull, kind_of
from filtergen_analyzers.domain.sizes import UNBOUNDED
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.codecs_ import decode
from filtergen_analyzers.primitives.table import Outcome, Use, primitive, unless
from filtergen_analyzers.primitives.text import text

_FLOAT_DIGITS = 420  # The largest float in fixed notation, with separators.
_PERCENT = re.compile(r"%(\([^()]*\))?[-+ #0]*(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)", re.DOTALL | re.ASCII)
_SCALARS = (str, int, bool, float, type(None))


def shown(value: Value, *, quoted: bool) -> Amount:
    """The length of str(value), or of its repr. Escaping makes at most ten characters of one."""
    if value.only(*_SCALARS) and not (quoted and str in value.kinds):
        return length(value) + (0 if value.only(str) else 5)
    return deep(value) * 10 + 60


def printable(value: Value) -> bool:
    """Whether showing it cannot fail. An int of over 4300 digits cannot be shown."""
    span = hull(value.type)
    return value.only(*_SCALARS, bytes, bytearray) and (span is None or span.rank <= 200)


def _widths(spec: str) -> int:
    return sum(int(digits[:30]) for digits in re.findall(r"\d+", spec))


def _templates(value: Value) -> list[str] | None:
    constants = [atom.value for atom in value.type if isinstance(atom, Known)]
    if len(constants) < len(value.type):
        return None
    return [each if isinstance(each, str) else each.decode("latin-1") for each in constants]


def _converting(values: list[Value], outcome: Outcome) -> Outcome:
    """Writing an int in decimal takes quadratic time, though never on more than 4300 digits."""
    outcome.steps = sum((deep(each) // 4 for each in values), ZERO)
    return outcome


@primitive("str repr ascii", roles="r")
def _str(use: Use) -> Outcome | None:
    if use.name == "str" and (len(use.args) > 1 or use.kwargs):
        return decode(use) if use.args else None
    if not use.args:
        return Outcome((Known(""),), unless(use.name == "str"))
    if use.name == "str" and use.first.only(str):
        return Outcome(use.first.type, steps=ZERO, same=use.first)
    failure = unless(use.fits(object)) or unless(printable(use.first), "ValueError")
    return _converting(use.args, text(use, str, shown(use.first, quoted=use.name != "str"), failure))


def _field(value: Value, spec: str, quoted: bool) -> tuple[Amount, bool]:
    """The length of one formatted value, and whether formatting is sure to work."""
    if not spec:
        return shown(value, quoted=quoted), printable(value)
    samples = {
        str: "",
        int: 1 << 1100 if (span := hull(value.type)) and span.rank > 15 else -1,
        bool: True,
        float: 0.5,
    }
    fine = value.only(*samples) and printable(value) and _widths(spec) < 1000
    try:
        for kind in value.kinds if fine else ():
            format("" if quoted else samples[kind], spec)
    except (ValueError, OverflowError):
        fine = False
    # Binary with separators takes over four characters for each decimal digit; strftime, up to 24 for two.
    wide = 0 if value.only(str) or (value.span and spec[-1] in "dxXob") else _FLOAT_DIGITS + 24 * len(spec)
    return shown(value, quoted=quoted) * (1 if value.only(str) else 5) + (
        2 * _widths(spec) + wide
    ), fine and spec[-1] != "c"


@primitive("format", roles="r", expands=True)
def _format(use: Use) -> Outcome | None:
    if not use.fits(object, str, least=1):
        return None
    spec = use.constant(1, default="")
    if isinstance(spec, str):
        total, fine = _field(use.first, spec, False)
    else:
        padding = Amount(UNBOUNDED, Op("_widths(_0)", (use.args[1].operand,)))
        total, fine = (
            shown(use.first, quoted=False) * 5 + padding * 2 + length(use.args[1]) * 24 + _FLOAT_DIGITS,
            False,
        )
    return _converting(use.args, text(use, str, total, unless(fine, "ValueError")))


@primitive("format", on=(str,), roles="r", expands=True)
def _format_method(use: Use) -> Outcome | None:
    templates = _templates(use.first)
    if templates is None:
        return None
    total, fine = ZERO, True
    for template in templates:
        try:
            fields = list(string.Formatter().parse(template))
        except ValueError:
            return None
        total, following = total + len(template), 0
        numbered = {name == "" for _, name, _, _ in fields if name is not None and not name.isidentifier()}
        for _, name, spec, conversion in fields:
            if name is None:
                continue
            if "{" in (spec or "") or not (
                name == "" or name.isidentifier() or (name.isascii() and name.isdigit())
            ):
                return None
            value = use.kwargs.get(name) if name.isidentifier() else use.arg(1 + int(name or following))
            following += name == ""
            amount, works = _field(value, spec or "", conversion is not None) if value else (ZERO, False)
            total, fine = (
                total + amount,
                fine and works and len(numbered) < 2 and conversion in (None, "r", "s", "a"),
            )
    return _converting(
        [*use.args[1:], *use.kwargs.values()], text(use, str, total, unless(fine, "ValueError"))
    )


def percent(use: Use, template: Value, given: Value) -> Outcome | None:
    templates = _templates(template)
    if templates is None:
        return None
    values = given.parts if given.only(tuple) else None if given.kinds & {tuple, dict} else (given,)
    total, fine = ZERO, template.only(str) and values is not None
    for each in templates:
        specs = [found for found in _PERCENT.finditer(each) if found[0] != "%%"]
        if any(found[4] == "(" for found in specs):
            return None
        total += len(each) + sum(
            int(digits[:30]) for found in specs for digits in found.group(2, 3) if digits and digits != "*"
        )
        total += _FLOAT_DIGITS * sum(
            found[4] not in "sra" and not (values and all(v.span for v in values) and found[4] in "dixX")
            for found in specs
        )
        stars = sum(found.group(2, 3).count("*") for found in specs)
        if values is None or any(found[1] for found in specs):
            if stars:
                return None
            total, fine = (
                total + (deep(given) * 10 + 60) * (len(specs) if any(found[1] for found in specs) else 1),
                False,
            )
            continue
        rest = list(values)
        for found in specs:
            for _ in range(found.group(2, 3).count("*")):
                total += _magnitude(rest.pop(0)) if rest else ZERO
            value = rest.pop(0) if rest else None
            total += shown(value, quoted=found[4] != "s") * (2 if found[4] == "o" else 1) if value else ZERO
            fine = fine and value is not None and _accepts(found[4], value) and len(found[0]) < 8
        fine = fine and not rest and not stars
    return _converting(list(values or [given]), text(use, kind_of(template.type[0]), total, unless(fine)))


def _magnitude(width: Value) -> Amount:
    """A negative width pads too, on the other side."""
    span = hull(width.type)
    if span is None or span.low >= 0:
        return count(width)
    if max(-span.low, span.high) <= 4096:
        return exactly(int(max(-span.low, span.high)))
    return Amount(UNBOUNDED, Op("abs(_0) if isinstance(_0, int) else 0", (width.operand,)))


def _accepts(conversion: str, value: Value) -> bool:
    if conversion and conversion in "eEfFgG":
        span = hull(value.type)
        return value.only(int, bool, float) and (span is None or span.rank <= 15)
    return (
        bool(conversion)
        and printable(value)
        and (conversion in "sra" or (conversion in "dixXo" and value.span is not None))
    )
