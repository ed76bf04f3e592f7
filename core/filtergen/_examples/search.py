"""Edits inputs of the corpus until each wanted site has one that harms it, or the ticks are spent.

An edit that takes the skeleton somewhere new becomes a parent of further edits. Ticks count the work of the
runs and not time, so the same request always gives the same examples.
"""

import contextlib
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, count, cycle, islice
from random import Random
from typing import Any

from filtergen._examples import hints, records
from filtergen._examples.bombs import Planting
from filtergen._examples.checksums import Checksums
from filtergen._examples.meter import Place
from filtergen._examples.probe import Probe, Run
from filtergen._examples.pumping import Pumping
from filtergen._examples.shapes import Shape

_IDLE = object()
_GROWTH = 10_000
_NOISE = 600
_RUNAWAYS = ("steps", "allocation", "RecursionError")
_LULL = 6_000_000
"""The search ends when it has found nothing new for this long, and for twice as long as it had run before."""


class _Enough(Exception):
    pass


@dataclass(frozen=True)
class _Found:
    """Of two examples for a site, that of lower `rank` is the better."""

    rank: tuple[int, int]
    value: Any
    stored: bytes


@dataclass
class _Parent:
    """`news` are the points that no input passed before this one."""

    value: Any
    run: Run
    news: set[int]


