"""`filtergen induce`. Its text output is itself a Prolog file: the figures are comments."""

import json
import sys
from dataclasses import asdict
from typing import cast

from filtergen import FiltergenError

from ._api import induce, score
from ._codes import Code
from ._results import Induction, Preference, Score

_VERSION = 1


def run(
    task: str, prefer: str | None, time: float, code: str | None, theory: str | None, *, as_json: bool
) -> bool:
    """Print the outcome, and say whether there is a program."""
    outcome: Score | Induction
    if theory is None:
        outcome = induce(
            task, prefer=cast(Preference | None, prefer), time=time, code=cast(Code | None, code)
        )
    elif prefer in (None, "bits"):
        outcome = score(task, theory, time=time, code=cast(Code | None, code))
    else:
        raise FiltergenError(f"--score counts bits, so it cannot go with --prefer {prefer}")
    for warning in outcome.warnings:
        print(f"filtergen: warning: {task}: {warning}", file=sys.stderr)
    if as_json:
        print(json.dumps({"version": _VERSION} | _fields(outcome), indent=2))
    else:
        comments = _score_lines(outcome) if isinstance(outcome, Score) else _search_lines(outcome)
        print("".join(f"% {line}\n" for line in comments) + (outcome.program or ""), end="")
    return outcome.program is not None


def _fields(outcome: Score | Induction) -> dict[str, object]:
    fields = asdict(outcome)
    if isinstance(outcome, Score):
        return fields | {"total_bits": outcome.total_bits}
    del fields["score"]
    if outcome.prefer == "bits":
        fields = {
            name: fields[name] for name in fields if name not in ("cost", "measure", "descent", "searched")
        }
    return fields | (_fields(outcome.score) if outcome.score else {})


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _number(amount: float) -> str:
    return f"{amount:,.6f}".rstrip("0").rstrip(".")


def _score_lines(scored: Score) -> list[str]:
    lines = [
        f"{scored.total_bits:.3f} bits in the {scored.code} code: "
        f"{scored.theory_bits:.3f} for the theory, {scored.data_bits:.3f} for the examples."
    ]
    if scored.exceptions:
        lines.append(f"The theory ends with {_count(scored.exceptions, 'example')} that it would miss.")
    if scored.probabilities:
        lines.append(
            f"The clauses' probabilities: {', '.join(f'{each:.3f}' for each in scored.probabilities)}."
        )
    return lines


def _search_lines(found: Induction) -> list[str]:
    if found.clauses is None:
        return [f"No program: {found.reason}."]
    if found.score:
        lines = _score_lines(found.score)
    else:
        lines = [
            f"{_count(found.clauses, 'clause')}, with a {found.measure} cost of {_number(found.cost or 0)}."
        ]
    if len(found.descent) > 1:
        lines.append(f"The descent: {' > '.join(map(_number, found.descent))}.")
    if found.finished:
        return [*lines, f"The search finished in {found.seconds:.1f} s."]
    lines.append(
        f"It was found after {found.found_after:.1f} s. "
        f"The search did not finish in {found.seconds:.1f} s; --time allows more."
    )
    if found.searched:
        lines.append(f"The search tried every program of up to {_count(found.searched, 'clause')}.")
    return lines
