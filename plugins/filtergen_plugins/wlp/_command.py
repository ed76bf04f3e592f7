"""`filtergen wlp`, once its options are read."""

import json
import math
import re
import sys
from pathlib import Path

from filtergen import FiltergenError
from filtergen_plugins.wlp._system import RuleSystem, default_drawing

_VERSION = 1
_UNDEFINED = "is not a number: it rests on something like 0 / 0, which safe_div avoids, or Inf - Inf"


def run(
    file: str,
    queries: list[str],
    *,
    as_json: bool,
    plot: str | None,
    draw: str | None,
    tolerance: float,
    max_sweeps: int,
) -> None:
    if draw is not None and plot is None:
        raise FiltergenError("--draw says what to plot; name the picture too, with --plot FILE")
    system = RuleSystem(Path(file), tolerance=tolerance, max_sweeps=max_sweeps)
    if plot is not None and draw is None:
        draw, queries = default_drawing(system, queries)
    values = {query: system.value(query) for query in queries}
    rough = {query: list(rules) for query in queries if (rules := system.approximations(query))}
    warnings = [*system.warnings, *(f"{query} {_UNDEFINED}" for query in values if math.isnan(values[query]))]
    for warning in warnings:
        print(f"filtergen: warning: {warning}", file=sys.stderr)
    if plot is not None and draw is not None:
        system.plot(draw, plot)
    if as_json:
        print(_json({"version": _VERSION, "values": values, "approximate": rough, "warnings": warnings}))
        return
    for query, value in values.items():
        note = f"  (approximate: see {', '.join(rough[query])})" if query in rough else ""
        print(f"{query} = {value + 0.0:.12g}{note}")
    if plot is not None:
        print(f"Drew {draw} in {plot}.")
    elif not values:
        print(f"{file}: converged. Ask for a value with --query 'NAME(ARGUMENTS)'.")


def _json(report: dict[str, object]) -> str:
    """JSON has no infinity, but readers take 1e999 for it. What is not a number becomes null."""
    spellings = {"Infinity": "1e999", "NaN": "null"}
    return re.sub(
        r"(Infinity|NaN)(?=,?$)", lambda word: spellings[word[0]], json.dumps(report, indent=2), flags=re.M
    )
