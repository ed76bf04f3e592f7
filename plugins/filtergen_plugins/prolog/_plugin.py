"""The hooks by which the host finds the Prolog. Nothing here imports the engine until it is used."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from filtergen import hookimpl

if TYPE_CHECKING:
    from filtergen.logic import Rules, Search, Term


class _Command:
    name = "prolog"
    summary = "Query a Prolog program. Exits 0 with an answer, 1 with none, and 2 on an error."

    @staticmethod
    def run(
        file: Annotated[str, typer.Argument(metavar="FILE", help="The program.")],
        query: Annotated[str, typer.Option(metavar="GOAL", help="What to solve.")],
        control: Annotated[
            str, typer.Option(metavar="standard|ucb1|exp4p", help="What chooses among clauses.")
        ] = "standard",
        limit: Annotated[
            int | None, typer.Option(metavar="N", min=1, help="Stop after this many answers.")
        ] = None,
        budget: Annotated[
            int | None, typer.Option(metavar="N", min=1, help="Give up after this many inferences.")
        ] = None,
        show_control: Annotated[
            bool, typer.Option("--show-control", help="Show each predicate's pulls, reward and hot traces.")
        ] = False,
        as_json: Annotated[
            bool, typer.Option("--json", help="Print one JSON object instead of text.")
        ] = False,
    ) -> None:
        from ._command import run

        answered = run(file, query, control, limit, budget, show_control=show_control, as_json=as_json)
        raise typer.Exit(0 if answered else 1)


class PrologLogic:
    name = "prolog"
    summary = "Backward chaining under a bandit, so that no endless rule starves another; takes --rules"
    obliviousness = "adaptive"

    def search(self, rules: Rules) -> Search:
        from ._logic import BanditSearch

        return BanditSearch(rules)

    def read_rules(self, path: Path) -> Callable[[Term], Iterable[Sequence[Term]]]:
        from ._strengthening import Strengthening

        return Strengthening(path)


@hookimpl
def filtergen_logics() -> list[PrologLogic]:
    return [PrologLogic()]


@hookimpl
def filtergen_commands() -> list[_Command]:
    return [_Command()]
