"""The built-in commands. Their summaries are in `_cli.py`, which imports this only to run one."""

import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, get_args

import typer

from filtergen import (
    _api,
    _arguments,
    _check,
    _config,
    _inputs,
    _json_report,
    _report,
    _settings,
    _verify,
)
from filtergen._api import Request
from filtergen._errors import FiltergenError, say
from filtergen._flags import with_flags
from filtergen._host import Host, Role
from filtergen._outputs import Outputs
from filtergen._progress import ProgressBar
from filtergen._settings import SETTINGS, Checked
from filtergen._shards import packing
from filtergen._shards.workers import Workers
from filtergen.corpus import Malformed, Reading

_PLUGINS_VERSION = 1

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of text.")]
ConfigFile = Annotated[
    str | None, typer.Option(metavar="FILE", help="The configuration. By default the nearest pyproject.toml.")
]
# These are no settings: the pyproject.toml of unseen code must not say where a corpus is sent.
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Go through the inputs in N processes.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Go through the inputs on this Dask cluster.")
]


def _tell(notes: Iterable[str]) -> None:
    for note in notes:
        say(_report.printable(f"note: {note}"))


@contextmanager
def _workers(jobs: int | None, scheduler: str | None) -> Iterator[Workers]:
    if jobs is None and scheduler is None:
        yield Workers()
        return
    from filtergen._shards import pools

    with pools.opened(jobs, scheduler) as executor, Workers(executor) as workers:
        yield workers


