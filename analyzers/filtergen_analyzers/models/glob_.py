"""Paths that match a pattern."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["glob", "iglob"]


def glob(pathname: Any, *, recursive: Any = False, include_hidden: Any = False) -> Any:
    """A wildcard never matches `..`, so what matches lies where the pattern does."""
    if not isinstance(pathname, str):
        support.unmodelled("a pattern of a glob that is no str")
    support.settled("whether a glob is recursive", recursive)
    support.sink("path", "entry", pathname)
    # Each `*/..` multiplies the work, and so does each `**`, which may also match no folder at all.
    support.need(
        "a glob that climbs, is very deep or has two `**`",
        "'..' not in _0.split('/') and _0.count('/') < 100 and _0.count('**') < 2",
        pathname,
    )
    support.demand("ValueError", "_is_path(_0)", pathname)
    return support.answer("folder list" if recursive else "inside list")


def iglob(pathname: Any, *, recursive: Any = False, include_hidden: Any = False) -> Any:
    return iter(glob(pathname, recursive=recursive))
