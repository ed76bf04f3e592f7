"""A file in which one line is one input: JSON Lines, or any text under --lines."""

import base64
import codecs
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from filtergen import FiltergenError
from filtergen.corpus import Item, Kind, Malformed, Note, Reading, Sample, Shard
from filtergen_corpora import _decoding
from filtergen_corpora._entries import Entry

SUFFIXES = (".jsonl", ".ndjson")
_HEAD = 1 << 16
_BLOCK = 1 << 20
_MARK_AS_BYTES = codecs.BOM_UTF8.decode("latin-1")


@contextmanager
def opened_as_text(
    entry: Entry, reading: Reading, kind: Kind, newline: str | None
) -> Iterator[io.TextIOWrapper]:
    """Bytes are read as Latin-1, which changes none."""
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
            with io.TextIOWrapper(stream, encoding, "surrogateescape", newline) as text:
                yield text
        except _decoding.Undecodable as error:
            raise FiltergenError(f"{entry.name}: {error.cause}") from None
        except UnicodeError as error:
            raise FiltergenError(f"{entry.name}: cannot decode: {error}") from None


def read(entry: Entry, kind: Kind, reading: Reading) -> Iterator[Item]:
    """Without --lines each line is JSON, and holds text or bytes as a string."""
    is_json = kind == "json" or not reading.lines
    is_binary = not is_json and kind in ("bytes", "stream")
    with opened_as_text(entry, reading, "json" if is_json else kind, None if is_json else "") as text:
        decode = _Decoder(entry.name, kind, text.encoding, reading.max_input, is_json)
        start = 1
        for lines in _blocks(text, reading.max_input):
            numbers: Sequence[int] = range(start, start + len(lines))
            start += len(lines)
            if not all(lines) or (is_json and any(map(str.isspace, lines))):
                kept = {}
                for number, line in zip(numbers, lines, strict=True):
                    if not line or (is_json and line.isspace()):
                        yield Note(f"{entry.name}:{number}", "blank lines were skipped")
                    else:
                        kept[number] = line
                numbers, lines = list(kept), list(kept.values())
            for number, line in zip(numbers, lines, strict=True) if is_binary else ():
                if line.startswith(_MARK_AS_BYTES):
                    yield Note(
                        f"{entry.name}:{number}", "a byte-order mark was kept, since bytes are never altered"
                    )
            if lines:
                yield Shard(decode, numbers, lines)


def _blocks(text: io.TextIOWrapper, limit: int) -> Iterator[list[str]]:
    """Lines without their ends. Of one that is longer than `limit`, only enough is kept to show it."""
    block = text.read(_BLOCK)
    end = "\r" if "\r" in block[:-1] and "\n" not in block else "\n"
    begun: list[str] = []
    while block:
        # Not splitlines(), which also splits at characters that a JSON string may hold, such as U+2028.
        *lines, rest = block.split(end)
        if lines:
            lines[0], begun = "".join([*begun, lines[0]]), []
            has_returns = "\r" in block or lines[0].endswith("\r")
            yield [line.removesuffix("\r") for line in lines] if has_returns else lines
        if rest and sum(map(len, begun)) <= limit + 1:
            begun.append(rest)
        block = text.read(_BLOCK)
    if begun:
        yield ["".join(begun).removesuffix("\r")]


@dataclass(frozen=True)
class _Decoder:
    file: str
    kind: Kind
    encoding: str
    limit: int
    is_json: bool

    def __call__(self, number: int, line: str) -> Sample | Malformed:
        name = f"{self.file}:{number}"
        if len(line) > self.limit:
            return Malformed(name, _decoding.too_large(self.limit))
        if not self.is_json and self.kind in ("bytes", "stream"):
            return Sample(name, line.encode("latin-1"))
        try:
            _decoding.require_clean(line, self.encoding)
            return Sample(name, _json_line(line, self.kind) if self.is_json else line)
        except _decoding.Undecodable as error:
            return Malformed(name, error.cause)


def _json_line(line: str, kind: Kind) -> object:
    if line.strip() in ("[", "{"):
        raise _decoding.Undecodable(
            "not valid JSON: a value is spread over several lines; write each input on a line of its own"
        )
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
