"""Makes the members of an enum."""

from collections.abc import Sequence

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import MISSING, Class, Foreign, Function, Instance, Wrapper
from filtergen_analyzers.domain.heap import inside
from filtergen_analyzers.domain.values import known
from filtergen_analyzers.specialiser import attributes, calls, folding, instances, modules
from filtergen_analyzers.specialiser.machine import Machine, Opaque


def derives_from(thing: object, model: str) -> bool:
    """Whether it is a class with this class of the stand-in for `enum` among its ancestors."""
    return isinstance(thing, Class) and any(
        isinstance(each, Class) and each.module.is_model and (each.module.name, each.name) == ("enum", model)
        for each in thing.ancestry
    )


def acts_as_int(cls: Class) -> bool:
    """Whether it is an `IntFlag` that adds no special method, so that built-ins see only its number."""
    own = (each for each in cls.ancestry if isinstance(each, Class) and not each.module.is_model)
    usual = (
        "__module__",
        "__doc__",
        "__firstlineno__",
        "__static_attributes__",
        "__annotate_func__",
        "__repr__",
        "__str__",
        "__format__",
    )
    return derives_from(cls, "IntFlag") and all(
        name[:2] != "__" or name in usual for each in own for name in each.attributes
    )


def listed(thing: object) -> tuple[object, ...] | None:
    """What iterating an enum gives, unless its metaclass has an `__iter__` of its own."""
    if not isinstance(thing, Class) or thing.members is None or thing.metaclass is None:
        return None
    method, members = thing.metaclass.find("__iter__"), thing.attributes["_listed_"]
    usual = isinstance(method, Function) and method.module.is_model and isinstance(members, tuple)
    return members if usual else None  # type: ignore[return-value]


def _is_member(cls: str, name: str, value: object) -> bool:
    descriptor = isinstance(value, Function | Wrapper) or (
        isinstance(value, Instance) and any(map(value.cls.overrides, ("__get__", "__set__", "__delete__")))
    )
    return not (descriptor or name[0] == name[-1] == "_" or name.startswith(f"_{cls.lstrip('_')}__"))


def number(
    m: Machine, name: str, bases: Sequence[object], namespace: dict[str, object], shared: bool = False
) -> None:
    """Gives each `auto()` its value, which the rest of the class's body may use.

    With `shared`, one call was assigned to several names.
    """
    auto = modules.helper(m, "AUTO", "enum")
    parents = [each for each in bases if isinstance(each, Class)]
    waiting = [key for key, value in namespace.items() if value is auto]
    for key in waiting:
        keys = list(namespace)
        earlier = [namespace[e] for e in keys[: keys.index(key)] if _is_member(name, e, namespace[e])]
        own = namespace.get("_generate_next_value_", parents[-1].find("_generate_next_value_"))
        numbers = [each for each in earlier if type(each) is int]
        if shared and key != waiting[0]:
            namespace[key] = namespace[waiting[0]]
        elif own is not MISSING:
            given = [known(key), known(1), known(len(earlier)), known(earlier)]
            namespace[key] = folding.raw(calls.call(m, folding.constant(m, own), given))
        elif derives_from(parents[-1], "StrEnum"):
            namespace[key] = key.lower()
        elif len(numbers) < len(earlier):
            raise Opaque(f"{name}.{key} follows a value that is no int")
        elif derives_from(parents[-1], "Flag"):
            namespace[key] = 1 << max(numbers, default=0).bit_length()
        else:
            namespace[key] = max(numbers, default=0) + 1


