"""The target's functions, classes, modules and module-level objects, as the specialiser holds them."""

from __future__ import annotations

import ast
import functools
import types
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, cast

from filtergen._skeleton import Stub, Tag, Var
from filtergen_analyzers.domain.atoms import Entity, Hidden
from filtergen_analyzers.source import Scope, Source

if TYPE_CHECKING:
    from filtergen_analyzers.domain.values import Value

MISSING: Any = object()
VIEWS: tuple[type, ...] = (type({}.keys()), type({}.values()), type({}.items()))
_DESCRIPTORS = property, types.GetSetDescriptorType, types.MemberDescriptorType
_NAMELESS: dict[object, type] = {
    each.__name__: each for each in (*VIEWS, *_DESCRIPTORS, types.CodeType, types.CellType)
}

# Special methods that no primitive calls on an object that it merely compares, hashes or holds.
_QUIET = frozenset(
    [
        "init",
        "new",
        "repr",
        "str",
        "format",
        "slots",
        "doc",
        "module",
        "qualname",
        "firstlineno",
        "static_attributes",
        "enter",
        "exit",
        "setattr",
        "delattr",
        "getattr",
        "call",
        "reduce",
        "reduce_ex",
        "post_init",
        "getstate",
        "setstate",
        "copy",
        "deepcopy",
        "match_args",
        "final",
        "annotations",
        "dataclass_fields",
        "class_getitem",
        "init_subclass",
        "annotate_func",
        "annotations_cache",
        "replace",
        "all",
        "version",
        "getnewargs",
        "missing",
    ]
)


@dataclass(eq=False, repr=False)
class Marker(Entity):
    name: str


UNSET = Marker("unset")
NOT_IMPLEMENTED = Marker("not_implemented")


@dataclass(eq=False, repr=False)
class Foreign(Entity):
    """A callable that has a model in place of source."""

    name: str


@functools.cache
def foreign(name: str) -> Foreign:
    return Foreign(name)


@dataclass(eq=False, repr=False)
class Module(Entity):
    """`is_model` marks the analyser's own stand-ins, whose lines count as their caller's.

    A function could rebind the `settled` names, but the user trusts that none does.
    """

    name: str
    source: Source | None
    names: dict[str, object] = field(default_factory=dict)
    started: bool = False
    is_model: bool = False
    stars: list[Module] = field(default_factory=list)
    rebound: frozenset[str] = frozenset()
    counters: frozenset[str] = frozenset()
    settled: frozenset[str] = frozenset()
    failure: str | None = None
    line: int = 0
    """That of the statement which is loading."""
    fails: set[type[Exception]] = field(default_factory=set)
    """If it cannot be read, or a statement seems to raise: `ImportError`, or `Exception` for any other."""
    raises: type[ImportError] | None = None
    """What importing it raises here, for want of another module."""

    @property
    def is_standard(self) -> bool:
        """Whether it is a module of the standard library. A stand-in for one is not."""
        return self.source is not None and self.source.is_stdlib


@dataclass(frozen=True)
class Imported:
    """`from module import name`, left undone until the name is used."""

    module: Module
    name: str
    is_lazy: bool = field(default=False, compare=False)


@dataclass(frozen=True)
class Home:
    """Where something was made: the pass, the procedure, and whether that place may run again."""

    attempt: int
    procedure: object
    repeats: bool


@dataclass(eq=False, repr=False)
class Frame:
    """A scope. One made while a module loads holds `constants`; any other has `variables`."""

    module: Module
    parent: Frame | None = None
    scope: Scope | None = None
    constants: dict[str, object] | None = None
    variables: dict[str, Var] = field(default_factory=dict)
    home: Home | None = None
    function: Function | None = None
    is_class: bool = False
    inlined: bool = False
    captured: bool = False
    shared: frozenset[str] = frozenset()
    node: ast.AST | None = None
    cells: frozenset[str] = frozenset()
    """Variables that live in the heap: what `variables` has for one is the cell."""
    lifted: frozenset[str] = frozenset()
    """Variables of enclosing functions that came as arguments."""
    annotated: dict[str, str] = field(default_factory=dict)
    """In a class, the name that each annotation so far starts with."""
    notes: dict[str, ast.expr] = field(default_factory=dict)

    def keeps(self, name: str) -> bool:
        """Whether what `variables` has for the name never changes once it is set."""
        return name in self.cells or name in self.lifted or bool(self.scope and name in self.scope.stable)

    def owner(self, name: str) -> Frame | None:
        """The frame that binds the name, or None for a module's variable."""
        frame: Frame | None = self
        while frame is not None:
            if frame.scope and name in frame.scope.globals:
                return None
            if name in frame.variables or name in (frame.constants or ()):
                return frame
            frame = frame.parent
        return None


@dataclass(eq=False, repr=False)
class Function(Entity):
    name: str
    node: ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
    module: Module
    closure: Frame | None = None
    defaults: dict[str, Value] = field(default_factory=dict)
    attributes: dict[str, object] = field(default_factory=dict)
    home: Home | None = None
    cells: frozenset[str] = frozenset()

    @property
    def fleeting(self) -> bool:
        return self.home is not None and self.home.repeats


