"""`filtergen prove`. The reasoning is imported late, so that `--help` does not wait for it."""

import json
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from filtergen import FiltergenError
from filtergen._report import printable

if TYPE_CHECKING:
    from filtergen.pac import Answer

_VERSION = 1
_NAMED = 20


def run(
    kb: Annotated[str, typer.Argument(metavar="KB", help="The knowledge base: DIMACS (.cnf) or rule text.")],
    query: Annotated[str, typer.Option(metavar="Q", help="A clause such as '1 -3', or a formula.")],
    scenes: Annotated[
        str | None, typer.Option(metavar="FILE", help="CSV to learn from: a column for each atom.")
    ] = None,
    logic: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default resolution for DIMACS, else chaining.")
    ] = None,
    space: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Use resolution, with at most N clauses in memory.")
    ] = None,
    learner: Annotated[
        str, typer.Option(metavar="skeptical|credulous", help="Assume what is always seen, or never refuted.")
    ] = "skeptical",
    eta: Annotated[
        float | None, typer.Option(metavar="CHANCE", help="Credulous: the least chance of seeing a failure.")
    ] = None,
    tolerate: Annotated[
        str, typer.Option(metavar="SHARE", help="The share of scenes that may fail the hypotheses, like 1%.")
    ] = "0",
    delta: Annotated[
        float, typer.Option(metavar="CHANCE", help="The accepted chance that the bound is wrong.")
    ] = 0.05,
    max_steps: Annotated[
        int, typer.Option(metavar="N", help="The steps that the search may take.")
    ] = 100_000,
    dot: Annotated[bool, typer.Option("--dot", help="Print the subgoal graph for Graphviz instead.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")] = False,
) -> None:
    from filtergen.pac import prove
    from filtergen_plugins.resolution import Resolution

    if space is not None and logic not in (None, Resolution.name):
        raise FiltergenError(f"--space is for resolution, but the logic is {logic!r}")
    if dot and as_json:
        raise FiltergenError("--dot and --json each replace the report; pass one of them")
    unchecked: Any = learner
    answer = prove(
        kb,
        query,
        scenes=scenes,
        logic=logic if space is None else Resolution(space=space),
        learner=unchecked,
        eta=eta,
        tolerate=tolerate,
        delta=delta,
        max_steps=max_steps,
    )
    if dot:
        print(answer.dot(), end="")
    else:
        print(_json(answer, query, learner) if as_json else "\n".join(map(printable, _text(answer, query))))
    raise typer.Exit(0 if answer.proved else 1)


def _json(answer: "Answer", query: str, learner: str) -> str:
    report = {
        "version": _VERSION,
        "query": query,
        "logic": answer.logic,
        "learner": learner,
        "proved": answer.proved,
        "out_of_steps": answer.out_of_steps,
        "hypotheses": answer.hypotheses,
        "proof": [asdict(line) for line in answer.proof],
        "space": answer.space,
        "bound": answer.bound and asdict(answer.bound),
        "given_up": answer.given_up,
    }
    return json.dumps(report, indent=2)


def _text(answer: "Answer", query: str) -> list[str]:
    if not answer.proved:
        why = "ran out of steps; raise --max-steps" if answer.out_of_steps else "found no proof"
        return [f"{query}   not proved   {answer.logic} {why}"]
    width = min(40, max(len(line.formula) for line in answer.proof))
    rows = [f"{query}   proved   by {answer.logic}" + f", in space {answer.space}" * bool(answer.space), ""]
    rows += [f"{at:>4}  {line.formula:<{width}}   {line.reason}" for at, line in enumerate(answer.proof, 1)]
    if not answer.hypotheses:
        return [*rows, "", "It follows from the knowledge base alone."]
    rows += ["", "Hypotheses learned:", *(f"  {each}" for each in answer.hypotheses), ""]
    if answer.given_up:
        rows += ["Scenes given up:", *(f"  {each}" for each in answer.given_up[:_NAMED])]
        more = len(answer.given_up) - _NAMED
        rows += [f"  and {more:,} more, which --json lists"] * (more > 0) + [""]
    if (bound := answer.bound) is None:
        return [
            *rows,
            "For a bound, pass --eta: the least chance that false hypotheses are seen to be false.",
        ]
    share = math.ceil(bound.epsilon * 10_000) / 100
    confidence = f"With {100 * (1 - bound.delta):.10g}% confidence"
    return [*rows, f"{confidence} they fail in at most {share:g}% of scenes like these {bound.samples:,}."]
