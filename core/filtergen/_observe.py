"""Runs a skeleton on the corpus to make scenes. It runs primitives only, each after its own check."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import TracebackType
from typing import Any

from filtergen import _skeleton as sk
from filtergen._code import Listing, tidied
from filtergen._observable import Observable
from filtergen._request import Kind, Options
from filtergen._slice import sliced

_FILE = "<filtergen scene>"


@dataclass(frozen=True)
class Observation:
    """Where one input stopped, if it did, and which of the watched checks it made false."""

    stopped: sk.Site | None
    refuted: frozenset[sk.Check]


def in_place(statement: sk.Statement) -> sk.Check:
    return sk.Check(statement, statement.term if isinstance(statement, sk.Require) else None)


def as_argument(kind: Kind, value: object) -> object:
    return io.BytesIO(value) if kind == "stream" and isinstance(value, bytes) else value


def loaded(source: str, name: str) -> dict[str, Any]:
    namespace: dict[str, Any] = {"__name__": name}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        exec(compile(source, name, "exec"), namespace)
    return namespace


def observer(
    skeleton: sk.Skeleton, watched: Sequence[sk.Check], options: Options
) -> Callable[[object], Observation]:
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
    namespace = loaded("\n".join([*(line.text for line in lines), *imports, *constants, *definitions]), _FILE)
    refuted: set[int] = set()
    namespace.update(
        MAX_ALLOC=options.max_alloc,
        MAX_STEPS=options.max_steps,
        _watch=lambda index, holds: holds or not refuted.add(index),  # type: ignore[func-returns-value]
    )

    def site_in(traceback: TracebackType | None, site: sk.Site) -> sk.Site:
        while traceback:
            if traceback.tb_frame.f_code.co_filename == _FILE and traceback.tb_lineno <= len(lines):
                site = lines[traceback.tb_lineno - 1].site or site
            traceback = traceback.tb_next
        return site

    def observe(value: object) -> Observation:
        refuted.clear()
        try:
            namespace["_walk"](as_argument(skeleton.kind, value))
        except (Exception, namespace["_Stop"]) as error:
            return Observation(site_in(error.__traceback__, _lost(skeleton, error)), frozenset())
        return Observation(None, frozenset(watched[index] for index in refuted))

    return observe


def _lost(skeleton: sk.Skeleton, error: BaseException) -> sk.Site:
    """A failure on a line that has no site: it follows from an open one."""
    return sk.Site(skeleton.entry.file, skeleton.entry.line, type(error).__name__, str(error))
