"""Measures how many guarded sites get an example, and how many examples harm the real target.

Usage: python benchmarks/examples.py CASES [--only TEXT] [--libraries FOLDER]

`cases.py` describes CASES. One with sinks is skipped.
"""

import importlib
import io
import logging
import statistics
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

from cases import MEMORY, analyze, corpus, measured, values
from mutating import mutants
from replaying import Harm, replay
from tables import share, table

import filtergen
from filtergen import _examples

SECONDS = 1.0
MUTANTS = 3000
SEARCHES = ("default", "thorough")


def family(site: filtergen.Finding) -> str:
    return {"allocation": "cost", "steps": "cost", "unknown": "cut"}.get(site.kind, "exception")


def analysed(case: Path, about: dict[str, Any], tally: Counter[str]) -> dict[str, filtergen.Result]:
    """Both searches share one analysis, which is why this reaches past the public interface."""
    results = {}
    search = _examples.with_examples

    def both(*arguments: Any, thorough: bool, progress: Any) -> filtergen.Result:
        tally["analysis ms"] = round(1000 * (time.process_time() - start))
        for name in SEARCHES:
            before = time.process_time()
            results[name] = search(*arguments, thorough=name == "thorough", progress=progress)
            tally[f"{name} ms"] = round(1000 * (time.process_time() - before))
        return results["default"]

    _examples.with_examples = both  # type: ignore[assignment]
    benign = corpus(case, about)
    start = time.process_time()
    analyze(case, about, benign)
    return results


def measure(case: Path, about: dict[str, Any]) -> Counter[str]:
    tally: Counter[str] = Counter()
    if (case / "oracle.py").exists():
        return tally
    results = analysed(case, about, tally)
    if results["default"].verdict != "proved":
        return Counter()
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(case))
    logging.disable()  # A target may warn about each mutant.
    target = importlib.import_module("target").handle
    kind = about["input"]

    def harms(inputs: list[Any]) -> list[Harm | None]:
        given = [io.BytesIO(each) if kind == "stream" else each for each in inputs]
        return replay(target, given, memory=MEMORY, seconds=SECONDS, allow=tuple(about.get("allow", ())))

    # What the target itself shows to be harmable, with no help from the search that is being measured.
    trials = values(case / "bad.jsonl", kind) + mutants(values(case / "benign.jsonl", kind), MUTANTS)
    guarded = {(site.file, site.line) for site in results["default"].sites if site.status == "guarded"}
    known = {
        line
        for harm in set(harms(trials))
        if harm and harm.kind != "time"  # The timer strikes at any line.
        for line in [each for each in harm.lines if each in guarded][-1:]
    }
    tally["known"] = len(known)
    for name, result in results.items():
        missed = known - {(site.file, site.line) for site in result.sites if site.example}
        tally[f"{name} known"] = len(known - missed)
        for file, line in sorted(missed):
            print(f"  {name} search missed {file}:{line}", file=sys.stderr)
        for site in (site for site in result.sites if site.status == "guarded"):
            tally.update(["guarded", family(site)] * (name == "default"))
            if site.example:
                (harm,) = harms([site.example.data if kind in ("bytes", "stream") else site.example.value])
                tally.update(
                    [f"{name} examples", f"{name} {family(site)}"] + [f"{name} harmful"] * bool(harm)
                )
                if not harm:
                    place = f"{site.file}:{site.line} {site.kind}"
                    print(f"  harmless: {place} {site.example.data!r:.200}", file=sys.stderr)
    return tally


def summary(tallies: list[Counter[str]]) -> None:
    total: Counter[str] = sum(tallies, Counter())
    rows = [
        [title, *(share(total[f"{name} {part}"], total[whole.format(name)]) for name in SEARCHES)]
        for title, part, whole in (
            ("Guarded sites with an example", "examples", "guarded"),
            ("- exceptions", "exception", "exception"),
            ("- allocation and steps", "cost", "cost"),
            ("Lines known to be harmable, with an example", "known", "known"),
            ("Examples that harm the target", "harmful", "{} examples"),
        )
    ]
    times = [[each[f"{name} ms"] / 1000 for each in tallies] for name in SEARCHES]
    rows += [
        ["Median CPU time of the search", *(f"{statistics.median(each):.2f} s" for each in times)],
        ["Longest", *(f"{max(each):.1f} s" for each in times)],
        ["Added to all the analyses", *(f"{1000 * sum(each) / total['analysis ms']:.0%}" for each in times)],
    ]
    table([f"Over {len(tallies)} proved cases", "Default", "`--save-examples`"], rows)


if __name__ == "__main__":
    summary([Counter(each) for each in measured(measure)])
