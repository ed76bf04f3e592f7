"""Runs a skeleton on the corpus to make scenes. It runs primitives only, each after its own check."""

from __future__ import annotations

import functools
import io
import threading
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from types import CodeType, TracebackType
from typing import Any

from filtergen import _skeleton as sk
from filtergen._code import Listing, tidied
from filtergen._observable import Observable
from filtergen._request import Kind, Options, Sample
from filtergen._shards import packing
from filtergen._slice import sliced
from filtergen._stack import with_deep_stack
from filtergen.corpus import Shard

_FILE = "<filtergen scene>"
_QUIET = threading.Lock()  # The filters of warnings belong to the whole process.

# Where an input stopped, and the indices of the checks that it refuted.
_Seen = tuple[sk.Site | None, tuple[int, ...]]


@dataclass(frozen=True)
class Observation:
    """Where one input stopped, if it did, and which of the watched checks it made false."""

    stopped: sk.Site | None
    refuted: frozenset[sk.Check]

    @classmethod
    def of(cls, seen: _Seen, watched: Sequence[sk.Check]) -> Observation:
        return cls(seen[0], frozenset(watched[index] for index in seen[1]))


def in_place(statement: sk.Statement) -> sk.Check:
    return sk.Check(statement, statement.term if isinstance(statement, sk.Require) else None)


def as_argument(kind: Kind, value: object) -> object:
    return io.BytesIO(value) if kind == "stream" and isinstance(value, bytes) else value


def loaded(source: str, name: str) -> dict[str, Any]:
    namespace: dict[str, Any] = {"__name__": name}
    with _QUIET, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        exec(_compiled(source, name), namespace)
    return namespace


@functools.lru_cache(maxsize=4)
def _compiled(source: str, name: str) -> CodeType:
    return compile(source, name, "exec")


def observer(
    skeleton: sk.Skeleton, watched: Sequence[sk.Check], options: Options
) -> Callable[[object], Observation]:
    follow = Walk.of(skeleton, watched, options).follower()
    return lambda value: Observation.of(follow(value), watched)


def always_raises(skeleton: sk.Skeleton, values: Iterable[object], options: Options) -> bool:
    """Whether some inputs end in an exception that is allowed, and the target is seen to return on none."""
    end = sk.Require(sk.FALSE, replace(skeleton.entry, kind="return"))
    marked = replace(skeleton, body=(*skeleton.body, end))
    if not Observable(marked).sees(in_place(end)):
        return False
    follow, raised = Walk.of(marked, [], options).follower(), False
    for value in values:
        stopped, _ = follow(value)
        if stopped == end.site:
            return False
        raised |= stopped is None
    return raised


@dataclass(frozen=True, kw_only=True)
class Walk:
    """A skeleton as Python, which can be sent to a worker. `sites` has the site of each of its lines."""

    kind: Kind
    source: str
    sites: tuple[sk.Site | None, ...]
    entry: sk.Site
    max_alloc: int
    max_steps: int

    @classmethod
    def of(cls, skeleton: sk.Skeleton, watched: Sequence[sk.Check], options: Options) -> Walk:
        """Raises what `compile` does if the skeleton nests too deeply."""
        seen = Observable(skeleton)
        checks = [
            (
                sk.Check(check.anchor, sk.Op(f"_watch({index}, _0)", (check.condition,))),
                sk.site_of(check.anchor) or skeleton.entry,
            )
            for index, check in enumerate(watched)
            if check.condition is not None
        ]
        for statement in skeleton.statements():
            if (site := sk.site_of(statement)) and seen.sees(in_place(statement)):
                checks.append((in_place(statement), site))
        listing = Listing()
        lines = listing.walk(tidied(sliced(skeleton, checks, seen), nest=False), "_walk")
        imports, constants, definitions = listing.support(lines, ["_Stop"])
        source = "\n".join([*(line.text for line in lines), *imports, *constants, *definitions])
        loaded(source, _FILE)
        return cls(
            kind=skeleton.kind,
            source=source,
            sites=tuple(line.site for line in lines),
            entry=skeleton.entry,
            max_alloc=options.max_alloc,
            max_steps=options.max_steps,
        )

    def __call__(self, shard: Shard) -> list[_Seen]:
        return with_deep_stack(self._follow_all, shard)

    def _follow_all(self, shard: Shard) -> list[_Seen]:
        follow = self.follower()
        return [follow(item.value) for item in packing.decoded(shard) if isinstance(item, Sample)]

    def follower(self) -> Callable[[object], _Seen]:
        namespace = loaded(self.source, _FILE)
        refuted: set[int] = set()
        namespace.update(
            MAX_ALLOC=self.max_alloc,
            MAX_STEPS=self.max_steps,
            _watch=lambda index, holds: holds or not refuted.add(index),  # type: ignore[func-returns-value]
        )

        def follow(value: object) -> _Seen:
            refuted.clear()
            try:
                namespace["_walk"](as_argument(self.kind, value))
            except (Exception, namespace["_Stop"]) as error:
                return self._site_of(error), ()
            return None, tuple(refuted)

        return follow

    def _site_of(self, error: BaseException) -> sk.Site:
        """A failure on a line that has no site follows from an open one."""
        site = sk.Site(self.entry.file, self.entry.line, type(error).__name__, str(error))
        traceback: TracebackType | None = error.__traceback__
        while traceback:
            if traceback.tb_frame.f_code.co_filename == _FILE and traceback.tb_lineno <= len(self.sites):
                site = self.sites[traceback.tb_lineno - 1] or site
            traceback = traceback.tb_next
        return site
