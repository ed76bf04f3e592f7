"""Decompression in pieces."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["decompressobj"]

_STATE = 40 << 10
"""The size of the real object's tables and window."""


class Decompress:
    """It starts again for each piece, and gives what is new."""

    unconsumed_tail = b""

    def __init__(self, wbits: int) -> None:
        support.reserve(_STATE)
        self._window, self._taken, self._given = wbits, b"", 0
        self.eof, self.unused_data, self._spent = False, b"", False

    def decompress(self, data: Any, /, max_length: int = 0) -> bytes:
        limited = not isinstance(max_length, int) or max_length != 0
        if self._spent or limited or not isinstance(data, (bytes, bytearray)):
            support.unmodelled("decompressing up to a limit, from a view, or after a failure or a flush")
        self._spent = True
        self._taken += bytes(data)
        whole, self.eof, self.unused_data = support.inflate(self._taken, self._window)
        self._spent = False
        piece, self._given = whole[self._given :], len(whole)
        return piece

    def flush(self) -> bytes:
        if self._spent:
            support.unmodelled("flushing twice, or after a failure")
        self._spent = True
        return b""

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a decompressor")


def decompressobj(wbits: int = 15) -> Decompress:
    if not (isinstance(wbits, int) and (9 <= abs(wbits) <= 15 or 25 <= wbits <= 31 or 41 <= wbits <= 47)):
        support.unmodelled("this size of window")
    return Decompress(wbits)
