"""Which module state the functions of a module may change.

Each store, delete and mutating method in a function body is traced back, through local aliases, to the
module-level names it may reach. This is syntactic. It knows no types, so `os.remove(path)` counts against
`os`. It does not follow an object into a call, out of a return or through an attribute of an instance.
"""

import ast
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from ._aliases import origins_of
from ._blocks import Block, Def, blocks_of, is_static
from ._scopes import unbinds

ANY_ATTRIBUTE = "*"
"""Stands for the name of an attribute where that is computed."""
MUTATORS = frozenset(
    {"append", "appendleft", "extend", "extendleft", "insert", "add", "update", "setdefault"}
    | {"pop", "popleft", "popitem", "remove", "discard", "clear", "resize"}
    | {"sort", "reverse", "rotate", "move_to_end", "subtract"}
    | {"difference_update", "intersection_update", "symmetric_difference_update"}
    | {"__setitem__", "__delitem__", "__iadd__", "__imul__", "__isub__", "__iand__", "__ior__", "__ixor__"}
)
FILLERS = frozenset(f"parse_{each}args" for each in ("", "known_", "intermixed_", "known_intermixed_"))
"""The methods of a parser of options, which set attributes on their second argument."""
_IN_PLACE = frozenset(
    {"heapify", "heappop", "heappush", "heappushpop", "heapreplace", "shuffle"}
    | {"insort", "insort_left", "insort_right", "setitem", "delitem", "iconcat", "readinto", "SubElement"}
)
"""The standard functions that change their first argument."""
_CONTAINER_TYPES = frozenset({"list", "dict", "set", "bytearray", "deque"})
_ELEMENT_METHODS = frozenset({"get", "setdefault", "pop", "popleft", "popitem", "__getitem__"})
# These give a new container that shares its elements with the old one.
_VIEW_METHODS = frozenset({"items", "keys", "values", "copy"})
_VIEW_FUNCTIONS = frozenset(
    {"list", "tuple", "dict", "set", "sorted", "reversed", "enumerate", "zip", "iter"}
)
_IMPLICIT_CLASS_METHODS = frozenset({"__new__", "__init_subclass__", "__class_getitem__"})
# `node = node.next` would lengthen a path for ever.
_MAX_ALIASED_ATTRIBUTES = 4


@dataclass(frozen=True, kw_only=True)
class Changes:
    """`rebound` holds module variables, or `ANY_ATTRIBUTE`. The others hold paths from a module-level name.

    The object at a path of `mutated`, or something in it, may change in place. The last attribute of a path
    of `assigned` may be set or deleted. So may any attribute of the object at a path of `reassigned`.
    `deleted` has the names of the module variables and the attributes, of any object, that may go.
    """

    rebound: frozenset[str]
    mutated: frozenset[tuple[str, ...]]
    assigned: frozenset[tuple[str, ...]]
    reassigned: frozenset[tuple[str, ...]]
    deleted: frozenset[str]


@dataclass(frozen=True)
class _Change:
    """Something is done to `node.attributes`, or with `inside` to a thing that it contains."""

    action: Literal["mutate", "augment", "assign"]
    node: ast.expr
    block: Block
    attributes: tuple[str, ...] = ()
    inside: bool = False

    def on(self, node: ast.expr) -> "_Change":
        return replace(self, node=node)

    def within(self, node: ast.expr) -> "_Change":
        """The same change, when `self.node` is an element of `node`."""
        return _Change("mutate" if self.action == "assign" else self.action, node, self.block, inside=True)


def changed_by_functions(tree: ast.Module) -> Changes:
    return _Tracer(tree).changes()


def _changes_in(block: Block) -> Iterator[_Change]:
    for node in block.nodes:
        match node:
            case ast.Subscript(ctx=ast.Store() | ast.Del()):
                yield _Change("mutate", node.value, block)
            case ast.Attribute(ctx=ast.Store() | ast.Del()):
                yield _Change("assign", node.value, block, (node.attr,))
            case ast.Attribute() if node.attr in MUTATORS:
                # Called or not: `add = seen.add` is called later.
                yield _Change("mutate", node.value, block)
            case ast.AugAssign() if _may_work_in_place(node):
                yield _Change("augment", node.target, block)
            case ast.Call(ast.Name("setattr" | "delattr"), [subject, ast.Constant(str(name)), *_]):
                yield _Change("assign", subject, block, (name,))
            case ast.Call(ast.Name("setattr" | "delattr"), [subject, *_]):
                yield _Change("mutate", subject, block)
                yield _Change("assign", subject, block, (ANY_ATTRIBUTE,))
            case ast.Call(ast.Name(name) | ast.Attribute(attr=name), [subject, *_]) if name in _IN_PLACE:
                yield _Change("mutate", subject, block)
            case ast.Call(ast.Name("pack_into") | ast.Attribute(attr="pack_into"), args):
                yield from (_Change("mutate", subject, block) for subject in args[:2])
            case ast.Call(ast.Attribute(attr=name), args, keywords) if name in FILLERS:
                for subject in (*args[1:], *(each.value for each in keywords if each.arg != "args")):
                    yield _Change("assign", subject, block, (ANY_ATTRIBUTE,))
            case ast.Call(ast.Attribute(ast.Name(kind), method), [subject, *_]):
                if kind in _CONTAINER_TYPES and method in MUTATORS and block.owner(kind).parent is None:
                    yield _Change("mutate", subject, block)


