"""Puts data that inflates past the limit where an input has compressed data."""

import base64
import struct
import zlib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import Any

from filtergen._examples.checksums import Checksums
from filtergen._examples.meter import Place, Point
from filtergen._examples.probe import Probe, Run
from filtergen._examples.shapes import Shape

_PIECE = 1 << 20
_BYTES_A_TICK = 256
_TIMES_THE_LIMIT = 3
"""The limit grows by a quarter of the output with the bomb's own length."""
_SMALLEST_WINDOW = 9
_ZLIB_HEADER = b"\x18\xd3"
_GZIP_HEADER = b"\x1f\x8b\x08" + bytes(7)
_ARMOURS = (base64.b64encode, base64.urlsafe_b64encode, base64.b16encode, lambda data: data.hex().encode())


class Planting:
    """A bomb's size is known, so it is enough that the skeleton gets as far as inflating it."""

    def __init__(self, probe: Probe, shape: Shape, checksums: Checksums, ticks: int) -> None:
        self._probe, self._shape, self._checksums, self._left = probe, shape, checksums, ticks

    def examples(self, seeds: Sequence[tuple[Any, Run]], missing: set[Place]) -> Iterator[tuple[Place, Any]]:
        size = (_TIMES_THE_LIMIT * self._probe.max_alloc // _PIECE + 1) * _PIECE
        for value, run in seeds:
            for at, old, window in run.notes():
                point = self._probe.points[at]
                if not (point.inflates and point.place in missing and isinstance(old, bytes | bytearray)):
                    continue
                self._left -= size // _BYTES_A_TICK
                if self._left < 0:
                    return
                new = _bomb(size, window)
                edits = _planted(self._shape, value, bytes(old), new)
                for example in islice((each for edit in edits for each in self._live(edit, point, new)), 1):
                    missing.remove(point.place)
                    yield point.place, example

    def _live(self, value: Any, point: Point, bomb: bytes, *, mend: bool = True) -> Iterator[Any]:
        """The value, or the value with a checksum mended, if its run ends with the bomb at that point."""
        run = self._probe.run(value, len(self._shape.stored(value)))
        self._left -= run.work
        if any(self._probe.points[at] == point and given.startswith(bomb) for at, given, _ in run.notes(-3)):
            yield value
        for mended in self._checksums.mended(value, run) if mend else ():
            yield from self._live(mended, point, bomb, mend=False)


@lru_cache(maxsize=1)
def _bomb(size: int, window: int) -> bytes:
    """So many zeros, in the format that `zlib.decompress` expects for that `wbits`."""
    zeros, pieces = bytes(_PIECE), size // _PIECE
    packer = zlib.compressobj(9, wbits=-_SMALLEST_WINDOW)
    # After a full flush a block refers to nothing before it, so one serves for all.
    body = (packer.compress(zeros) + packer.flush(zlib.Z_FULL_FLUSH)) * pieces + packer.flush()
    if window < 0:
        return body
    if window // 16 != 1:
        return _ZLIB_HEADER + body + struct.pack(">HH", size % 65521, 1)
    crc = 0
    for _ in range(pieces):
        crc = zlib.crc32(zeros, crc)
    return _GZIP_HEADER + body + struct.pack("<II", crc, size % (1 << 32))


def _planted(shape: Shape, value: Any, old: bytes, new: bytes) -> Iterator[Any]:
    """The value with `new` for `old`: bare, with a field that gives its length, or spelt in letters."""
    if isinstance(value, bytes):
        for sized in (value, *islice(shape.swapped(value, len(old), len(new)), 3)):
            if old in sized:
                yield sized.replace(old, new, 1)
    # zlib ignores what follows a stream. With the same remainder, the old padding of base64 still fits.
    new += bytes((len(old) - len(new)) % 3)
    for armour in _ARMOURS:
        before, after = (armour(each).decode().rstrip("=") for each in (old, new))
        yield from islice(shape.swapped(value, before, after), 2)
