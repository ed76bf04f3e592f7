"""Makes a corpus from paths, through the reader plugins, or from values in memory."""

import io
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from filtergen._errors import FiltergenError
from filtergen._host import Host
from filtergen._request import Corpus, Kind, Sample
from filtergen.corpus import Malformed

InputsLike = str | os.PathLike[str] | Iterable[object]


def load(host: Host, inputs: InputsLike, kind: Kind | None) -> tuple[Corpus, tuple[Path, ...]]:
    """The corpus, and the paths that it was read from."""
    if isinstance(inputs, str | os.PathLike):
        if not os.fspath(inputs):
            raise FiltergenError("the path of the corpus is empty")
        return _from_paths(host, [Path(inputs)], kind), (Path(inputs),)
    # These can be iterated, but whoever passes one means it as a single input.
    if isinstance(inputs, bytes | bytearray | Mapping) or not isinstance(inputs, Iterable):
        raise FiltergenError(f"inputs must be a path or a list of values, got {type(inputs).__name__}")
    samples = [_snapshot(f"inputs[{index}]", value) for index, value in enumerate(inputs)]
    if not samples:
        raise FiltergenError("inputs is empty; the corpus needs at least one benign input")
    paths = [sample.value for sample in samples if isinstance(sample.value, Path)]
    if len(paths) == len(samples):
        return _from_paths(host, sorted(paths), kind), tuple(paths)
    kind = kind or _kind_of(samples[0].value)
    if kind in ("text", "path") and any(type(sample.value) is not str for sample in samples):
        odd = next(sample for sample in samples if type(sample.value) is not str)
        raise FiltergenError(
            f"{odd.name}: expected str, got {type(odd.value).__name__}; for JSON values pass kind='json'"
        )
    return Corpus(kind, tuple(_as_kind(sample, kind) for sample in samples)), ()


def read(host: Host, path: Path, kind: Kind) -> Iterator[Sample | Malformed]:
    """Every input at `path`, of which there must be at least one."""
    empty = True
    with _reading(path):
        for item in host.reader(path).read(path, kind):
            empty = False
            yield item
    if empty:
        raise FiltergenError(f"{path}: holds no inputs" + (" (hidden files are skipped)" * path.is_dir()))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        path.stat()
        yield
    except OSError as error:
        raise FiltergenError(f"{error.filename or path}: cannot read: {error.strerror or error}") from error


def _from_paths(host: Host, paths: Sequence[Path], kind: Kind | None) -> Corpus:
    if kind is None:
        with _reading(paths[0]):
            kind = host.reader(paths[0]).guess_kind(paths[0])
    items = [item for path in paths for item in read(host, path, kind)]
    if malformed := [item for item in items if isinstance(item, Malformed)]:
        tally = f" ({len(malformed):,} of {len(items):,} inputs cannot be read as {kind})"
        raise FiltergenError(f"{malformed[0].name}: {malformed[0].cause}{tally if malformed[1:] else ''}")
    return Corpus(kind, tuple(item for item in items if isinstance(item, Sample)))


def _snapshot(name: str, value: object) -> Sample:
    """A copy, since a generator may hand out one object again and again, changing it in between."""
    match value:
        case os.PathLike():
            return Sample(name, Path(value))
        case bytes() | bytearray() | memoryview():
            return Sample(name, bytes(value))
        case io.BytesIO():
            return Sample(name, io.BytesIO(value.getvalue()))
    try:
        return Sample(name, _json_copy(name, value))
    except RecursionError:
        raise FiltergenError(f"{name}: nested too deeply, or contains itself") from None


def _json_copy(where: str, value: object) -> object:
    if value is None or type(value) in (bool, int, float, str):
        return value
    if type(value) is list:
        return [_json_copy(f"{where}[{index}]", item) for index, item in enumerate(value)]
    if type(value) is dict:
        for key in value:
            if type(key) is not str:
                raise FiltergenError(f"{where}: the keys of a JSON object are strings, got {key!r}")
        return {key: _json_copy(f"{where}[{key!r}]", item) for key, item in value.items()}
    raise FiltergenError(f"{where}: {type(value).__name__} is not a JSON value")


def _kind_of(value: object) -> Kind:
    kinds: dict[type, Kind] = {bytes: "bytes", str: "text", io.BytesIO: "stream"}
    return kinds.get(type(value), "json")


def _as_kind(sample: Sample, kind: Kind) -> Sample:
    value = sample.value
    if kind == "stream" and isinstance(value, io.BytesIO):
        return Sample(sample.name, value.getvalue())
    binary = kind in ("bytes", "stream")
    if isinstance(value, Path | io.BytesIO) or isinstance(value, bytes) != binary:
        expected = "bytes" if binary else "a JSON value"
        raise FiltergenError(f"{sample.name}: expected {expected}, got {type(value).__name__}")
    return sample
