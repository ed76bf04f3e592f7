"""Class statements, and the standard library's ways of making classes: enums, named tuples, dataclasses."""

import ast
import datetime
import io
import re
from collections.abc import Mapping, Sequence
from typing import cast

from filtergen_analyzers import versions
from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    MISSING,
    UNSET,
    Class,
    Frame,
    Function,
    Instance,
    Wrapper,
    derives,
    foreign,
)
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.source import docstring, scope_of
from filtergen_analyzers.specialiser import (
    annotating,
    attributes,
    building,
    calls,
    compiled,
    deferred,
    enums,
    expressions,
    folding,
    functions,
    generated,
    generics,
    hazards,
    loading,
    local_classes,
    metaclasses,
    modules,
    operators,
    originals,
)
from filtergen_analyzers.specialiser.machine import Machine, Opaque
from filtergen_analyzers.specialiser.registry import intrinsic

Base = Class | type
_DERIVABLE = (
    object,
    tuple,
    list,
    dict,
    set,
    str,
    bytes,
    int,
    float,
    type,
    bytearray,
    io.BytesIO,
    io.StringIO,
)


_ABSTRACT = foreign("abc.ABCMeta")
_CAN_BE_A_BASE = 1 << 10
_SURROGATE = r"[\ud800-\udfff]"
_CHECKED_BY_TYPE = ("__slots__", "__classcell__", "__classdictcell__", "__abstractmethods__")


def define(m: Machine, node: ast.ClassDef) -> Value:
    if not m.loading:
        return local_classes.define(m, node)
    with m.having(frame=generics.scope(m, node, m.frame)):
        given = [folding.raw(each) for each in expressions.operands(m, node, *node.bases)]
    try:
        return _define(m, node, [generics.as_base(m, each) for each in given])
    except Opaque:
        for each in given:
            if isinstance(each, Class) and not each.module.is_standard:
                each.adopted = None
        raise


def qualified(m: Machine, name: str) -> str:
    if m.frame.is_class and m.frame.constants is not None:
        return f"{m.frame.constants.get('__qualname__', '<locals>')}.{name}"
    return f"{m.frame.function.name}.<locals>.{name}" if m.frame.function else name


def _define(m: Machine, node: ast.ClassDef, given: list[object]) -> Value:
    if not all(each.arg for each in node.keywords):
        raise Opaque(f"the keywords of {node.name} have no model")
    options = {str(each.arg): expressions.evaluate(m, each.value) for each in node.keywords}
    given = [*given, *["Generic"] * bool(getattr(node, "type_params", ()))]
    bases = [each for each in given if not isinstance(each, str)]
    cell = Frame(
        m.frame.module, generics.scope(m, node, functions.enclosing(m.frame)), constants={"__class__": UNSET}
    )
    namespace: dict[str, object] = {
        "__module__": m.frame.module.name,
        "__qualname__": qualified(m, node.name),
    }
    if not m.frame.module.is_model:
        namespace |= compiled.before(m, node)
    if (doc := docstring(node)) is not None:
        namespace["__doc__"] = doc
    is_enum = any(enums.derives_from(each, "Enum") for each in bases)
    frame = Frame(m.frame.module, cell, constants=namespace, is_class=True)
    # Only then does `locals()` hold just what the statements have bound.
    if not (is_enum or options or any(isinstance(each, ast.AnnAssign) for each in ast.walk(node))):
        frame.node = node
    with m.having(frame=frame, class_body=namespace):
        for statement in node.body:
            if not loading.top_level(m, statement):
                _note_abandoned(m, node.name, statement, namespace)
            if is_enum:
                enums.number(m, node.name, bases, namespace, len(getattr(statement, "targets", ())) > 1)
    if id(namespace) in m.heap.volatile:
        raise Opaque(f"the namespace of {node.name} is changed in a way that cannot be seen")
    with m.having(frame=frame):
        namespace = namespace | ({} if m.frame.module.is_model else compiled.after(m, node))
    if len(bases) < len(given):
        namespace.setdefault("__class_getitem__", generics.BRACKETS)
    if any(each == "Protocol" for each in given if isinstance(each, str)):
        namespace["_is_protocol"] = True
        options.setdefault("metaclass", known(_ABSTRACT))
    m.at(node)
    annotated = tuple(name for name, head in frame.annotated.items() if head != "ClassVar")
    if bases == [foreign("typing.NamedTuple")]:
        if not m.frame.module.is_model:
            annotating.seen(m, node.name, namespace, frame.annotated)
            # Python puts a class or a reference in the place of None or a text.
            notes = cast("dict[str, object]", deferred.table(m, namespace))
            notes |= {name: annotating.UNSEEN for name, each in notes.items() if isinstance(each, str | None)}
        defaults = [namespace.pop(name) for name in annotated if name in namespace]
        bases, namespace["__slots__"] = [generated.named_tuple(m, node.name, annotated, defaults)], ()
    meta = _metaclass(options.pop("metaclass", known(type)).constant, bases)
    if isinstance(meta, Class) and meta.module.is_model and meta.module.name == "typing":
        namespace["__annotations__"] = annotating.UNSEEN  # A TypedDict has those of its bases too.
    if isinstance(meta, Class) and not meta.module.is_model:
        namespace |= dict.fromkeys(compiled.cells(m, node), modules.helper(m, "CELL", "types"))
    cls = _made(m, meta, node.name, bases, namespace, options, cell).constant
    if not isinstance(cls, Class):
        raise Opaque(f"the metaclass of {node.name} gives something that cannot be seen")
    cell.constants = {"__class__": cls}
    cls.annotated = annotated
    m.program.synthetic["cell", cls] = cell
    m.program.synthetic["annotations", cls] = frame.annotated
    return known(cls)


