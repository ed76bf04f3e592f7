"""Results as a SARIF 2.1.0 log: one run, with a result for each site that is open or guarded."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from urllib.parse import quote

from filtergen import Finding, __version__
from filtergen._report import printable, shown
from filtergen._subject import Analysis
from filtergen_filters._hazards import hazard
from filtergen_filters._sources import SourceFile, Sources

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
# Its number is raised when the fingerprint of an unchanged site changes.
_FINGERPRINT = "filtergenSite/v1"


class SarifRenderer:
    name = "sarif"
    summary = "a SARIF 2.1.0 log, for code scanning"
    merges = True

    def render(self, analyses: Sequence[Analysis], file: Path) -> str:
        sources = Sources()
        # Code scanning refuses a log with several runs of one tool, so all targets share one.
        found = [(each, site) for each in analyses for site in each.result.sites if site.status != "safe"]
        kinds = sorted({site.kind for _, site in found})
        run = {
            "tool": {"driver": {"name": "filtergen", "version": __version__, "rules": [*map(_rule, kinds)]}},
            "invocations": [{"executionSuccessful": True}],
            "originalUriBaseIds": {
                "SRCROOT": {"description": {"text": "The Git repository, or else the current folder."}},
                "IMPORTROOT": {"description": {"text": "The folder from which the module is imported."}},
            },
            "results": [_result(each, site, sources[site.file], kinds) for each, site in found],
            "properties": {"targets": [*map(_target, analyses)]},
        }
        return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=2) + "\n"


def _rule(kind: str) -> dict[str, object]:
    meaning = hazard(kind)
    properties: dict[str, object] = {"tags": ["security"]}
    if meaning.cwe:
        properties["tags"] = ["security", f"external/cwe/cwe-{meaning.cwe:03}"]
        properties["security-severity"] = str(meaning.severity)
    return {
        "id": printable(kind),
        "shortDescription": _message(f"An input can {meaning.harm}"),
        "fullDescription": _message(f"Unless it is filtered, an input of the target can {meaning.harm}."),
        "help": _message(
            "A guarded site is harmless once the filter is deployed in front of the target. At an open site "
            "an accepted input can still do harm: change the code, --allow an exception that callers "
            "handle, or --trust a call that is harmless."
        ),
        "properties": properties,
    }


def _result(analysis: Analysis, site: Finding, source: SourceFile, kinds: list[str]) -> dict[str, object]:
    target, harm = analysis.result.target, hazard(site.kind).harm
    if site.status == "open":
        text = f"An input that the filter for {target} accepts may still {harm}: {site.reason}."
    else:
        text = f"An input of {target} may {harm}. The filter prevents it: {site.condition}."
        text += f" Fails on {shown(site.example)}" if site.example else ""
    region: dict[str, object] = {"startLine": max(site.line, 1)}
    if line := source.line(site.line):
        region["snippet"] = {"text": line}
    base = "SRCROOT" if source.own else "IMPORTROOT"
    artifact = {"uri": quote(os.fsencode(source.name)), "uriBaseId": base}
    location: dict[str, object] = {"physicalLocation": {"artifactLocation": artifact, "region": region}}
    if scope := source.scope(site.line):
        location["logicalLocations"] = [{"fullyQualifiedName": scope}]
    return {
        "ruleId": printable(site.kind),
        "ruleIndex": kinds.index(site.kind),
        "level": "error" if site.status == "open" else "note",
        "message": _message(text),
        "locations": [location],
        "partialFingerprints": {_FINGERPRINT: _fingerprint(target, site, source)},
        "properties": {"target": target, "status": site.status},
    }


def _fingerprint(target: str, site: Finding, source: SourceFile) -> str:
    """Of what the line says and of which definition holds it, so that it survives edits elsewhere."""
    scope = source.scope(site.line)
    words = source.line(site.line).split()
    repeats = sum(
        source.line(at).split() == words and source.scope(at) == scope for at in range(1, site.line)
    )
    identity = [target, source.name, scope, words, repeats, site.kind]
    return hashlib.sha256(json.dumps(identity).encode()).hexdigest()[:32]


def _target(analysis: Analysis) -> dict[str, object]:
    result = analysis.result
    return {
        "target": result.target,
        "verdict": result.verdict,
        "assumptions": result.assumptions,
        "uncheckedHazards": result.unchecked_hazards,
        "bound": asdict(result.bound),
    }


def _message(text: str) -> dict[str, str]:
    """In a message `{0}` is a placeholder, and `[text](address)` a link."""
    return {"text": printable(text).replace("{", "{{").replace("}", "}}").replace("](", "] (")}
