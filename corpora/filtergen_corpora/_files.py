"""Decides for each file whether it is one input or holds many.

A target may parse archives or tables itself, so a file in a folder is one input whenever it can be one.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from filtergen import FiltergenError
from filtergen.corpus import Item, Kind, Note, Reading
from filtergen_corpora import _lines, _tables, _whole
from filtergen_corpora._archives import PACKED, Unpacker, uncompressed_name
from filtergen_corpora._entries import Entry, on_disk, split_suffix

_KINDS: dict[Kind, str] = {
    "json": ".json .geojson .ipynb .jsonl .ndjson .har",
    "text": ".txt .text .csv .tsv .log .md .rst .ini .cfg .conf .toml .yaml .yml .xml .html .htm .sql",
}
_KIND_OF_SUFFIX = {suffix: kind for kind, suffixes in _KINDS.items() for suffix in suffixes.split()}
_COLLECTIONS = PACKED | {".har", *_lines.SUFFIXES}


@dataclass(frozen=True)
class FileReader:
    name = "files"
    summary = "Folders, archives and compressed files, of whole files, lines, CSV rows or HAR requests."

    reading: Reading = field(default_factory=Reading)

    def claims(self, path: Path) -> bool:
        return True

    def guess_kind(self, path: Path) -> Kind:
        if self.reading.column is not None:
            return "text"
        first: dict[Kind, str] = {}
        for entry in self._unpacked(on_disk(path), None):
            for name, kind in self._kinds(entry) if isinstance(entry, Entry) else ():
                first.setdefault(kind, name)
                if len(first) > 1:
                    clash = ", ".join(f"{name} looks like {kind}" for kind, name in first.items())
                    raise FiltergenError(
                        f"{path}: cannot tell the kind of input ({clash}); "
                        "annotate the parameter, or use --as"
                    )
        return next(iter(first), "bytes")

    def read(self, path: Path, kind: Kind) -> Iterator[Item]:
        for entry in self._unpacked(on_disk(path), kind):
            if isinstance(entry, Note):
                yield entry
            else:
                yield from self._inputs(entry, kind)

    def _inputs(self, entry: Entry, kind: Kind) -> Iterator[Item]:
        reading, suffix = self.reading, entry.suffix
        splits = self._splits(entry, kind)
        if suffix == ".har" and splits:
            from filtergen_corpora import _har

            yield from _har.read(entry, kind, reading)
        elif reading.lines or (suffix in _lines.SUFFIXES and splits):
            yield from _lines.read(entry, kind, reading)
        elif reading.column is not None or (suffix in _tables.SUFFIXES and splits and kind == "json"):
            yield from _tables.read(entry, kind, reading)
        else:
            if suffix in _tables.SUFFIXES and splits:
                yield Note(entry.name, "a table was read as one input; for its rows pass --column or --lines")
            elif suffix in _COLLECTIONS and reading.unpack is None:
                yield Note(
                    entry.name, "an archive or a log was read as one input; --unpack reads what it holds"
                )
            yield from _whole.read(entry, kind, reading)

    def _splits(self, entry: Entry, kind: Kind | None) -> bool:
        """Whether a file that may hold many inputs is taken to."""
        reading = self.reading
        if reading.unpack is not None:
            return reading.unpack
        if reading.lines or reading.column is not None or reading.url or kind == "json":
            return True
        if entry.suffix in PACKED and kind in ("text", "path"):
            return kind == "text"
        return entry.named

    def _unpacked(
        self,
        entries: Iterable[Entry | Note],
        kind: Kind | None,
        outer: Unpacker | None = None,
        depth: int = 0,
    ) -> Iterator[Entry | Note]:
        for entry in entries:
            if isinstance(entry, Note) or entry.suffix not in PACKED or not self._unpacks(entry, kind):
                yield entry
                continue
            if entry.named and entry.on_disk and kind in ("bytes", "stream") and self.reading.unpack is None:
                yield Note(entry.name, "a packed file was unpacked; --no-unpack makes it one input")
            unpacker = outer or Unpacker(entry.name, self.reading.max_expansion)
            yield from self._unpacked(unpacker.members(entry, depth), kind, unpacker, depth + 1)

    def _unpacks(self, entry: Entry, kind: Kind | None) -> bool:
        inner = split_suffix(uncompressed_name(entry.file_name))[1]
        # In a folder, `a.json.gz` tells the kind, while `a.gz` is bytes.
        tells = kind is None and self.reading.unpack is None and inner in _KIND_OF_SUFFIX
        return tells or self._splits(entry, kind)

    def _kinds(self, entry: Entry) -> Iterator[tuple[str, Kind]]:
        if entry.suffix == ".har" and self.reading.unpack is not False:
            from filtergen_corpora import _har

            yield from _har.kinds(entry, self.reading)
        elif self.reading.lines:
            yield entry.name, _KIND_OF_SUFFIX.get(entry.suffix, "text")
        elif entry.suffix in _tables.SUFFIXES and self._splits(entry, None):
            yield entry.name, "json"
        else:
            yield entry.name, _KIND_OF_SUFFIX.get(entry.suffix, "bytes")
