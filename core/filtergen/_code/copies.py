"""More definitions that a filter carries when it needs them: copies of data and of files."""

import io
import os
import stat
from typing import Any

from filtergen._code.runtime import MAX_ALLOC, _Stop


def _deep_copy(value: Any, made: dict[int, Any]) -> Any:
    """As copy.deepcopy on plain data: what was shared in the value is shared in the copy."""
    kind = type(value)
    if id(value) not in made:
        if kind is list or kind is tuple:
            made[id(value)] = kind([item if type(item) is str else _deep_copy(item, made) for item in value])
        elif kind is dict:
            copy = value.copy()
            for key, item in value.items():
                if type(item) is not str:
                    copy[key] = _deep_copy(item, made)
            made[id(value)] = copy
        else:
            return value.copy() if kind is set or kind is bytearray else value
    return made[id(value)]


def _json_checked_copy(value: Any, seen: set[int], depth: int) -> Any:
    """Stops wherever `_json_size` does, and otherwise gives what `_json_copy` does."""
    kind = type(value)
    if kind is not dict and kind is not list:
        if kind is str or kind is float or kind is bool or value is None:
            return value
        if kind is int and value.bit_length() <= 14284:
            return value
        raise _Stop
    if depth > 99 or id(value) in seen:
        raise _Stop
    seen.add(id(value))
    copy = value.copy()
    if kind is list:
        for at, item in enumerate(value):
            if type(item) is not str:
                copy[at] = _json_checked_copy(item, seen, depth + 1)
        return copy
    for key, item in value.items():
        if type(key) is not str:
            raise _Stop
        if type(item) is not str:
            copy[key] = _json_checked_copy(item, seen, depth + 1)
    return copy


class _File(io.BytesIO):
    """A file's bytes. It stops where a real file would behave differently, or reserve too much memory."""

    def read(self, size: Any = -1, /) -> bytes:
        if isinstance(size, int) and -(1 << 63) <= size < -1:
            raise ValueError("read length must be non-negative or -1")
        if isinstance(size, int) and not -1 <= size <= MAX_ALLOC // 2:
            raise _Stop
        return super().read(size)

    def seek(self, offset: Any, whence: Any = 0, /) -> int:
        start = (
            {0: 0, 1: self.tell(), 2: self.getbuffer().nbytes}.get(whence) if type(whence) is int else None
        )
        if start is None or not isinstance(offset, int) or not 0 <= start + offset < 1 << 32:
            raise _Stop
        return super().seek(offset, whence)

    def read1(self, size: Any = -1, /) -> bytes:
        raise _Stop


class _TextFile(io.StringIO):
    """A file's text. Positions in a real one are opaque."""

    def seek(self, *args: Any) -> int:
        raise _Stop

    def tell(self) -> int:
        raise _Stop


def _stream_copy(stream: Any) -> io.BytesIO:
    """The same bytes at the same position. The stream itself is left where it was."""
    if type(stream) is io.BytesIO:
        copy = io.BytesIO(stream.getvalue())
    elif type(stream) in (io.BufferedReader, io.BufferedRandom) and type(stream.raw) is io.FileIO:
        start = stream.tell()
        try:
            size = _file_size(stream.fileno())
            stream.seek(0)
            copy = _File(stream.read(size))
        finally:
            stream.seek(start)
    else:
        raise _Stop
    copy.seek(stream.tell())
    return copy


def _file_size(file: Any) -> int:
    """Stops at a pipe or a device, which reading would use up, and at a file too large to hold."""
    status = os.stat(file)
    if not stat.S_ISREG(status.st_mode) or status.st_size > MAX_ALLOC:
        raise _Stop
    return status.st_size


def _opened(path: str) -> _File:
    with open(path, "rb") as file:
        return _File(file.read(_file_size(path)))


def _opened_text(path: str) -> _TextFile:
    """A real file is decoded a block at a time, so where bad bytes would raise cannot be mirrored."""
    try:
        return _TextFile(_opened(path).getvalue().decode(), newline=None)
    except UnicodeDecodeError:
        raise _Stop from None
