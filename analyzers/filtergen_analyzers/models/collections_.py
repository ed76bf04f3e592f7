"""The dicts of collections that are written in C."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["Counter", "OrderedDict", "defaultdict"]


class defaultdict(dict[Any, Any]):
    def __init__(self, default_factory: Any = None, /, *args: Any, **kwargs: Any) -> None:
        if default_factory is not None and not callable(default_factory):
            raise TypeError("first argument must be callable or None")
        self.default_factory = default_factory
        super().__init__(*args, **kwargs)

    def __missing__(self, key: Any) -> Any:
        if self.default_factory is None:
            raise KeyError(key)
        self[key] = value = self.default_factory()
        return value

    def copy(self) -> Any:
        return type(self)(self.default_factory, dict.items(self))

    def __repr__(self) -> str:
        return support.roughly(f"defaultdict({self.default_factory!r}, {dict(dict.items(self))!r})")

    def __or__(self, other: Any) -> Any:
        return support.unmodelled("| on a defaultdict")

    __ror__ = __or__


class OrderedDict(dict[Any, Any]):
    def __init__(self, other: Any = (), /, **more: Any) -> None:
        OrderedDict.update(self, other, **more)

    def update(self, other: Any = (), /, **more: Any) -> None:
        if support.is_data(other):
            other = list(other.items()) if isinstance(other, dict) else other
        elif hasattr(other, "keys"):
            other = [(key, other[key]) for key in other.keys()]  # noqa: SIM118
        elif hasattr(other, "items"):
            support.unmodelled("filling an OrderedDict from this object")
        for key, value in other:
            self[key] = value
        for key, value in more.items():
            self[key] = value

    def setdefault(self, key: Any, default: Any = None) -> Any:
        if key in self:
            return self[key]
        self[key] = default
        return default

    def __repr__(self) -> str:
        return support.roughly(f"{type(self).__name__}({list(self.items())!r})")

    def popitem(self, last: bool = True) -> tuple[Any, Any]:
        if last or not self:
            return super().popitem()
        key = next(iter(self))
        return key, dict.pop(self, key)

    def move_to_end(self, key: Any, last: bool = True) -> None:
        value = dict.pop(self, key) if last else support.unmodelled("moving a key to the front")
        dict.__setitem__(self, key, value)

    def copy(self) -> Any:
        return OrderedDict(self.items()) if type(self) is OrderedDict else support.unmodelled("this copy")

    def __eq__(self, other: object) -> Any:
        if not isinstance(other, dict):
            return NotImplemented
        same = dict(dict.items(self)) == dict(dict.items(other))
        return same and (
            not isinstance(other, OrderedDict) or list(dict.keys(self)) == list(dict.keys(other))
        )

    def __or__(self, other: Any) -> Any:
        return support.unmodelled("| on an OrderedDict")

    __ror__ = __ior__ = __or__


class Shuffled:
    """A dict that a module filled in the order of a set. It can be looked up in."""

    _stands_for_ = dict

    def __init__(self, table: Any) -> None:
        self._table = table

    def get(self, key: Any, default: Any = None, /) -> Any:
        return self._table.get(key, default)

    def __contains__(self, key: Any) -> bool:
        return key in self._table

    def __getitem__(self, key: Any) -> Any:
        return self._table[key]

    def __len__(self) -> int:
        return len(self._table)

    def __getattr__(self, *args: Any) -> Any:
        return support.unmodelled("this use of a dict that was filled in the order of a set")

    __setitem__ = __delitem__ = __iter__ = __reversed__ = __eq__ = __ne__ = __getattr__
    __or__ = __ror__ = __ior__ = __rmod__ = __repr__ = __hash__ = __getattr__


class ShuffledList:
    """A list that a module made of a set. It can be searched."""

    _stands_for_ = list

    def __init__(self, items: Any) -> None:
        self._items = items

    def __contains__(self, item: Any) -> bool:
        return item in self._items

    def __len__(self) -> int:
        return len(self._items)

    def __getattr__(self, *args: Any) -> Any:
        return support.unmodelled("this use of a list that was filled in the order of a set")

    __getitem__ = __setitem__ = __delitem__ = __iter__ = __reversed__ = __repr__ = __hash__ = __getattr__
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __rmod__ = __getattr__
    __add__ = __radd__ = __iadd__ = __mul__ = __rmul__ = __imul__ = __getattr__


def _count(counter: Any, iterable: Any, step: int) -> None:
    if hasattr(iterable, "items"):
        support.unmodelled("counting a mapping")
    for item in () if iterable is None else iterable:
        counter[item] = counter.get(item, 0) + step


class Counter(dict[Any, Any]):
    def __init__(self, iterable: Any = None, /) -> None:
        self.update(iterable)

    def __missing__(self, key: Any) -> int:
        return 0

    def update(self, iterable: Any = None, /) -> None:  # type: ignore[override]
        if isinstance(iterable, dict) and type(iterable) is dict and not self:
            dict.update(self, iterable)
        else:
            _count(self, iterable, 1)

    @classmethod
    def fromkeys(cls, iterable: Any, v: Any = None) -> Any:
        raise NotImplementedError("a Counter is not made from keys")

    def total(self) -> Any:
        return sum(self.values())

    def __delitem__(self, key: Any) -> None:
        dict.pop(self, key, None)

    def subtract(self, iterable: Any = None, /) -> None:
        _count(self, iterable, -1)

    def most_common(self, n: Any = None) -> list[Any]:
        if n is not None and not isinstance(n, int):
            support.unmodelled("a number of items that is no int")
        if n is not None and n <= 0:
            return []
        ranked = sorted(self.items(), key=lambda pair: pair[1], reverse=True)
        return ranked if n is None else ranked[:n]

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this method of a Counter")

    def __add__(self, other: Any) -> Any:
        return _combined(self, other, 1)

    def __sub__(self, other: Any) -> Any:
        return _combined(self, other, -1)

    def copy(self, *others: Any) -> Any:
        return support.unmodelled("this operation on a Counter")

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __neg__ = __pos__ = copy
    __or__ = __and__ = __iadd__ = __isub__ = __ior__ = __iand__ = copy
    if support.VERSION >= (3, 15):
        __xor__ = __ixor__ = copy


def _combined(left: Any, right: Any, sign: int) -> Any:
    """Only counts above zero are kept."""
    if type(left) is not Counter or type(right) is not Counter:
        support.unmodelled("this operation on a Counter")
    made = Counter()
    for key in [*left, *[each for each in right if each not in left]]:
        if type(left[key]) is not int or type(right[key]) is not int:
            support.unmodelled("adding counts that are no ints")
        if (count := left[key] + sign * right[key]) > 0:
            made[key] = count
    return made


def pop(items: Any, /) -> Any:
    """The method of a set."""
    if type(items) is not set:
        support.unmodelled("taking a member from a subclass of set")
    if not items:
        raise KeyError("pop from an empty set")
    if len(items) > 1:
        support.unmodelled("taking any one of several members from a set")
    item = min(items)
    items.clear()
    return item
