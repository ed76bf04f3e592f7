"""Weak references can be made and kept. Using one has no model, since its object may be gone."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["proxy", "ref"]


def ref(thing: Any, callback: Any = None, /) -> Any:
    if callback is not None:
        return support.unmodelled("a weak reference with a callback")
    return support.weakly(thing)


def proxy(thing: Any, callback: Any = None, /) -> Any:
    return ref(thing, callback)
