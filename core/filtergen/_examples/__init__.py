"""Finds, for each guarded site, a small input that does the harm. It runs the skeleton, never the target."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from filtergen import _skeleton as sk
from filtergen._examples.binary import Binary
from filtergen._examples.layers import Layers
from filtergen._examples.payloads import KINDS
from filtergen._examples.probe import Probe
from filtergen._examples.search import Search
from filtergen._examples.shapes import Shape
from filtergen._examples.trees import Trees, strings_in
from filtergen._request import Corpus, Options
from filtergen._result import Example, Result

_STAGE = "finding examples"
_THOROUGH = 60_000_000
_MOST = 12_000_000
_PER_SINK = 100_000
"""A handler with a sink is often short, and that example is the one that matters most."""
_LARGEST_FILE = 1 << 20


def with_examples(
    result: Result,
    skeleton: sk.Skeleton,
    corpus: Corpus,
    options: Options,
    *,
    thorough: bool,
    progress: Callable[[str, int, int], None],
) -> Result:
    guarded = [site for site in result.sites if site.status == "guarded" and site.kind != "unknown"]
    wanted = {(site.file, site.line, site.kind) for site in guarded}
    if not wanted:
        return result
    sinks = [site.kind for site in guarded if site.kind in KINDS]
    # By default the search grows with the two things that the analysis itself spends its time on.
    brief = 1500 * sum(1 for _ in skeleton.statements()) + 1000 * len(corpus.samples) + 30_000
    brief = min(brief + _PER_SINK * len(sinks), _MOST)
    ticks = _THOROUGH if thorough else brief
    progress(_STAGE, 0, ticks)
    try:
        probe = Probe(skeleton, options, str(corpus.samples[0].value) if corpus.kind == "path" else None)
    except (SyntaxError, RecursionError, MemoryError):
        return result  # The notes took its code past what Python compiles.
    samples = _starting_points(corpus)
    payloads = [text for kind, each in probe.payloads.items() if kind in sinks for text in each]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        search = Search(probe, _shape(corpus, samples, payloads), wanted, ticks)
        found = search.examples(samples, lambda done: progress(_STAGE, done, ticks))
        if thorough and found.keys() < wanted:
            # The two searches take different turns, and what a report showed must not be missing when saved.
            search = Search(probe, _shape(corpus, samples, payloads), wanted, brief)
            found = search.examples(samples, lambda done: None) | found
    sites = (
        replace(site, example=Example(kind=corpus.kind, data=found[place]))
        if site.status == "guarded"
        and (place := probe.caps.get(own := (site.file, site.line, site.kind), own)) in found
        else site
        for site in result.sites
    )
    return replace(result, sites=tuple(sites))


def _starting_points(corpus: Corpus) -> list[Any]:
    """Small inputs first, as far as that is cheap to tell."""
    values: list[Any] = [sample.value for sample in corpus.samples[:1000]]
    if corpus.kind == "path":
        values = [contents for value in values[:200] if (contents := _contents(Path(value))) is not None]
    size: Callable[[Any], int] = (lambda value: len(repr(value))) if corpus.kind == "json" else len
    values = sorted(values[: 200 if corpus.kind == "json" else None], key=size)
    # Neighbours in size tend to be alike, so the first few are taken from all over.
    return [value for start in range(16) for value in values[start::16]]


def _contents(file: Path) -> bytes | None:
    try:
        return file.read_bytes() if file.is_file() and file.stat().st_size <= _LARGEST_FILE else None
    except (OSError, ValueError):
        return None


def _shape(corpus: Corpus, samples: Sequence[Any], payloads: Sequence[str]) -> Shape:
    if corpus.kind == "json":
        return Trees(Layers(payloads, strings_in(samples[:50])), reversed(samples[:50]))
    return Layers(payloads, reversed(samples[:50])) if corpus.kind == "text" else Binary(payloads)
