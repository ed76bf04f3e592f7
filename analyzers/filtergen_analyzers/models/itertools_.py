"""The common parts of itertools."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["chain", "count", "dropwhile", "islice", "repeat", "starmap", "takewhile", "zip_longest"]

_END = object()


def chain(*sources: Any) -> Any:
    for source in sources:
        yield from source


def _flattening(sources: Any) -> Any:
    for source in sources:
        yield from source


chain.from_iterable = lambda sources: _flattening(iter(sources))  # type: ignore[attr-defined]


def count(start: Any = 0, step: Any = 1) -> Any:
    if not isinstance(start, (int, float)) or not isinstance(step, (int, float)):
        raise TypeError("a number is required")
    return _counting(start, step)


def _counting(value: Any, step: Any) -> Any:
    while True:
        yield value
        value += step


def repeat(value: Any, times: Any = None) -> Any:
    return _repeating(value, _counting(0, 1) if times is None else range(times))


def _repeating(value: Any, rounds: Any) -> Any:
    for _ in rounds:
        yield value


def takewhile(test: Any, items: Any, /) -> Any:
    return _taking(test, iter(items))


def _taking(test: Any, items: Any) -> Any:
    for item in items:
        if not test(item):
            return
        yield item


def dropwhile(test: Any, items: Any, /) -> Any:
    return _dropping(test, iter(items))


def _dropping(test: Any, items: Any) -> Any:
    dropping = True
    for item in items:
        dropping = dropping and bool(test(item))
        if not dropping:
            yield item


def islice(items: Any, /, *limits: Any) -> Any:
    if len(limits) not in (1, 2):
        return support.unmodelled("islice with a step")
    start, stop = (0, limits[0]) if len(limits) == 1 else (limits[0] or 0, limits[1])
    for each in (start, stop):
        if each is not None and not (isinstance(each, int) and 0 <= each < 1 << 63):
            raise ValueError("indices for islice() must be None or an integer from 0")
    if len(limits) == 2 and limits[0] is not None and not isinstance(limits[0], int):
        raise ValueError("indices for islice() must be None or an integer from 0")
    return _slicing(iter(items), start, stop)


def _slicing(items: Any, start: int, stop: Any) -> Any:
    last = stop if stop is None or stop > start else start
    if last == 0:
        return
    for at, item in enumerate(items, 1):
        if at > start:
            yield item
        if at == last:
            return


def zip_longest(*sources: Any, fillvalue: Any = None) -> Any:
    if len(sources) != 2:
        return support.unmodelled("zip_longest of other than two iterables")
    return _pairing(iter(sources[0]), iter(sources[1]), fillvalue)


def _pairing(left: Any, right: Any, fill: Any) -> Any:
    for item in left:
        other = next(right, _END)
        yield item, fill if other is _END else other
    for other in right:
        yield fill, other


def starmap(function: Any, rows: Any, /) -> Any:
    return _spreading(function, iter(rows))


def _spreading(function: Any, rows: Any) -> Any:
    for row in rows:
        yield function(*row)
