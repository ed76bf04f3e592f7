"""What code that is not followed may call, other than by a name that can be looked up.

It may call any function that it mentions. Of each object or class that it mentions, it may run any method
whose name it mentions anywhere, and any special method that its syntax or a built-in could ask for. If it
calls what it takes from a namespace, it may call whatever its module holds.
"""

import ast
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from filtergen_analyzers.domain.entities import Bound, Class, Function, Instance, Wrapper
from filtergen_analyzers.domain.heap import inside
from filtergen_analyzers.source import Reflected, changed_results, is_a_chain, reflected

Call = tuple[object, object, Mapping[str | int, object]]
"""A callee, the object that it was taken from, and the arguments by their place or keyword."""
_ALWAYS = (
    "abs bool bytes call complex contains eq float format fspath ge get getattr getattribute getitem gt hash "
    "index int invert iter le len lt missing ne neg next pos repr reversed round str"
)
_BY_SYNTAX: dict[type, tuple[str, ...]] = {
    ast.With: ("__enter__", "__exit__"),
    ast.AsyncWith: ("__aenter__", "__aexit__"),
    ast.Await: ("__await__",),
    ast.AsyncFor: ("__aiter__", "__anext__"),
}
_OPERATORS: dict[type, str] = {ast.Mult: "mul", ast.MatMult: "matmul", ast.Div: "truediv"}
_OPERATORS |= {ast.BitAnd: "and", ast.BitOr: "or", ast.BitXor: "xor"}
"""The others have the name of their node."""
_DATA = (Instance, list, dict, set)
_LEADS = (*_DATA, Function, Bound, Class, Wrapper, tuple, frozenset)
"""What may be code, or hold some."""
_MOST_OBJECTS = 16
_HOOKS = ("__init_subclass__", "__prepare__", "__new__", "__init__", "__call__")


class Mentions(NamedTuple):
    """Of a piece of code: its variables and chains of attributes, and the attributes that it may use."""

    chains: Sequence[ast.expr]
    attributes: frozenset[str]
    makes_classes: bool
    reflected: Reflected
    results: Sequence[tuple[ast.expr, str | None]]


def mentions(nodes: Iterable[ast.AST]) -> Mentions:
    every = list(nodes)
    owners = {each.value for each in every if isinstance(each, ast.Attribute)}
    chains = {
        ast.dump(each): each
        for each in every
        if isinstance(each, ast.Name | ast.Attribute) and each not in owners and is_a_chain(each)
    }
    used = frozenset(name for each in every for name in _attributes(each))
    makes_classes = any(isinstance(each, ast.ClassDef) for each in every)
    return Mentions(list(chains.values()), used, makes_classes, reflected(every), changed_results(every))


def _attributes(node: ast.AST) -> Sequence[str]:
    match node:
        case ast.Attribute(attr=name, ctx=ast.Load()):
            return [name] * (name != "__init__")
        case ast.Attribute(attr=name):
            return name, f"{name}=", "__setattr__", "__delattr__", "__set__"
        case ast.Subscript(ctx=ast.Store() | ast.Del()):
            return "__setitem__", "__delitem__"
        case ast.Call(func=ast.Name(id="getattr"), args=[_, ast.Constant(value=str(name)), *_]):
            return [name]
        case ast.MatchClass(kwd_attrs=names):
            return names
        case ast.BinOp(op=op) | ast.AugAssign(op=op):
            name = _OPERATORS.get(type(op), type(op).__name__.lower())
            return f"__{name}__", f"__r{name}__", *[f"__i{name}__"] * isinstance(node, ast.AugAssign)
    return _BY_SYNTAX.get(type(node), ())


def class_hooks(base: Class) -> Iterator[Call]:
    """What runs when a class is made from this base or metaclass."""
    meta = base if base.builtin is type else base.metaclass
    for hook in [base.find(_HOOKS[0]), *(meta.find(name) for name in _HOOKS[1:] if meta)]:
        yield from ((hook, base, {}), (hook, meta, {}))


