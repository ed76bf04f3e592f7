"""A file that is one input."""

import re
from collections.abc import Iterator

from filtergen import FiltergenError
from filtergen.corpus import Item, Kind, Malformed, Note, Reading, Sample
from filtergen_corpora import _decoding
from filtergen_corpora._entries import Entry, split_suffix

_PIECE = 1 << 20


def read(entry: Entry, kind: Kind, reading: Reading) -> Iterator[Item]:
    name = entry.name
    if kind == "path":
        if not entry.on_disk:
            raise FiltergenError(f"{name}: the target takes a path, and a packed file has none; extract it")
        yield Sample(name, name)
        return
    if not name.lower().endswith(entry.file_name.lower()) and split_suffix(name)[1] != entry.suffix:
        # What was compressed is named as a member is, so that an input's name tells its format.
        name += f"/{entry.file_name}"
    try:
        data = _contents(entry, reading.max_input)
        if kind in ("bytes", "stream"):
            yield Sample(name, data)
            return
        text = _decoding.text(data, reading.encoding, is_json=kind == "json")
        if kind == "json":
            yield Sample(name, _decoding.json_value(text))
            return
    except _decoding.Undecodable as error:
        yield Malformed(f"{name}:{error.line}" if error.line else name, error.cause)
        return
    # A parser of HTTP or mail needs its carriage returns, so only the user can say that they are not data.
    if "\r" in text and reading.universal_newlines:
        text = re.sub(r"\r\n?", "\n", text)
    elif "\r" in text and reading.universal_newlines is None:
        yield Note(
            name, "CR or CRLF line ends were kept as part of the input; --universal-newlines makes them LF"
        )
    yield Sample(name, text)


def _contents(entry: Entry, limit: int) -> bytes:
    pieces: list[bytes] = []
    size = 0
    with entry.open() as stream:
        while piece := stream.read(_PIECE if pieces else 1 << 14):
            pieces.append(piece)
            if (size := size + len(piece)) > limit:
                raise _decoding.Undecodable(_decoding.too_large(limit))
    return b"".join(pieces)
