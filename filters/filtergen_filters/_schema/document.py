"""The schema's file: the demands, and under `x-filtergen` how far they fall short of the filter's."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from filtergen import Result
from filtergen import _skeleton as sk
from filtergen._report import counted, printable
from filtergen._subject import Analysis
from filtergen_filters._sources import Sources

# Raised when a field of `x-filtergen` is removed or changes its meaning.
_VERSION = 1
_DEEPEST = 100
_DRAFTS = {
    False: "https://json-schema.org/draft/2020-12/schema",
    True: "http://json-schema.org/draft-04/schema#",
}


class SchemaRenderer:
    name = "schema"
    summary = "a JSON Schema for a gateway, with the checks that it cannot carry"
    merges = False

    def render(self, analyses: Sequence[Analysis], file: Path) -> str:
        from filtergen._stack import with_deep_stack

        (analysis,) = analyses
        return with_deep_stack(lambda each: _laid_out(_document(each), "") + "\n", analysis)

    def remark(self, text: str) -> str:
        stated = json.loads(text)["x-filtergen"]
        if stated["complete"]:
            return "It accepts exactly what the filter accepts."
        lost = f"It lists {counted(len(stated['notCarried']), 'check')} that it cannot carry"
        if size := stated["completeUpToBytes"]:
            return f"{lost}, which no document of up to {size:,} bytes fails."
        return f"{lost}, so keep the filter behind it."


def _document(analysis: Analysis) -> dict[str, Any]:
    from filtergen_filters._schema import formulas as fo
    from filtergen_filters._schema import translating, values, writing

    result = analysis.result
    is_json = result.kind in ("json", "text")
    found = [
        translating.translated(each.slice, analysis.options)
        if is_json
        else translating.untranslated(each.slice)
        for each in analysis.lessons
    ]
    formula = fo.any_of(*(each.formula for each in found))
    if result.kind == "text":
        formula = fo.all_of(fo.At((), values.OF_TYPE[str]), formula)
    writer = writing.Writer(draft_4=False)
    demands = writer.schema(formula)
    if writer.tells_apart:
        writer = writing.Writer(draft_4=True)
        demands = writer.schema(formula)
    if result.kind == "json":
        table = "definitions" if writer.draft_4 else "$defs"
        nesting = {"allOf": [{"$ref": f"#/{table}/depth{_DEEPEST}"}]}
        demands = writing.merged([demands, nesting]) | {table: _depths(table)}
    lost = [pair for each in found for pair in each.lost.items()]
    checks = _described([site for site, _ in lost], result)
    stated = {
        "version": _VERSION,
        "target": result.target,
        "verdict": result.verdict,
        "complete": not checks,
        "completeUpToBytes": min((size for _, size in lost), default=0) or None,
        "notCarried": checks,
        "assumptions": result.assumptions,
        "uncheckedHazards": result.unchecked_hazards,
    }
    if not is_json:
        promise = f"The input is {result.kind}, not JSON, so this schema carries no check."
    elif checks:
        promise = "Accepts all that the filter accepts, and more: see x-filtergen.notCarried."
    else:
        promise = "Accepts exactly what the filter accepts."
    if writer.draft_4:
        promise += " It needs a validator for which 1.0 is not an integer, as in draft 4."
    head = {"$schema": _DRAFTS[writer.draft_4], "title": f"Input of {printable(result.target)}"}
    return head | {"description": promise, "x-filtergen": stated} | demands


def _depths(table: str) -> dict[str, object]:
    """The filter's limit on nesting. A schema cannot count, so each level has a definition."""
    found: dict[str, object] = {"depth0": {"maxItems": 0, "maxProperties": 0}}
    for level in range(_DEEPEST):
        inner = {"$ref": f"#/{table}/depth{level}"}
        found[f"depth{level + 1}"] = {"items": inner, "additionalProperties": inner}
    return found


def _described(sites: Sequence[sk.Site], result: Result) -> list[dict[str, object]]:
    sources = Sources()
    conditions = {(each.file, each.line, each.kind): each.condition for each in result.sites}
    described = []
    for file, line, kind in dict.fromkeys((each.file, each.line, each.kind) for each in sites):
        condition = "; ".join(result.learned) if kind == "learned" else conditions.get((file, line, kind))
        described.append({"file": sources[file].name, "line": line, "kind": kind, "condition": condition})
    return described


def _laid_out(value: object, margin: str) -> str:
    """What fits on a line stays on one."""
    flat, inner = json.dumps(value, allow_nan=False), f"{margin}  "
    if len(flat) <= 110 or not isinstance(value, dict | list | tuple):
        return flat
    if isinstance(value, dict):
        rows = [f"{json.dumps(key)}: {_laid_out(each, inner)}" for key, each in value.items()]
    else:
        rows = [_laid_out(each, inner) for each in value]
    return f"{flat[0]}\n{inner}" + f",\n{inner}".join(rows) + f"\n{margin}{flat[-1]}"
