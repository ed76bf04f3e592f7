"""itertools, as generators."""

import operator
from typing import Any

from filtergen_analyzers.models import support

__all__ = [
    "accumulate",
    "chain",
    "combinations",
    "compress",
    "count",
    "cycle",
    "dropwhile",
    "filterfalse",
    "groupby",
    "islice",
    "pairwise",
    "product",
    "repeat",
    "starmap",
    "takewhile",
    "tee",
    "zip_longest",
]

_END = object()


def chain(*sources: Any) -> Any:
    for source in sources:
        yield from source


def _flattening(sources: Any) -> Any:
    for source in sources:
        yield from source


chain.from_iterable = lambda sources: _flattening(iter(sources))  # type: ignore[attr-defined]


def count(start: Any = 0, step: Any = 1) -> Any:
    if type(start) not in (int, float) or type(step) not in (int, float):
        support.unmodelled("counting in anything but ints and floats")
    return _counting(start, step)


def _counting(value: Any, step: Any) -> Any:
    while True:
        # The sum can overflow a float, and CPython takes it a round early.
        current, value = value, value + step
        yield current


def repeat(value: Any, times: Any = _END) -> Any:
    if times is _END:
        return _repeating(value, _counting(0, 1))
    if not -(1 << 63) <= (times := operator.index(times)) < 1 << 63:
        raise OverflowError("the number of repeats does not fit a word")
    return _repeating(value, range(times))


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
    if len(limits) not in (1, 2, 3):
        raise TypeError("islice expected 2 to 4 arguments")
    for each in limits:
        if each is not None and not (isinstance(each, int) and 0 <= each < 1 << 63):
            if not isinstance(each, int) and hasattr(each, "__index__"):
                support.unmodelled("__index__")
            raise ValueError("indices for islice() must be None or an integer from 0")
    if len(limits) == 3 and limits[2] == 0:
        raise ValueError("the step for islice() must be positive")
    if len(limits) == 1:
        return _slicing(iter(items), 0, limits[0], 1)
    return _slicing(iter(items), limits[0] or 0, limits[1], (limits[2] or 1) if len(limits) == 3 else 1)


def _slicing(items: Any, start: int, stop: Any, step: int) -> Any:
    last = stop if stop is None or stop > start else start
    if last == 0:
        return
    for at, item in enumerate(items, 1):
        if at > start and (step == 1 or (at - start - 1) % step == 0):
            yield item
        if at == last:
            return


def zip_longest(*sources: Any, fillvalue: Any = None) -> Any:
    if len(sources) == 2:
        return _pairing(iter(sources[0]), iter(sources[1]), fillvalue)
    return _padding([iter(each) for each in sources], fillvalue)


def _pairing(left: Any, right: Any, fill: Any) -> Any:
    ended = False
    for item in left:
        other = _END if ended else next(right, _END)
        ended = other is _END
        yield item, fill if other is _END else other
    if not ended:
        for other in right:
            yield fill, other


def _padding(sources: list[Any], fill: Any) -> Any:
    ended = [False] * len(sources)
    while True:
        row = []
        for at, source in enumerate(sources):
            item = _END if ended[at] else next(source, _END)
            ended[at] = item is _END
            row.append(fill if item is _END else item)
        if False not in ended:
            return
        yield tuple(row)


def starmap(function: Any, rows: Any, /) -> Any:
    return _spreading(function, iter(rows))


def _spreading(function: Any, rows: Any) -> Any:
    for row in rows:
        yield function(*row)


def filterfalse(test: Any, items: Any, /) -> Any:
    return _rejecting(test, iter(items))


def _rejecting(test: Any, items: Any) -> Any:
    for item in items:
        if not (item if test is None else test(item)):
            yield item


def compress(data: Any, selectors: Any) -> Any:
    return _selecting(zip(data, selectors, strict=False))


def _selecting(pairs: Any) -> Any:
    for item, wanted in pairs:
        if wanted:
            yield item


