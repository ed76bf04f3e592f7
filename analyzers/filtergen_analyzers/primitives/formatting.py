"""Turning values into text: str, repr, format and the % operator."""

import itertools
import re
import string
from collections.abc import Iterator

from filtergen._code.runtime import _widths
from filtergen._skeleton import Op
from filtergen_analyzers.domain.amounts import ZERO, Amount, count, deep, exactly, length
from filtergen_analyzers.domain.atoms import Atom, Known, Region, Type, as_int, hull, kind_of, magnitude
from filtergen_analyzers.domain.heap import largest, reach
from filtergen_analyzers.domain.sizes import UNBOUNDED
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.codecs_ import decode
from filtergen_analyzers.primitives.costs import places, quadratic, scratch
from filtergen_analyzers.primitives.datetime_ import MOMENTS, is_plain_layout
from filtergen_analyzers.primitives.merging import greatest
from filtergen_analyzers.primitives.table import Outcome, Use, primitive, unless
from filtergen_analyzers.primitives.text import text

_FLOAT_DIGITS = 420  # The largest float in fixed notation, with separators.
_PERCENT = re.compile(r"%(\([^()]*\))?[-+ #0]*(\*|\d*)(?:\.(\*|\d*))?[hlL]?(.?)", re.DOTALL | re.ASCII)
_NAME = re.compile(r"\d{0,9}|[^\W\d]\w*", re.ASCII)
_INNER = re.compile(r"\{(\w*)\}")
_SCALARS = (str, int, bool, float, type(None))
_WORDED = (ValueError, TypeError, IndexError, OverflowError, ZeroDivisionError)
"""The interpreter gives these a finished message. A KeyError holds the key, which may not be printable."""


def shown(value: Value, *, quoted: bool) -> Amount:
    """The length of str(value), or of its repr. Escaping makes at most ten characters of one."""
    if value.only(*_SCALARS) and not (quoted and str in value.kinds):
        return length(value) + (0 if value.only(str) else 5)
    return deep(value) * 10 + 60


def printable(value: Value) -> bool:
    """Whether showing it cannot fail. An int of over 4300 digits cannot be shown."""
    shallow = not value.regions or largest(value.type).bounded or _nests_at_most(value.type, 4)
    return shallow and all(map(_is_printable, reach(value.type)))


def _nests_at_most(atoms: Type, levels: int) -> bool:
    return all(
        levels and _nests_at_most((*atom.items.type, *atom.keys.type), levels - 1)
        for atom in atoms
        if isinstance(atom, Region)
    )


def _is_printable(atom: Atom) -> bool:
    if span := as_int(atom):
        return span.rank <= 200 or span.parsed
    if isinstance(atom, Region):
        return atom.kind in (list, tuple, dict, bytearray, *_WORDED) and not atom.cls
    return kind_of(atom) in (*_SCALARS, *MOMENTS, *_WORDED, bytes)


def _templates(value: Value) -> list[str] | None:
    constants = [atom.value for atom in value.type if isinstance(atom, Known)]
    if len(constants) < len(value.type):
        return None
    return [each if isinstance(each, str) else each.decode("latin-1") for each in constants]


