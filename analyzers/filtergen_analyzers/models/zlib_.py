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
        if self._spent or type(max_length) is not int or not 0 <= max_length < 1 << 62:
            support.unmodelled("decompressing with this limit, or after a failure or a flush,")
        if not isinstance(data, (bytes, bytearray)):
            support.unmodelled("decompressing what is no bytes")
        self._spent = True
        self._taken += bytes(data)
        if max_length:
            # A limit that is not reached changes nothing.
            asked = self._taken, self._window, self._given + max_length
            support.need("output that reaches its limit", "_inflated(_0[0], _0[1]) < _0[2]", asked)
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