def accumulate(iterable: Any, func: Any = None, *, initial: Any = None) -> Any:
    return _accumulating(iter(iterable), func, initial)


def _accumulating(items: Any, function: Any, total: Any) -> Any:
    if total is None:
        total = next(items, _END)
        if total is _END:
            return
    yield total
    for item in items:
        total = total + item if function is None else function(total, item)
        yield total


def pairwise(items: Any, /) -> Any:
    return _overlapping(iter(items))


def _overlapping(items: Any) -> Any:
    before = next(items, _END)
    if before is not _END:
        for item in items:
            yield before, item
            before = item


def cycle(items: Any, /) -> Any:
    return _cycling(iter(items))


def _cycling(items: Any) -> Any:
    seen = []
    for item in items:
        seen.append(item)
        yield item
    while seen:
        for item in seen:
            yield item


def product(*sources: Any, repeat: int = 1) -> Any:
    repeat = operator.index(repeat)
    if repeat == 2 and len(sources) == 1:
        pool = tuple(sources[0])
        return _crossing(pool, pool)
    if repeat == 1 and len(sources) == 2:
        return _crossing(tuple(sources[0]), tuple(sources[1]))
    if not 0 < repeat <= 64:
        support.unmodelled("a product with this many repeats")
    return _counting_through([tuple(each) for each in sources] * repeat)


def _crossing(left: Any, right: Any) -> Any:
    for first in left:
        for second in right:
            yield first, second


def _counting_through(pools: list[Any]) -> Any:
    total = 1
    for pool in pools:
        total *= len(pool)
    for number in range(total):
        row = []
        for pool in reversed(pools):
            number, at = divmod(number, len(pool))
            row.append(pool[at])
        yield tuple(row[::-1])


def combinations(iterable: Any, r: int) -> Any:
    if not isinstance(r, int) or r != 2:
        return support.unmodelled("combinations of other than two items")
    return _choosing(tuple(iterable))


def _choosing(pool: Any) -> Any:
    for at, first in enumerate(pool, 1):
        for second in pool[at:]:
            yield first, second


def tee(items: Any, n: int = 2, /) -> Any:
    if not isinstance(n, int) or not 2 <= n <= 3:
        return support.unmodelled("tee into other than two or three")
    source = iter(items)
    seen: list[Any] = []
    pair = _replaying(source, seen), _replaying(source, seen)
    return pair if n == 2 else (pair[0], pair[1], _replaying(source, seen))


def _replaying(source: Any, seen: list[Any]) -> Any:
    at = 0
    while True:
        if at == len(seen):
            item = next(source, _END)
            if item is _END:
                return
            seen.append(item)
        yield seen[at]
        at += 1


class _Cursor:
    """The item that groupby has read ahead, with its key, until a group takes it."""

    def __init__(self, items: Any, key: Any) -> None:
        self.items, self.key, self.group = items, key, 0
        self.ahead: list[Any] = []

    def advance(self) -> bool:
        item = next(self.items, _END)
        if item is _END:
            return False
        key = item if self.key is None else self.key(item)
        self.ahead.clear()
        self.ahead.append((key, item))
        return True

    def is_at(self, key: Any) -> bool:
        found = self.ahead[0][0]
        return bool(key == found or (key != key and support.unmodelled("grouping by a NaN")))


def groupby(iterable: Any, key: Any = None) -> Any:
    return _grouping(_Cursor(iter(iterable), key))


def _grouping(cursor: _Cursor) -> Any:
    if not cursor.advance():
        return
    while True:
        key = cursor.ahead[0][0]
        yield key, _group(cursor, key, cursor.group)
        cursor.group += 1
        while not cursor.ahead or cursor.is_at(key):
            if not cursor.advance():
                return


def _group(cursor: _Cursor, key: Any, group: int) -> Any:
    while cursor.group == group and (cursor.ahead or cursor.advance()) and cursor.is_at(key):
        yield cursor.ahead.pop()[1]
