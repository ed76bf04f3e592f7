"""`filtergen prolog`."""

import gc
import io
import itertools
import json
import sys
from dataclasses import asdict
from typing import cast

from filtergen import FiltergenError

from ._adaptive.learning import PredicateControl
from ._engine import Control, Prolog
from ._terms import Term, Var, copy, variables

_VERSION = 1


def run(
    file: str,
    goal: str,
    control: str,
    limit: int | None,
    budget: int | None,
    *,
    show_control: bool,
    as_json: bool,
) -> bool:
    """Print the answers, and say whether there were any."""
    # Terms are seldom cyclic garbage, and looking for it at the usual rate can double the time of a deep
    # recursion.
    thresholds = gc.get_threshold()
    gc.set_threshold(200_000, 20, 100)
    try:
        written = io.StringIO()
        engine = Prolog(control=cast(Control, control), output=written if as_json else None)
        engine.consult_file(file, budget=budget)
        query = engine.query(goal, budget=budget)
        answers, count = [], 0
        try:
            for answer in itertools.islice(query, limit and min(limit, sys.maxsize)):
                count += 1
                texts = _texts(engine, answer)
                if as_json:
                    answers.append(texts)
                else:
                    print(", ".join(f"{name} = {text}" for name, text in texts.items()) or "true", flush=True)
        except FiltergenError as problem:
            raise FiltergenError(f"{file}: {problem}") from None
    finally:
        gc.set_threshold(*thresholds)
    if as_json:
        report = {"version": _VERSION, "answers": answers, "inferences": query.inferences}
        report["output"] = written.getvalue()
        if show_control:
            report["control"] = [asdict(each) for each in engine.learned()]
        print(json.dumps(report, indent=2))
        return count > 0
    if not count:
        print("false")
    if show_control:
        print(f"\n{query.inferences:,} inferences under {control} control")
        for each in engine.learned():
            _show(each)
    return count > 0


def _show(learned: PredicateControl) -> None:
    print(f"\n{learned.predicate}\n{'pulls':>9} {'inferences':>11} {'bits':>9}  clause")
    for each in learned.clauses:
        print(f"{each.pulls:>9,} {each.inferences:>11,} {each.reward:>9,.1f}  {each.clause}")
    for trace in learned.hot_traces:
        print(f"{'hot trace':>21} {trace.reward:>9,.1f}  {trace.clause}")


def _texts(engine: Prolog, answer: dict[str, Term]) -> dict[str, str]:
    """Unbound variables are numbered afresh in each answer, so that a run can be repeated exactly."""
    names: dict[Var, Term] = {}
    for number, variable in enumerate(variables(tuple(answer.values()))):
        names[variable] = Var()
        names[variable].stamp = number
    return {name: engine.write(copy(value, names)) for name, value in answer.items()}
