"""Words how each site was proved."""

from collections.abc import Iterator
from pathlib import Path

from filtergen import Finding
from filtergen import _skeleton as sk
from filtergen._report import counted
from filtergen._subject import Analysis
from filtergen_filters._hazards import hazard

_FOLLOWS = "Follows: the code and the other checks imply its condition."


class Proofs:
    def __init__(self, analysis: Analysis) -> None:
        self._result = analysis.result
        self._rules: dict[tuple[str, int, str], dict[str, None]] = {}
        for fate in (fate for lesson in analysis.lessons for fate in lesson.fates):
            rules = self._rules.setdefault((fate.site.file, fate.site.line, fate.site.kind), {})
            rules.update(dict.fromkeys(_rule(check, fate.statement) for check in fate.checks or ()))

    def steps(self, site: Finding) -> Iterator[tuple[str, str]]:
        """Each with its heading."""
        yield "Goal", f"No accepted input can {hazard(site.kind).harm} here."
        for rule in self._rules.get((site.file, site.line, site.kind)) or [_FOLLOWS]:
            yield "Rule", rule
        if site.status == "guarded":
            yield "Hypothesis", str(site.condition)
            yield "Witness", self._witnessed()
        found = f"Found by {self._result.logic}, and replayed" if self._result.logic else "Replayed"
        yield "Check", f"{found} by the checker."

    def _witnessed(self) -> str:
        result = self._result
        kept = result.inputs - len(result.left_out) - len(result.given_up)
        return f"It holds on the {counted(kept, 'benign input')} that the filter accepts."


def _rule(check: sk.Check, statement: sk.Statement) -> str:
    if check.condition is None:
        if isinstance(check.anchor, sk.Spend):
            return "Walk: the filter adds up the cost as the target would incur it."
        return "Walk: the filter does the same operation first, and rejects the input if that fails."
    if check.condition == sk.FALSE:
        return "Cut: the filter rejects every input that would come this way."
    if check.anchor is statement:
        return "In place: the filter follows the code to this point and tests the condition."
    site = sk.site_of(check.anchor)
    where = f", at {Path(site.file).name}:{site.line}" if site else ""
    return f"Hoist: the filter tests the condition earlier{where}, which implies the site's own."