def fill(m: Machine, cls: Class) -> None:
    parents = [each for each in cls.ancestry[1:] if isinstance(each, Class)]
    flag = derives_from(cls, "Flag")
    makers = [each for each in (cls, *parents) if {"__new__", "__init__"} & each.attributes.keys()]
    if (
        "_ignore_" in cls.attributes
        or not all(derives_from(each, "Enum") and not flag for each in makers)
        or (flag and not cls.module.is_model and _strays(cls))
    ):
        raise Opaque(f"the enum {cls.name} makes its members in a way that has no model")
    for name in ("__repr__", "__str__", "__format__") if isinstance(base := cls.bases[-1], Class) else ():
        if isinstance(cls.find(name), Foreign) and name not in cls.attributes:
            cls.attributes[name] = base.find(name)  # type: ignore[union-attr]
    if not cls.module.is_model or any(isinstance(each, Instance) for each in cls.attributes.values()):
        number(m, cls.name, cls.bases, cls.attributes)
    given = {name: value for name, value in cls.attributes.items() if _is_member(cls.name, name, value)}
    members: dict[str, Instance] = {}
    by_value: dict[object, Instance] = {}
    names: list[str] = []
    cls.members = members
    for name in given:
        del cls.attributes[name]
    cls.attributes.update(_member_map_=members, _member_names_=names, _listed_=())
    cls.attributes["_forgiving_"] = sum("_missing_" in each.attributes for each in (cls, *parents)) > 1
    if not flag:
        cls.attributes["_value2member_map_"] = by_value
    for name, value in given.items():
        member = _member(m, cls, name, value)
        value = member.fields["_value_"]
        members[name] = next((each for each in members.values() if each.fields["_value_"] == value), member)
        if name not in ("name", "value"):
            cls.attributes[name] = members[name]
        if flag and (type(value) is not int or value < 0):
            raise Opaque(f"the value of {cls.name}.{name} is no set of bits")
        if members[name] is member:
            names += [name] * (not flag or (isinstance(value, int) and value.bit_count() == 1))
            if not any(isinstance(each, list | dict | set) for each in inside(value, instances=False)):
                by_value.setdefault(value, member)
        cls.attributes["_listed_"] = tuple(members[each] for each in names)
    if flag:
        bits = {value: each.fields["_name_"] for value, each in by_value.items() if isinstance(value, int)}
        mask = 0
        for each in bits:
            mask |= each
        singles = sum(each for each in bits if each.bit_count() == 1)
        cls.attributes.update(_by_value_=bits, _flag_mask_=mask, _singles_mask_=singles)


def _strays(flag: Class) -> bool:
    """Whether a flag changes what the stand-in relies on."""
    own = (each for each in flag.ancestry if isinstance(each, Class) and not each.module.is_model)
    return (
        (flag.metaclass is not None and not flag.metaclass.module.is_model)
        or (flag.builtin is not object and not derives_from(flag, "IntFlag"))
        or any({"_missing_", "__getattr__", "__setattr__", "__eq__"} & each.attributes.keys() for each in own)
    )


def _member(m: Machine, cls: Class, name: str, value: object) -> Instance:
    args = [folding.constant(m, each) for each in (value if isinstance(value, tuple) else (value,))]
    args = [known(value)] if cls.builtin is tuple else args
    new = next((e for e in cls.ancestry if isinstance(e, Class) and "__new__" in e.attributes), None)
    if new:
        made = calls.call(m, attributes.bound(m, new.attributes["__new__"], None, cls), [known(cls), *args])
    elif cls.builtin is object:
        made = known(Instance(cls.name, cls))
    else:
        made = instances.with_payload(m, cls, args, {})
    member = made.constant
    if not isinstance(member, Instance) or member.cls is not cls or isinstance(value, Class | type):
        raise Opaque(f"the member {cls.name}.{name} cannot be seen")
    if "_value_" not in member.fields:
        member.fields["_value_"] = (
            value if cls.builtin is object else folding.raw(calls.call(m, known(cls.builtin), args))
        )
    member.name, member.fields["_name_"] = f"{cls.name}_{name}", name
    vars(member).pop("tag", None)
    if isinstance(cls.find("__init__"), Function | Hidden):
        calls.call(m, attributes.bound(m, cls.find("__init__"), made, cls), args)
    if id(member) in m.heap.volatile or any(
        isinstance(each, Hidden)
        or (isinstance(each, Instance) and not each.cls.inert)
        or each is modules.helper(m, "AUTO", "enum")
        for each in inside(member.fields["_value_"], instances=False)
    ):
        raise Opaque(f"the value of {cls.name}.{name} cannot be seen")
    return member