def _note_abandoned(m: Machine, name: str, statement: ast.stmt, namespace: dict[str, object]) -> None:
    """A statement of the class's body could not be followed."""
    if hazards.may_be_caught(m):
        raise Opaque(f"the body of {name} may raise, and a handler would take the error")
    if isinstance(statement, ast.AnnAssign):
        if statement.simple and isinstance(statement.target, ast.Name):
            annotating.declare(m, statement.target.id, statement.annotation)
    elif compiled.annotates(statement):
        namespace["__annotations__"] = Hidden(f"the annotations of {name} cannot be seen")


def remake(m: Machine, old: Class, namespace: dict[str, object]) -> Class:
    """A second class in the place of `old`, which the methods may still take for their own."""
    old.replaced = True
    meta = old.metaclass or (_ABSTRACT if old.abstract_base else type)
    namespace = {"__qualname__": old.qualname, **namespace}
    with m.having(frame=Frame(old.module)):
        cls = _made(m, meta, old.name, old.bases, namespace, {}, None).constant
    if not isinstance(cls, Class):
        raise Opaque(f"the metaclass of {old.name} gives something that cannot be seen")
    if versions.MAY_MOVE_CLASS_CELLS:
        _move_cell(m, old, cls)
    cls.annotated = old.annotated
    m.program.synthetic["annotations", cls] = m.program.synthetic["annotations", old]
    return cls


def _move_cell(m: Machine, old: Class, new: Class) -> None:
    """Python finds the cell through a method that uses it and that no decorator hides."""
    methods = (getattr(each, "function", each) for each in old.attributes.values())
    cell = m.program.synthetic.get(("cell", old))
    found = any(
        isinstance(each, Function) and each.closure is cell and "__class__" in scope_of(each.node).free
        for each in methods
    )
    if cell:
        unsure = Hidden(f"which class the methods of {old.name} take for their own cannot be seen")
        cell.constants = {"__class__": new if found and versions.MOVES_CLASS_CELLS else unsure}


def lacks_methods(cls: Class) -> bool:
    names = (name for each in cls.ancestry if isinstance(each, Class) for name in each.attributes)
    return cls.abstract_base and any(_is_abstract(cls.find(name)) for name in names)


def _is_abstract(thing: object) -> bool:
    thing = getattr(thing, "function", thing)
    return isinstance(thing, Function) and "__isabstractmethod__" in thing.attributes


def _stand_in(m: Machine, base: object) -> object:
    if base is _ABSTRACT:
        return modules.helper(m, "Abstract", "abc")
    if base is io.BufferedIOBase:
        return modules.helper(m, "BufferedIOBase", "io")
    if base is datetime.tzinfo:
        return modules.helper(m, "tzinfo", "datetime")
    return modules.helper(m, "Property") if base is foreign("property") else base


