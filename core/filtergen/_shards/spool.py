"""The whole corpus, read once into a temporary file. An input is known by its position in it.

So a pipe or a generator can be gone through again, an archive is unpacked once, and every pass sees the
same inputs. The file has no name, so nothing is left behind however the process ends.
"""

import bisect
import heapq
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import groupby
from typing import IO

from filtergen._errors import FiltergenError
from filtergen._request import Kind, Sample
from filtergen._shards import packing
from filtergen.corpus import Shard

# The most of a corpus that is decoded and held at once: so many inputs, or about so many bytes of them.
MOST_INPUTS = 2_000
MOST_BYTES = 64 << 20

_JSON_GROWTH = 8  # from text to Python's objects
_IN_MEMORY = 8 << 20


@dataclass(frozen=True, slots=True)
class _Extent:
    positions: range
    offset: int
    size: int
    named: bool


class Spool:
    def __init__(self, kind: Kind, shards: Iterable[Shard]) -> None:
        self.kind = kind
        self._extents: list[_Extent] = []
        self._file = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, _discard, self._file)
        offset = 0
        for shard in shards:
            data = packing.packed(shard)
            with _on_disk():
                self._file.write(data)
                self._file.flush()
            positions = range(len(self), len(self) + len(shard.records))
            self._extents.append(_Extent(positions, offset, len(data), packing.is_gathered(shard)))
            offset += len(data)

    def __len__(self) -> int:
        return self._extents[-1].positions.stop if self._extents else 0

    def packed(self, among: Iterable[int] | None = None) -> Iterator[tuple[Sequence[int], bytes]]:
        """Shards with the positions of their inputs, which are all or only those `among`."""
        if among is None:
            return ((extent.positions, self._read(extent)) for extent in self._extents)
        return ((positions, packing.packed(shard)) for positions, shard in self._parts(among))

    def fetch(self, wanted: Iterable[int], most_bytes: int = MOST_BYTES) -> dict[int, Sample]:
        """The first of the `wanted`, up to the one that fills `most_bytes`, by rising position.

        Those after it have no say in which are taken, so they stay independent of what is learned.
        """
        ranks = {at: rank for rank, at in enumerate(wanted)}
        room = most_bytes // (_JSON_GROWTH if self.kind == "json" else 1)
        kept: list[tuple[int, int, Shard]] = []
        for positions, shard in self._parts(ranks):
            for offset, at in enumerate(positions):
                heapq.heappush(kept, (-ranks[at], at, packing.part(shard, [offset])))
                room -= len(shard.records[offset])
                while room + len(kept[0][2].records[0]) <= 0:
                    room += len(heapq.heappop(kept)[2].records[0])
        items = sorted((at, next(packing.decoded(one))) for _, at, one in kept)
        return {at: item for at, item in items if isinstance(item, Sample)}

    def batches(self, among: Iterable[int]) -> Iterator[dict[int, Sample]]:
        """All of these inputs, a bounded number at a time."""
        batch: dict[int, Sample] = {}
        size = 0
        for positions, shard in self._parts(among):
            items = zip(positions, packing.decoded(shard), strict=True)
            batch |= {at: item for at, item in items if isinstance(item, Sample)}
            size += _JSON_GROWTH * sum(map(len, shard.records))
            if len(batch) >= MOST_INPUTS or size >= MOST_BYTES:
                yield batch
                batch, size = {}, 0
        if batch:
            yield batch

    def file_names(self) -> Iterator[str]:
        """The names of all inputs that may be whole files."""
        for extent in self._extents:
            if extent.named:
                yield from packing.unpacked(self._read(extent)).keys

    def _parts(self, among: Iterable[int]) -> Iterator[tuple[list[int], Shard]]:
        starts = [extent.positions.start for extent in self._extents]
        for after, group in groupby(sorted(among), lambda at: bisect.bisect(starts, at)):
            extent, positions = self._extents[after - 1], list(group)
            offsets = [at - extent.positions.start for at in positions]
            yield positions, packing.part(packing.unpacked(self._read(extent)), offsets)

    def _read(self, extent: _Extent) -> bytes:
        with _on_disk():
            self._file.seek(extent.offset)
            return self._file.read(extent.size)


def _discard(file: IO[bytes]) -> None:
    # On a full disk, closing tries once more to write what is buffered.
    with suppress(OSError):
        file.close()


@contextmanager
def _on_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise FiltergenError(
            f"cannot keep a temporary copy of the corpus: {error.strerror or error}; "
            "set TMPDIR to a folder that has room for it"
        ) from error
