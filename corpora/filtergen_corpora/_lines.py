"""A file in which one line is one input: JSON Lines, or any text under --lines."""

import base64
import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager

from filtergen import FiltergenError
from filtergen.corpus import Item, Kind, Malformed, Note, Reading, Sample
from filtergen_corpora import _decoding
from filtergen_corpora._entries import Entry

SUFFIXES = (".jsonl", ".ndjson")
_HEAD = 1 << 16


@contextmanager
def opened_as_text(
    entry: Entry, reading: Reading, kind: Kind, newline: str | None
) -> Iterator[io.TextIOWrapper]:
    """Bytes are read as Latin-1, which changes none. A `newline` of LF gives way to CR if there is no LF."""
    with entry.open() as stream:
        head = stream.peek(_HEAD)
        try:
            if kind not in ("bytes", "stream"):
                encoding = _decoding.encoding_of(head, reading.encoding, is_json=kind == "json")
            elif _decoding.marked_encoding(head) in (None, "utf-8-sig"):
                encoding = "latin-1"
            else:
                raise _decoding.Undecodable(
                    "is UTF-16 or UTF-32, and bytes are never converted; save it as UTF-8"
                )
            if newline == "\n" and b"\r" in head[:-1] and b"\n" not in head:
                newline = "\r"
            with io.TextIOWrapper(stream, encoding, "surrogateescape", newline) as text:
                yield text
        except _decoding.Undecodable as error:
            raise FiltergenError(f"{entry.name}: {error.cause}") from None
        except UnicodeError as error:
            raise FiltergenError(f"{entry.name}: cannot decode: {error}") from None


def read(entry: Entry, kind: Kind, reading: Reading) -> Iterator[Item]:
    """Without --lines each line is JSON, and holds text or bytes as a string."""
    is_json = kind == "json" or not reading.lines
    limit = reading.max_input
    # Not splitlines(), which also splits at characters that a JSON string may hold, such as U+2028.
    with opened_as_text(entry, reading, "json" if is_json else kind, None if is_json else "\n") as text:
        number = 0
        while raw := text.readline(limit + 2):
            number += 1
            name, line = f"{entry.name}:{number}", raw.removesuffix("\n").removesuffix("\r")
            if len(line) > limit:
                yield Malformed(name, _decoding.too_large(limit))
                while raw and not raw.endswith(("\n", "\r")):
                    raw = text.readline(_HEAD)
            elif not line or (is_json and line.isspace()):
                yield Note(name, "blank lines were skipped")
            elif not is_json and kind in ("bytes", "stream"):
                data = line.encode("latin-1")
                if data.startswith(codecs.BOM_UTF8):
                    yield Note(name, "a byte-order mark was kept, since bytes are never altered")
                yield Sample(name, data)
            else:
                try:
                    _decoding.require_clean(line, text.encoding)
                    yield Sample(name, _json_line(line, kind) if is_json else line)
                except _decoding.Undecodable as error:
                    yield Malformed(name, error.cause)


def _json_line(line: str, kind: Kind) -> object:
    # Files that were joined have a mark where each began.
    value = _decoding.json_value(line.removeprefix(_decoding.MARK))
    if kind == "json":
        return value
    advice = "; to take each line as it stands, pass --lines"
    if not isinstance(value, str):
        raise _decoding.Undecodable(f"a line of {kind} input must be a JSON string{advice}")
    if kind in ("text", "path"):
        return value
    try:
        return base64.b64decode(value, validate=True)
    except ValueError:
        raise _decoding.Undecodable(
            f"a line of {kind} input must be a JSON string in base64{advice}"
        ) from None