def _converting(values: list[Value], outcome: Outcome, more: Amount = ZERO) -> Outcome:
    """Writing an int in decimal takes quadratic time, though never on more than 4300 digits."""
    outcome.steps = sum((deep(each) // 4 for each in values), more)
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
    total = shown(value, quoted=quoted) * (1 if value.only(str) else 5) + (2 * _widths(spec) + wide)
    dated = not quoted and value.only(*MOMENTS) and is_plain_layout(spec)
    return total + places(value) * 2, dated or (fine and spec[-1] != "c")


def _computed_field(value: Value, spec_length: Amount, padding: Amount) -> Amount:
    """The length of one value, formatted by a specification that the input has a part in."""
    return shown(value, quoted=True) * 5 + (places(value) + padding) * 2 + spec_length * 24 + _FLOAT_DIGITS


def _padding(spec: Value) -> Amount:
    """The most padding that a value can ask for as a specification, or as a part of one."""
    widths = Amount(UNBOUNDED, Op("_widths(_0)", (spec.operand,))) if str in spec.kinds else ZERO
    return widths + _magnitude(spec)


@primitive("format", roles="r", expands=True)
def _format(use: Use) -> Outcome | None:
    if not use.fits(object, str, least=1):
        return None
    spec = use.constant(1, default="")
    if isinstance(spec, str):
        total, fine = _field(use.first, spec, False)
    else:
        total, fine = _computed_field(use.first, length(use.args[1]), _padding(use.args[1])), False
    return _converting(use.args, text(use, str, total, unless(fine, "ValueError")))


def _argument(use: Use, name: str, numbers: Iterator[int]) -> Value | None:
    if name.isidentifier():
        return use.kwargs.get(name)
    position = 1 + (int(name) if name else next(numbers))
    return use.args[position] if position < len(use.args) else None


def _nested(use: Use, value: Value, spec: str, numbers: Iterator[int]) -> Amount | None:
    """A field with others in its specification, as in "{:>{width}}"."""
    rest, names = _INNER.sub(" ", spec), _INNER.findall(spec)
    # Digits next to an inner field would multiply the width that it gives.
    if "{" in rest or re.search(r"[^\D0]0*\{|\}[\d{]|\}0*\{", spec):
        return None
    inner = [found for name in names if _NAME.fullmatch(name) and (found := _argument(use, name, numbers))]
    if len(inner) < len(names) or not all(each.only(int, str) for each in inner):
        return None
    padding = sum(map(_padding, inner), exactly(_widths(rest)))
    return _computed_field(value, sum(map(length, inner), exactly(len(spec))), padding)


def _filled(use: Use, template: str) -> tuple[Amount, bool] | None:
    """The length of what str.format makes of the template, and whether it is sure to work."""
    try:
        fields = list(string.Formatter().parse(template))
    except ValueError:
        return None
    total, numbers = exactly(len(template)), itertools.count()
    fine = len({name == "" for _, name, _, _ in fields if name is not None and not name.isidentifier()}) < 2
    for _, name, spec, conversion in fields:
        if name is None:
            continue
        if not (name.isidentifier() or _NAME.fullmatch(name)):
            return None
        if (value := _argument(use, name, numbers)) is None:
            return total, False
        if spec and "{" in spec:
            amount, works = _nested(use, value, spec, numbers), False
        else:
            amount, works = _field(value, spec or "", conversion is not None)
        if amount is None:
            return None
        total, fine = total + amount, fine and works and conversion in (None, "r", "s", "a")
    return total, fine


@primitive("format", on=(str,), roles="r", expands=True)
def _format_method(use: Use) -> Outcome | None:
    templates = _templates(use.first)
    if templates is None:
        plain = Op("_is_plain_template(_0)", (use.first.operand,))
        return _any_template(use, use.first, [*use.args[1:], *use.kwargs.values()], "{", plain)
    found = [each for template in templates if (each := _filled(use, template))]
    if not found or len(found) < len(templates):
        return None
    total, failure = greatest(amount for amount, _ in found), unless(all(e for _, e in found), "ValueError")
    return _converting([*use.args[1:], *use.kwargs.values()], text(use, str, total, failure))


def _any_template(use: Use, template: Value, values: list[Value], mark: str, plain: Op) -> Outcome | None:
    """A template that is not constant. Each of its fields may show the largest of the values."""
    if not template.only(str):
        return None
    fields = Amount(length(template).bound, Op(f"str(_0).count({mark!r})", (template.operand,)))
    digits = sum(map(places, values), ZERO)
    widest = sum((shown(each, quoted=True) for each in values), ZERO) * 5 + digits * 2 + _FLOAT_DIGITS
    total = fields * widest + length(template) * 24 + _padding(template) * 2
    outcome = text(use, str, total, "ValueError")
    outcome.within = (
        plain,
        "the input chooses a template whose fields take their width or their value from others",
    )
    outcome.steps = (
        fields * (sum(map(deep, values), ZERO) // 4 + quadratic(digits) + 1) + length(template) // 16
    )
    return outcome


def percent(use: Use, template: Value, given: Value) -> Outcome | None:
    templates = _templates(template)
    if templates is None:
        return _any_template(use, template, [given], "%", Op("'*' not in str(_0)", (template.operand,)))
    values = given.parts if given.only(tuple) else None if given.kinds & {tuple, dict} else (given,)
    total, digits, fine = ZERO, ZERO, template.only(str) and values is not None
    for each in templates:
        specs = [found for found in _PERCENT.finditer(each) if found[0] != "%%"]
        if any(found[4] == "(" for found in specs):
            return None
        total += len(each) + sum(_widths(width) for found in specs for width in found.group(2, 3))
        # %d makes an int of a Decimal.
        digits += places(given) * sum(found[4] in ("d", "i", "u") for found in specs)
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
                width = rest.pop(0) if rest else None
                total += _magnitude(width) if width else ZERO
                fine = fine and width is not None and width.only(int) and magnitude(width.type) <= 4096
            value = rest.pop(0) if rest else None
            total += shown(value, quoted=found[4] != "s") * (2 if found[4] == "o" else 1) if value else ZERO
            fine = fine and value is not None and _accepts(found[4], value) and len(found[0]) < 8
        fine = fine and not rest
    outcome = text(use, kind_of(template.type[0]), total + digits, unless(fine))
    if not template.only(str):
        outcome.allocates += scratch(total * 3)  # A field is made on its own, and as a str.
    return _converting(list(values or [given]), outcome, quadratic(digits))


def _magnitude(width: Value) -> Amount:
    """A negative width pads too, on the other side."""
    span = hull(width.type)
    if span is None or span.low >= 0:
        return count(width)
    if (most := magnitude([span])) <= 4096:
        return exactly(int(most))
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
