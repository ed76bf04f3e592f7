"""Takes apart the operations that paste values into text."""

import itertools
import re
import string
from collections.abc import Sequence
from dataclasses import dataclass

from filtergen_analyzers.domain.atoms import Known
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.sinks.trail import Operation

JOINS = ("os.path.join", "pathlib.join")
_PERCENT = re.compile(r"%(?:\(([^()]*)\))?([-+ #0]*\d*(?:\.\d*)?[hlL]?.)", re.DOTALL | re.ASCII)


@dataclass(frozen=True)
class Field:
    """A value, and how it is made text: `_0` if it is text already."""

    value: Value
    spelling: str = "_0"


Pieces = Sequence[str | Field]


def constants(value: Value) -> tuple[str, ...] | None:
    """All that the value may be, if that is a few strings."""
    found = tuple(each.value for each in value.type if isinstance(each, Known) and each.kind is str)
    return found if found and len(found) == len(value.type) else None


def shown(value: Value, conversion: str | None = None, spec: str = "") -> Field:
    spelling = {"r": "repr(_0)", "a": "ascii(_0)"}.get(conversion or "", "_0")
    if spelling == "_0" and not (value.type and value.only(str)) and (conversion or not spec):
        spelling = "str(_0)"
    return Field(value, f"format({spelling}, {spec!a})" if spec else spelling)


def repeated(operation: Operation | None) -> tuple[str, ...] | None:
    """The constants of which the result may be a repetition."""
    if operation is None or operation.name != "operator.mul":
        return None
    return next(filter(None, map(constants, operation.args)), None)


def pasted(operation: Operation) -> list[Pieces] | None:
    """The ways in which the result may be made of pieces, or None if it is not made so."""
    args, found = operation.args, list[Pieces | None]()
    texts = constants(args[0]) if args else None
    match operation.name, len(args):
        case "operator.add", 2 if args[0].only(str) or args[1].only(str):
            return [[Field(args[0]), Field(args[1])]]
        case "str" | "format", 1 if not operation.kwargs:
            return [[shown(args[0])]]
        case "format", 2 if isinstance(args[1].constant, str):
            return [[shown(args[0], None, args[1].constant)]]
        case "str.format", _ if texts:
            found = [_braces(each, operation) for each in texts]
        case "operator.mod", 2 if texts:
            found = [_percents(each, args[1]) for each in texts]
        case "str.replace", 3 if (
            texts and not operation.kwargs and isinstance(old := args[1].constant, str) and old
        ):
            found = [
                [piece for part in each.split(old) for piece in (Field(args[2]), part)][1:] for each in texts
            ]
    ways = [each for each in found if each is not None]
    return ways if ways and len(ways) == len(found) else None


def _braces(template: str, operation: Operation) -> Pieces | None:
    given = {**operation.kwargs, **{str(at): each for at, each in enumerate(operation.args[1:])}}
    found: list[str | Field] = []
    numbers = itertools.count()
    try:
        for text, name, spec, conversion in string.Formatter().parse(template):
            found.append(text)
            if name is not None:
                if "{" in (spec or ""):
                    return None
                found.append(shown(given[name or str(next(numbers))], conversion, spec or ""))
    except (ValueError, KeyError):
        return None
    return found


def _percents(template: str, given: Value) -> Pieces | None:
    values = list(given.parts or ()) if given.only(tuple) else [] if tuple in given.kinds else [given]
    named = given.entries if given.entries and given.settled else {}
    found: list[str | Field] = []
    text, *rest = _PERCENT.split(template)
    for key, spec, following in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        if spec == "%":
            text += "%" + following
            continue
        value = named.get(key) if key is not None else values.pop(0) if values else None
        if value is None or not spec[-1].isalpha():
            return None
        plain = spec in ("s", "r", "a")
        found += [text, shown(value, spec) if plain else Field(value, f"{'%' + spec!a} % (_0,)")]
        text = following
    return [*found, text]
