"""The hooks by which the host finds weighted logic programming. Each imports the engine only when used."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import typer

from filtergen import hookimpl
from filtergen_plugins.wlp._limits import MAX_SWEEPS, TOLERANCE

if TYPE_CHECKING:
    from filtergen.logic import Logic


@dataclass(frozen=True)
class _Command:
    name: str
    summary: str
    run: Callable[..., None]


@hookimpl
def filtergen_logics() -> list["Logic"]:
    from filtergen_plugins.wlp._logic import Lightest

    return [Lightest()]


@hookimpl
def filtergen_commands() -> list[_Command]:
    return [_Command("wlp", "Solve a weighted logic program, and print or plot its values.", _wlp)]


def _wlp(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The rules.")],
    query: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="A value to print, such as 'f(1.5)'. Repeatable."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")] = False,
    plot: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw a predicate in this .png, .svg or .pdf file.")
    ] = None,
    draw: Annotated[
        str | None,
        typer.Option(
            metavar="PATTERN", help="What to plot, such as 'f(x, y)'. By default the first queried."
        ),
    ] = None,
    tolerance: Annotated[
        float, typer.Option(metavar="SIZE", help="A smaller change is not passed on.")
    ] = TOLERANCE,
    max_sweeps: Annotated[
        int, typer.Option(metavar="N", help="How often to go round recursive rules before giving up.")
    ] = MAX_SWEEPS,
) -> None:
    from filtergen_plugins.wlp._command import run

    run(file, query or [], as_json=as_json, plot=plot, draw=draw, tolerance=tolerance, max_sweeps=max_sweeps)