class Search:
    def __init__(self, probe: Probe, shape: Shape, wanted: Collection[Place], ticks: int) -> None:
        self._probe, self._shape, self._wanted = probe, shape, wanted
        self._ticks = self._left = ticks
        self._found: dict[Place, _Found] = {}
        self._settled: set[Place] = set()
        self._parents: list[_Parent] = []
        self._untrimmed: list[tuple[Any, Run]] = []
        self._covered: set[int] = set()
        self._tried: set[int] = set()
        self._visits: Counter[object] = Counter()
        self._constants: dict[object, None] = {}
        self._checksums = Checksums(probe.points, shape)
        self._runaways: dict[frozenset[int], Any] = {}
        self._longest = self._last_news = 0

    def examples(self, samples: Sequence[Any], progress: Callable[[int], None]) -> dict[Place, bytes]:
        self._begin(samples)
        streams = [
            self._from_each_parent(self._spoiled),
            self._from_each_parent(lambda parent: chain(self._swapped(parent), self._extended(parent))),
            self._from_each_parent(lambda parent: self._shape.swept(parent.value)),
            self._from_each_parent(self._rearranged),
            self._from_each_parent(self._matching),
            self._shaken(),
        ]
        for turn, stream in enumerate(cycle(streams)):
            if self._left < self._ticks // 5 or len(self._settled) == len(self._wanted) or not self._parents:
                break
            if self._ticks - self._left > _LULL + 3 * self._last_news:
                break
            if turn % 64 == 0:
                progress(self._ticks - self._left)
            until = self._left - 3000
            while self._left > until and (value := next(stream)) is not _IDLE:
                for mended in self._checksums.mended(value, self._try(value)):
                    self._try(mended)
        for done, place in enumerate(places := list(self._found)):
            self._shrink_example(place, max(self._left, self._ticks // 20) // (len(places) - done))
        self._enlarge()
        self._follow_runaways()
        return {place: found.stored for place, found in self._found.items()}

    def _try(self, value: Any, *, again: bool = False, patience: int = 0) -> Run | None:
        self._left -= 40
        try:
            stored = self._shape.stored(value)
        except ValueError:
            return None
        self._left -= len(stored) // 8 if isinstance(value, list | dict) else len(stored) // 128
        if (hash(stored) in self._tried and not again) or len(stored) > self._longest + _GROWTH:
            return None
        self._tried.add(hash(stored))
        run = self._probe.run(value, len(stored), patience)
        self._left -= run.work
        for place in run.harmed:
            if place in self._wanted:
                self._keep(place, value, stored, run.doubt)
        if patience:
            return run
        points = set(run.trail[::3])
        if run.unfinished:
            self._runaways.setdefault(frozenset(run.trail[-300::3]), value)
        if news := points - self._covered:
            self._covered |= news
            self._last_news = self._ticks - self._left
            self._parents.append(_Parent(value, run, news))
            self._untrimmed.append((value, run))
        return run

    def _keep(self, place: Place, value: Any, stored: bytes, doubt: int) -> None:
        rank = doubt, len(stored)
        if place not in self._found:
            self._last_news = self._ticks - self._left
        if place not in self._found or rank < self._found[place].rank:
            self._found[place] = _Found(rank, value, stored)
        if doubt < len(self._probe.payloads.get(place[2], [None])):
            self._settled.add(place)

    def _begin(self, samples: Sequence[Any]) -> None:
        for done, value in enumerate(samples):
            if done and self._left < self._ticks * 5 // 6:
                break
            with contextlib.suppress(ValueError):
                self._longest = max(self._longest, len(self._shape.stored(value)))
            if (run := self._try(value)) and not run.harmed and done < 20:
                self._checksums.learn(run)

    def _from_each_parent(self, edits: Callable[[_Parent], Iterator[Any]]) -> Iterator[Any]:
        for done in count():
            while done == len(self._parents):
                yield _IDLE
            self._trim(self._parents[done])
            yield from edits(self._parents[done])

    def _spoiled(self, parent: _Parent) -> Iterator[Any]:
        """Edits where the operands of a wanted site come from."""
        for point, left, right in self._fresh(parent.run, "spoiled"):
            place = self._probe.points[point].place
            if place and place in self._wanted and place not in self._settled and type(left) is list:
                for payload in self._probe.payloads.get(place[2], ()):
                    yield from islice(self._shape.swapped(parent.value, left, [payload]), 2)
            for operand in (left, right) if place in self._wanted else ():
                for value in islice(self._shape.spoiled(parent.value, operand), 40):
                    if place in self._settled:
                        break
                    yield value

    def _swapped(self, parent: _Parent) -> Iterator[Any]:
        """Edits that turn a comparison the other way."""
        for _, left, right in self._fresh(parent.run, "swapped"):
            for constant in (*hints.constants(left), *hints.constants(right)):
                if type(constant) is not int and len(constant) < 24:
                    self._constants[constant] = None
            for found, wanted in hints.wishes(left, right):
                self._left -= 30
                yield from islice(self._shape.swapped(parent.value, found, wanted), 6)

    def _extended(self, parent: _Parent) -> Iterator[Any]:
        """A read past the end gives nothing to look for, until noise is put there."""
        if type(parent.value) is not bytes or not any(left == b"" for _, left, _ in parent.run.notes()):
            return
        noise = Random(len(parent.value)).randbytes(_NOISE)
        run = self._try(parent.value + noise)
        for _, left, right in self._fresh(run, "extended") if run else ():
            if type(left) is bytes and len(left) > 1 and left in noise:
                start = parent.value + bytes(noise.index(left))
                yield from (start + each for each in hints.constants(right) if type(each) is bytes)

    def _rearranged(self, parent: _Parent) -> Iterator[Any]:
        self._left -= len(parent.run.trail) // 3
        return records.rearranged(parent.value, parent.run)

    def _matching(self, parent: _Parent) -> Iterator[Any]:
        """Edits that take a pattern's subject along the ways through the pattern."""
        for _, pattern, subject in self._fresh(parent.run, "matching"):
            for sample in self._probe.samples(pattern) if isinstance(pattern, re.Pattern) else ():
                self._left -= 30
                if type(sample) is type(subject):
                    yield from islice(self._shape.swapped(parent.value, subject, sample), 1)

    def _fresh(self, run: Run, purpose: str) -> Iterator[tuple[int, Any, Any]]:
        """The run's notes, but for those at points that other runs have served often enough."""
        self._left -= len(run.trail) // 3
        for note in {note[0]: note for note in run.notes() if note[1] is not None}.values():
            self._visits[purpose, note[0]] += 1
            visits = self._visits[purpose, note[0]]
            if visits & (visits - 1) == 0 and visits != 2:
                yield note

    def _shaken(self) -> Iterator[Any]:
        chance = Random(0)
        while True:
            constants = list(self._constants)
            pair = [chance.choice(self._parents) for _ in range(2)]
            parent = min(pair, key=lambda each: each.run.work)
            for _ in range(16):
                value = parent.value
                for _ in range(chance.choice((1, 1, 2, 3))):
                    self._left -= 60
                    value = self._shape.shaken(value, chance.choice(self._parents).value, constants, chance)
                yield value

    def _trim(self, parent: _Parent) -> None:
        """The smaller a parent, the likelier an edit is to matter, and the less it costs."""
        news, parent.news = parent.news, set()

        def keeps(value: Any) -> bool:
            run = self._try(value)
            if run and run.harmed == parent.run.harmed and news.issubset(run.trail[::3]):
                parent.value, parent.run = value, run
                return True
            return False

        if news:
            self._shrink(parent.value, keeps, min(25 * parent.run.work, self._ticks // 40))

    def _shrink_example(self, place: Place, ticks: int) -> None:
        def keeps(value: Any) -> bool:
            self._try(value, again=True)
            return self._found[place].value is value

        self._shrink(self._found[place].value, keeps, min(ticks, 200_000))

    def _shrink(self, value: Any, keeps: Callable[[Any], bool], ticks: int) -> None:
        until = self._left - ticks

        def within_budget(smaller: Any) -> bool:
            if self._left < until:
                raise _Enough
            return keeps(smaller)

        with contextlib.suppress(_Enough):
            self._shape.shrink(value, within_budget)

    def _enlarge(self) -> None:
        """Costs that no small edit takes past the limit."""
        missing = set(self._wanted) - set(self._found)
        trimmed = [(each.value, each.run) for each in self._parents]
        planting = Planting(self._probe, self._shape, self._checksums, self._ticks // 2)
        pumping = partial(Pumping, self._probe, self._shape, self._constants, self._ticks // 2)
        for place, value in chain(
            planting.examples(self._untrimmed, missing),
            pumping().examples(self._untrimmed, trimmed, missing),
            pumping().tables(self._untrimmed, missing),
        ):
            self._keep(place, value, self._shape.stored(value), 0)

    def _follow_runaways(self) -> None:
        """Only a run up to the limit shows that a loop exceeds it, and that has an allowance of its own."""
        self._left = self._ticks
        for points, value in self._runaways.items():
            places = (self._probe.points[point].place for point in points)
            missing = [each for each in places if each in self._wanted and each not in self._found]
            if self._left > 0 and any(each and each[2] in _RUNAWAYS for each in missing):
                self._try(value, again=True, patience=self._left // 10 + 1)