@dataclass(eq=False, repr=False)
class Bound(Entity):
    unique = False

    name: str
    function: object
    receiver: Value
    home: Home | None = None
    origin: Hashable = None

    @property
    def fleeting(self) -> bool:
        return self.home is not None and self.home.repeats


@dataclass(eq=False, repr=False)
class Wrapper(Entity):
    """A `property`, `classmethod` or `staticmethod`, as `name` says. `described` if it was given a `doc`."""

    name: str
    function: object
    setter: object = None
    described: bool = False


@dataclass(eq=False, repr=False)
class Super(Entity):
    after: Class
    receiver: Value
    name: str = "super"

    @property
    def fleeting(self) -> bool:
        return True


@dataclass(eq=False, repr=False)
class Comprehension(Entity):
    """A generator expression on its way into a call that uses it up at once."""

    node: ast.GeneratorExp
    frame: Frame
    first: Value
    name: str = "generator"

    @property
    def fleeting(self) -> bool:
        return True


@dataclass(eq=False, repr=False)
class Class(Entity):
    """`ancestry` is the method resolution order, with built-in types as themselves."""

    name: str
    bases: tuple[Class | type, ...]
    attributes: dict[str, object]
    module: Module
    ancestry: tuple[Class | type, ...] = ()
    annotated: tuple[str, ...] = ()
    metaclass: Class | None = None
    members: dict[str, Instance] | None = None
    abstract_base: bool = False
    qualname: str = ""
    subclasses: list[Class] = field(default_factory=list)
    adopted: list[Class | type] | None = field(default_factory=list)
    """What `register` was given. None once unseen code may have registered or derived a class."""
    unfinished: bool = False
    """Whether it had an abstract method when it was made."""
    replaced: bool = False
    """Whether a copy took its place, so that it lasts only until the next collection of garbage."""

    @functools.cached_property
    def stub(self) -> Stub:
        bases = (base.stub if isinstance(base, Class) else base for base in self.bases)
        return Stub(self.name, tuple(base for base in bases if base is not object))

    @property
    def seen_as(self) -> Class | type:
        """A stand-in's class may stand for a built-in type that has no model as data."""
        if self.module.is_model and self.name == "Sentinel":
            return object
        real = self.attributes.get("_stands_for_") if self.module.is_model else None
        return real if isinstance(real, type) else _NAMELESS.get(real, self)

    @property
    def builtin(self) -> type:
        return next(each for each in self.ancestry if isinstance(each, type))

    def find(self, name: str, after: Class | None = None) -> object:
        """A class attribute; that of a built-in ancestor is a `Foreign`."""
        for ancestor in self.ancestry[self.ancestry.index(after) + 1 if after else 0 :]:
            if isinstance(ancestor, Class) and name in ancestor.attributes:
                return ancestor.attributes[name]
            if isinstance(ancestor, type) and name in vars(ancestor):
                return foreign(f"{ancestor.__name__}.{name}")
        return MISSING

    def overrides(self, name: str) -> bool:
        return any(isinstance(each, Class) and name in each.attributes for each in self.ancestry)

    @functools.cached_property
    def inert(self) -> bool:
        """Whether primitives treat its objects as they treat its stub's."""
        names = (name for each in self.ancestry if isinstance(each, Class) for name in each.attributes)
        return not any(name[:2] == name[-2:] == "__" and name[2:-2] not in _QUIET for name in names)


@dataclass(eq=False, repr=False)
class Instance(Entity):
    """An object made while a module loads. `payload` is its value as its built-in ancestor."""

    name: str
    cls: Class
    fields: dict[str, object] = field(default_factory=dict)
    payload: object = MISSING

    @property
    def scalar(self) -> int | str | bytes | None:
        """The payload, if the object compares and hashes as that does."""
        plain = isinstance(self.payload, int | str | bytes) and self.cls.inert
        return cast("int | str | bytes", self.payload) if plain else None

    @functools.cached_property
    def tag(self) -> Tag:
        return Tag(self.name, self.scalar)

    def __eq__(self, other: object) -> bool:
        return self is other or (self.scalar is not None and self.scalar == getattr(other, "scalar", other))

    def __hash__(self) -> int:
        return id(self) if self.scalar is None else hash(self.scalar)


def derives(cls: Class | type, ancestor: Class | type) -> bool:
    if isinstance(cls, Class):
        return ancestor in cls.ancestry or (
            isinstance(ancestor, type)
            and any(isinstance(each, type) and issubclass(each, ancestor) for each in cls.ancestry)
        )
    return isinstance(ancestor, type) and issubclass(cls, ancestor)


def stands_for(cls: Class | type, real: Class | type) -> bool:
    """Whether it is, or derives from, a stand-in for that built-in type or for one below it."""
    seen = (each.seen_as for each in getattr(cls, "ancestry", ()) if isinstance(each, Class))
    return isinstance(real, type) and any(isinstance(each, type) and issubclass(each, real) for each in seen)


def outside(name: str) -> Hidden:
    return Hidden(f"{name} has neither source nor a model", name)
