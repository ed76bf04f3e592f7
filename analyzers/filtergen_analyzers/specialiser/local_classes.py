"""Classes that a function defines each time that it runs."""

import ast
from collections.abc import Callable
from functools import partial

from filtergen_analyzers.domain.amounts import exactly
from filtergen_analyzers.domain.atoms import Entity, Hidden
from filtergen_analyzers.domain.entities import Class, Frame, Function, Wrapper, derives, foreign
from filtergen_analyzers.domain.heap import inside
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.source import docstring
from filtergen_analyzers.specialiser import annotating, classes, deferred, expressions, functions, hazards
from filtergen_analyzers.specialiser.machine import Machine, Opaque

_REASON = "a class that is defined on each call has no model; move it to the module"
_WRAPPERS = ("property", "classmethod", "staticmethod")
_FIXED = (str, bytes, int, float, type(None), type)


def once(m: Machine, make: Callable[[Machine], Class], size: int, *, sure: bool = False) -> Class | None:
    """The class that this place makes, the same in each pass. `make` changes nothing else.

    With `sure`, Python is known to make it without an error.
    """
    key = m.key("class")
    if key not in m.memory.entities:
        try:
            m.memory.entities[key] = make(Machine(m.program, m.memory, Frame(m.frame.module), loading=True))
        except Opaque:
            m.memory.entities[key] = None
    cls: Class | None = m.memory.entities[key]
    if cls is not None:
        if not (m.frame.module.is_model or sure):
            made = "a class that benign input makes can always be made"
            hazards.doubt(m, "Python may refuse to make this class", made, TypeError, ValueError)
        cls.unique = not m.repeats and m.procedure is None
        hazards.spend(m, "allocation", exactly(4096 + 1024 * size))
        hazards.spend(m, "steps", exactly(100 + 20 * size))
    return cls


def define(m: Machine, node: ast.ClassDef) -> Value:
    """One with methods and constants alone, whose making runs no code of the target's."""
    if getattr(node, "type_params", ()):
        return hazards.unknown(m, _REASON, expressions.visible(m))
    bases = [each.constant for each in expressions.operands(m, node, *node.bases)]
    cell = Frame(m.frame.module, m.frame, constants={"__class__": None})
    namespace: dict[str, object] = {"__module__": m.frame.module.name, "__doc__": docstring(node)}
    namespace["__qualname__"] = classes.qualified(m, node.name)
    plain = not node.keywords and all(
        isinstance(each, type)
        or (isinstance(each, Class) and not (each.metaclass or each.overrides("__init_subclass__")))
        for each in bases
    )
    with m.having(frame=Frame(m.frame.module, cell, constants=namespace, is_class=True)):
        plain = plain and all(_enter(m, each, namespace) for each in node.body)
    if any(isinstance(each, ast.AnnAssign) for each in node.body):
        held = deferred.FUNCTION if deferred.applies(m, m.frame.module) else "__annotations__"
        namespace[held] = Hidden(f"the annotations of {node.name} have no model")
    m.at(node)
    methods = [getattr(each, "function", each) for each in namespace.values()]
    # Where it is made many times, one class could not tell their variables or their handlers apart.
    if m.repeats or m.procedure:
        plain &= not any(isinstance(each, Function) and each.home for each in methods)
        plain = plain and not any(derives(each, BaseException) for each in bases)
    make = partial(_detached, name=node.name, bases=bases, namespace=namespace)
    cls = once(m, make, len(namespace), sure=classes.cannot_fail(bases, namespace)) if plain else None
    if cls is None or cls.bases != (tuple(bases) or (object,)):
        return hazards.unknown(m, _REASON, expressions.visible(m))
    if any(cls.attributes[name] is not each for name, each in namespace.items() if isinstance(each, Entity)):
        return hazards.unknown(m, _REASON, expressions.visible(m))
    cell.constants = {"__class__": cls}
    return known(cls)


def _detached(loader: Machine, name: str, bases: list[object], namespace: dict[str, object]) -> Class:
    cls = classes.create(loader, name, bases, dict(namespace), {})
    for base in cls.bases:
        if isinstance(base, Class):
            base.subclasses.remove(cls)
            base.adopted = None if not base.abstract_base else base.adopted
    return cls


def _enter(m: Machine, node: ast.stmt, namespace: dict[str, object]) -> bool:
    """Follows one statement of the body. Says whether it could."""
    if isinstance(node, ast.AnnAssign):
        annotating.evaluate(m, [node.annotation])
    match node:
        case ast.Pass() | ast.Expr(value=ast.Constant()) | ast.AnnAssign(value=None):
            return True
        case (
            ast.Assign(targets=[ast.Name(id=name)], value=value)
            | ast.AnnAssign(target=ast.Name(id=name), value=ast.expr() as value)
        ):
            try:
                namespace[name] = ast.literal_eval(value)
            except (ValueError, TypeError):
                return False
            return all(
                isinstance(each, (*_FIXED, tuple)) for each in inside(namespace[name], instances=False)
            )
        case ast.FunctionDef(name=name) if name not in (
            "__init_subclass__",
            "__class_getitem__",
            "__subclasshook__",
        ):
            wrappers = [
                expressions.evaluate(m, each).constant
                for each in node.decorator_list
                if isinstance(each, ast.Name)
            ]
            if len(wrappers) < len(node.decorator_list) or not all(
                each in map(foreign, _WRAPPERS) for each in wrappers
            ):
                return False
            namespace[name] = made = functions.define(m, node).constant
            for each in reversed(wrappers):
                namespace[name] = m.memory.entities.setdefault(
                    m.key(("wrapper", id(made))), Wrapper(each.name, namespace[name])
                )
            return isinstance(made, Function)
    return False