class Callees:
    """The objects and the names that have been mentioned so far. Each pair is looked at once."""

    def __init__(self, give_up: Callable[[Instance], object]) -> None:
        """`give_up` hides all that its methods could change of an object, once there are too many."""
        self._give_up, self._objects = give_up, 0
        self._names = {f"__{each}__" for each in _ALWAYS.split()}
        self._seen: dict[int, object] = {}
        self._blanks: dict[Class, Instance] = {}
        self._waiting: dict[str, list[tuple[object, Instance | None]]] = {}
        """By its name, each attribute that has yet to be mentioned, with the object that it would bind."""

    def of_code(self, code: Mentions, things: Iterable[object]) -> Iterator[Call]:
        new = sorted(code.attributes - self._names)
        self._names.update(new)
        for held, owner in [pair for name in new for pair in self._waiting.pop(name, ())]:
            yield from self._used(held, owner)
        for thing in things:
            if code.makes_classes and isinstance(thing, Class):
                yield from class_hooks(thing)
            yield from self._mentioned(thing)

    def _used(self, held: object, owner: Instance | None) -> Iterable[Call]:
        return (
            [(held, owner, {})] if owner and isinstance(held, Function | Wrapper) else self._mentioned(held)
        )

    def _mentioned(self, thing: object) -> Iterator[Call]:
        for each in () if id(thing) in self._seen else inside(thing, instances=False):
            if id(each) in self._seen or not isinstance(each, _LEADS):
                continue
            self._seen[id(each)] = each
            if isinstance(each, Function | Bound):
                yield each, None, {}
                yield from self._mentioned(getattr(each, "attributes", {}).get("__wrapped__"))
            elif isinstance(each, Class) and tables_of(each):
                yield each, None, {}
                yield from self._mentioned(self._blank(each))
            elif isinstance(each, Instance):
                yield from self._members(each)

    def _blank(self, cls: Class) -> Instance:
        if cls not in self._blanks:
            self._blanks[cls] = Instance(cls.name, cls)
        return self._blanks[cls]

    def _members(self, owner: Instance) -> Iterator[Call]:
        """A stand-in, such as a `partial`, may call whatever it holds."""
        tables = tables_of(owner.cls)
        yield from self._mentioned(owner.payload)
        for name, held in list(owner.fields.items()):
            if isinstance(held, _LEADS):
                yield from self._once_named(name, held, None) if tables else self._mentioned(held)
        self._objects += (is_real := owner is not self._blanks.get(owner.cls))
        if is_real and self._objects > _MOST_OBJECTS:
            self._give_up(owner)
            yield from self._mentioned(self._blank(owner.cls))
            return
        if not is_real and tables and not any(isinstance(each, _DATA) for each in tables[0].values()):
            # What it inherits does no more here than for an object of the base.
            tables = tables[:1]
            yield from self._mentioned([self._blank(e) for e in owner.cls.bases if isinstance(e, Class)])
        for name, held in [pair for table in tables for pair in table.items()]:
            if isinstance(held, Wrapper) and held.name == "property":
                yield from self._once_named(name, held.function, owner)
                yield from self._once_named(f"{name}=", held.setter, owner)
            elif isinstance(held, _LEADS):
                yield from self._once_named(name, held, owner)

    def _once_named(self, name: str, held: object, owner: Instance | None) -> Iterable[Call]:
        if name in self._names:
            return self._used(held, owner)
        self._waiting.setdefault(name, []).append((held, owner))
        return ()


def tables_of(cls: Class) -> list[dict[str, object]]:
    """The attributes of those of its ancestors that are not the standard library's."""
    classes = (each for each in cls.ancestry if isinstance(each, Class))
    return [each.attributes for each in classes if not (each.module.is_standard or each.module.is_model)]
