"""Annotations that Python evaluates only when something asks for them, as it does from 3.14."""

import ast
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from filtergen_analyzers import versions
from filtergen_analyzers.domain.entities import MISSING, Class, Function, Module, foreign
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.source import times_bound
from filtergen_analyzers.specialiser import annotating, folding, generated, generics, hazards
from filtergen_analyzers.specialiser.machine import Machine

FUNCTION, CACHE = "__annotate_func__", "__annotations_cache__"
_WRITTEN = "def __annotate__(format, /): return _unmodelled('calling the function that annotates a class')"


@dataclass(frozen=True)
class _Promise:
    table: dict[str, object]
    notes: list[ast.expr]


def applies(m: Machine, module: Module) -> bool:
    return versions.DEFERS_ANNOTATIONS and not annotating.are_postponed(m, module)


def promise(m: Machine, node: ast.ClassDef, notes: Mapping[str, ast.expr]) -> object:
    """The function that stands in a class for its annotations. `m` is in the class's body."""
    own = times_bound(node.body)
    table = {
        name: annotating.value_of(m, note) if _stays(m, note, own) else annotating.UNSEEN
        for name, note in notes.items()
    }
    function = generated.written(m, _WRITTEN, {"_unmodelled": foreign("support.unmodelled")})["__annotate__"]
    m.program.synthetic["promise", function] = _Promise(table, list(notes.values()))
    return function


def _stays(m: Machine, note: ast.expr, own: Mapping[str, int]) -> bool:
    """Whether it will mean at any later time what it means now."""
    if not isinstance(note, ast.Name):
        return True
    if scope := m.frame.owner(note.id):
        return scope is not m.frame and scope.keeps(note.id) and not own.get(note.id)
    module = m.frame.module
    assert module.source is not None
    if ("times bound", module) not in m.program.synthetic:
        m.program.synthetic["times bound", module] = times_bound(m.program.finder.tree(module.source).body)
    times = m.program.synthetic["times bound", module]
    return not (own.get(note.id) or "*" in times) and times.get(note.id, 0) == (note.id in module.names)


def _promised(m: Machine, namespace: Mapping[str, object]) -> _Promise | None:
    function = namespace.get(FUNCTION)
    if function is None:
        return _Promise({}, [])
    return m.program.synthetic.get(("promise", function)) if isinstance(function, Function) else None


def table(m: Machine, namespace: Mapping[str, object]) -> object:
    """A class's annotations, for code that makes do with a reference where a name is missing."""
    if (held := namespace.get("__annotations__", MISSING)) is not MISSING:
        return held
    found = None if "__annotate__" in namespace else _promised(m, namespace)
    return annotating.UNSEEN if found is None else found.table


def of_class(m: Machine, cls: Class) -> Value:
    """`cls.__annotations__`, where its namespace has nothing of that name."""
    found = None if "__annotate__" in cls.attributes else _promised(m, cls.attributes)
    if found is None or not (m.loading or found.table):
        return hazards.unknown(m, f"the annotations of {cls.name} have no model")
    unseen = [
        note
        for note, each in zip(found.notes, found.table.values(), strict=False)
        if each is annotating.UNSEEN
    ]
    if refused := demand(m, unseen):
        return refused
    if m.loading:
        cls.attributes.setdefault(FUNCTION, None)
        cls.attributes[CACHE] = found.table
    return folding.constant(m, found.table, "__annotations__")


def demand(m: Machine, notes: Iterable[ast.expr | None]) -> Value | None:
    """Something asks for these now. Gives a value if that has no model.

    A name that only a type checker imports raises here.
    """
    given = [each for each in notes if each and not isinstance(each, ast.Constant)]
    if not all(map(annotating.spells_a_type, given)):
        return hazards.unknown(m, "an annotation that runs code when it is asked for has no model")
    if given and (not m.loading or hazards.may_be_caught(m)):
        raised = NameError, TypeError, AttributeError
        hazards.doubt(m, "evaluating an annotation may raise", generics.SOUND, *raised)
    return None


def notes_of(m: Machine, cls: Class) -> list[ast.expr]:
    """Those of the class and its ancestors that are still to be evaluated."""
    line = (_promised(m, each.attributes) for each in cls.ancestry if isinstance(each, Class))
    return [note for each in line if each for note in each.notes]