def _may_work_in_place(node: ast.AugAssign) -> bool:
    """Whether the operator and its right side could be those of a list, a set, a dict or the like."""
    if isinstance(node.value, ast.Constant) and isinstance(node.value.value, int | float):
        return isinstance(node.op, ast.Mult)
    return isinstance(node.op, ast.Add | ast.Sub | ast.Mult | ast.BitAnd | ast.BitOr | ast.BitXor)


def _rebound_in(block: Block) -> Iterator[str]:
    yield from (name for name in block.globals if block.bindings[name])
    # A module's `__getattr__` is asked only for a name that is not there.
    computed = [ANY_ATTRIBUTE] * (getattr(block.node, "name", "") != "__getattr__")
    for node in block.nodes:
        match node:
            case ast.Subscript(
                ast.Call(ast.Name("globals")), ast.Constant(str(name)), ast.Store() | ast.Del()
            ):
                yield name
            case ast.Subscript(ast.Call(ast.Name("globals")), _, ast.Store() | ast.Del()):
                yield from computed
            case ast.Attribute(ast.Call(ast.Name("globals")), method) if method in MUTATORS:
                yield from computed


def _deleted_in(block: Block) -> Iterator[str]:
    for node in block.nodes:
        yield from block.globals.intersection(unbinds(node))
        match node:
            case ast.Attribute(attr=name, ctx=ast.Del()):
                yield name
            case ast.Call(ast.Name("delattr"), [_, named]) | ast.Subscript(
                ast.Call(ast.Name("globals")), named, ast.Del()
            ):
                yield str(named.value) if isinstance(named, ast.Constant) else ANY_ATTRIBUTE


def _receiver(block: Block, name: str) -> tuple[ast.ClassDef, bool] | None:
    """If `name` is the first parameter of a method of a top-level class: that class, and if it is `cls`."""
    method, outer = block.node, block.parent
    if outer is not None and outer.kind == "type parameters":
        outer = outer.parent
    if not isinstance(method, Def) or outer is None or not isinstance(outer.node, ast.ClassDef):
        return None
    first = [parameter.arg for parameter in (*method.args.posonlyargs, *method.args.args)][:1]
    if first != [name] or is_static(method) or outer.in_function:
        return None
    is_class = (
        name == "cls"
        or method.name in _IMPLICIT_CLASS_METHODS
        or any(isinstance(d, ast.Name) and d.id == "classmethod" for d in method.decorator_list)
    )
    return outer.node, is_class


