"""The report for programs. Fields are spelt out here so that a change to Result cannot change the format."""

import json
from pathlib import Path

from filtergen._report import more_inputs_needed
from filtergen._request import HAZARDS, Options
from filtergen._result import Finding, Result

# Raised when a field is removed or changes its meaning, not when one is added.
VERSION = 1


def render(result: Result, options: Options, out: Path) -> str:
    bound = result.bound
    report = {
        "version": VERSION,
        "target": result.target,
        "kind": result.kind,
        "verdict": result.verdict,
        "filter": str(out),
        "sites": [_site(site) for site in result.sites],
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
        "more_inputs_needed": more_inputs_needed(result, options),
        "left_out": [
            {"name": item.name, "file": item.file, "line": item.line, "kind": item.kind}
            for item in result.left_out
        ],
        "options": {
            "logic": options.logic,
            "allow": options.allow,
            "trust": options.trust,
            "hazards": [kind for kind in HAZARDS if kind in options.hazards],
            "root": options.root,
            "max_alloc": options.max_alloc,
            "max_steps": options.max_steps,
            "epsilon": options.epsilon,
            "delta": options.delta,
            "tolerate": options.tolerate,
            "rules": None if options.rules is None else str(options.rules),
        },
    }
    return json.dumps(report, indent=2)


def _site(site: Finding) -> dict[str, object]:
    why = {"reason": site.reason} if site.status == "open" else {"condition": site.condition}
    return {"file": site.file, "line": site.line, "kind": site.kind, "status": site.status, **why}
