"""Objects that the interpreter itself makes."""

from typing import Any

from filtergen_analyzers.models import support

_ABSENT = object()


class Cell:
    """A variable that a closure shares."""


class Closure:
    """The specialiser makes the call."""

    def __call__(self, *args: Any) -> Any:
        return support.unmodelled("this use of a closure")

    __getattr__ = __setattr__ = __delattr__ = __repr__ = __call__


class Method:
    """The specialiser makes the call."""

    def __call__(self, *args: Any) -> Any:
        return support.unmodelled("this use of a bound method")

    __getattr__ = __setattr__ = __delattr__ = __repr__ = __eq__ = __hash__ = __call__


class Fields:
    """An object's `__dict__`, for names that are known."""

    __slots__ = ("_owner",)
    _stands_for_ = dict

    def __init__(self, owner: Any) -> None:
        self._owner = owner

    def __setitem__(self, name: str, value: Any) -> None:
        support.set_field(self._owner, name, value)

    def get(self, name: str, default: Any = None, /) -> Any:
        return support.get_field(self._owner, name, default)

    def __contains__(self, name: str) -> bool:
        return self.get(name, _ABSENT) is not _ABSENT

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            raise KeyError(name)
        return self.get(name)

    def update(self, other: Any = (), /, **more: Any) -> None:
        for name, value in dict(other, **more).items():
            self[name] = value

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this use of __dict__")

    def __len__(self, *others: Any) -> Any:
        return support.unmodelled("this use of __dict__")

    __iter__ = __eq__ = __delitem__ = __or__ = __ror__ = __ior__ = __len__
