"""A corpus in which one file is one input."""

import stat
from collections.abc import Iterator
from pathlib import Path

from filtergen import FiltergenError
from filtergen.corpus import Kind, Malformed, Sample
from filtergen_corpora import _decoding

_KINDS: dict[Kind, str] = {
    "json": ".json .geojson .ipynb",
    "text": ".txt .text .csv .tsv .log .md .rst .ini .cfg .conf .toml .yaml .yml .xml .html .htm .sql",
}
_KIND_OF_SUFFIX = {suffix: kind for kind, suffixes in _KINDS.items() for suffix in suffixes.split()}


class FileReader:
    name = "files"
    summary = "A folder, or a single file: one file is one input."

    def claims(self, path: Path) -> bool:
        return True

    def guess_kind(self, path: Path) -> Kind:
        first: dict[Kind, Path] = {}
        for file in _files(path):
            first.setdefault(_KIND_OF_SUFFIX.get(file.suffix.lower(), "bytes"), file)
        if len(first) > 1:
            clash = ", ".join(f"{file.name} looks like {kind}" for kind, file in first.items())
            raise FiltergenError(
                f"{path}: cannot tell the kind of input ({clash}); annotate the parameter, or use --as"
            )
        return next(iter(first), "bytes")

    def read(self, path: Path, kind: Kind) -> Iterator[Sample | Malformed]:
        for file in _files(path):
            try:
                yield Sample(str(file), str(file) if kind == "path" else _value(file.read_bytes(), kind))
            except _decoding.Undecodable as error:
                cause = error.cause
                if kind == "json" and file.suffix.lower() in (".jsonl", ".ndjson"):
                    cause += "; for one input a line, give this file itself and not its folder"
                yield Malformed(f"{file}:{error.line}" if error.line else str(file), cause)


def _value(data: bytes, kind: Kind) -> object:
    match kind:
        case "bytes" | "stream" | "path":
            return data
        case "text":
            return _decoding.text(data)
        case "json":
            return _decoding.json_value(_decoding.json_source(data))


def _files(path: Path) -> Iterator[Path]:
    return _walk(path, set()) if path.is_dir() else iter([path])


def _walk(folder: Path, seen: set[Path]) -> Iterator[Path]:
    # Links may lead to a folder twice, or in a circle. An input counted twice would flatter the bound.
    if (real := folder.resolve()) in seen:
        return
    seen.add(real)
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.startswith("."):
            continue
        mode = entry.stat().st_mode
        if stat.S_ISDIR(mode):
            yield from _walk(entry, seen)
        elif stat.S_ISREG(mode):
            yield entry
        else:
            raise FiltergenError(f"{entry}: cannot read: not a regular file")
