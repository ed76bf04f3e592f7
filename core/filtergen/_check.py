"""Loads a written filter and asks it about inputs."""

import ast
import contextlib
import functools
import io
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filtergen import _record
from filtergen._arguments import KINDS
from filtergen._errors import FiltergenError
from filtergen._request import Kind, Sample
from filtergen._result import Bound
from filtergen._shards import packing
from filtergen.corpus import Malformed, Shard

NEWEST_FORMAT = 1
_LARGEST = 64 << 20


@dataclass(frozen=True)
class Filter:
    """It can be sent to a worker. An edited filter has no `bound`."""

    path: Path
    source: bytes
    kind: Kind
    bound: Bound | None

    def __call__(self, shard: Shard) -> list[tuple[Sample | Malformed, str]]:
        """The rejected inputs, without their values, and why each is."""
        accepts, explain = self.functions()
        rejected: list[tuple[Sample | Malformed, str]] = []
        for item in packing.decoded(shard):
            try:
                if isinstance(item, Malformed):
                    rejected.append((item, item.cause))
                elif not accepts(self._argument(item)):
                    objection = explain(self._argument(item)) or "no reason given"
                    rejected.append((Sample(item.name, None), objection))
            except Exception as error:
                raise FiltergenError(
                    f"{self.path}: the filter raised {type(error).__name__} on {item.name}: {error}"
                ) from error
        return rejected

    def functions(self) -> tuple[Callable[[object], bool], Callable[[object], str | None]]:
        """`accepts` and `explain`."""
        return _functions(self.path, self.source)

    def _argument(self, sample: Sample) -> object:
        value = sample.value
        return io.BytesIO(value) if self.kind == "stream" and isinstance(value, bytes) else value


def load(path: Path) -> Filter:
    """The file is recognised from its syntax first, so that naming the target by mistake does not run it."""
    source = contents(path)
    kind = recognise(path, source)[1]
    record = _record.read(path, source)
    loaded = Filter(path, source, kind, record.bound if record and _record.is_intact(source) else None)
    loaded.functions()
    return loaded


@functools.lru_cache(maxsize=1)
def _functions(path: Path, source: bytes) -> tuple[Any, Any]:
    namespace: dict[str, Any] = {"__name__": "filtergen_filter", "__file__": str(path)}
    try:
        exec(compile(source, str(path), "exec"), namespace)
        return namespace["accepts"], namespace["explain"]
    except (Exception, SystemExit) as error:
        raise FiltergenError(f"{path}: the filter does not load: {type(error).__name__}: {error}") from error


def contents(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            source = file.read(_LARGEST + 1)
    except OSError as error:
        raise FiltergenError(f"{path}: cannot read: {error.strerror or error}") from error
    if len(source) > _LARGEST:
        raise _not_a_filter(path, f"it is larger than {_LARGEST >> 20}MiB")
    return source


def recognise(path: Path, source: bytes) -> tuple[ast.Module, Kind]:
    if (written := _filter_of_report(source)) is not None:
        raise FiltergenError(f"{path}: is a report; name the filter that it describes, {written}")
    tree = _parse(path, source)
    return tree, _kind(path, tree)


def _filter_of_report(source: bytes) -> str | None:
    with contextlib.suppress(ValueError, RecursionError):
        match json.loads(source):
            case {"verdict": _, "filter": str(written)}:
                return written
    return None


def _parse(path: Path, source: bytes) -> ast.Module:
    try:
        return ast.parse(source, str(path))
    except SyntaxError as error:
        place = f"{path}:{error.lineno}" if error.lineno else path
        raise _not_a_filter(place, error.msg) from error
    except (ValueError, RecursionError, MemoryError) as error:
        raise _not_a_filter(path, "it is not Python source") from error


def _kind(path: Path, tree: ast.Module) -> Kind:
    constants: dict[str, object] = {}
    functions: set[str] = set()
    for statement in tree.body:
        match statement:
            case (
                ast.Assign(targets=[ast.Name(id=name)], value=ast.Constant(value=value))
                | ast.AnnAssign(target=ast.Name(id=name), value=ast.Constant(value=value))
            ):
                constants[name] = value
            case ast.FunctionDef(name=name):
                functions.add(name)
    version = constants.get("FORMAT")
    if type(version) is not int or version < 1:
        raise _not_a_filter(path, "it has no FORMAT number")
    if version > NEWEST_FORMAT:
        raise FiltergenError(
            f"{path}: the filter has format {version}, and this filtergen reads up to "
            f"format {NEWEST_FORMAT}; upgrade filtergen"
        )
    if missing := sorted({"accepts", "explain"} - functions):
        raise _not_a_filter(path, f"it does not define {' or '.join(missing)}")
    for kind in KINDS:
        if constants.get("KIND") == kind:
            return kind
    raise _not_a_filter(path, f"its KIND is none of {', '.join(KINDS)}")


def _not_a_filter(place: Path | str, cause: str) -> FiltergenError:
    return FiltergenError(f"{place}: not a filter written by `filtergen analyze`: {cause}")
