"""A deque with a limit on its length. One without is plain data."""

from collections import deque
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__: list[str] = []


class Bounded(Partial):
    _stands_for_ = deque

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._items: Any = deque()

    @property
    def maxlen(self) -> int:
        return self._limit

    def append(self, item: Any, /) -> None:
        self._items.append(item)
        if len(self._items) > self._limit:
            self._items.popleft()

    def appendleft(self, item: Any, /) -> None:
        self._items.appendleft(item)
        if len(self._items) > self._limit:
            self._items.pop()

    def extend(self, items: Any, /) -> None:
        for item in list(items) if isinstance(items, deque) else items:
            self.append(item)

    def pop(self) -> Any:
        return self._items.pop()

    def popleft(self) -> Any:
        return self._items.popleft()

    def clear(self) -> None:
        self._items.clear()

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Any:
        return iter(self._items)

    def __reversed__(self) -> Any:
        return reversed(self._items)

    def __contains__(self, item: Any) -> bool:
        return item in self._items

    def __getitem__(self, at: Any) -> Any:
        return self._items[at]

    def __reduce__(self, *args: Any) -> Any:
        return support.unmodelled("this use of a deque with a limit")

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = __setitem__ = __delitem__ = __reduce__
    __add__ = __radd__ = __iadd__ = __mul__ = __rmul__ = __imul__ = __copy__ = __reduce__


def make(iterable: Any = (), maxlen: Any = None) -> Any:
    if maxlen is None:
        return deque(iterable)
    if type(maxlen) is not int or maxlen >= 1 << 63:
        support.unmodelled("this limit of a deque")
    if maxlen < 0:
        raise ValueError("maxlen must be non-negative")
    made = Bounded(maxlen)
    made.extend(iterable)
    return made


def extendleft(queue: Any, items: Any, /) -> None:
    if type(queue) is not deque:
        support.unmodelled("extending a subclass of deque")
    for item in list(items) if isinstance(items, deque) else items:
        queue.appendleft(item)
