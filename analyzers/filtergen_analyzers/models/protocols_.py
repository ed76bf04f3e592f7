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
    """An object's `__dict__`."""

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

    def setdefault(self, name: str, default: Any = None, /) -> Any:
        if name not in self:
            self[name] = default
        return self[name]

    def copy(self) -> dict[str, Any]:
        return support.all_fields(self._owner)

    def __len__(self) -> int:
        return len(self.copy())

    def __eq__(self, other: object) -> bool:
        return self.copy() == (other.copy() if type(other) is dict else other)

    def __iter__(self) -> Any:
        return _FieldKeys(self).__iter__()

    def keys(self) -> Any:
        return _FieldKeys(self)

    def values(self) -> Any:
        return _FieldValues(self)

    def items(self) -> Any:
        return _FieldItems(self)

    def __getattr__(self, *args: Any) -> Any:
        return support.unmodelled("this use of __dict__")

    __delitem__ = __or__ = __ror__ = __ior__ = __repr__ = __reversed__ = __hash__ = __getattr__


class _FieldView:
    _stands_for_: str

    def __init__(self, fields: Fields) -> None:
        self._fields = fields

    def __iter__(self) -> Any:
        return self._walk(list(self._fields.copy()))

    def _walk(self, names: list[str]) -> Any:
        for at, name in enumerate([*names, ""]):
            if len(self._fields) != len(names):
                support.unmodelled("adding to a __dict__ while it is iterated")
            if at < len(names):
                side, value = self._stands_for_, self._fields.copy()[name]
                yield name if side == "dict_keys" else value if side == "dict_values" else (name, value)

    def __len__(self) -> int:
        return len(self._fields)

    def __getattr__(self, *args: Any) -> Any:
        return support.unmodelled("this use of __dict__")

    __contains__ = __eq__ = __or__ = __ror__ = __and__ = __rand__ = __sub__ = __rsub__ = __getattr__
    __xor__ = __rxor__ = __le__ = __lt__ = __ge__ = __gt__ = __repr__ = __reversed__ = __hash__ = __getattr__


class _FieldKeys(_FieldView):
    _stands_for_ = "dict_keys"


class _FieldValues(_FieldView):
    _stands_for_ = "dict_values"


class _FieldItems(_FieldView):
    _stands_for_ = "dict_items"


class Globals:
    """What `globals()` gives once the module has loaded. It can be read."""

    _stands_for_ = dict

    def __init__(self, module: Any) -> None:
        self._module = module

    def get(self, name: str, default: Any = None, /) -> Any:
        if type(name) is not str or name.startswith("__"):
            support.unmodelled("this use of globals()")
        return getattr(self._module, name, default)

    def __contains__(self, name: str) -> bool:
        return self.get(name, _ABSENT) is not _ABSENT

    def __getitem__(self, name: str) -> Any:
        if (found := self.get(name, _ABSENT)) is _ABSENT:
            raise KeyError(name)
        return found

    def __getattr__(self, *args: Any) -> Any:
        return support.unmodelled("this use of globals()")

    __setitem__ = __delitem__ = __iter__ = __len__ = __eq__ = __or__ = __ror__ = __repr__ = __getattr__


class slice:
    __slots__ = ("start", "step", "stop")

    def __init__(self, /, *bounds: Any) -> None:
        if not 1 <= len(bounds) <= 3:
            raise TypeError("slice expects one to three arguments")
        object.__setattr__(self, "start", bounds[0] if len(bounds) > 1 else None)
        object.__setattr__(self, "stop", bounds[1] if len(bounds) > 1 else bounds[0])
        object.__setattr__(self, "step", bounds[2] if len(bounds) > 2 else None)

    def indices(self, length: int, /) -> tuple[int, int, int]:
        if not isinstance(length, int) or length < 0 or self.step is not None:
            support.unmodelled("this use of a slice")
        return _clamped(self.start, 0, length), _clamped(self.stop, length, length), 1

    def __getattr__(self, *args: Any) -> Any:
        return support.unmodelled("this use of a slice")

    __setattr__ = __repr__ = __eq__ = __lt__ = __le__ = __gt__ = __ge__ = __hash__ = __getattr__


def _clamped(bound: Any, default: int, length: int) -> int:
    if bound is None:
        return default
    if type(bound) is not int:
        support.unmodelled("this use of a slice")
    return max(bound + length, 0) if bound < 0 else min(bound, length)


def names_of(owner: Any, inherited: tuple[str, ...]) -> list[str]:
    """`dir` of an object."""
    return sorted([*inherited, *[name for name in support.all_fields(owner) if name not in inherited]])


def bare_items(items: Any) -> list[Any]:
    """What `join` sees of the items."""
    return [support.payload(item) for item in items]


def partition_of(whole: Any, backwards: bool, separator: Any, /) -> Any:
    """Where the separator is not found, the object itself comes back."""
    bare = support.payload(whole)
    parts = bare.rpartition(separator) if backwards else bare.partition(separator)
    if parts[1]:
        return parts
    return (parts[0], parts[1], whole) if backwards else (whole, parts[1], parts[2])


def split_of(whole: Any, backwards: bool, /, sep: Any = None, maxsplit: int = -1) -> Any:
    """A str comes back itself where a glance at the separator rules it out."""
    bare = support.payload(whole)
    parts = bare.rsplit(sep, maxsplit) if backwards else bare.split(sep, maxsplit)
    if isinstance(bare, str) and sep is not None and not str.isascii(sep):
        support.unmodelled("this way of splitting an object")
    return [whole] if isinstance(bare, str) and sep is not None and len(bare) < str.__len__(sep) else parts


def as_keywords(given: Any, earlier: Any) -> Any:
    """A new dict of the keywords that `**given` adds to the earlier ones, if there are any."""
    if type(given) is not dict:
        if not hasattr(given, "keys"):
            raise TypeError("a mapping is required")
        if isinstance(given, dict) and type(given).__iter__ is not dict.__iter__:
            support.unmodelled("** on a dict that has an order of its own")
        given = (
            dict.copy(given)
            if isinstance(given, dict)
            else {name: given[name] for name in list(given.keys())}
        )
    made = {} if earlier is None else earlier.copy()
    for name, value in given.items():
        if type(name) is not str:
            support.unmodelled("a keyword that is no str")
        if name in made:
            raise TypeError("a keyword is given twice")
        made[name] = value
    return made


def as_dict(source: Any) -> dict[Any, Any]:
    made = {}
    if hasattr(source, "keys"):
        keys = source.keys()
        for key in list(iter(keys)):
            made[key] = source[key]
    else:
        for key, value in source:
            made[key] = value
    return made


def started_once(source: Any) -> Any:
    """The iterator that a comprehension is given, where Python may or may not ask that for its own."""
    found = iter(source)
    if not hasattr(found, "__iter__"):
        support.unmodelled("a comprehension over an iterator that has no __iter__")
    return found
