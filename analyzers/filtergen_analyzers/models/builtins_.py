"""Built-ins that call back into the target, or stop early."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["all", "any", "filter", "map"]
__all__ += ["frozendict", "sentinel"] * (support.VERSION >= (3, 15))


class Sentinel:
    __slots__ = ()


_ABSENT = Sentinel()


class Property:
    """`property`, as the base of a class."""

    _steady_ = True
    _stands_for_ = "property"

    def __init__(self, fget: Any = None, fset: Any = None, fdel: Any = None, doc: Any = None) -> None:
        self.fget, self.fset, self.fdel = fget, fset, fdel

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        if instance is None:
            return self
        if self.fget is None:
            raise AttributeError("the property has no getter")
        return self.fget(instance)

    def __set__(self, instance: Any, value: Any) -> None:
        if self.fset is None:
            raise AttributeError("the property has no setter")
        self.fset(instance, value)

    def setter(self, fset: Any) -> Any:
        return type(self)(self.fget, fset, self.fdel, None)

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this part of a property")


class sentinel:
    _steady_ = True
    __slots__ = ("__name__", "_shown")

    def __init__(self, name: Any, /, *, repr: Any = None) -> None:
        if type(name) is not str or not (repr is None or type(repr) is str):
            support.unmodelled("a sentinel whose name is no plain text")
        self.__name__, self._shown = name, name if repr is None else repr

    def __init_subclass__(cls) -> None:
        support.unmodelled("a subclass of sentinel")

    def __repr__(self) -> Any:
        return self._shown

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: Any, /) -> Any:
        return self


class frozendict:
    _steady_ = True
    __slots__ = ("_mapping",)

    def __init__(self, /, *given: Any, **more: Any) -> None:
        if given and isinstance(given[0], frozendict) and not more:
            support.unmodelled("a frozendict of another, which may be that very one,")
        self._mapping: Any = dict(*given, **more)

    def __init_subclass__(cls) -> None:
        support.unmodelled("a subclass of frozendict")

    def __getitem__(self, key: Any, /) -> Any:
        return self._mapping[key]

    def __contains__(self, key: Any, /) -> bool:
        return key in self._mapping

    def __iter__(self) -> Any:
        return iter(self._mapping)

    def __len__(self) -> int:
        return len(self._mapping)

    def __eq__(self, other: object, /) -> Any:
        if isinstance(other, frozendict):
            return self._mapping == other._mapping
        return self._mapping == other if type(other) is dict else self._unlike(other)

    def _unlike(self, other: Any) -> Any:
        return support.unmodelled("comparing these mappings") if isinstance(other, dict) else NotImplemented

    def __hash__(self) -> Any:
        return support.unmodelled("the hash of a frozendict")

    def __repr__(self) -> Any:
        return f"frozendict({self._mapping!r})" if self._mapping else "frozendict()"

    def get(self, key: Any, default: Any = None, /) -> Any:
        return self._mapping.get(key, default)

    def keys(self) -> Any:
        return self._mapping.keys()

    def values(self) -> Any:
        return self._mapping.values()

    def items(self) -> Any:
        return self._mapping.items()

    def copy(self) -> Any:
        return self


def any(items: Any, /) -> bool:
    for item in items:  # noqa: SIM110
        if item:
            return True
    return False


def all(items: Any, /) -> bool:
    for item in items:  # noqa: SIM110
        if not item:
            return False
    return True


def map(function: Any, items: Any, /, *more: Any, strict: Any = _ABSENT) -> Any:
    if strict is not _ABSENT and support.VERSION < (3, 14):
        raise TypeError("map() takes no keyword arguments")
    exact = strict is not _ABSENT and bool(strict)
    if more:
        return _spreading(function, zip(items, *more, strict=exact))
    return _mapping(function, iter(items))


def _mapping(function: Any, items: Any) -> Any:
    for item in items:
        yield function(item)


def _spreading(function: Any, rows: Any) -> Any:
    for row in rows:
        yield function(*row)


def zip_strictly(first: Any, second: Any) -> Any:
    return _pairing(iter(first), iter(second))


def _pairing(first: Any, second: Any) -> Any:
    for item in first:
        if (other := next(second, _ABSENT)) is _ABSENT:
            raise ValueError("zip() argument 2 is shorter than argument 1")
        yield item, other
    if next(second, _ABSENT) is not _ABSENT:
        raise ValueError("zip() argument 2 is longer than argument 1")


def filter(function: Any, items: Any, /) -> Any:
    return _filtering(function, iter(items))


def _filtering(function: Any, items: Any) -> Any:
    for item in items:
        if item if function is None else function(item):
            yield item


def relay(items: Any) -> Any:
    """Any iterator as a generator, which the primitives for iterators can take."""
    yield from items


def calling(function: Any, last: Any) -> Any:
    while True:
        item = function()
        if last == item:
            return
        yield item


def first(items: Any, default: Any = _ABSENT) -> Any:
    for item in items:
        return item
    if default is _ABSENT:
        raise StopIteration
    return default


def sorted_by(items: Any, key: Any, *, reverse: bool = False) -> list[Any]:
    items = list(items)
    return support.sorted_by(items, [key(item) for item in items], reverse)


def _keys_of(items: list[Any], key: Any) -> list[Any]:
    return [key(item) for item in items]


def sort_in_place(items: list[Any], *, key: Any, reverse: bool = False) -> None:
    held = items[:]
    del items[:]  # CPython empties the list while it sorts.
    try:
        keys = support.leaving(items, _keys_of, held, key)
        try:
            held = support.leaving(items, support.sorted_by, held, keys, reverse)
        except Exception:
            support.unmodelled("the order that a failed sort leaves")
    finally:
        changed = bool(items)
        items[:] = held
    if changed:
        raise ValueError("list modified during sort")


def extreme(items: Any, key: Any, greatest: bool, *, default: Any = _ABSENT) -> Any:
    best = score = _ABSENT
    for item in items:
        other = key(item)
        if score is _ABSENT or (other > score if greatest else other < score):
            best, score = item, other
    if best is not _ABSENT:
        return best
    if default is _ABSENT:
        raise ValueError("the sequence is empty")
    return default


def asked(value: Any, cls: Any) -> bool:
    """`isinstance`, where the metaclass decides."""
    meta: Any = type(cls)
    return type(value) is cls or bool(meta.__instancecheck__(cls, value))


def any_instance(value: Any, classes: Any) -> bool:
    return any(isinstance(value, each) for each in classes)


def contains(items: Any, wanted: Any) -> bool:
    """`in` on a list or tuple, where an `__eq__` of the target's may decide."""
    return any(support.same(item, wanted) or item == wanted for item in items)


def compare(left: Any, right: Any, how: str) -> Any:
    """A comparison of two lists or two tuples, where the target's own methods may decide."""
    if type(left) is list and how in ("eq", "ne") and len(left) != len(right):
        return how == "ne"
    if type(left) is list:
        return support.leaving(left, support.leaving, right, _compare_items, left, right, how)
    return _compare_items(left, right, how)


def _compare_items(left: Any, right: Any, how: str) -> Any:
    for a, b in zip(left, right, strict=False):
        if not (support.same(a, b) or a == b):
            return how == "ne" if how in ("eq", "ne") else _ordered(a, b, how)
    return _ordered(len(left), len(right), how)


def _ordered(a: Any, b: Any, how: str) -> Any:
    if how in ("eq", "ne"):
        return (a == b) == (how == "eq")
    return a < b if how == "lt" else a <= b if how == "le" else a > b if how == "gt" else a >= b
