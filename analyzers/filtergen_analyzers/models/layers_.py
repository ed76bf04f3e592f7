"""Readers that buffer or decode a stream in memory, or the input file.

A real one reads ahead by blocks. These take all that is left at once. So the stream below may not be used
again, and damage anywhere in it is raised by the first read, which no handler may be waiting for.
"""

import io
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

_CODECS = ("utf-8", "utf-8-sig", "ascii", "iso8859-1", "iso8859-15", "cp1252")
"""Those that give the same text in pieces as at once."""
_ERRORS = ("strict", "replace", "ignore", "surrogateescape")


class Stack:
    """What the layers over one stream share."""

    def __init__(self, bottom: Any) -> None:
        self.bottom, self.from_start, self.closed = bottom, bottom.tell() == 0, False
        self.error: Any = None

    def is_spent(self) -> Any:
        return self.closed or support.is_closed(self.bottom)


class Layer(Partial):
    """`_width` is what a read reserves for each item that it asks for."""

    _width = 1
    _stack: Stack
    _stream: Any

    def _take(self, below: Any) -> Any:
        self._handed_on = False
        if isinstance(below, Layer):
            below._check()
            if isinstance(below, _Decoded) or below._stream.tell():
                support.unmodelled("a reader over one that gives text, or that has been read from,")
            self._stack, below._handed_on = below._stack, True
            return below._stream.read()
        if not support.can_wrap(below) or support.is_closed(below):
            support.unmodelled("a reader over this object")
        self._stack = Stack(below)
        rest = below.read()
        support.wrap(below)
        return rest

    def _check(self) -> None:
        if self._handed_on or self._stack.is_spent():
            support.unmodelled("using a reader that is closed, or that another has wrapped,")

    def _ready(self) -> Any:
        self._check()
        if (error := self._stack.error) is not None:
            if support.is_handled(error):
                support.unmodelled("where a reader meets damaged data")
            raise error
        return self._stream

    def read(self, size: Any = -1, /) -> Any:
        if size is None or (type(size) is int and size == -1):
            return self._ready().read()
        if type(size) is not int or not 0 <= size < 1 << 40 or not self._width:
            support.unmodelled("this size of a read")
        # What a read does not fill is freed again.
        if not (support.is_constant(size) and size <= 1 << 17):
            support.reserve(size * self._width)
        return self._ready().read(size)

    def readline(self, size: Any = -1, /) -> Any:
        if type(size) is not int or not -1 <= size < 1 << 40:
            support.unmodelled("this limit on a line")
        return self._ready().readline(size)

    def readlines(self) -> Any:
        return self._ready().readlines()

    def __iter__(self) -> Any:
        self._check()
        return self

    __enter__ = __iter__

    def __next__(self) -> Any:
        if line := self._ready().readline():
            return line
        raise StopIteration

    def seek(self, offset: Any, /) -> int:
        if type(offset) is not int or offset or not self._stack.from_start:
            support.unmodelled("this position in a reader")
        self._ready().seek(0)
        return 0

    def close(self) -> None:
        self._stack.closed = True

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.close()


class _Buffered(Layer):
    _like_ = "io.BufferedReader"

    def __init__(self, below: Any) -> None:
        self._stream = io.BytesIO(self._take(below))


class _Decoded(Layer):
    _like_ = "io.TextIOWrapper"

    def __init__(self, below: Any, codec: str, errors: str, newline: Any) -> None:
        # A read asks for as many bytes a letter as the last block had, which dropped bytes leave unbounded.
        self._width = 0 if errors == "ignore" else 8
        data = self._take(below)
        if codec == "utf-8-sig" and data in (b"\xef", b"\xef\xbb"):
            support.unmodelled("a text that ends inside its byte-order mark")
        try:
            text = data.decode(codec, errors)
        except UnicodeDecodeError as error:
            text, self._stack.error = "", error
        self._stream = io.StringIO(text, newline)


def buffered(raw: Any, buffer_size: Any = 8192) -> Any:
    support.settled("the size of a buffer", buffer_size)
    if type(buffer_size) is not int or not 0 < buffer_size <= 1 << 20 or isinstance(raw, Layer):
        support.unmodelled("this buffer")
    return _Buffered(raw)


def decoded(buffer: Any, encoding: Any = None, errors: Any = None, newline: Any = None) -> Any:
    support.settled("how a stream is decoded", (encoding, errors, newline))
    if encoding is None:
        support.assume("the default encoding of text files is UTF-8")
    codec = support.primitive("_codec_name", "utf-8" if encoding is None else encoding)
    if codec not in _CODECS or errors not in (None, *_ERRORS) or newline not in (None, "", "\n"):
        support.unmodelled("this way to decode a stream")
    return _Decoded(buffer, codec, errors or "strict", newline)


def opened(
    file: Any,
    mode: Any = "r",
    buffering: Any = -1,
    encoding: Any = None,
    errors: Any = None,
    newline: Any = None,
) -> Any:
    """The input's file, in a mode that reads."""
    support.settled("how a file is opened", (buffering, encoding, errors, newline))
    if type(buffering) is not int or not (buffering == -1 or 1 < buffering <= 1 << 20):
        support.unmodelled("this buffer")
    if mode != "rb":
        return decoded(open(file, "rb"), encoding, errors, newline)
    if not encoding is errors is newline is None:
        support.unmodelled("this mode of a file")
    return open(file, "rb")
