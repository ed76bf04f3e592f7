"""The text of a value: str, repr and format, through the target's own methods."""

import re

from filtergen_analyzers.domain.entities import (
    Foreign,
)
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    attributes,
    building,
    calls,
    dispatch,
    hazards,
    modules,
    operators,
    payloads,
)
from filtergen_analyzers.specialiser.machine import Machine


def shown(m: Machine, how: str, value: Value) -> Value:
    """str, repr or ascii."""

    def one(part: Value) -> Value:
        owner = operators.owner_of(part)
        if owner is None or how == "ascii":
            return applying.function(m, how, [part])
        for name in ("__str__", "__repr__") if how == "str" else ("__repr__",):
            found = owner.find(name)
            if not isinstance(found, Foreign):
                result = operators.special(m, part, name, [])
                return (
                    result
                    if result.only(str) or result.hidden
                    else hazards.unknown(m, f"{name} may give something that is no str", [result])
                )
            if found.name.endswith("Exception.__str__") and part.regions and owner.inert:
                return calls.call(
                    m, known(modules.helper(m, "exception_text")), [attributes.get(m, part, "args")]
                )
            if payloads.carries(part.type[0]) and found.name.partition(".")[0] in (
                "str",
                "bytes",
                "int",
                "float",
            ):
                return applying.function(m, name.strip("_"), [payloads.unwrapped(m, part)])
            if found.name != "object.__str__":
                break
        return hazards.unknown(m, f"the text of a {owner.name} object has no model", [part])

    return dispatch.split(m, value, one)


def formatted(m: Machine, value: Value, spec: Value) -> Value:
    def one(part: Value) -> Value:
        if operators.defines(part, "__format__"):
            result = operators.special(m, part, "__format__", [spec])
            return (
                result
                if result.only(str)
                else hazards.unknown(m, "__format__ may give something that is no str", [result])
            )
        if spec.constant == "":
            return shown(m, "str", part)
        return applying.function(m, "format", [payloads.unwrapped(m, part) if part.regions else part, spec])

    return dispatch.split(m, value, one)


def for_percent(m: Machine, template: Value, given: Value) -> Value:
    """The right side of `%`, with each object that only `%s` takes replaced by its text."""
    parts = (
        given.parts
        if given.only(tuple) and dispatch.is_plain(given)
        else None
        if tuple in given.kinds
        else (given,)
    )
    if (
        parts is None
        or all(map(dispatch.is_plain, parts))
        or not isinstance(template.constant, str)
        or (m.catchers and any(operators.has_own(part, "__str__", "__repr__") for part in parts))
    ):
        return given
    letters = [each[-1] for each in re.findall(r"%[^a-zA-Z%]*[a-zA-Z%]", template.constant) if each != "%%"]
    if len(letters) != len(parts) or "*" in template.constant or "%(" in template.constant:
        return given
    texts = [
        shown(m, "str", part) if letter == "s" else payloads.unwrapped(m, part) if letter != "r" else part
        for letter, part in zip(letters, parts, strict=True)
    ]
    return building.sequence(m, tuple, texts)
