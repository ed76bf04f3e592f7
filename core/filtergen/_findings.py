"""Sums up the fates of statements, one finding for each line and kind of hazard."""

from collections.abc import Iterable

from filtergen import _skeleton as sk
from filtergen._code import prose, tidied
from filtergen._prove import Fate
from filtergen._result import Finding

# A reason that only points to another open site is given if the line has no other.
_SECOND_HAND = ("it uses the result", "it depends on the open site")


def findings(fates: Iterable[Fate], checks: sk.Skeleton) -> tuple[Finding, ...]:
    """`checks` is the slice that the filter runs, which words the conditions."""
    worded: dict[sk.Site, dict[str, None]] = {}
    for statement in tidied(checks).statements():
        if site := sk.site_of(statement):
            worded.setdefault(site, {})[prose(statement)] = None
    groups: dict[tuple[str, int, str], list[Fate]] = {}
    for fate in fates:
        groups.setdefault((fate.site.file, fate.site.line, fate.site.kind), []).append(fate)
    found = []
    for (file, line, kind), group in sorted(
        groups.items(), key=lambda item: (item[0][0] != checks.entry.file, item[0])
    ):
        if reasons := dict.fromkeys(fate.reason or "" for fate in group if fate.checks is None):
            reason = min(reasons, key=lambda each: each.startswith(_SECOND_HAND))
            found.append(Finding(file=file, line=line, kind=kind, status="open", reason=reason))
        elif guarded := [fate for fate in group if fate.checks]:
            conditions = dict.fromkeys(text for fate in guarded for text in worded.get(fate.site, ()))
            condition = "; ".join(list(conditions)[:3]) or "an earlier check covers it"
            found.append(Finding(file=file, line=line, kind=kind, status="guarded", condition=condition))
        else:
            found.append(Finding(file=file, line=line, kind=kind, status="safe"))
    return tuple(found)
