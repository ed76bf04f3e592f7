"""The passes over a corpus: what a filter rejects, and where a skeleton stops those inputs."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from filtergen import _skeleton as sk
from filtergen._inputs import Notes, pass_over
from filtergen._observe import Observation, Walk, as_argument, loaded
from filtergen._request import Corpus, Kind, Sample
from filtergen._shards import packing
from filtergen._shards.workers import Work, Workers
from filtergen._stack import with_deep_stack
from filtergen.corpus import Malformed, Shard

R = TypeVar("R")
Progress = Callable[[str, int, int], None]


class Passes:
    """`unreadable` are the positions that turned out to hold no input, and `notes` tells of them."""

    def __init__(self, corpus: Corpus, workers: Workers, progress: Progress) -> None:
        self._corpus, self._workers, self._progress = corpus, workers, progress
        self.unreadable: set[int] = set()
        self.notes = Notes()

    def refused(self, source: str, among: Collection[int] | None = None) -> set[int]:
        """The positions of the inputs that the filter rejects, of all or only of those `among`."""
        corpus, found = self._corpus, set[int]()
        for positions, (offsets, malformed) in self._map(
            "measuring the filter", _Sieve(corpus.kind, source), among
        ):
            found.update(positions[offset] for offset in offsets)
            for offset, item in malformed.items():
                if positions[offset] not in self.unreadable:
                    pass_over(item, corpus.kind, self.notes, skip=corpus.skip_malformed)
                    self.unreadable.add(positions[offset])
        return found

    def stops(self, walk: Walk, among: Collection[int]) -> dict[int, sk.Site]:
        """Of those inputs that the walk stops."""
        return {
            at: site
            for positions, seen in self._map("observing rejected inputs", walk, among)
            for at, (site, _) in zip(positions, seen, strict=True)
            if site
        }

    def observations(
        self, walk: Walk, watched: Sequence[sk.Check], samples: Mapping[int, Sample]
    ) -> dict[int, Observation]:
        found: list[Observation] = []
        shards = ((None, packing.packed(shard)) for shard in packing.gathered(samples.values()))
        self._progress("observing the corpus", 0, len(samples))
        for _, seen in self._workers.map(walk, shards):
            found += (Observation.of(each, watched) for each in seen)
            self._progress("observing the corpus", len(found), len(samples))
        return dict(zip(samples, found, strict=True))

    def _map(
        self, stage: str, work: Work[R], among: Collection[int] | None
    ) -> Iterator[tuple[Sequence[int], R]]:
        spool = self._corpus.spool
        done, total = 0, len(spool if among is None else among)
        self._progress(stage, done, total)
        for positions, result in self._workers.map(work, spool.packed(among)):
            done += len(positions)
            self._progress(stage, done, total)
            yield positions, result


@dataclass(frozen=True)
class _Sieve:
    kind: Kind
    source: str

    def __call__(self, shard: Shard) -> tuple[list[int], dict[int, Malformed]]:
        return with_deep_stack(self._sift, shard)

    def _sift(self, shard: Shard) -> tuple[list[int], dict[int, Malformed]]:
        accepts, kind = loaded(self.source, "<filtergen filter>")["accepts"], self.kind
        refused, malformed = [], {}
        for offset, item in enumerate(packing.decoded(shard)):
            if isinstance(item, Malformed):
                malformed[offset] = item
            elif not accepts(as_argument(kind, item.value)):
                refused.append(offset)
        return refused, malformed
