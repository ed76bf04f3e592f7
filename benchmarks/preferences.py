"""Scores the filter of each `--prefer` on the measure of each, over the proved ones of a folder of cases.

The target never runs: a proved filter accepts only harmless inputs, so more accepted is more permissive.
"""

import statistics
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from unittest import mock

import cases
from mutating import mutants
from tables import share, table

import filtergen
from filtergen import _derive
from filtergen._arguments import PREFERENCES
from filtergen._choice import Lesson, measures
from filtergen._observe import as_argument, loaded

MUTANTS = 500
TITLES = {
    "permissive": "mutants rejected",
    "simple": "bits of the filter",
    "fast": "most lines run",
    "tight": "bits of filter and corpus",
}


def with_lessons(case: Path, about: dict[str, Any], prefer: str) -> tuple[filtergen.Result, Sequence[Lesson]]:
    """Bits are counted on the lessons, which the public interface does not give."""
    kept: list[Lesson] = []
    derive = _derive.derive

    def keeping(*arguments: Any, finish: Any, **more: Any) -> filtergen.Result:
        return derive(*arguments, finish=lambda result, lessons: kept.extend(lessons) or result, **more)

    with mock.patch.object(_derive, "derive", keeping):
        return cases.analyze(case, about, cases.corpus(case, about), prefer=prefer), kept


def measure(case: Path, about: dict[str, Any]) -> dict[str, dict[str, float]]:
    kind, corpus = about["input"], cases.corpus(case, about)
    trials = mutants(corpus, MUTANTS)
    plain = 8 * sum(len(each if isinstance(each, str | bytes) else repr(each)) for each in corpus)
    scores = {}
    for prefer in PREFERENCES:
        result, lessons = with_lessons(case, about, prefer)
        if result.verdict != "proved":
            return {}
        accepts = loaded(result.source, "filter")["accepts"]
        bits = sum(measures.bits(each.slice) for each in lessons)
        scores[prefer] = {
            "permissive": sum(not accepts(as_argument(kind, each)) for each in trials),
            "simple": round(bits),
            "fast": measures.worst_cost(result.source, kind, corpus),
            "tight": round(bits + plain - sum(each.saving for each in lessons[-1].learned)),
        }
    return scores


def main() -> None:
    found = cases.measured(measure)
    rows = []
    for own, title in TITLES.items():
        pairs = [(each[own][own], [each[other][own] for other in each if other != own]) for each in found]
        ratios = [
            statistics.geometric_mean(
                (1 + each[prefer][own]) / (1 + each["permissive"][own]) for each in found
            )
            for prefer in PREFERENCES
        ]
        best = sum(mine <= min(others) for mine, others in pairs)
        alone = sum(mine < min(others) for mine, others in pairs)
        rows.append(
            [f"`{own}`: {title}", share(best, len(found)), alone, *(f"{each:.2f}" for each in ratios[1:])]
        )
    table(["Preference and its measure", "No other is better", "Better than all", *PREFERENCES[1:]], rows)


if __name__ == "__main__":
    main()