def cannot_fail(bases: Sequence[object], namespace: Mapping[str, object]) -> bool:
    """Whether `type` surely makes the class. With one base there is no clash of layouts or orders."""
    if len(bases) > 1 or any(name in namespace for name in _CHECKED_BY_TYPE):
        return False
    if not isinstance(namespace.get("__qualname__", ""), str) or re.search(
        _SURROGATE, str(namespace.get("__doc__"))
    ):
        return False
    ancestry = [each for base in bases for each in (base.ancestry if isinstance(base, Class) else [base])]
    return all(not each.module.is_model if isinstance(each, Class) else _is_open(each) for each in ancestry)


def _is_open(base: object) -> bool:
    """Whether it is a built-in class that takes any subclass."""
    built_in = isinstance(base, type) and base.__module__ == "builtins" and base is not type
    return built_in and bool(getattr(base, "__flags__", 0) & _CAN_BE_A_BASE)


def create(
    m: Machine,
    name: str,
    given: Sequence[object],
    namespace: dict[str, object],
    options: Mapping[str, Value],
    cell: Frame | None = None,
    meta: object = type,
) -> Class:
    """`type.__new__`."""
    m.program.definitions += not m.frame.module.is_model
    plain = meta is type and not options and name.isprintable() and cannot_fail(given, namespace)
    if not plain and hazards.may_be_caught(m):
        raise Opaque(f"Python may refuse to make {name}, and a handler would take the error")
    bases = tuple(
        each
        for each in (_stand_in(m, base) for base in given)
        if isinstance(each, Class)
        or (isinstance(each, type) and (each in _DERIVABLE or issubclass(each, BaseException)))
    )
    if len(bases) < len(given):
        raise Opaque(f"a base of {name} has no model")
    namespace.setdefault("__doc__", None)
    for held in compiled.CELLS:
        namespace.pop(held, None)
    if versions.ASKS_FOR_BUFFERS and "__buffer__" in namespace and not m.frame.module.is_standard:
        raise Opaque(f"the __buffer__ of {name} has no model")
    cls = Class(name, bases or (object,), namespace, m.frame.module)
    cls.qualname = str(namespace.pop("__qualname__", name))
    cls.ancestry = (cls, *_linearised(cls.bases))
    parents = [each for each in cls.ancestry[1:] if isinstance(each, Class)]
    cls.abstract_base = meta is _ABSTRACT or any(each.abstract_base for each in parents)
    cls.metaclass = (
        meta
        if isinstance(meta, Class)
        else next((each.metaclass for each in parents if each.metaclass), None)
    )
    above = [each for each in (cls.metaclass.ancestry if cls.metaclass else ()) if isinstance(each, Class)]
    cls.abstract_base |= any(each.module.is_model and each.module.name == "abc" for each in above)
    if any(
        each[:2] == each[-2:] == "__" and each not in metaclasses.UNDERSTOOD
        for meta_ in above
        for each in meta_.attributes
    ) or (cls.metaclass and cls.metaclass.overrides("mro")):
        raise Opaque(f"the metaclass of {name} has no model")
    if isinstance(namespace.get("__slots__"), Hidden):
        raise Opaque(f"the attributes of {name} cannot be seen")
    if cell and cell.constants:
        cell.constants["__class__"] = cls
    for special in ("__init_subclass__", "__class_getitem__"):
        if isinstance(namespace.get(special), Function):
            namespace[special] = Wrapper("classmethod", namespace[special])
    for base in bases:
        if isinstance(base, Class):
            base.subclasses.append(cls)
    for key, each in list(namespace.items()):
        if isinstance(each, Instance) and each.cls.overrides("__set_name__"):
            if versions.WRAPS_ERRORS_OF_SET_NAME and hazards.may_be_caught(m):
                raise Opaque(
                    f"{name}.{key} may raise as it gets its name, and a handler would take the error"
                )
            operators.special(m, known(each), "__set_name__", [known(cls), known(key)])
    if enums.derives_from(cls, "Enum"):
        enums.fill(m, cls)
    hook = cls.find("__init_subclass__", cls)
    if isinstance(hook, Hidden):
        raise Opaque(f"what a base of {name} does to its subclasses cannot be seen")
    if isinstance(hook, Wrapper):
        calls.call(m, attributes.bound(m, hook, None, cls), [], options)
    cls.unfinished = lacks_methods(cls)
    if cls.overrides("__next__") and cls.find("__iter__") is MISSING and not m.program.has_bare_iterators:
        m.program.has_bare_iterators = m.heap.changed = True
    wanted = [
        each
        for each in m.program.options.allow
        if each in (name, f"{cls.module.name}.{name}")
        or (each.endswith(f".{name}") and each.split(".")[0] == originals.package_of(cls))
    ]
    if wanted and derives(cls, Exception):
        m.program.allowed.append(cls)
        m.heap.changed = True
    return cls


