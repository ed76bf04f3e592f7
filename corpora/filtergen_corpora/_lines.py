"""A corpus in one JSON Lines file, in which one line is one input."""

import base64
import re
from collections.abc import Iterator
from pathlib import Path

from filtergen import FiltergenError
from filtergen.corpus import Kind, Malformed, Sample
from filtergen_corpora import _decoding


class JsonLinesReader:
    name = "jsonl"
    summary = "A .jsonl or .ndjson file: one line is one input."

    def claims(self, path: Path) -> bool:
        return path.suffix.lower() in (".jsonl", ".ndjson") and not path.is_dir()

    def guess_kind(self, path: Path) -> Kind:
        return "json"

    def read(self, path: Path, kind: Kind) -> Iterator[Sample | Malformed]:
        try:
            source = _decoding.json_source(path.read_bytes())
        except _decoding.Undecodable as error:
            raise FiltergenError(f"{path}:{error.line}: {error.cause}") from None
        # Not splitlines(), which also splits at characters that a JSON string may hold, such as U+2028.
        for number, line in enumerate(re.split(r"\r\n?|\n", source), 1):
            if not line.strip():
                continue
            try:
                yield Sample(f"{path}:{number}", _value(line, kind))
            except _decoding.Undecodable as error:
                yield Malformed(f"{path}:{number}", error.cause)


def _value(line: str, kind: Kind) -> object:
    value = _decoding.json_value(line)
    if kind == "json":
        return value
    if not isinstance(value, str):
        raise _decoding.Undecodable(f"a line of {kind} input must be a JSON string")
    if kind in ("text", "path"):
        return value
    try:
        return base64.b64decode(value, validate=True)
    except ValueError:
        raise _decoding.Undecodable(f"a line of {kind} input must be a JSON string in base64") from None
