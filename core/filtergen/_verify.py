"""Whether a filter's proof still applies. Neither the filter nor the target is run."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from filtergen import _arguments, _check, _record
from filtergen._errors import FiltergenError
from filtergen._host import Host
from filtergen._report import printable

# Of the JSON report. Raised when a field is removed or changes its meaning.
_VERSION = 1


def verify(
    filter_file: str | os.PathLike[str],
    *,
    target: str | os.PathLike[str] | None = None,
    python: str | os.PathLike[str] | None = None,
) -> tuple[str, ...]:
    """What has changed since the filter was written, as sentences. Empty if its proof still applies.

    Args:
        filter_file: A file that `analyze` wrote.
        target: The target's file, if it cannot be found from the filter's folder or the current one.
        python: The interpreter whose environment has the target's imports. By default the active one.

    Raises:
        FiltergenError: The file cannot be read, is no filter, or is of a newer format.
    """
    hint = None if target is None else _arguments.readable_file("target", target)
    environment = None if python is None else _arguments.local_path("python", python)
    return tuple(changes(Host(), _arguments.local_path("filter_file", filter_file), hint, environment))


def changes(host: Host, path: Path, target: Path | None, python: Path | None) -> list[str]:
    source = _check.contents(path)
    record = _record.read(path, source)
    if record is None:
        _check.recognise(path, source)
        if _record.has_traces(source):
            return ["the filter was edited: the record at its end is damaged"]
        return [
            "it has no record of the code that it was proved against: "
            "an earlier filtergen wrote it, or the comment at its end was removed"
        ]
    intact = _record.is_intact(source)
    found = [] if intact else ["the filter was edited"]
    if record.python != _record.PYTHON:
        found.append(f"it was proved for {record.python}, and this is {_record.PYTHON}")
    try:
        analyzer = host.analyzer(record.analyzer)
        found += analyzer.changes(
            record.basis, near=path, file=target, python=python, stand_ins=host.stand_ins()
        )
    except FiltergenError:
        # An edit may have spoilt the record, and is reason enough.
        if intact:
            raise
    return found


def summary(found: Mapping[Path, Sequence[str]]) -> str:
    lines = []
    for file, reasons in found.items():
        lines += [f"{file}: {'stale' if reasons else 'up to date'}", *(f"  {each}" for each in reasons)]
    if any(found.values()):
        lines.append("Run `filtergen analyze` again.")
    return "\n".join(map(printable, lines))


def fields(found: Mapping[Path, Sequence[str]]) -> dict[str, object]:
    listed = [{"filter": str(file), "stale": bool(each), "changes": each} for file, each in found.items()]
    return {"version": _VERSION, "stale": any(found.values()), "filters": listed}
