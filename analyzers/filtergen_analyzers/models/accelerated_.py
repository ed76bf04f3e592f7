"""Functions of the standard library that C replaces. Their source is followed where the two agree."""

from typing import Any

from filtergen_analyzers.models import support


def _heapq(function: Any) -> Any:
    def checked(heap: Any, /, *items: Any) -> Any:
        if not isinstance(heap, list):
            raise TypeError("a heap must be a list")
        return function(heap, *items) if type(heap) is list else support.unmodelled("a heap of this class")

    return checked


def _bisect(function: Any) -> Any:
    def checked(a: Any, x: Any, lo: Any = 0, hi: Any = None, *, key: Any = None) -> Any:
        if isinstance(a, dict) or type(lo) is not int or not 0 <= lo < 1 << 62:
            support.unmodelled("bisecting a dict, or from this place,")
        if hi is not None and (type(hi) is not int or not 0 <= hi < 1 << 62):
            support.unmodelled("bisecting up to this place")
        return function(a, x, lo, hi, key=key)

    return checked


def _stat(function: Any) -> Any:
    def checked(mode: Any, /) -> Any:
        if not isinstance(mode, int):
            raise TypeError("a mode must be an int")
        if not 0 <= mode < 1 << 32:
            raise OverflowError("the mode is out of range")
        if mode > 0xFFFF:
            support.unmodelled("a mode that is too large for some systems")
        return function(support.payload(mode))

    return checked


CHECKS = {"_heapq": _heapq, "_bisect": _bisect, "_stat": _stat}
