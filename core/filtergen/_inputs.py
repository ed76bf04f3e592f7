"""Makes a corpus from paths, through the reader plugins, or from values in memory."""

import io
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from filtergen import _paths
from filtergen._errors import FiltergenError
from filtergen._host import Host
from filtergen._request import Corpus, Kind, Sample
from filtergen._shards import packing
from filtergen._shards.spool import MOST_INPUTS, Spool
from filtergen.corpus import Malformed, Note, Reading, Shard

InputsLike = str | os.PathLike[str] | Iterable[object]

# A shard of fewer inputs and bytes than these is not worth a task of its own.
_FEW_INPUTS, _FEW_BYTES = 64, 1 << 16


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


def pass_over(item: Malformed, kind: Kind, notes: Notes, *, skip: bool) -> None:
    """Notes that it was skipped, or else stops at it."""
    if not skip:
        raise FiltergenError(f"{item.name}: {item.cause} (--skip-malformed leaves such inputs out)")
    notes.add(Note(item.name, f"inputs that cannot be read as {kind} were skipped"))


class Stored:
    """The inputs at some paths and globs. Each call of `shards` streams them afresh."""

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

    def shards(self, kind: Kind, notes: Notes, *, strict: bool) -> Iterator[Shard]:
        """There must be at least one input, and one in each folder or file that was named.

        The first inputs are decoded at once, so that a file in the wrong format fails early. One that is
        malformed is an error if `strict`. Whoever decodes the later shards may still come upon more.
        """
        return packing.gathered(self._items(kind, notes, strict))

    def _items(self, kind: Kind, notes: Notes, strict: bool) -> Iterator[Sample | Malformed | Shard]:
        for note in self._skipped:
            notes.add(note)
        total, named, skip = 0, set(self._given), self._reading.skip_malformed
        for path in self.paths:
            before = total
            with _opening(path):
                for read in self._host.reader(path, self._reading).read(path, kind):
                    items = [read] if not isinstance(read, Shard) else _opened(read, MOST_INPUTS - total)
                    for item in items:
                        if isinstance(item, Note):
                            notes.add(item)
                        elif isinstance(item, Malformed) and (skip or strict):
                            pass_over(item, kind, notes, skip=skip)
                        else:
                            total += len(item.records) if isinstance(item, Shard) else 1
                            yield item
            if total == before and path in named:
                raise _empty(path, notes)
        if not total:
            raise _empty(self._given[0], notes)


def _opened(shard: Shard, wanted: int) -> Iterator[Sample | Malformed | Shard]:
    """Decodes inputs until `wanted` of them were well formed, and leaves the rest as a shard."""
    count = len(shard.records)
    small = count < _FEW_INPUTS and sum(map(len, shard.records)) < _FEW_BYTES
    for at in range(count):
        if wanted <= 0 and not small:
            yield packing.part(shard, range(at, count)) if at else shard
            return
        yield (item := shard.decode(shard.keys[at], shard.records[at]))
        wanted -= isinstance(item, Sample)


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
    samples = (_snapshot(f"inputs[{index}]", value) for index, value in enumerate(inputs))
    if (first := next(samples, None)) is None:
        raise FiltergenError("inputs is empty; the corpus needs at least one benign input")
    if isinstance(first.value, Path):
        listed = [first, *samples]
        paths = [sample.value for sample in listed if isinstance(sample.value, Path)]
        if len(paths) == len(listed):
            stored = Stored(host, sorted(paths), reading)
            kind = kind or stored.guess_kind()
            return _spooled(kind, stored.shards(kind, notes, strict=True), reading), tuple(stored.paths)
    kind = kind or _kind_of(first.value)
    checked = (_as_kind(sample, kind) for sample in chain([first], samples))
    return _spooled(kind, packing.gathered(checked), reading), ()


def _spooled(kind: Kind, shards: Iterable[Shard], reading: Reading) -> Corpus:
    spool = Spool(kind, shards)
    first = spool.fetch(range(min(len(spool), MOST_INPUTS)))
    return Corpus(kind, tuple(first.values()), spool, reading.skip_malformed)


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
    if kind in ("text", "path") and type(value) is not str:
        raise FiltergenError(
            f"{sample.name}: expected str, got {type(value).__name__}; for JSON values pass kind='json'"
        )
    if kind == "stream" and isinstance(value, io.BytesIO):
        return Sample(sample.name, value.getvalue())
    binary = kind in ("bytes", "stream")
    if isinstance(value, Path | io.BytesIO) or isinstance(value, bytes) != binary:
        expected = "bytes" if binary else "a JSON value"
        raise FiltergenError(f"{sample.name}: expected {expected}, got {type(value).__name__}")
    return sample
