"""What streams do by way of their other methods."""

import io
from typing import Any

from filtergen_analyzers.models import support

_ABSENT = object()


def next_of(source: Any, default: Any = _ABSENT) -> Any:
    """As `next`, on what may be a stream."""
    if not isinstance(source, (io.BytesIO, io.StringIO)):
        return next(source) if default is _ABSENT else next(source, default)
    line = source.readline()
    if line:
        return line
    if default is _ABSENT:
        raise StopIteration
    return default


def writelines(stream: Any, lines: Any, /) -> None:
    if not support.is_data(stream) or stream.closed:
        support.unmodelled("writing lines to a stream that is closed, or of the target's own class,")
    for line in lines:
        stream.write(line)


def readinto(stream: Any, buffer: Any, /) -> int:
    if not support.is_data(stream) or type(buffer) is not bytearray:
        support.unmodelled("reading into anything but a bytearray, or from a subclass,")
    data = stream.read(len(buffer))
    buffer[: len(data)] = data
    return len(data)


class BufferedIOBase:
    """What a class of the target's inherits. It brings its own `read`."""

    _stands_for_ = io.BufferedIOBase

    def __init__(self, *args: Any, **options: Any) -> None:
        if args or options:
            support.unmodelled("making a stream with these arguments")

    @property
    def closed(self) -> Any:
        return support.get_field(self, "_IOBase_closed", False)

    def close(self) -> None:
        if not support.get_field(self, "_IOBase_closed", False):
            try:
                self.flush()
            finally:
                support.set_field(self, "_IOBase_closed", True)

    def flush(self) -> None:
        if support.get_field(self, "_IOBase_closed", False):
            raise ValueError("I/O operation on closed file.")

    def readable(self) -> bool:
        return False

    writable = seekable = readable

    def __enter__(self) -> Any:
        if self.closed:
            raise ValueError("I/O operation on closed file.")
        return self

    __iter__ = __enter__

    def __exit__(self, *args: Any) -> Any:
        return self.close()

    def __del__(self) -> None:
        if not self.closed:
            self.close()

    def __next__(self) -> Any:
        if len(line := self.readline()) == 0:
            raise StopIteration
        return line

    def readline(self: Any, size: Any = -1, /) -> bytes:
        if type(size) is not int or not -1 <= size < 1 << 62:
            support.unmodelled("this limit on a line")
        line = b""
        while (size < 0 or len(line) < size) and not line.endswith(b"\n"):
            count = 1
            if hasattr(self, "peek") and (ahead := _given(self.peek(1))):
                count = ahead.find(b"\n") + 1 or len(ahead)
                count = count if size < 0 else min(count, size)
            if not (piece := _given(self.read(count))):
                break
            line += piece
        return line

    def readlines(self, hint: Any = -1, /) -> list[Any]:
        if type(hint) is not int or hint != -1:
            support.unmodelled("reading lines up to a size")
        return list(self)


def _given(piece: Any) -> Any:
    return piece if type(piece) is bytes else support.unmodelled("a stream that gives what is no bytes")
