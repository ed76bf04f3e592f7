"""The common parts of itertools."""

from typing import Any

__all__ = ["chain", "count", "dropwhile", "repeat", "takewhile"]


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
