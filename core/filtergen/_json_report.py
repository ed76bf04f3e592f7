"""The report for programs. Fields are spelt out here so that a change to Result cannot change the format."""

import base64
from pathlib import Path

from filtergen._report import more_inputs_needed
from filtergen._request import HAZARDS, Options
from filtergen._result import Example, Finding, LeftOut, Result
from filtergen._saving import Layout
from filtergen._settings import fields_of

# Raised when a field is removed or changes its meaning, not when one is added.
VERSION = 1


def fields(result: Result, options: Options, out: Path, saving: Layout | None) -> dict[str, object]:
    saved = saving.names(result.sites) if saving else {}
    bound = result.bound
    return {
        "version": VERSION,
        "target": result.target,
        "kind": result.kind,
        "verdict": result.verdict,
        "filter": str(out),
        "sites": [_site(site, saved) for site in result.sites],
        "logic": result.logic,
        "learned": result.learned,
        "unchecked_hazards": result.unchecked_hazards,
        "assumptions": result.assumptions,
        "bound": {
            "epsilon": bound.epsilon,
            "delta": bound.delta,
            "method": bound.method,
            "samples": bound.samples,
            "rejected": bound.rejected,
        },
        "inputs": result.inputs,
        "notes": result.notes,
        "more_inputs_needed": more_inputs_needed(result, options),
        "left_out": [_input(item) for item in result.left_out],
        "given_up": [_input(item) for item in result.given_up],
        "options": {name: _option(getattr(options, name)) for name in fields_of(Options)},
    }


def several(reports: list[dict[str, object]]) -> dict[str, object]:
    proved = all(report["verdict"] == "proved" for report in reports)
    return {"version": VERSION, "verdict": "proved" if proved else "partial", "targets": reports}


def _option(value: object) -> object:
    if isinstance(value, frozenset):
        return [kind for kind in HAZARDS if kind in value]
    return str(value) if isinstance(value, Path) else value


def _input(item: LeftOut) -> dict[str, object]:
    return {"name": item.name, "file": item.file, "line": item.line, "kind": item.kind}


def _example(example: Example, saved: str | None) -> dict[str, object]:
    """JSON input is given as text too, since it may hold a NaN, which the report may not."""
    if example.kind in ("text", "json"):
        return {"encoding": "text", "data": example.data.decode(), "saved": saved}
    return {"encoding": "base64", "data": base64.b64encode(example.data).decode(), "saved": saved}


def _site(site: Finding, saved: dict[Example, str]) -> dict[str, object]:
    why: dict[str, object] = (
        {"reason": site.reason} if site.status == "open" else {"condition": site.condition}
    )
    if site.status == "guarded":
        why["example"] = site.example and _example(site.example, saved.get(site.example))
    return {"file": site.file, "line": site.line, "kind": site.kind, "status": site.status, **why}
