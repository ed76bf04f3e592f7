"""The command line. Exit 0 and 1 are answers; 2 means that there is no answer, and says why."""

import io
import json
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, NoReturn, get_args

import typer

from filtergen import __version__, _api, _check, _inputs, _json_report, _report
from filtergen._api import DEFAULTS
from filtergen._arguments import KINDS
from filtergen._errors import FiltergenError
from filtergen._host import Host, Role
from filtergen._progress import ProgressBar
from filtergen._request import HAZARDS

_PLUGINS_VERSION = 1

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]


def main(arguments: Sequence[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        host = Host()
        command = typer.main.get_command(_application(host))
        command(args=arguments, prog_name="filtergen", obj=host)
    except FiltergenError as error:
        _fail(str(error))
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        _fail(f"internal error: {cause} (set FILTERGEN_DEBUG=1 for the traceback)")


def _fail(message: str) -> NoReturn:
    if os.environ.get("FILTERGEN_DEBUG"):
        traceback.print_exc()
    print("filtergen:", "\n".join(map(_report.printable, message.expandtabs().split("\n"))), file=sys.stderr)
    sys.exit(2)


def _application(host: Host) -> typer.Typer:
    application = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None)
    application.callback()(_root)
    built_in: dict[str, Callable[..., None]] = {
        "analyze": _analyze,
        "check": _check_inputs,
        "plugins": _plugins,
    }
    for name, function in built_in.items():
        application.command(name)(function)
    for command, plugin in host.commands():
        if command.name in built_in:
            raise FiltergenError(f"{plugin} offers the command {command.name!r}, which is built in")
        application.command(command.name, help=command.summary)(command.run)
    return application


def _show_version(asked: bool) -> None:
    if asked:
        print(f"filtergen {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Derive a proved input filter for a Python function from examples of benign input."""


def _analyze(
    context: typer.Context,
    target: Annotated[
        str, typer.Argument(metavar="TARGET", help="file.py, file.py:function or package.module:function.")
    ],
    inputs: Annotated[
        str, typer.Option(metavar="CORPUS", help="Benign inputs: a folder of files, or a .jsonl file.")
    ],
    entry: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The function. By default the one public one that no other calls."),
    ] = None,
    out: Annotated[
        str | None, typer.Option(metavar="FILE", help="The filter to write. By default NAME_filter.py.")
    ] = None,
    save_examples: Annotated[
        str | None,
        typer.Option(
            metavar="DIR", help="Search longer for inputs that harm each guarded site, and save them."
        ),
    ] = None,
    as_json: AsJson = False,
    kind: Annotated[
        str | None,
        typer.Option("--as", metavar="|".join(KINDS), help="What the function takes, if not as annotated."),
    ] = None,
    python: Annotated[
        str | None, typer.Option(metavar="PATH", help="The interpreter whose environment has the imports.")
    ] = None,
    allow: Annotated[
        list[str] | None,
        typer.Option(metavar="EXCEPTION", help="An exception that the target may raise. Repeatable."),
    ] = None,
    trust: Annotated[
        list[str] | None, typer.Option(metavar="DOTTED.NAME", help="A call to assume harmless. Repeatable.")
    ] = None,
    hazards: Annotated[
        list[str] | None,
        typer.Option(metavar="KINDS", help=f"What to rule out, by default all of: {', '.join(HAZARDS)}."),
    ] = None,
    root: Annotated[
        str | None, typer.Option(metavar="DIR", help="The folder that paths from the input must stay under.")
    ] = None,
    max_alloc: Annotated[
        str, typer.Option(metavar="SIZE", help="The memory that an input may make one call allocate.")
    ] = f"{DEFAULTS.max_alloc >> 20}MiB",
    max_steps: Annotated[
        int, typer.Option(metavar="N", help="The steps that an input may make one call take.")
    ] = DEFAULTS.max_steps,
    epsilon: Annotated[
        float, typer.Option(metavar="SHARE", help="The share of benign inputs to reject at most.")
    ] = DEFAULTS.epsilon,
    delta: Annotated[
        float, typer.Option(metavar="CHANCE", help="The accepted chance that the bound is wrong.")
    ] = DEFAULTS.delta,
    tolerate: Annotated[
        str, typer.Option(metavar="SHARE", help="The share of the corpus that a check may reject, like 1%.")
    ] = "0",
    logic: Annotated[str, typer.Option(metavar="NAME", help="The proof search.")] = DEFAULTS.logic,
    rules: Annotated[str | None, typer.Option(metavar="FILE", help="Further rules for the logic.")] = None,
    analyzer: Annotated[str | None, typer.Option(metavar="NAME", help="A plugin's analyser.")] = None,
    writer: Annotated[str | None, typer.Option(metavar="NAME", help="A plugin's output.")] = None,
) -> None:
    """Write a filter for a function.

    Exits 0 if it is proved, 1 if sites are left open, and 2 if nothing was written.
    """
    options = _api.checked_options(
        logic=logic,
        allow=allow or (),
        trust=trust or (),
        max_alloc=max_alloc,
        max_steps=max_steps,
        epsilon=epsilon,
        delta=delta,
        hazards=hazards or None,
        root=root,
        tolerate=tolerate,
        rules=rules,
    )
    with ProgressBar(sys.stderr) as progress:
        job = _api.prepare(
            context.obj,
            target,
            inputs,
            options,
            entry=entry,
            kind=kind,
            analyzer=analyzer,
            writer=writer,
            python=python,
            save_examples=save_examples,
        )
        destination = _default_destination(job.subject.file) if out is None else Path(out)
        job.require_free(destination)
        result = job.run(progress)
    # Writing comes last of all that can fail, since exit 2 promises that nothing was written.
    report = (_json_report if as_json else _report).render(result, options, destination, job.saving)
    job.write(result, destination)
    print(report)
    raise typer.Exit(0 if result.verdict == "proved" else 1)


def _default_destination(target: Path) -> Path:
    stem = target.absolute().parent.name if target.stem == "__init__" else target.stem
    return Path(f"{stem}_filter.py")


def _check_inputs(
    context: typer.Context,
    filter_file: Annotated[str, typer.Argument(metavar="FILTER", help="A file that `analyze` wrote.")],
    inputs: Annotated[list[str], typer.Argument(metavar="INPUTS...", help="Files, folders or .jsonl files.")],
) -> None:
    """Run a filter on inputs, and say why it rejects any.

    Exits 0 if all are accepted, 1 if some are rejected, and 2 on an error.
    """
    loaded = _check.load(Path(filter_file))
    accepted = rejected = 0
    with ProgressBar(sys.stderr) as progress:
        for path in inputs:
            for item in _inputs.read(context.obj, Path(path), loaded.kind):
                if (objection := loaded.objection(item)) is None:
                    accepted += 1
                else:
                    rejected += 1
                    progress.erase()
                    print(_report.printable(f"{item.name}: rejected: {objection}"))
                progress("checking", accepted + rejected, 0)
    print(f"{_report.counted(accepted + rejected, 'input')}: {accepted:,} accepted, {rejected:,} rejected")
    raise typer.Exit(1 if rejected else 0)


def _plugins(context: typer.Context, as_json: AsJson = False) -> None:
    """List the installed plugins and what they offer."""
    host: Host = context.obj
    offers = {role: host.offers(role) for role in get_args(Role)}
    if as_json:
        listed = [
            asdict(plugin)
            | {
                role: [{"name": o.name, "summary": o.summary} for o in found if o.plugin == plugin]
                for role, found in offers.items()
            }
            for plugin in host.plugins
        ]
        print(json.dumps({"version": _PLUGINS_VERSION, "plugins": listed}, indent=2))
        return
    for plugin in host.plugins:
        print(f"{plugin.name} ({plugin.module}, from {plugin.distribution} {plugin.version})")
        rows = [
            (role.removesuffix("s"), offer.name, offer.summary)
            for role, found in offers.items()
            for offer in found
            if offer.plugin == plugin
        ]
        for line in _report.table(rows):
            print(line)