class _Tracer:
    def __init__(self, tree: ast.Module) -> None:
        self._blocks = blocks_of(tree.body)
        self._module = self._blocks[0]
        self._origins = origins_of(self._blocks)
        top_level = set(self._module.nodes)
        self._classes = {
            block.node: block
            for block in self._blocks
            if block.kind == "class" and isinstance(block.node, ast.ClassDef) and block.node in top_level
        }
        self._mutated: set[tuple[str, ...]] = set()
        self._assigned: set[tuple[str, ...]] = set()

    def changes(self) -> Changes:
        bodies = [block for block in self._blocks if block.in_function]
        rebound = frozenset(name for block in bodies for name in _rebound_in(block))
        pending = [change for block in bodies for change in _changes_in(block)]
        seen = set()
        while pending:
            change = pending.pop()
            if change not in seen:
                seen.add(change)
                pending += self._trace(change)
        variables, imports_star = rebound.union(self._module.bindings), self._module.imports_star
        assigned = [path for path in self._assigned if imports_star or path[0] in variables]
        return Changes(
            rebound=rebound,
            mutated=frozenset(path for path in self._mutated if imports_star or path[0] in variables),
            assigned=frozenset(path for path in assigned if path[-1] != ANY_ATTRIBUTE),
            reassigned=frozenset(path[:-1] for path in assigned if path[-1] == ANY_ATTRIBUTE),
            deleted=frozenset(name for block in bodies for name in _deleted_in(block)),
        )

    def _trace(self, change: _Change) -> list[_Change]:
        """Restate `change` in terms of the expressions that its node takes its value from."""
        match node := change.node:
            case ast.Name():
                return self._trace_name(change, node.id)
            case ast.Attribute():
                return [replace(change, node=node.value, attributes=(node.attr, *change.attributes))]
            case ast.Call(ast.Name("type"), [subject]):
                return [replace(change, node=subject, attributes=("__class__", *change.attributes))]
            case ast.Call(ast.Name("getattr"), [subject, ast.Constant(str(name)), *_]):
                return [replace(change, node=subject, attributes=(name, *change.attributes))]
            case ast.Call(ast.Name("getattr" | "vars" | "next"), [subject, *_]):
                return [change.within(subject)]
            case ast.Call(ast.Attribute(subject, method)) if method in _ELEMENT_METHODS:
                return [change.within(subject), *map(change.on, node.args[1:])]
            case ast.Subscript() if change.inside or not isinstance(node.slice, ast.Slice):
                return [change.within(node.value)]
            case ast.IfExp():
                return [change.on(node.body), change.on(node.orelse)]
            case ast.BoolOp():
                return [change.on(value) for value in node.values]
            case ast.NamedExpr() | ast.Starred():
                return [change.on(node.value)]
            case _ if not change.inside:
                return []  # The object is a new one.
            case (
                ast.Tuple(elts=values)
                | ast.List(elts=values)
                | ast.Set(elts=values)
                | ast.Dict(values=values)
            ):
                return [change.on(value) for value in values]
            case ast.Call(ast.Attribute(subject, method)) if method in _VIEW_METHODS:
                return [change.within(subject)]
            case ast.Call(ast.Name(function)) if function in _VIEW_FUNCTIONS:
                return [change.within(argument) for argument in node.args]
        return []

    def _trace_name(self, change: _Change, name: str) -> list[_Change]:
        owner = change.block.owner(name)
        if owner is self._module:
            if change.action != "augment" or not self._is_constant(name, change):
                self._note(change, (name, *change.attributes))
            return []
        # That sets the attributes of a class that is being defined, and of no other.
        defining = getattr(owner.node, "name", "") == "__init_subclass__" and change.action == "assign"
        receiver = None if defining and len(change.attributes) == 1 else _receiver(owner, name)
        if receiver and receiver[0] in self._classes:
            self._trace_receiver(change, *receiver)
        traced = []
        for origin in self._origins.get((owner, name), ()):
            moved = replace(change, node=origin.node, block=origin.block)
            is_vague = origin.inside or len(change.attributes) > _MAX_ALIASED_ATTRIBUTES
            traced.append(moved.within(origin.node) if is_vague else moved)
        return traced

    def _trace_receiver(self, change: _Change, owner: ast.ClassDef, is_class: bool) -> None:
        attributes = change.attributes
        if is_class:
            self._note(change, (owner.name, *attributes))
        elif attributes[:1] == ("__class__",):
            self._note(change, (owner.name, *attributes[1:]))
        elif len(attributes) > (change.action == "assign"):
            # `self.x = ...` stays on the instance, but `self.x.append(...)` reaches an `x` of the class.
            for ancestor in self._lineage(owner):
                if self._classes[ancestor].bindings[attributes[0]]:
                    self._note(change, (ancestor.name, *attributes))

    def _lineage(self, start: ast.ClassDef) -> list[ast.ClassDef]:
        """`start` and those of its ancestors that this module defines."""
        lineage = [start]
        for member in lineage:
            bases = {base.id for base in member.bases if isinstance(base, ast.Name)}
            lineage += [other for other in self._classes if other.name in bases and other not in lineage]
        return lineage

    def _is_constant(self, name: str, change: _Change) -> bool:
        """Whether `change` can only reach a literal constant, as in `total = PRICES[item]; total *= n`."""
        origins = self._origins.get((self._module, name), [])
        if change.attributes or len(origins) != 1 or self._module.bindings[name] != 1:
            return False
        match origins[0].node:
            case ast.Tuple(elts=values) | ast.List(elts=values) | ast.Dict(values=values) if change.inside:
                return all(isinstance(value, ast.Constant) for value in values)
        return isinstance(origins[0].node, ast.Constant)

    def _note(self, change: _Change, path: tuple[str, ...]) -> None:
        (self._assigned if change.action == "assign" else self._mutated).add(path)
