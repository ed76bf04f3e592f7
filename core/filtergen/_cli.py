"""The command line. Exit 0 and 1 are answers; 2 means that there is no answer, and says why.

Only the command that is asked for is imported, so that the others cost nothing at the start.
"""

import io
import os
import sys
import traceback
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

import filtergen
from filtergen._errors import FiltergenError, say
from filtergen._host import Host

_BUILT_IN = {
    "analyze": "Write a filter for a function, or for each target in pyproject.toml.",
    "check": "Run a filter on inputs: say why it rejects any, and whether the rate agrees with its bound.",
    "verify": "Say whether filters are unedited, and their targets' code and Python are as they were proved.",
    "plugins": "List the installed plugins and what they offer.",
}


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    words = sys.argv[1:] if arguments is None else arguments
    host = None
    try:
        host = Host()
        asked = next((word for word in words if not word.startswith("-")), None)
        command = typer.main.get_command(_application(host, asked))
        command(args=arguments, prog_name="filtergen", obj=host)
    except FiltergenError as error:
        _fail(str(error))
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        ours = f"internal error: {cause} (set FILTERGEN_DEBUG=1 for the traceback)"
        _fail((host and host.accusation(error)) or ours)


def _fail(message: str) -> NoReturn:
    if os.environ.get("FILTERGEN_DEBUG"):
        traceback.print_exc()
    say(message)
    sys.exit(2)


def _application(host: Host, asked: str | None) -> typer.Typer:
    application = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None)
    application.callback()(_root)
    for name, summary in _BUILT_IN.items():
        run = _listed
        if name == asked:
            from filtergen import _commands

            run = getattr(_commands, name)
        application.command(name, help=f"{summary}\n\n{run.__doc__ or ''}")(run)
    for command, plugin in host.commands():
        with host.excusing(plugin, f"failed in the command {command.name!r}"):
            if command.name in _BUILT_IN:
                raise ValueError("that name is built in")
            if not plugin.built_in:
                # typer reads a signature only when it builds all commands, and then one fault stops them all.
                trial = typer.Typer()
                trial.command()(command.run)
                typer.main.get_command(trial)
            register = application.command(command.name, help=command.summary)
            register(command.run if command.name == asked else _listed)
    return application


def _listed() -> None:
    """Stands for a command in the list of commands."""


def _show_version(asked: bool) -> None:
    if asked:
        print(f"filtergen {filtergen.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Derive a proved input filter for a Python function from examples of benign input."""
