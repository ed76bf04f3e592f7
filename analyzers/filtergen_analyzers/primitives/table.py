"""What a model of a primitive says: its result, how it fails, what it costs and how it is spelled."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from filtergen._skeleton import Op, Term
from filtergen_analyzers.domain.amounts import ZERO, Amount
from filtergen_analyzers.domain.atoms import (
    BYTE,
    Atom,
    Known,
    Plain,
    Region,
    Type,
    kind_of,
    letters_in,
    union,
)
from filtergen_analyzers.domain.entities import MISSING, Class
from filtergen_analyzers.domain.heap import Heap
from filtergen_analyzers.domain.sizes import UNBOUNDED, Size, size
from filtergen_analyzers.domain.values import Linear, Narrowing, Value

SLOT = 96
"""Bytes for one place in a container, with a small object in it."""
WIDTH: dict[type, int] = {str: 4, bytes: 1, bytearray: 1, list: 8, tuple: 8}
_PLAIN = (str, bytes, int, bool, float, type(None), list, tuple, dict)
Requirement = tuple[Term, type[Exception]]
Classes = tuple[type[Exception], ...]


@dataclass
class Outcome:
    """`raises` names what the call may raise for no exact reason; `requires` has the exact reasons.

    `allocates` is in bytes and `steps` in steps; by default the steps are those of reading each argument
    once. If `afterwards` is set, the result is no larger than an argument, and costs that much an item.
    `within` is a condition outside which the model does not hold, with the reason.
    If `classes` is given, whatever `raises` stands for is an instance of one of them.
    A result that is a string is no longer than `extent`.
    If the call returns, its arguments were as in `needs`.
    A filter makes the call as in `spelling`, if that is given.
    """

    type: Type
    raises: str | None = None
    requires: list[Requirement] = field(default_factory=list)
    allocates: Amount = ZERO
    steps: Amount | None = None
    afterwards: int = 0
    meaning: str | None = None
    parts: tuple[Value, ...] | None = None
    length: Term | None = None
    linear: Linear | None = None
    when_true: Narrowing = field(default_factory=dict)
    when_false: Narrowing = field(default_factory=dict)
    same: Value | None = None
    origin: Op | None = None
    bound: Size | None = None
    within: tuple[Term, str] | None = None
    classes: Classes = ()
    extent: Amount | None = None
    needs: Narrowing = field(default_factory=dict)
    spelling: str | None = None


FAILS = Outcome((), "TypeError", steps=ZERO)


def lacking(method: str) -> Outcome:
    """The outcome for a kind that has no such method."""
    return replace(FAILS, classes=(TypeError if method.startswith("__") else AttributeError,))


@dataclass
class Use:
    """One call of a primitive. For a method, the first argument is of one kind.

    `setting` says whether the call is made once, in a loop of the entry, or in a procedure.
    """

    name: str
    args: list[Value]
    kwargs: Mapping[str, Value]
    heap: Heap
    key: Hashable
    max_steps: int
    written: list[Region]
    setting: Literal["once", "loop", "procedure"] = "procedure"

    @property
    def first(self) -> Value:
        return self.args[0]

    @property
    def kind(self) -> type:
        return kind_of(self.first.type[0])

    @property
    def method(self) -> str:
        return self.name.rpartition(".")[2]

    def arg(self, position: int, keyword: str = "") -> Value | None:
        return self.args[position] if position < len(self.args) else self.kwargs.get(keyword)

    def constant(self, position: int, keyword: str = "", default: object = MISSING) -> Any:
        given = self.arg(position, keyword)
        return default if given is None else given.constant

    def fits(self, *kinds: type | tuple[type, ...], least: int | None = None) -> bool:
        """Whether the arguments are positional and of these kinds. Those after `least` may be left out."""
        return (
            not self.kwargs
            and (len(kinds) if least is None else least) <= len(self.args) <= len(kinds)
            and all(
                kind is object or arg.only(*(kind if isinstance(kind, tuple) else (kind,)))
                for arg, kind in zip(self.args, kinds, strict=False)
            )
        )

    def new(
        self,
        kind: type,
        items: Iterable[Atom] = (),
        length: Size = UNBOUNDED,
        *,
        keys: Iterable[Atom] = (),
        whole: Size | None = None,
        tag: Hashable = "",
        cls: Class | None = None,
        entries: Mapping[str, Type] | None = None,
        shortest: int = 0,
    ) -> Region:
        """A dict whose keys are all constant strings has `entries`."""
        region = self.heap.region((self.key, tag), kind, cls)
        self.heap.keep_keys(region, entries or ())
        self.heap.file(region, entries)
        self.heap.grow(region.items, BYTE if kind is bytearray else items)
        self.heap.grow(region.keys, keys)
        self.heap.stretch(region, length, whole, shortest)
        return region

    def record(self, slots: Sequence[Type], *, tag: Hashable = "", cls: Class | None = None) -> Region:
        """A tuple of fixed length."""
        region = self.heap.region((self.key, tag), tuple, cls, len(slots))
        for slot, atoms in zip(region.slots or (), slots, strict=True):
            self.heap.grow(slot, atoms)
        self.heap.grow(region.items, union(*slots))
        self.heap.stretch(region, size(len(slots)), shortest=len(slots))
        return region

    def sized(self, kind: type, bound: Size, tag: Hashable = "") -> Type:
        """A str, bytes or bytearray."""
        return (self.new(bytearray, length=bound, tag=tag),) if kind is bytearray else (Plain(kind, bound),)

    def piece(self, bound: Size, shortest: int = 0, tag: Hashable = "") -> Type:
        """As `sized`, for a part of the first argument."""
        if self.kind is bytearray:
            return self.sized(bytearray, bound, tag)
        return (Plain(self.kind, bound, shortest, letters_in(self.first.type)),)

    def store(
        self,
        items: Iterable[Atom] = (),
        keys: Iterable[Atom] = (),
        *,
        resizes: bool = True,
        removes: bool = True,
        entries: Mapping[str, Type] | None = None,
    ) -> None:
        """Changes the first argument."""
        for region in self.first.regions:
            self.written.append(region)
            self.heap.mutate(region, resizes=resizes, removes=removes, entries=entries)
            if region.kind is not bytearray:
                self.heap.grow(region.items, items)
                self.heap.grow(region.keys, keys)


Rule = Callable[[Use], Outcome | None]


@dataclass(frozen=True)
class Primitive:
    """`roles` has a letter for each argument, and its last serves the rest and the keywords.

    h: only held or moved.
    s: looked at, but not what it holds. k: as s, and its keys are compared.
    i: iterated, in order. l: the same, later. o: as i, and its items are compared. u: as o, in any order.
    p: a dict, or pairs whose first items are compared.
    c: compared or hashed, with all it holds. d: plain data, with all it holds. r: as d, and shown as text.

    A rule that returns None has no model for these arguments.
    """

    name: str
    rule: Rule
    roles: str = "d"
    spelling: str | None = None
    expands: bool = False

    def role(self, position: int) -> str:
        return self.roles[min(position, len(self.roles) - 1)]


PRIMITIVES: dict[str, Primitive] = {}
METHODS: dict[tuple[type, str], Primitive] = {}
CONSTANTS: dict[str, object] = {}
"""Types and constants of modelled modules, by dotted name."""
ATTRIBUTES: dict[tuple[type, str], Type] = {}
"""Data attributes of built-in kinds."""


def primitive(
    names: str,
    *,
    on: Sequence[type] = (),
    roles: str = "d",
    spelling: str | None = None,
    expands: bool = False,
) -> Callable[[Rule], Rule]:
    """Enters a rule for functions, or for methods of the kinds in `on`. One that `expands` can give a
    result far larger than its arguments."""

    def enter(rule: Rule) -> Rule:
        for name in names.split():
            for kind in on:
                METHODS[kind, name] = Primitive(f"{kind.__name__}.{name}", rule, roles, spelling, expands)
            if not on:
                PRIMITIVES[name] = Primitive(name, rule, roles, spelling, expands)
        return rule

    return enter


def export(module: Any, names: str, *, prefix: str | None = None) -> None:
    CONSTANTS.update({f"{prefix or module.__name__}.{name}": getattr(module, name) for name in names.split()})


def items_of(atoms: Iterable[Atom]) -> Type:
    """What iterating gives, for those atoms that can be iterated."""
    found: list[Atom] = []
    for atom in atoms:
        kind = kind_of(atom)
        if isinstance(atom, Region):
            found += atom.keys.type if issubclass(kind, dict) else atom.items.type
        elif isinstance(atom, Known) and kind in (str, bytes) and len(atom.value) <= 48:
            found += map(Known, atom.value)
        elif isinstance(atom, Known) and kind is range:
            found += map(Known, [*atom.value[:1], *atom.value[-1:]])
        elif kind in (str, bytes, memoryview):
            found += (Plain(str, size(1), 1, letters_in([atom])),) if kind is str else BYTE
    return union(found)


def iterable(atom: Atom) -> bool:
    return hasattr(kind_of(atom), "__iter__")


def unless(condition: object, failure: str = "TypeError") -> str | None:
    return None if condition else failure


def needing(values: Iterable[Value], *kinds: type) -> Narrowing:
    """Says that the call fails on plain data of any other kind."""
    return {
        value.term: tuple(
            atom for atom in value.type if kind_of(atom) in kinds or kind_of(atom) not in _PLAIN
        )
        for value in values
        if not value.only(*kinds)
    }
