"""What code that is not followed may call, other than by a name that can be looked up.

It may call any function that it mentions. Of each object or class that it mentions, it may run any method
whose name it mentions anywhere, and any special method that its syntax or a built-in could ask for.
"""

import ast
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from filtergen_analyzers.domain.entities import Bound, Class, Function, Instance, Wrapper
from filtergen_analyzers.domain.heap import inside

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
_HOOKS = ("__init_subclass__", "__prepare__", "__new__", "__init__", "__call__")


class Mentions(NamedTuple):
    """Of a piece of code: its variables and chains of attributes, and the attributes that it may use."""

    chains: Sequence[ast.expr]
    attributes: frozenset[str]
    makes_classes: bool


def mentions(nodes: Iterable[ast.AST]) -> Mentions:
    every = list(nodes)
    owners = {each.value for each in every if isinstance(each, ast.Attribute)}
    chains = {
        ast.dump(each): each
        for each in every
        if isinstance(each, ast.Name | ast.Attribute) and each not in owners and _is_a_chain(each)
    }
    used = frozenset(name for each in every for name in _attributes(each))
    return Mentions(list(chains.values()), used, any(isinstance(each, ast.ClassDef) for each in every))


def _is_a_chain(node: ast.expr) -> bool:
    return isinstance(node, ast.Name) or (isinstance(node, ast.Attribute) and _is_a_chain(node.value))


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

    def __init__(self) -> None:
        self._names = {f"__{each}__" for each in _ALWAYS.split()}
        self._seen: dict[int, object] = {}
        self._objects: list[Instance] = []

    def of_code(self, code: Mentions, things: Iterable[object]) -> Iterator[Call]:
        new = sorted(code.attributes - self._names)
        self._names.update(new)
        for each in list(self._objects) if new else ():
            yield from self._members(each, new)
        for thing in things:
            if code.makes_classes and isinstance(thing, Class):
                yield from class_hooks(thing)
            yield from self._mentioned(thing)

    def _mentioned(self, thing: object) -> Iterator[Call]:
        if id(thing) in self._seen:
            return
        self._seen[id(thing)] = thing
        for each in inside(thing, instances=False):
            if each is not thing:
                yield from (
                    self._mentioned(each) if isinstance(each, Function | Bound | Class | Instance) else ()
                )
            elif isinstance(each, Function | Bound):
                yield each, None, {}
                yield from self._mentioned(getattr(each, "attributes", {}).get("__wrapped__"))
            elif isinstance(each, Class) and _is_followed(each):
                yield each, None, {}
                yield from self._mentioned(Instance(each.name, each))
            elif isinstance(each, Instance):
                self._objects.append(each)
                yield from self._members(each, None)

    def _members(self, owner: Instance, names: Sequence[str] | None) -> Iterator[Call]:
        """With no `names`, for all so far. A stand-in, such as a `partial`, may call whatever it holds."""
        tables = [each.attributes for each in owner.cls.ancestry if _is_followed(each)]  # type: ignore[union-attr]
        if names is None:
            yield from self._mentioned(owner.payload)
        wanted = self._names if names is None else set(names)
        for name, held in list(owner.fields.items()):
            if name in wanted or (names is None and not tables):
                yield from self._mentioned(held)
        for name, held in [pair for table in tables for pair in table.items()]:
            if isinstance(held, Wrapper) and held.name == "property":
                yield from [(held.function, owner, {})] * (name in wanted)
                yield from [(held.setter, owner, {})] * (f"{name}=" in wanted)
            elif name in wanted:
                yield from (
                    [(held, owner, {})] if isinstance(held, Function | Wrapper) else self._mentioned(held)
                )


def _is_followed(cls: object) -> bool:
    return isinstance(cls, Class) and not (cls.module.is_standard or cls.module.is_model)
