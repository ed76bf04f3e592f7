"""Questions about what a value is: isinstance, type, hasattr and super."""

import io
import types
from collections.abc import Callable

from filtergen import _skeleton as sk
from filtergen._terms import either
from filtergen_analyzers.domain.atoms import BOOL, Atom, Entity, Known, Plain, kind_of
from filtergen_analyzers.domain.entities import (
    MISSING,
    NOT_IMPLEMENTED,
    Bound,
    Class,
    Foreign,
    Function,
    Instance,
    Module,
    Super,
    Wrapper,
    foreign,
    outside,
)
from filtergen_analyzers.domain.values import Value, known, literal
from filtergen_analyzers.primitives import CONSTANTS
from filtergen_analyzers.specialiser import (
    dispatch,
    failing,
    files,
    folding,
    generics,
    hazards,
    intrinsics,
    iteration,
    metaclasses,
    modules,
    names,
    operators,
    originals,
    subclassing,
)
from filtergen_analyzers.specialiser.machine import Machine, opposite

_BUILT_IN = (
    type(None),
    bool,
    int,
    float,
    complex,
    str,
    bytes,
    bytearray,
    memoryview,
    list,
    tuple,
    dict,
    set,
    frozenset,
    range,
)
_WRAPPERS: dict[object, type] = {
    foreign(each.__name__): each for each in (property, classmethod, staticmethod)
}
_OF_CLASSES = (
    types.FunctionType,
    types.GetSetDescriptorType,
    types.MemberDescriptorType,
    *_WRAPPERS.values(),
)
"""The kinds of what the namespace of a class usually holds."""


def _is_disguised(thing: object) -> bool:
    """What a stand-in makes may be of another kind than the real thing."""
    thing = thing.function if isinstance(thing, Wrapper) else thing
    return isinstance(thing, Function) and thing.module.is_model


def _only_acts_as_one(atom: Atom) -> bool:
    """Whether a stand-in has a function or a property in the place of some other object."""
    thing = atom.value if isinstance(atom, Known) else None
    if isinstance(thing, Wrapper):
        return thing.name == "property" and _is_disguised(thing)
    return isinstance(thing, Function) and _is_disguised(thing) and "cache_clear" in thing.attributes


def _can_name(kind: type) -> bool:
    return (
        kind in _BUILT_IN
        or issubclass(kind, BaseException)
        or any(kind is each for each in CONSTANTS.values())
    )


def _instance_term(value: Value, kinds: list[type]) -> sk.Term:
    if kinds == [type(None)]:
        return sk.Op("_0 is None", (value.term,))
    holes = ", ".join(f"_{at + 1}" for at in range(len(kinds)))
    return sk.Op(f"isinstance(_0, ({holes}))", (value.term, *map(sk.Lit, kinds))) if kinds else sk.FALSE


def split_by_kind(
    m: Machine, value: Value, wanted: Callable[[type], bool], each: Callable[[Value], Value]
) -> Value:
    """Follows the wanted kinds apart from the others. The value must have some of both."""
    test = of_kinds(m, value, wanted)
    inside, outside = (value.narrowed(facts[value.term]) for facts in (test.when_true, test.when_false))
    return m.choose(test, lambda: each(inside), lambda: each(outside))


def of_kinds(m: Machine, value: Value, wanted: Callable[[type], bool]) -> Value:
    """Whether plain data is of a kind that is wanted."""
    true = tuple(atom for atom in value.type if wanted(kind_of(atom)))
    false = tuple(atom for atom in value.type if atom not in true)
    if not (true and false):
        return known(bool(true))
    yes, no = (list(dict.fromkeys(map(kind_of, atoms))) for atoms in (true, false))
    if all(map(_can_name, yes)) and not any(issubclass(each, tuple(yes)) for each in no):
        return dispatch.test(
            m,
            value,
            _instance_term(value, [each for each in yes if each is not bool or int not in yes]),
            true,
            false,
        )
    if all(map(_can_name, no)) and not any(issubclass(each, tuple(no)) for each in yes):
        return opposite(dispatch.test(m, value, _instance_term(value, no), false, true), m)
    return m.bind(
        sk.Op("bool(_0)", (hazards.unknown(m, "a filter cannot tell these kinds of value apart").term,)), BOOL
    )


