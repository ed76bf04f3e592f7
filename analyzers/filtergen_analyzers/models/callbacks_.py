"""Built-ins on objects whose own methods have a say. Each calls them in the order that CPython does."""

import sys
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

_ONE_RUN = 64
"""CPython sorts fewer items than this by binary insertion alone."""

_END = object()


class Fragile(Partial):
    """A generator ends for good, but `map` and its like go on after an exception or a `seek`."""

    __slots__ = ("_failed", "_items", "_rewinds")

    def __init__(self, items: Any, rewinds: bool) -> None:
        self._items, self._rewinds, self._failed = items, rewinds, False

    def __iter__(self) -> "Fragile":
        return self

    def __next__(self) -> Any:
        if self._failed:
            support.unmodelled("going on with an iterator that has raised or ended")
        self._failed = True
        item = next(self._items, _END)
        self._failed = self._rewinds and item is _END
        if item is _END:
            raise StopIteration
        return item


def dict_fromkeys(cls: Any, keys: Any, value: Any = None, /) -> Any:
    made = cls()
    for key in keys:
        made[key] = value
    return made


def bytes_fromhex(cls: Any, text: Any, /) -> Any:
    return cls(bytes.fromhex(text))


def bytearray_fromhex(cls: Any, text: Any, /) -> Any:
    return cls(bytearray.fromhex(text))


def float_fromhex(cls: Any, text: Any, /) -> Any:
    return cls(float.fromhex(text))


def int_from_bytes(cls: Any, /, *args: Any, **options: Any) -> Any:
    return cls(int.from_bytes(*args, **options))


def itself(item: Any) -> Any:
    return item


def total(items: Any, /, start: Any = 0) -> Any:
    if isinstance(start, str | bytes | bytearray):
        raise TypeError("sum() can't sum strings")
    for item in items:
        start = start + item
    return start


def index(items: Any, wanted: Any) -> int:
    for at, item in enumerate(items):
        if support.same(item, wanted) or item == wanted:
            return at
    raise ValueError("the item is not in the sequence")


def count(items: Any, wanted: Any) -> int:
    return len([None for item in items if support.same(item, wanted) or item == wanted])


def remove(items: Any, wanted: Any) -> None:
    del items[index(items, wanted)]


def by_index(source: Any) -> Any:
    at = 0
    while True:
        try:
            item = source[at]
        except (IndexError, StopIteration):
            return
        yield item
        at += 1


def backwards(source: Any, length: int) -> Any:
    for at in range(length - 1, -1, -1):
        try:
            item = source[at]
        except (IndexError, StopIteration):
            return
        yield item


def arranged(items: list[Any], keys: list[Any], reverse: Any) -> list[Any]:
    """The items in the order of their keys."""
    if len(keys) >= _ONE_RUN or type(reverse) is not bool:
        support.unmodelled("sorting this many objects by their own methods")
    places = list(range(len(keys)))
    if reverse:
        places.reverse()
    order = _first_run(places, keys) if sys.version_info >= (3, 13) else _strict_run(places, keys)
    for place in places[len(order) :]:
        low, high = 0, len(order)
        while low < high:
            middle = (low + high) // 2
            if keys[place] < keys[order[middle]]:
                high = middle
            else:
                low = middle + 1
        order.insert(low, place)
    if reverse:
        order.reverse()
    return [items[place] for place in order]


def _strict_run(places: list[int], keys: list[Any]) -> list[int]:
    """The first places, in order, for as long as their keys never fall or always fall."""
    order, falling = places[:1], False
    for place in places[1:]:
        less = bool(keys[place] < keys[order[0 if falling else -1]])
        falling = less if len(order) == 1 else falling
        if less != falling:
            break
        order.insert(0 if falling else len(order), place)
    return order


def _first_run(places: list[int], keys: list[Any]) -> list[int]:
    """The same from Python 3.13, where a falling run may hold equal keys, and may then go on to rise."""
    order = _rising(places, places[:1], keys)
    if len(order) == len(places) or (len(order) > 1 and keys[order[0]] < keys[order[-1]]):
        return order
    last, equal = places[len(order)], 1
    order.insert(0, last)
    for place in places[len(order) :]:
        if keys[place] < keys[last]:
            equal = 0
        elif keys[last] < keys[place]:
            break
        order.insert(equal, place)
        last, equal = place, equal + 1
    return _rising(places, order, keys)


def _rising(places: list[int], order: list[int], keys: list[Any]) -> list[int]:
    for place in places[len(order) :]:
        if keys[place] < keys[order[-1]]:
            break
        order.append(place)
    return order


def held_key(keys: list[Any], key: Any, method: str) -> Any:
    """The one of the keys that a dict would take this one for, or else itself."""
    if method == "dict.pop" and not keys:
        return key  # It is not even hashed.
    if isinstance(key, set) and not method.startswith("dict.") and method != "set.add":
        support.unmodelled("looking for a set in a set of objects")
    wanted = hash(key)
    for other in keys:
        if support.same(other, key) or (hash(other) == wanted and other == key):
            return other
    return key


def hash_of_items(items: tuple[Any, ...]) -> int:
    return hash(tuple([hash(item) for item in items]))
