"""What the decompressors of bz2 and lzma share."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__: list[str] = []


class Decompressor(Partial):
    """It takes all its data at once."""

    _packing: str
    _error: Any
    _used = False
    _ended, _rest = False, b""

    @property
    def eof(self) -> bool:
        return self._ended

    @property
    def unused_data(self) -> bytes:
        return self._rest

    def decompress(self, data: Any, max_length: Any = -1) -> Any:
        if self._used or type(max_length) is not int or not -1 <= max_length < 1 << 62:
            support.unmodelled("decompressing in pieces, or with this limit,")
        if not isinstance(data, (bytes, bytearray)):
            support.unmodelled("decompressing what is no bytes")
        self._used = True
        whole, ended, rest, damaged = support.primitive("_unpacked", bytes(data), self._packing)
        if max_length >= 0 and (damaged or len(whole) >= max_length):
            support.unmodelled("output that reaches its limit, or is damaged,")
        if damaged:
            raise self._error(support.roughly("the data is damaged"))
        self._ended, self._rest = ended, rest
        return whole
