"""Fills a constant template field by field, where its arguments are or hold the target's objects."""

import re
import string
from collections.abc import Mapping

from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    attributes,
    building,
    dispatch,
    hazards,
    operators,
    payloads,
    showing,
)
from filtergen_analyzers.specialiser.machine import Machine

_PERCENT = re.compile(r"%(?:\(([^()]*)\))?([-+ #0]*\d*(?:\.\d*)?)([a-gi-kn-zA-KM-Z])|%%|%", re.ASCII)
_FIELD = re.compile(r"(\d{0,6}|[^\W\d]\w*)((?:\.\w+|\[(?:\d{1,6}|[^\W\d]\w*)\])*)", re.ASCII)
_STEP = re.compile(r"\.(\w+)|\[(\w+)\]", re.ASCII)


def _joined(m: Machine, literals: list[str], texts: list[Value]) -> Value:
    template = "{}".join(each.replace("{", "{{").replace("}", "}}") for each in literals)
    return applying.method(m, "format", [known(template), *texts])


def percent(m: Machine, template: Value, given: Value) -> Value | None:
    """`template % given`. None leaves it to the primitive."""
    if not isinstance(template.constant, str) or not showing.holds_objects(given):
        return None
    found = list(_PERCENT.finditer(template.constant))
    specs = [each for each in found if each[0] != "%%"]
    keyed = {each[1] is not None for each in specs} or {True}
    if len(keyed) != 1 or not all(each[3] for each in specs):
        return None
    bounds = [0, *(end for each in specs for end in each.span()), len(template.constant)]
    literals = [
        template.constant[a:b].replace("%%", "%") for a, b in zip(bounds[::2], bounds[1::2], strict=True)
    ]

    def field(spec: re.Match[str], value: Value) -> Value:
        if spec[3] in showing.CONVERSIONS:
            text = showing.shown(m, showing.CONVERSIONS[spec[3]], value)
            return applying.function(m, "operator.mod", [known(f"%{spec[2]}s"), text]) if spec[2] else text
        if operators.has_own(value, "__int__", "__float__", "__index__"):
            return hazards.unknown(m, "% on an object that converts itself has no model", [value])
        return dispatch.split(
            m,
            value,
            lambda part: applying.function(
                m,
                "operator.mod",
                [known(f"%{spec[2]}{spec[3]}"), building.sequence(m, tuple, [payloads.unwrapped(m, part)])],
            ),
        )

    def one(part: Value) -> Value:
        # A tuple or a str is never taken for a mapping, whatever its class defines.
        base = getattr(operators.owner_of(part), "builtin", None)
        part = payloads.unwrapped(m, part) if base is tuple else part
        if (
            True in keyed
            and (part.only(dict) or operators.defines(part, "__getitem__"))
            and tuple not in part.kinds
            and base is not str
        ):
            texts = [field(each, operators.subscript(m, "get", part, [known(each[1])])) for each in specs]
            return _joined(m, literals, texts)
        values = [part] if tuple not in part.kinds else None
        if part.only(tuple) and not operators.defines(part, "__iter__"):
            values = building.spread(m, part)
        if True in keyed or values is None or len(values) != len(specs):
            return hazards.unknown(m, "this use of % on objects has no model", [part])
        return _joined(m, literals, [field(spec, value) for spec, value in zip(specs, values, strict=True)])

    return dispatch.split(m, given, one)


def braces(
    m: Machine, template: str, args: list[Value], kwargs: Mapping[str, Value], table: Value | None = None
) -> Value | None:
    """`template.format(*args, **kwargs)`, or with the names from `table`. None leaves it to the primitive."""
    try:
        pieces = list(string.Formatter().parse(template))
    except ValueError:
        return None
    literals, fields = [""], []
    for literal, name, spec, conversion in pieces:
        literals[-1] += literal
        if name is not None:
            if (
                not (found := _FIELD.fullmatch(name))
                or "{" in (spec or "")
                or conversion not in (None, *showing.CONVERSIONS)
            ):
                return None
            literals.append("")
            fields.append((found[1], found[2], spec or "", conversion))
    numbers = [first for first, *_ in fields if not first.isidentifier()]
    places = iter(range(len(numbers)) if not any(numbers) else [int(each) for each in numbers if each])
    if (
        (any(numbers) and not all(numbers))
        or (table and numbers)
        or not (
            table
            or any(steps for _, steps, *_ in fields)
            or any(map(showing.holds_objects, [*args, *kwargs.values()]))
        )
    ):
        return None
    texts = []
    for first, steps, spec, conversion in fields:
        if table:
            value = operators.subscript(m, "get", table, [known(first)])
        elif first.isidentifier():
            value = kwargs.get(first) or hazards.fail(m, KeyError)
        else:
            value = args[at] if (at := next(places)) < len(args) else hazards.fail(m, IndexError)
        for attribute, key in _STEP.findall(steps):
            value = (
                attributes.get(m, value, attribute)
                if attribute
                else operators.subscript(m, "get", value, [known(int(key) if key.isdigit() else key)])
            )
        value = showing.shown(m, showing.CONVERSIONS[conversion], value) if conversion else value
        texts.append(showing.formatted(m, value, known(spec)))
    return _joined(m, literals, texts)


def from_mapping(m: Machine, template: str, table: Value) -> Value:
    return braces(m, template, [], {}, table) or hazards.unknown(m, "this template has no model", [table])
