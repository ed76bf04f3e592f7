"""The hook by which the host finds `filtergen induce`. Nothing here imports a search until it is used."""

from typing import Annotated

import typer

from filtergen import hookimpl

from ._clock import DEFAULT_SECONDS


class _Command:
    name = "induce"
    summary = "Learn a Prolog program from examples. Exits 0 with a program, 1 with none, and 2 on an error."

    @staticmethod
    def run(
        task: Annotated[str, typer.Argument(metavar="TASK", help="The background and the examples.")],
        prefer: Annotated[
            str | None,
            typer.Option(
                metavar="clauses|cost|bits",
                help="What to minimise. By default clauses; bits with --code, "
                "or if the task has neither metarules nor negative examples.",
            ),
        ] = None,
        time: Annotated[
            float, typer.Option(metavar="SECONDS", help="Stop then, with the best program so far.")
        ] = DEFAULT_SECONDS,
        code: Annotated[
            str | None,
            typer.Option(metavar="subset|proof|probabilistic", help="How bits are counted for the examples."),
        ] = None,
        score: Annotated[
            str | None, typer.Option(metavar="THEORY", help="Count this theory's bits instead of searching.")
        ] = None,
        as_json: Annotated[
            bool, typer.Option("--json", help="Print one JSON object instead of text.")
        ] = False,
    ) -> None:
        from ._command import run

        raise typer.Exit(0 if run(task, prefer, time, code, score, as_json=as_json) else 1)


@hookimpl
def filtergen_commands() -> list[_Command]:
    return [_Command()]
