"""An HTTP Archive, in which the body of one request is one input. Responses are passed over, not held."""

import base64
import fnmatch
import io
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlencode, urlsplit

import ijson

from filtergen import FiltergenError
from filtergen.corpus import Item, Kind, Malformed, Note, Reading, Sample
from filtergen_corpora import _decoding
from filtergen_corpora._entries import Entry
from filtergen_corpora._lines import opened_as_text

_ENTRIES = ["log", "entries"]
_REQUEST = [*_ENTRIES, None, "request"]


def read(entry: Entry, kind: Kind, reading: Reading) -> Iterator[Item]:
    if kind == "path":
        raise FiltergenError(f"{entry.name}: the target takes a path, and the body of a request has none")
    for name, posted in _posted(entry, reading):
        if isinstance(posted, str):
            yield Note(name, posted)
            continue
        try:
            yield Sample(name, _value(_body(posted, reading.max_input), kind))
        except _decoding.Undecodable as error:
            yield Malformed(name, f"{error.cause}; --url chooses the requests of one route")


def kinds(entry: Entry, reading: Reading) -> Iterator[tuple[str, Kind]]:
    for name, posted in _posted(entry, reading):
        if not isinstance(posted, str):
            yield name, "json" if _media_type(posted).endswith(("/json", "+json")) else "bytes"


def _posted(entry: Entry, reading: Reading) -> Iterator[tuple[str, dict[str, Any] | str]]:
    """Each request's `postData`, or why it is skipped."""
    for number, request in enumerate(_requests(entry, reading), 1):
        name = f"{entry.name}#{number}"
        if not isinstance(request, dict) or not isinstance(posted := request.get("postData") or {}, dict):
            raise FiltergenError(f"{name}: not a HAR file: a request or its postData is not an object")
        if reading.url and not _matches(str(request.get("url")), reading.url):
            yield name, "requests that do not match --url were skipped"
        elif posted.get("text") or (posted.get("params") and _media_type(posted).endswith("urlencoded")):
            yield name, posted
        else:
            yield name, "requests with no recorded body were skipped"


def _matches(url: str, pattern: str) -> bool:
    try:
        subject = urlsplit(url).path if pattern.startswith("/") else url
    except ValueError:
        return False
    return fnmatch.fnmatchcase(subject, pattern)


def _media_type(posted: dict[str, Any]) -> str:
    return str(posted.get("mimeType")).partition(";")[0].strip().lower()


def _body(posted: dict[str, Any], limit: int) -> bytes:
    try:
        text = posted.get("text") or urlencode(
            [(each["name"], each.get("value", "")) for each in posted["params"]]
        )
        packed = (posted.get("encoding") or posted.get("_encoding")) == "base64"
        body: bytes = base64.b64decode(text, validate=True) if packed else text.encode()
    except (TypeError, KeyError, AttributeError, ValueError):
        raise _decoding.Undecodable("its postData has neither text, nor base64, nor params") from None
    if len(body) > limit:
        raise _decoding.Undecodable(_decoding.too_large(limit))
    return body


def _value(body: bytes, kind: Kind) -> object:
    if kind in ("bytes", "stream"):
        return body
    try:
        text = body.decode()
    except UnicodeDecodeError as error:
        raise _decoding.Undecodable(f"the body is not UTF-8: byte 0x{body[error.start]:02x}") from None
    return _decoding.json_value(text.removeprefix(_decoding.MARK)) if kind == "json" else text


class _Feed:
    """The file as UTF-8. It refuses to give much more than one input's worth since `held` was last reset."""

    def __init__(self, text: io.TextIOWrapper, limit: int) -> None:
        self._text, self._limit = text, limit
        self.held = 0

    def read(self, size: int) -> bytes:
        # A longer piece for a longer token, which the parser scans again from its start.
        piece = self._text.read(size and max(size, self.held))
        _decoding.require_clean(piece, self._text.encoding)
        if self.held > 2 * self._limit + (1 << 20):
            raise _decoding.Undecodable(f"a request or a response is {_decoding.too_large(self._limit)}")
        self.held += len(piece)
        return piece.encode()


def _requests(entry: Entry, reading: Reading) -> Iterator[object]:
    with opened_as_text(entry, reading, "json", "") as text:
        feed = _Feed(text, reading.max_input)
        path: list[str | None] = []
        builder, has_entries = None, False
        try:
            for event, value in ijson.basic_parse(feed):
                if event == "map_key":
                    path[-1] = value
                elif event in ("end_map", "end_array"):
                    path.pop()
                at_request = event != "map_key" and path == _REQUEST
                if event in ("start_map", "start_array"):
                    has_entries |= event == "start_array" and path == _ENTRIES
                    path.append(None)
                    if len(path) > _decoding.DEEPEST_JSON:
                        raise _decoding.Undecodable(_decoding.TOO_DEEP)
                if at_request and builder is None:
                    builder = ijson.ObjectBuilder()
                if builder is None:
                    feed.held = 0
                    continue
                builder.event(event, value)
                if at_request and not event.startswith("start_"):
                    yield builder.value
                    builder = None
        except (ijson.JSONError, ValueError, ArithmeticError) as error:
            cause = error.args[0] if error.args else ""
            cause = cause.decode(errors="replace") if isinstance(cause, bytes) else str(cause)
            raise _decoding.Undecodable(f"not valid JSON: {cause.partition(chr(10))[0]}") from None
        if not has_entries:
            raise _decoding.Undecodable("not a HAR file: it has no list log.entries")