def has_attribute(m: Machine, value: Value, name: str) -> Value:
    if name in files.DIFFERING:
        files.demand_in_memory(m, value)
    return of_kinds(m, value, lambda kind: originals.gives(kind, name))


def classes_in(m: Machine, value: Value) -> list[Class | type] | None:
    if isinstance(value.constant, Class | type):
        return [value.constant]
    if isinstance(union := value.constant, Instance) and union.cls is modules.helper(
        m, "Alternatives", "typing"
    ):
        return classes_in(m, folding.constant(m, union.fields["__args__"]))
    if isinstance(value.constant, Foreign) and value.constant in _WRAPPERS:
        return [_WRAPPERS[value.constant]]
    if generics.name_of(value.constant) not in (None, generics.APPLIED):
        real = generics.origin(m, value.constant)
        return [real] if isinstance(real, Class | type) else None
    parts = iteration.parts_of(m, value, 64) if value.only(tuple) else None
    found = [classes_in(m, part) for part in parts or ()]
    return None if parts is None or None in found else [each for some in found for each in some or ()]


def alternatives(m: Machine, values: list[Value]) -> Value | None:
    """The union of these classes, if that is what they are."""
    groups = [[type(None)] if each.constant is None else classes_in(m, each) for each in values]
    if None in groups:
        return None
    classes = tuple(dict.fromkeys(each for group in groups for each in group or ()))
    kind = modules.helper(m, "Alternatives", "typing")
    assert isinstance(kind, Class)
    made = Instance("union", kind, {"__args__": classes})
    made.unique = False
    return known(
        classes[0] if len(classes) == 1 else m.program.synthetic.setdefault(("union", classes), made)
    )


def is_instance(m: Machine, value: Value, given: Value, *, plainly: bool = False) -> Value:
    """With `plainly`, as `type.__instancecheck__` does it."""
    if value.type == (outside("__file__"),):
        value = known("")
    if found := hazards.through_hidden(m, [value, given]):
        return found
    classes = classes_in(m, given)
    if classes is None:
        if not dispatch.is_plain(given) and len(given.type) > 1:
            return dispatch.split(m, given, lambda part: is_instance(m, value, part))
        return hazards.unknown(m, "isinstance is given classes that cannot be seen")
    if any(generics.is_form(hazards.class_of(atom)) for atom in value.type):
        return hazards.unknown(m, "the type of an annotation has no model")
    if {types.FunctionType, property} & set(classes) and any(map(_only_acts_as_one, value.type)):
        return hazards.unknown(m, "the type of this value has no model")
    if not plainly and any(operators.defines(known(each), "__instancecheck__") for each in classes):
        if len(classes) == 1:
            return intrinsics.helper(m, "asked", [value, known(classes[0])])
        return intrinsics.helper(
            m, "any_instance", [value, folding.constant(m, folding.interned(m, tuple(classes)))]
        )
    if any(
        isinstance(each, type) and issubclass(each, io.IOBase) and each is not io.IOBase for each in classes
    ):
        files.demand_in_memory(m, value)
    if any(isinstance(atom, Plain) and issubclass(atom.kind, BaseException) for atom in value.type):
        if any(isinstance(each, Class) and (each.abstract_base or not each.unique) for each in classes):
            return hazards.unknown(m, "isinstance with this abstract class has no model")
        return m.bind(
            sk.Op("isinstance(_0, _1)", (value.term, sk.Lit(tuple(literal(each).value for each in classes)))),
            BOOL,
        )
    verdicts = {
        atom: [subclassing.is_subclass(_owner(atom), each) for each in classes] for atom in value.type
    }
    # Where its real class does not match, Python asks the object for its `__class__`.
    if any(
        True not in each
        and (None in each or operators.has_own(value.narrowed((atom,)), "__class__", "__getattribute__"))
        for atom, each in verdicts.items()
    ):
        return hazards.unknown(m, "isinstance with this abstract class has no model")
    true = tuple(atom for atom in value.type if any(verdicts[atom]))
    if dispatch.is_plain(value):
        return of_kinds(m, value, lambda kind: kind in map(kind_of, true))
    kinds = list(dict.fromkeys(kind_of(atom) for atom in true if dispatch.group_of(atom) == dispatch.PLAIN))
    false = tuple(atom for atom in value.type if atom not in true)
    if false and not all(map(_can_name, kinds)):
        return hazards.unknown(m, "a filter cannot tell these kinds of value apart")
    term = _instance_term(value, kinds)
    for group in dict.fromkeys(dispatch.group_of(atom) for atom in true):
        term = term if group == dispatch.PLAIN else either(term, dispatch.recognises(value, group))
    return dispatch.test(m, value, term, true, false)