def _metaclass(named: object, bases: Sequence[object]) -> object:
    inherited = [each.metaclass for each in bases if isinstance(each, Class) and each.metaclass]
    candidates = [named, *inherited] if isinstance(named, Class) else inherited
    if not (isinstance(named, Class) or named is type or named is _ABSTRACT):
        raise Opaque("its metaclass has no model")
    return max(candidates, key=lambda each: len(each.ancestry), default=named)


def _made(
    m: Machine,
    meta: object,
    name: str,
    bases: Sequence[object],
    namespace: dict[str, object],
    options: Mapping[str, Value],
    cell: Frame | None,
) -> Value:
    """Calls the metaclass."""
    if not isinstance(meta, Class):
        return known(create(m, name, bases, namespace, options, cell, meta))
    given = [known(name), known(tuple(bases)), known(dict(namespace))]
    if (
        meta.overrides("__prepare__")
        and calls.call(m, attributes.get(m, known(meta), "__prepare__"), given[:2], options).constant != {}
    ):
        raise Opaque(f"the metaclass of {name} prepares its own namespace")
    if meta.overrides("__new__"):
        made = calls.call(m, attributes.get(m, known(meta), "__new__"), [known(meta), *given], options)
    else:
        made = known(create(m, name, bases, namespace, options, cell, meta))
    cls = made.constant
    if (
        isinstance(cls, Class)
        and cls.metaclass
        and derives(cls.metaclass, meta)
        and meta.overrides("__init__")
    ):
        calls.call(m, folding.constant(m, cls.metaclass.find("__init__")), [made, *given], options)
    return made


@intrinsic("type.__new__ abc.ABCMeta.__new__")
def _type_new(
    m: Machine, _: str, meta: Value, name: Value, bases: Value, namespace: Value, /, **options: Value
) -> Value | None:
    if (
        m.loading
        and isinstance(name.constant, str)
        and isinstance(bases.constant, tuple)
        and isinstance(namespace.constant, dict)
    ):
        chosen = _metaclass(meta.constant, bases.constant)
        return known(
            create(m, name.constant, bases.constant, dict(namespace.constant), options, None, chosen)
        )
    return None


@intrinsic("type.__prepare__ abc.ABCMeta.__prepare__")
def _prepare(m: Machine, _: str, /, *given: Value) -> Value:
    return building.mapping(m, [])


@intrinsic("abc.ABCMeta")
def _abstract_class(m: Machine, _: str, /, *given: Value) -> Value:
    return by_metaclass(m, _ABSTRACT, given)


def by_metaclass(m: Machine, meta: object, args: Sequence[Value]) -> Value:
    """`type(name, bases, namespace)`, or the same call of a metaclass."""
    match [each.constant for each in args]:
        case [str(name), tuple(bases), dict(namespace)] if m.loading:
            return _made(m, _metaclass(meta, bases), name, bases, dict(namespace), {}, None)
    return hazards.unknown(m, "making a class in this way has no model", args)


def _linearised(bases: tuple[Base, ...]) -> list[Base]:
    lines: list[list[Base]] = [
        list(each.ancestry if isinstance(each, Class) else each.__mro__) for each in bases
    ]
    lines.append(list(bases))
    order: list[Base] = []
    while lines := [line for line in lines if line]:
        head = next((line[0] for line in lines if not any(line[0] in other[1:] for other in lines)), None)
        if head is None:
            raise Opaque("its bases have no consistent order")
        order.append(head)
        lines = [line[1:] if line[0] is head else line for line in lines]
    return order