@with_flags(SETTINGS)
def analyze(
    context: typer.Context,
    target: Annotated[
        str | None,
        typer.Argument(
            metavar="[TARGET]",
            help="file.py, file.py:function or package.module:function. By default all in pyproject.toml.",
        ),
    ] = None,
    inputs: Annotated[
        list[str] | None,
        typer.Option(metavar="CORPUS", help="Benign inputs: a folder, file, archive or glob. Repeatable."),
    ] = None,
    as_json: AsJson = False,
    config: ConfigFile = None,
    no_config: Annotated[bool, typer.Option("--no-config", help="Ignore pyproject.toml.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    **flags: object,
) -> None:
    """Exits 0 if all is proved, 1 if sites are left open, and 2 if nothing was written."""
    given = _settings.checked(flags)
    if inputs:
        given["inputs"] = [_arguments.local_path("inputs", each) for each in inputs]
    if no_config and config:
        raise FiltergenError("give only one of --config and --no-config")
    requests = _requests(target, given, None if no_config else _configuration(config))
    outputs = Outputs(context.obj, requests)
    texts, reports = [], []
    for request in requests:
        with _workers(jobs, scheduler) as workers, ProgressBar(sys.stderr) as progress:
            job = _api.prepare(context.obj, request)
            outputs.admit(job)
            _tell(job.notes)
            analysis = job.run(workers, progress)
        result = analysis.result
        _tell(result.notes[len(job.notes) :])
        outputs.add(job, analysis)
        assert request.out is not None
        texts.append(_report.render(result, job.options, request.out, job.saving))
        reports.append(_json_report.fields(result, job.options, request.out, job.saving))
    whole = reports[0] if target and len(reports) == 1 else _json_report.several(reports)
    report = json.dumps(whole, indent=2) if as_json else "\n\n\n".join(texts)
    # Writing comes last of all that can fail, since exit 2 promises that nothing was written.
    remarks = outputs.write()
    print(report)
    for remark in () if as_json else remarks:
        print(_report.printable(remark))
    raise typer.Exit(0 if whole["verdict"] == "proved" else 1)


def _configuration(file: str | None) -> _config.Config | None:
    return _config.find() if file is None else _config.load(_arguments.local_path("config", file))


def _requests(target: str | None, given: Checked, config: _config.Config | None) -> list[Request]:
    if target is not None:
        given = {**given, "target": _arguments.target(target)}
        requests = config.matching(given) if config else [Request.of(given)]
        if config:
            say(f"using the settings in {config.file}")
    elif config:
        requests = config.requests(given)
    else:
        raise FiltergenError("name a TARGET, or list targets under [tool.filtergen] in pyproject.toml")
    for request in requests:
        if not request.inputs:
            place = f", or set inputs in {config.file}" if config else ""
            name = request.target.file or request.target.module
            raise FiltergenError(f"{name}: no corpus; name one with --inputs{place}")
    return [replace(each, settings={"out": each.default_out, **each.settings}) for each in requests]


@with_flags(_settings.fields_of(Reading))
def check(
    context: typer.Context,
    filter_file: Annotated[str, typer.Argument(metavar="FILTER", help="A file that `analyze` wrote.")],
    inputs: Annotated[
        list[str], typer.Argument(metavar="INPUTS...", help="Folders, files, archives or globs.")
    ],
    as_json: AsJson = False,
    quiet: Annotated[bool, typer.Option("--quiet", help="Do not list each rejected input.")] = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    **flags: object,
) -> None:
    """Exits 0 if all are accepted, 1 if some are rejected, and 2 on an error."""
    from filtergen._traffic import Traffic

    reading, notes = _settings.gathered(Reading, _settings.checked(flags)), _inputs.Notes()
    loaded = _check.load(Path(filter_file))
    stored = _inputs.Stored(context.obj, [_arguments.local_path("inputs", each) for each in inputs], reading)
    traffic = Traffic(loaded.bound)
    shards = stored.shards(loaded.kind, notes, strict=False)
    # Reading runs ahead of the results, so what these add is kept apart, and the order of notes fixed.
    later = _inputs.Notes()
    with _workers(jobs, scheduler) as workers, ProgressBar(sys.stderr) as progress:
        for count, rejected in workers.map(loaded, ((len(s.records), packing.packed(s)) for s in shards)):
            traffic.inputs += count
            for item, objection in rejected:
                if isinstance(item, Malformed) and reading.skip_malformed:
                    _inputs.pass_over(item, loaded.kind, later, skip=True)
                    traffic.inputs -= 1
                    continue
                check = f"not readable as {loaded.kind}" if isinstance(item, Malformed) else objection
                traffic.reject(item.name, check)
                if not (quiet or as_json):
                    progress.erase()
                    print(_report.printable(f"{item.name}: rejected: {objection}"))
            progress("checking", traffic.inputs, 0)
    sentences = notes.sentences() + later.sentences()
    _tell(sentences)
    print(json.dumps(traffic.fields(sentences), indent=2) if as_json else traffic.summary())
    if warning := traffic.warning():
        say(f"warning: {warning}")
    raise typer.Exit(1 if traffic.rejected else 0)


def verify(
    context: typer.Context,
    filters: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILTER]...", help="By default those of the targets in pyproject.toml."),
    ] = None,
    target: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The target's file, if it is not found from the filter."),
    ] = None,
    python: Annotated[str | None, typer.Option(metavar="PATH", help=SETTINGS["python"].help)] = None,
    config: ConfigFile = None,
    as_json: AsJson = False,
) -> None:
    """Exits 0 if so, 1 if a filter is stale, and 2 on an error."""
    found = _configuration(config)
    flags = _settings.checked({"python": python})
    requests = found.requests(flags) if found and (found.targets or not filters) else []
    configured = {os.path.realpath(each.out): each for each in requests if each.out}
    files = [Path(each) for each in filters or ()] or [each.out for each in requests if each.out]
    if not files:
        raise FiltergenError("name a FILTER, or list targets under [tool.filtergen] in pyproject.toml")
    changes = {}
    for file in files:
        request = configured.get(os.path.realpath(file))
        settings = request.settings if request else {**(found.shared if found else {}), **flags}
        hint = Path(target) if target else request.target.file if request else None
        if not filters and not os.path.lexists(file):
            changes[file] = ["it has not been written"]
        else:
            changes[file] = _verify.changes(context.obj, file, hint, settings.get("python"))
    print(json.dumps(_verify.fields(changes), indent=2) if as_json else _verify.summary(changes))
    raise typer.Exit(1 if any(changes.values()) else 0)


def plugins(context: typer.Context, as_json: AsJson = False) -> None:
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
