"""`filtergen patch`: finds the target and its filter, and makes sure that they belong together."""

import difflib
import io
import keyword
import os
import sys
import tokenize
from dataclasses import replace
from pathlib import Path
from typing import Annotated, cast

import typer

from filtergen import FiltergenError, _arguments, _check, _destination, _record, _verify
from filtergen._api import Request
from filtergen._host import Host
from filtergen._report import printable
from filtergen._request import Options


def patch(
    context: typer.Context,
    target: Annotated[
        str, typer.Argument(metavar="TARGET", help="file.py, file.py:function or package.module:function.")
    ],
    filter_file: Annotated[
        str | None, typer.Option("--filter", metavar="FILE", help="By default NAME_filter.py.")
    ] = None,
    write: Annotated[
        bool, typer.Option("--write", help="Change the file instead of showing a diff.")
    ] = False,
    module: Annotated[
        str | None, typer.Option(metavar="NAME", help="The name by which the target imports the filter.")
    ] = None,
    place: Annotated[
        str | None, typer.Option(metavar="above|below", help="Where the guard goes among other decorators.")
    ] = None,
    python: Annotated[
        str | None, typer.Option(metavar="PATH", help="The interpreter whose environment has the imports.")
    ] = None,
) -> None:
    from filtergen._stack import with_deep_stack
    from filtergen_filters._patching import Place, patched

    if place not in (None, "above", "below"):
        raise FiltergenError(f"place must be above or below, got {place!r}")
    host: Host = context.obj
    named = _arguments.target(target)
    path = Request(named, [], {}).default_out if filter_file is None else Path(filter_file)
    if not os.path.exists(path):
        raise FiltergenError(
            f"{path}: no such file; run `filtergen analyze`, or name the filter with --filter"
        )
    record = _recorded(path)
    entry = record.target.rpartition(":")[2]
    if named.entry not in (None, entry):
        raise FiltergenError(f"{path}: is the filter of {record.target}, not of {named.entry}")
    environment = None if python is None else _arguments.local_path("python", python)
    located = replace(named, entry=entry, python=environment)
    file = host.analyzer(record.analyzer).open(located, Options()).file
    shown = named.file or file
    if stale := _verify.changes(host, path, file, environment):
        raise FiltergenError(f"{path}: is stale: {'; '.join(stale)}. Run `filtergen analyze` again")
    if entry in record.basis.get("unguarded", ()):
        raise FiltergenError(
            f"{shown}: {entry} calls itself, and a guard would check the inner calls too; "
            "analyze and patch a function that only calls it"
        )
    name = module or _imported_as(path, file)
    if not all(each.isidentifier() and not keyword.iskeyword(each) for each in name.lstrip(".").split(".")):
        raise FiltergenError(f"{name!r} is not a name that Python can import; rename the filter")
    source = file.read_bytes()
    try:
        result = with_deep_stack(lambda data: patched(data, entry, name, cast("Place | None", place)), source)
    except FiltergenError as error:
        raise FiltergenError(f"{shown}: {error}") from None
    if result == source:
        print(printable(f"{shown}: {entry} already has the guard."), file=sys.stderr)
    elif write:
        _destination.write({shown: result})
        print(printable(f"{shown}: {entry} now raises {name}.Rejected on an input that the filter rejects."))
    else:
        _show(source, result, shown)
        print("Nothing was changed. Pass --write to apply this.", file=sys.stderr)


def _recorded(path: Path) -> _record.Record:
    source = _check.contents(path)
    _check.recognise(path, source)
    if (record := _record.read(path, source)) is None:
        raise FiltergenError(
            f"{path}: it does not say what it was proved against; run `filtergen analyze` again"
        )
    return record


def _imported_as(path: Path, target: Path) -> str:
    """Only what lies under the folder that the target is imported from is surely on its path."""
    folders = target.parents
    root = next((each for each in folders if not os.path.isfile(each / "__init__.py")), folders[-1])
    path = path.parent.resolve() / path.name
    if path.suffix != ".py" or not path.is_relative_to(root):
        raise FiltergenError(
            f"{path}: the target may not be able to import it; put it in a .py file under {root}, "
            "or give its name with --module"
        )
    return ".".join(path.relative_to(root).with_suffix("").parts)


def _show(old: bytes, new: bytes, file: Path) -> None:
    """What could steer a terminal is escaped, so a diff with such text near it is for reading only."""
    encoding = tokenize.detect_encoding(iter(old.splitlines(keepends=True)).__next__)[0]
    sides = ([each.rstrip("\n") for each in io.StringIO(data.decode(encoding), None)] for data in (old, new))
    name = printable(os.path.relpath(file))
    for line in difflib.unified_diff(next(sides), next(sides), f"a/{name}", f"b/{name}", lineterm=""):
        print("\t".join(map(printable, line.split("\t"))))
