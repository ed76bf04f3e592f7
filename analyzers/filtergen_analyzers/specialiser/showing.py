"""The text of a value: str, repr and format, through the target's own methods."""

from filtergen_analyzers.domain.entities import (
    Foreign,
)
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    attributes,
    calls,
    dispatch,
    hazards,
    modules,
    operators,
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
        return applying.function(m, "format", [part, spec])

    return dispatch.split(m, value, one)
