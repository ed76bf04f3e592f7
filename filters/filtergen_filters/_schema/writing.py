"""Spells an exact formula as JSON Schema."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from filtergen_filters._schema import formulas as fo
from filtergen_filters._schema import values
from filtergen_filters._schema.values import INFINITY, Spans, Values, double, rank_from, span

Schema = dict[str, Any]

# Within a set, the meaning of one keyword depends on another beside it.
_ENTANGLED = ({"properties", "additionalProperties"}, {"items", "prefixItems"})
_LENGTHS = {"string": "Length", "array": "Items", "object": "Properties"}


class Writer:
    """Only in draft 4 is 1.0 not an integer. `tells_apart` says that the schema depends on that."""

    def __init__(self, *, draft_4: bool) -> None:
        self.draft_4 = draft_4
        self.tells_apart = False

    def schema(self, formula: fo.Formula, depth: int = 0) -> Schema:
        """For the value, which is there, at the first `depth` steps of every path in the formula."""
        if (step := _step(formula, depth)) is not None:
            return self._below(formula, step, depth)
        match formula:
            case fo.At():
                return self._values(formula.values & values.PRESENT)
            case fo.Matches():
                found = {"type": "string", "pattern": formula.pattern}
                return found if formula.positive else {"not": found}
            case fo.Each(every=False):
                return {"not": self.schema(fo.negated(formula), depth)}
            case fo.Each() if formula.of is list:
                return {"items": self.schema(formula.body, depth + 1)}
            case fo.Each():
                rest = formula.body != fo.FALSE and self.schema(formula.body, depth + 1)
                spared: Schema = {key: {} for key in sorted(formula.spared)}
                return ({"properties": spared} if spared else {}) | {"additionalProperties": rest}
        assert isinstance(formula, fo.Joined)
        groups: dict[object, list[fo.Formula]] = {}
        for at, part in enumerate(formula.parts):
            step = _step(part, depth)
            shared = isinstance(part, fo.Each) and part.every and formula.every and not part.spared
            key = (part.of,) if isinstance(part, fo.Each) and shared and step is None else (None, at)
            groups.setdefault(key if step is None else step, []).append(part)
        found_ = [self.schema(_gathered(formula.every, each, depth), depth) for each in groups.values()]
        return merged(found_) if formula.every else _either(found_)

    def _below(self, formula: fo.Formula, step: str | int, depth: int) -> Schema:
        path = next(fo.atoms(formula)).path[: depth + 1]
        inner = self.schema(fo.under(formula, {path: values.PRESENT}), depth + 1)
        optional = fo.substituted(formula, _when_absent) == fo.TRUE
        if isinstance(step, str):
            found = {} if optional else {"type": "object", "required": [step]}
            return found | ({"properties": {step: inner}} if inner else {})
        keyword = "items" if self.draft_4 else "prefixItems"
        needed: Schema = {} if optional else {"type": "array", "minItems": step + 1}
        return needed | ({keyword: [*[{}] * step, inner]} if inner else {})

    def _values(self, allowed: Values) -> Schema:
        if allowed == values.PRESENT:
            return {}
        if len(missing := list(self._arms(values.PRESENT - allowed))) == 1 and "enum" in missing[0]:
            return {"not": missing[0]}
        arms = list(self._arms(allowed))
        types = [each["type"] for each in arms]
        # Such keywords say nothing of other types, so the arms can share one schema.
        simple = [
            each for each in arms if types.count(each["type"]) == 1 and not each.keys() & {"enum", "not"}
        ]
        if len(simple) > 1:
            joint = {key: value for each in simple for key, value in each.items()}
            arms = [
                joint | {"type": [each["type"] for each in simple]},
                *(a for a in arms if a not in simple),
            ]
        return _either(arms)

    def _arms(self, allowed: Values) -> Iterator[Schema]:
        if "null" in allowed.words:
            yield {"type": "null"}
        if truths := [each == "true" for each in ("false", "true") if each in allowed.words]:
            yield {"type": "boolean"} | ({} if truths[1:] else {"enum": truths})
        yield from self._numbers(allowed.ints, allowed.floats)
        if extra := sorted(each for each in allowed.odd if allowed.has_text(each)):
            yield {"type": "string", "enum": extra}
        barred = sorted(each for each in allowed.odd if not allowed.has_text(each))
        for name, lengths in {
            "string": allowed.texts,
            "array": allowed.lists,
            "object": allowed.dicts,
        }.items():
            for low, high in lengths:
                arm: Schema = {"type": name} | _ends(
                    f"min{_LENGTHS[name]}", low, f"max{_LENGTHS[name]}", high
                )
                yield arm | ({"not": {"enum": barred}} if barred and name == "string" else {})

    def _numbers(self, ints: Spans, floats: Spans) -> Iterator[Schema]:
        ranges, whole = [], Spans()
        for low, high in floats:
            (lower, least), (upper, most) = self._bound(low, 1), self._bound(high, -1)
            ranges.append({"type": "number"} | lower | upper)
            whole = whole.combined(span(least, most), bool.__or__)
        if whole == ints:
            yield from ranges
            return
        self.tells_apart |= _differ_on_a_whole_double(ints, floats)
        yield from ({"type": "integer"} | _ends("minimum", low, "maximum", high) for low, high in ints)
        yield from (each | {"not": {"type": "integer"}} for each in ranges)

    def _bound(self, position: int | None, sign: int) -> tuple[Schema, int | None]:
        """The keywords for one end of a run of doubles, and the last integer that they admit."""
        if position is None:
            return {}, None
        within, beyond = double(position), double(position - sign)
        name = "minimum" if sign > 0 else "maximum"
        if math.isfinite(within) and (math.isinf(beyond) or len(repr(within)) <= len(repr(beyond))):
            return {name: _plain(within)}, sign * math.ceil(sign * within)
        strict = f"exclusive{name.title()}"
        found: Schema = {name: _plain(beyond), strict: True} if self.draft_4 else {strict: _plain(beyond)}
        return found, sign * (math.floor(sign * beyond) + 1)


def merged(schemas: Iterable[Schema]) -> Schema:
    """One schema that demands all of them."""
    found: Schema = {}
    apart = []
    for each in schemas:
        each = dict(each)
        apart += each.pop("allOf", [])
        clashes = {key for key in found.keys() & each.keys() if found[key] != each[key]}
        if "properties" in clashes and found["properties"].keys().isdisjoint(each["properties"]):
            clashes.remove("properties")
        entangled = any(
            keys & found.keys() and keys & each.keys() and keys <= found.keys() | each.keys()
            for keys in _ENTANGLED
        )
        if entangled or clashes - {"required"}:
            apart.append(each)
            continue
        if "required" in each:
            each["required"] = list(dict.fromkeys([*found.get("required", []), *each["required"]]))
        if "properties" in each:
            each["properties"] = found.get("properties", {}) | each["properties"]
        found |= each
    return found | ({"allOf": apart} if apart else {})


def _either(schemas: list[Schema]) -> Schema:
    arms = [arm for each in schemas for arm in (each["anyOf"] if each.keys() == {"anyOf"} else [each])]
    return {"anyOf": arms} if arms[1:] else arms[0] if arms else {"not": {}}


def _step(formula: fo.Formula, depth: int) -> str | int | None:
    """The key or index under which lies all that the formula speaks of."""
    steps = {each.path[depth : depth + 1] for each in fo.atoms(formula)}
    match list(steps):
        case [(str() | int() as step,)]:
            return step
    return None


def _gathered(every: bool, parts: list[fo.Formula], depth: int) -> fo.Formula:
    first = parts[0]
    if not parts[1:]:
        return first
    if isinstance(first, fo.Each) and len(first.path) == depth:
        bodies = (each.body for each in parts if isinstance(each, fo.Each))
        return fo.Each(first.path, first.of, fo.all_of(*bodies))
    return fo.Joined(every, tuple(parts))


def _when_absent(atom: fo.Atom) -> fo.Formula:
    if isinstance(atom, fo.At):
        return fo.of("absent" in atom.values.words)
    return fo.of(atom.every if isinstance(atom, fo.Each) else not atom.positive)


def _ends(lower: str, low: int | None, upper: str, high: int | None) -> Schema:
    return {key: end for key, end in ((lower, low), (upper, high)) if end is not None}


def _plain(number: float) -> float:
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _differ_on_a_whole_double(ints: Spans, floats: Spans) -> bool:
    image = Spans()
    for low, high in ints:
        ends = None if low is None else rank_from(low), None if high is None else -rank_from(-high)
        image = image.combined(span(*ends), bool.__or__)
    finite = image.combined(floats, bool.__xor__).combined(span(1 - INFINITY, INFINITY - 1), bool.__and__)
    return any(math.ceil(double(low or 0)) <= double(high or 0) for low, high in finite)
