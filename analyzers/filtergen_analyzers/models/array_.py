"""Arrays of integers."""

import struct
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["array"]


class array:
    """A built-in that takes a buffer would be followed as taking the items, so only bytes are iterated."""

    def __init__(self, typecode: Any, initializer: Any = (), /) -> None:
        if not isinstance(typecode, str) or typecode not in (
            "b",
            "B",
            "h",
            "H",
            "i",
            "I",
            "l",
            "L",
            "q",
            "Q",
        ):
            support.unmodelled("an array of this type")
        self.typecode, self.itemsize = typecode, struct.calcsize(typecode)
        self._items: list[int] = []
        if isinstance(initializer, (bytes, bytearray)):
            self.frombytes(initializer)
        elif type(initializer) is list or type(initializer) is tuple:
            self.extend(initializer)
        else:
            support.unmodelled("an array made from this")

    def __init_subclass__(cls) -> None:
        support.unmodelled("a subclass of array")

    def _fitted(self, item: Any) -> int:
        if not support.is_data(item):
            support.unmodelled("an array of objects")
        if not isinstance(item, int):
            raise TypeError("an array's items must be integers")
        span = 1 << 8 * self.itemsize
        low = -span // 2 if self.typecode.islower() else 0
        if not low <= item < low + span:
            raise OverflowError("the item does not fit the array")
        return int(item)

    def append(self, item: Any, /) -> None:
        self._items.append(self._fitted(item))

    def extend(self, items: Any, /) -> None:
        if not isinstance(items, (list, tuple, bytes, bytearray)):
            support.unmodelled("extending an array by this")
        for item in items:
            self.append(item)

    def frombytes(self, data: Any, /) -> None:
        if not isinstance(data, (bytes, bytearray)):
            support.unmodelled("filling an array from this")
        if len(data) % self.itemsize:
            raise ValueError("bytes length not a multiple of item size")
        if self.typecode == "B":
            self._items.extend(data)
        else:
            self._items.extend(struct.unpack(f"{len(data) // self.itemsize}{self.typecode}", data))

    def tobytes(self) -> bytes:
        return b"".join([struct.pack(self.typecode, item) for item in self._items])

    def tolist(self) -> list[int]:
        return self._items[:]

    def byteswap(self) -> None:
        swapped = b"".join([struct.pack(self.typecode, item)[::-1] for item in self._items])
        self._items.clear()
        self.frombytes(swapped)

    def __len__(self) -> int:
        return len(self._items)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return array(self.typecode, self._items[at])
        return self._items[at]

    def __setitem__(self, at: Any, item: Any) -> None:
        if type(at) is not int:
            support.unmodelled("storing into an array by this index")
        self._items[at]  # The index is checked before the item.
        self._items[at] = self._fitted(item)

    def __iter__(self) -> Any:
        return iter(self._items) if self.typecode == "B" else support.unmodelled("iterating a wide array")

    def __contains__(self, item: Any) -> bool:
        return item in self._items

    def __bytes__(self) -> bytes:
        return self.tobytes()

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of an array")

    def __setattr__(self, name: str, value: Any) -> None:
        if support.get_field(self, "_items", None) is not None:
            support.unmodelled("setting an attribute of an array")
        support.set_field(self, name, value)

    def _refused(self, *others: Any) -> Any:
        return support.unmodelled("this operation on an array")

    __add__ = __radd__ = __iadd__ = __mul__ = __rmul__ = __imul__ = __rmod__ = __delitem__ = _refused
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __repr__ = __hash__ = _refused
