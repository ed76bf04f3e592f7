"""The decompressor that lzma is built on."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.packed_ import Decompressor

__all__ = ["FORMAT_ALONE", "FORMAT_AUTO", "FORMAT_XZ", "LZMADecompressor", "LZMAError"]

FORMAT_AUTO, FORMAT_XZ, FORMAT_ALONE = 0, 1, 2


class LZMAError(Exception):
    pass


class LZMADecompressor(Decompressor):
    _error = LZMAError

    def __init__(self, format: Any = FORMAT_AUTO, memlimit: Any = None, filters: Any = None) -> None:
        if type(format) is not int or format not in (0, 1, 2) or not (memlimit is filters is None):
            support.unmodelled("these options of lzma")
        self._packing = ("auto", "xz", "alone")[format]