def _owner(atom: Atom) -> Class | type:
    if isinstance(atom, Known) and isinstance(atom.value, Class):
        return atom.value.metaclass or type
    if isinstance(atom, Known) and isinstance(atom.value, Entity) and not isinstance(atom.value, Instance):
        kinds: dict[type, type] = {
            Function: types.FunctionType,
            Bound: types.MethodType,
            Module: types.ModuleType,
            Super: super,
        }
        real = NotImplemented if atom.value is NOT_IMPLEMENTED else originals.of(atom.value)
        if real is not MISSING:
            return type(real)
        if isinstance(atom.value, Wrapper):
            return _WRAPPERS[foreign(atom.value.name)]
        return kinds.get(type(atom.value), types.BuiltinFunctionType)
    owner = hazards.class_of(atom)
    return owner.seen_as if isinstance(owner, Class) else owner


def type_of(m: Machine, value: Value, *, for_the_target: bool = True) -> Value:
    if for_the_target:
        failing.note_type(m, value)

    def one(part: Value) -> Value:
        files.demand_in_memory(m, part)
        owners = list(dict.fromkeys(map(_owner, part.type)))
        if any(isinstance(atom, Plain) and issubclass(atom.kind, BaseException) for atom in part.type):
            return m.bind(sk.Op("type(_0)", (part.term,)), (Plain(type),), "kind")
        nameable = (type, object, *_OF_CLASSES * (m.loading and not _is_disguised(part.constant)))
        if any(map(generics.is_form, owners)) or not all(
            isinstance(each, Class) or each in nameable or _can_name(each) for each in owners
        ):
            return hazards.unknown(m, "the type of this value has no model")
        outside = for_the_target and not m.frame.module.is_model
        if outside and any(isinstance(each, Class) and originals.hides_its_class(each) for each in owners):
            return hazards.unknown(m, "the type of this value has no model")
        if owners == [type] and getattr(part.constant, "abstract_base", False):
            return known(foreign("abc.ABCMeta"))
        if len(owners) == 1:
            return known(next((name for name, kind in _WRAPPERS.items() if kind is owners[0]), owners[0]))
        result = m.bind(sk.Op("type(_0)", (part.term,)), tuple(map(Known, owners)), "kind")
        m.kinds_of[result.term] = part
        return result

    return dispatch.split(m, value, one)


def implicit_super(m: Machine) -> Value:
    function = m.frame.function
    first = (
        [*function.node.args.posonlyargs, *function.node.args.args][:1]
        if isinstance(function, Function)
        else []
    )
    if not first or m.frame.owner("__class__") is None or m.frame.scope is None:
        return hazards.unknown(m, "super() has no class here")
    if not m.loading and names.may_be_unset(m, first[0].arg):
        return hazards.unknown(m, "super() reads a parameter that may have been deleted")
    return explicit_super(m, names.load(m, "__class__"), names.load(m, first[0].arg))


def explicit_super(m: Machine, cls: Value, receiver: Value) -> Value:
    if not isinstance(cls.constant, Class) or receiver.hidden:
        return hazards.unknown(m, "super() is given something that cannot be seen", [receiver])

    def one(part: Value) -> Value:
        starts = (part.constant, operators.owner_of(part), metaclasses.of(part))
        if m.loading or any(isinstance(each, Class) and cls.constant in each.ancestry for each in starts):
            return known(Super(cls.constant, part))
        return hazards.unknown(m, "super() may be given an object of another class", [part])

    return dispatch.split(m, receiver, one)
