"""Makes a corpus from paths, through the reader plugins, or from values in memory."""

import io
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filtergen import _paths
from filtergen._errors import FiltergenError
from filtergen._host import Host
from filtergen._request import Corpus, Kind, Sample
from filtergen.corpus import Malformed, Note, Reading

InputsLike = str | os.PathLike[str] | Iterable[object]


class Notes:
    """Counts the readers' notes by their text."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._first: dict[str, str] = {}

    def add(self, note: Note) -> None:
        self._counts[note.text] += 1
        self._first.setdefault(note.text, note.name)

    def sentences(self) -> tuple[str, ...]:
        return tuple(
            f"{self._first[text]}: {text}"
            if count == 1
            else f"{self._first[text]} and {count - 1:,} more: {text} ({count:,} in all)"
            for text, count in self._counts.items()
        )


class Stored:
    """The inputs at some paths and globs. Each call of `read` streams them afresh."""

    def __init__(self, host: Host, given: Iterable[Path], reading: Reading) -> None:
        if reading.lines and reading.column is not None:
            raise FiltergenError("give only one of lines and column")
        self._host, self._reading = host, reading
        self._given = list(given)
        self.paths, self._skipped = _paths.expanded(self._given)

    def guess_kind(self) -> Kind:
        first: dict[Kind, Path] = {}
        for path in self.paths:
            with _opening(path):
                first.setdefault(self._host.reader(path, self._reading).guess_kind(path), path)
        if len(first) > 1:
            clash = ", ".join(f"{path} looks like {kind}" for kind, path in first.items())
            raise FiltergenError(
                f"cannot tell the kind of input ({clash}); annotate the parameter, or use --as"
            )
        return next(iter(first), "bytes")

    def read(self, kind: Kind, notes: Notes) -> Iterator[Sample | Malformed]:
        """There must be at least one input, and one in each folder or file that was named."""
        for note in self._skipped:
            notes.add(note)
        total, named = 0, set(self._given)
        for path in self.paths:
            before = total
            with _opening(path):
                for item in self._host.reader(path, self._reading).read(path, kind):
                    if isinstance(item, Note):
                        notes.add(item)
                    elif isinstance(item, Malformed) and self._reading.skip_malformed:
                        notes.add(Note(item.name, f"inputs that cannot be read as {kind} were skipped"))
                    else:
                        total += 1
                        yield item
            if total == before and path in named:
                raise _empty(path, notes)
        if not total:
            raise _empty(self._given[0], notes)


def _empty(path: Path, notes: Notes) -> FiltergenError:
    return FiltergenError("\n".join([f"{path}: holds no inputs", *notes.sentences()]))


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        path.stat()
        yield
    except OSError as error:
        raise FiltergenError(f"{error.filename or path}: cannot read: {error.strerror or error}") from error


def load(
    host: Host, inputs: InputsLike, kind: Kind | None, reading: Reading, notes: Notes
) -> tuple[Corpus, tuple[Path, ...]]:
    """The corpus, and the paths that it was read from."""
    if isinstance(inputs, str | os.PathLike):
        if not os.fspath(inputs):
            raise FiltergenError("the path of the corpus is empty")
        inputs = [Path(inputs)]
    # These can be iterated, but whoever passes one means it as a single input.
    if isinstance(inputs, bytes | bytearray | Mapping) or not isinstance(inputs, Iterable):
        raise FiltergenError(f"inputs must be a path or a list of values, got {type(inputs).__name__}")
    samples = [_snapshot(f"inputs[{index}]", value) for index, value in enumerate(inputs)]
    if not samples:
        raise FiltergenError("inputs is empty; the corpus needs at least one benign input")
    paths = [sample.value for sample in samples if isinstance(sample.value, Path)]
    if len(paths) == len(samples):
        return _from_paths(Stored(host, sorted(paths), reading), kind, notes)
    kind = kind or _kind_of(samples[0].value)
    if kind in ("text", "path") and any(type(sample.value) is not str for sample in samples):
        odd = next(sample for sample in samples if type(sample.value) is not str)
        raise FiltergenError(
            f"{odd.name}: expected str, got {type(odd.value).__name__}; for JSON values pass kind='json'"
        )
    return Corpus(kind, tuple(_as_kind(sample, kind) for sample in samples)), ()


def _from_paths(stored: Stored, kind: Kind | None, notes: Notes) -> tuple[Corpus, tuple[Path, ...]]:
    kind = kind or stored.guess_kind()
    samples = []
    for item in stored.read(kind, notes):
        if isinstance(item, Malformed):
            raise FiltergenError(f"{item.name}: {item.cause} (--skip-malformed leaves such inputs out)")
        samples.append(item)
    return Corpus(kind, tuple(samples)), tuple(stored.paths)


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
