"""What `inspect.signature` reads off a function or a class of the target."""

import ast
import inspect
from collections.abc import Sequence

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import Bound, Class, Function, Instance
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    annotating,
    building,
    deferred,
    dispatch,
    folding,
    hazards,
    patching,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_KINDS = inspect.Parameter
_OVERRIDES = ("__signature__", "__wrapped__", "__text_signature__", "_partialmethod", "__partialmethod__")
_PARTS = ("__defaults__", "__kwdefaults__", "__code__", *_OVERRIDES)


def _function(m: Machine, thing: object) -> tuple[Function, bool] | None:
    """The function whose parameters these are, and whether the first is bound already."""
    is_bound = isinstance(thing, Bound | Class)
    written = False
    if isinstance(thing, Class):
        plain = thing.builtin is object and not (thing.metaclass or thing.overrides("__new__"))
        hooks = (*_OVERRIDES, "__call__", "__getattr__")
        if not plain or any(map(thing.overrides, hooks)) or patching.is_changed(m, thing, "__init__"):
            return None
        owners = (e for e in thing.ancestry if isinstance(e, Class) and "__init__" in e.attributes)
        written = "__dataclass_fields__" in next(owners, thing).attributes
        thing = thing.find("__init__")
    elif isinstance(thing, Bound):
        thing = thing.function
    while isinstance(thing, Function) and "__wrapped__" in thing.attributes:
        if _is_altered(m, thing, "__wrapped__"):
            return None
        thing = thing.attributes["__wrapped__"]
    if not isinstance(thing, Function) or thing.home or _is_altered(m, thing):
        return None
    return (thing, is_bound) if written or not thing.module.is_model else None


def _is_altered(m: Machine, function: Function, apart_from: str = "") -> bool:
    return id(function) in m.heap.volatile or any(
        (id(function), name) in m.heap.volatile or (name in function.attributes and name != apart_from)
        for name in _PARTS
    )


def _listed(shape: ast.arguments) -> list[tuple[str, int]]:
    groups: list[Sequence[ast.arg | None]] = [
        shape.posonlyargs,
        shape.args,
        [shape.vararg],
        shape.kwonlyargs,
        [shape.kwarg],
    ]
    return [(each.arg, kind) for kind, group in enumerate(groups) for each in group if each]


def _awaited(m: Machine, thing: object, function: Function) -> Sequence[ast.expr | None]:
    """The annotations that asking for the signature evaluates."""
    if isinstance(thing, Class) and function.module.is_model:
        return deferred.notes_of(m, thing)
    node = function.node
    return (
        []
        if isinstance(node, ast.Lambda) or not deferred.applies(m, function.module)
        else annotating.of_function(node)
    )


@intrinsic("support.parameters")
def _parameters(m: Machine, _: str, given: Value, empty: Value, /) -> Value:
    def one(part: Value) -> Value:
        if (found := _function(m, part.constant)) is None:
            return hazards.unknown(m, "the signature of this object has no model")
        function, is_bound = found
        if refused := deferred.demand(m, _awaited(m, part.constant, function)):
            return refused
        listed = _listed(function.node.args)
        if is_bound and not (listed and listed[0][1] <= _KINDS.POSITIONAL_OR_KEYWORD):
            return hazards.unknown(m, "the signature of a method with no first parameter has no model")
        rows = []
        for name, kind in listed[is_bound:]:
            held = function.defaults.get(name)
            default = empty if held is None else folding.constant(m, folding.raw(held), name)
            if function.module.is_model and isinstance(default.constant, Instance):
                default = hazards.unseen(m, Hidden("the default of a field with a factory has no model"))
            rows.append(building.sequence(m, tuple, [known(name), known(kind), default]))
        return building.sequence(m, tuple, rows)

    return hazards.through_hidden(m, [given]) or dispatch.split(m, given, one)
