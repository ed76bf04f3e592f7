"""Compressed files and streams. A file other than the input gives answers from outside."""

import io
import os
import struct
import time
import zlib
from gzip import BadGzipFile, decompress
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import attempt
from filtergen_analyzers.models.files_ import File, open_as
from filtergen_analyzers.models.layers_ import Layer, decoded

__all__ = ["compress", "open"]

_DAMAGED = BadGzipFile, EOFError, zlib.error


class _Compressed(File):
    def _read(self, what: str) -> Any:
        attempt(*_DAMAGED)
        return super()._read(what)

    def __iter__(self) -> Any:
        self._check("r")
        self._untouched = False
        return support.streamed(support.answer(self._sort + " list"), UnicodeDecodeError, *_DAMAGED)

    def seek(self, *args: Any) -> Any:
        return support.unmodelled("this use of a compressed file")

    truncate = seek

    @property
    def mode(self) -> Any:
        return support.unmodelled("the mode of a compressed file")


class _Decompressed(Layer):
    _like_ = "gzip.GzipFile"

    def __init__(self, below: Any) -> None:
        packed = self._take(below)
        try:
            data = decompress(packed)
        except _DAMAGED as error:
            data, self._stack.error = b"", error
        self._stream = io.BytesIO(data)


def decompressed(filename: Any = None, mode: Any = None, *, fileobj: Any = None) -> Any:
    support.settled("how a file is compressed", mode)
    if fileobj is None and support.is_input_path(filename):
        fileobj = io.open(filename, "rb")  # noqa: SIM115, UP020
    elif filename is not None:
        support.unmodelled("this way to open a compressed file")
    if mode not in (None, "r", "rb"):
        support.unmodelled("this way to open a compressed file")
    return _Decompressed(fileobj)


def open(
    filename: Any,
    mode: Any = "rb",
    compresslevel: Any = 9,
    encoding: Any = None,
    errors: Any = None,
    newline: Any = None,
) -> Any:
    support.settled("how a file is compressed", (mode, compresslevel))
    text = "t" in mode
    if "+" in mode or ("b" in mode and text) or compresslevel not in range(10):
        support.unmodelled("this mode of a file")
    if not (text or encoding is errors is newline is None):
        support.unmodelled("this way to open a compressed file")
    is_input = support.is_input_path(filename)
    if is_input or not isinstance(filename, (str, os.PathLike)):
        name, stream = (filename, None) if is_input else (None, filename)
        binary = decompressed(name, mode.replace("t", ""), fileobj=stream)
        return decoded(binary, encoding, errors, newline) if text else binary
    mode = mode if text or "b" in mode else mode + "b"
    open_as(mode, -1, encoding, errors, newline)
    if mode[0] == "r":
        support.unless_written("a compressed file that the target may have filled with input")
    return _Compressed(support.use_path(filename, "file"), mode, encoding, errors)


def compress(data: Any, compresslevel: Any = 9, *, mtime: Any = None) -> bytes:
    """Versions of Python differ in the header, so a filter is not shown its middle."""
    if not isinstance(data, (bytes, bytearray)) or type(compresslevel) is not int:
        support.unmodelled("compressing what is no bytes, or at this level,")
    if mtime is None:
        support.assume("the clock shows a year before 2106, as gzip needs")
    elif support.VERSION < (3, 15) or 0 <= mtime < 1 << 32:
        struct.pack("<L", int(mtime))
    body = zlib.compress(data, compresslevel)[2:-4]
    stamp = struct.pack("<LH", int(time.time()) % (1 << 32), int(time.time()) % (1 << 16))
    return b"\x1f\x8b\x08\0" + stamp + body + struct.pack("<LL", zlib.crc32(data), len(data) % (1 << 32))
