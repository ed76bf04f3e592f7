"""The decompressor that bz2 is built on."""

from filtergen_analyzers.models.packed_ import Decompressor

__all__ = ["BZ2Decompressor"]


class BZ2Decompressor(Decompressor):
    _packing, _error = "bz2", OSError
