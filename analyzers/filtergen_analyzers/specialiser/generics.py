"""The names of typing, and classes with brackets after them, as values."""

import ast
import typing

from filtergen_analyzers.domain.entities import (
    MISSING,
    Class,
    Foreign,
    Frame,
    Function,
    Instance,
    Wrapper,
    foreign,
)
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import attributes, calls, hazards, modules, reflection
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

APPLIED = "[]"
BRACKETS = foreign("typing.Generic.__class_getitem__")
SOUND = "a type that benign input evaluates never raises"
_MAKERS = ("Any", "Annotated", "ForwardRef", "Generic", "ParamSpec", "Protocol", "TypeVar", "TypeVarTuple")
_STREAMS = ("IO", "BinaryIO", "TextIO", "Match", "Pattern")


def name_of(thing: object) -> str | None:
    """Which form of typing it is, if any."""
    if not (isinstance(thing, Instance) and is_form(thing.cls)):
        return None
    return str(thing.fields.get("_name_", APPLIED))


def is_form(cls: object) -> bool:
    return (
        isinstance(cls, Class) and cls.module.is_model and cls.module.name == "typing" and not cls.metaclass
    )


def origin(m: Machine, form: Instance) -> object:
    """The class that a form such as `List` or `Mapping[str, int]` stands for, or None."""
    found = form.fields.get("_origin_")
    if found is None and (real := getattr(getattr(typing, name_of(form) or "", None), "__origin__", None)):
        module = modules.find(m, real.__module__)
        found = module and modules.attribute(m, module, real.__name__)
    return found if isinstance(found, Class | type) or name_of(found) else None


def applied(m: Machine, to: object) -> Value:
    """All that have the same origin are one object, so `is` cannot be asked of them."""
    kind = modules.helper(m, "Form", "typing")
    assert isinstance(kind, Class)
    made = Instance("alias", kind, {"_name_": APPLIED, "_origin_": to})
    made.unique = False
    return known(m.program.synthetic.setdefault(("alias", id(to)), made))


def of_class(m: Machine, cls: Value, index: Value) -> Value:
    """`cls[index]`, where the metaclass has no say."""
    thing = cls.constant
    if isinstance(thing, type):
        hook = (
            foreign("__class_getitem__") if hasattr(thing, "__class_getitem__") or thing is type else MISSING
        )
    else:
        hook = thing.find("__class_getitem__")
    if isinstance(hook, Wrapper) and isinstance(hook.function, Function):
        return calls.call(m, attributes.bound(m, hook, None, thing), [index])
    standard = isinstance(hook, Wrapper) and any(
        each.attributes.get("__class_getitem__") is hook
        and each.module.source
        and each.module.source.is_stdlib
        for each in thing.ancestry
        if isinstance(each, Class)
    )
    if standard or isinstance(hook, Foreign):
        return applied(m, thing)
    return hazards.unknown(m, "brackets after this class have no model", [index])


@intrinsic("support.forms")
def _forms(m: Machine, _: str, kind: Value, /) -> Value:
    things = {name: getattr(typing, name) for name in typing.__all__}
    names = [
        name
        for name, each in things.items()
        if type(each).__module__ == "typing" and not isinstance(each, type)
    ]
    return known(
        {
            name: Instance(name, kind.constant, {"_name_": name, "_origin_": None})
            for name in (*names, *_MAKERS, *_STREAMS)
        }
        | {"Text": str}
    )


@intrinsic("support.subscripted")
def _subscripted(m: Machine, _: str, form: Value, item: Value, /) -> Value:
    name = name_of(form.constant)
    if (
        not m.loading or hazards.handled(m, TypeError) or hazards.handled(m, ValueError)
    ) and form.constant is item.constant is None:
        hazards.doubt(m, "making this type may raise", SOUND, TypeError, ValueError)
    if name in ("Union", "Optional") and (
        found := reflection.alternatives(m, [item, *[known(None)] * (name == "Optional")])
    ):
        return found
    if name in ("Generic", "Protocol"):
        return applied(m, form.constant)
    # A name of typing cannot be called for its class, as `list[int]` can, so that stays behind it.
    return applied(
        m, form.constant if name and name != APPLIED else name and form.constant.fields.get("_origin_")
    )


def scope(m: Machine, node: ast.AST, around: Frame | None) -> Frame | None:
    """What lies between a definition and the scope `around` it: its type parameters, if it has any."""
    given = {each.name: applied(m, None).constant for each in getattr(node, "type_params", ())}
    if not given:
        return around
    return Frame(m.frame.module, around, constants=given, function=m.frame.function)


def note_ancestry(m: Machine, cls: Class) -> None:
    """Code reads the bases of the class, among which `Generic` and `Protocol` are not kept."""
    line = (each for each in cls.ancestry if isinstance(each, Class))
    if not m.frame.module.is_model and any(
        each.attributes.get("__class_getitem__") is BRACKETS for each in line
    ):
        m.program.trusted[f"code that reads the bases of {cls.name} passes over Generic and Protocol"] = None


def as_base(m: Machine, thing: object) -> object:
    """What a base of a class stands for. `Generic` and `Protocol` give their names."""
    while isinstance(thing, Instance) and (name := name_of(thing)):
        if name in ("Generic", "Protocol"):
            return name
        thing = origin(m, thing)
    return thing
