"""The target's objects as keys of dicts and members of sets.

A filter's objects are equal only to themselves. So a key that has an `__eq__` of its own is first replaced by
the equal one that the container holds, if there is one.
"""

from collections.abc import Mapping

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.amounts import deep, length
from filtergen_analyzers.domain.atoms import Atom, Known, integer
from filtergen_analyzers.domain.entities import MISSING, Class, Comprehension
from filtergen_analyzers.domain.heap import cells, longest, reach
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives.table import items_of
from filtergen_analyzers.specialiser import (
    applying,
    building,
    dispatch,
    folding,
    hazards,
    intrinsics,
    iteration,
    operators,
    reflection,
)
from filtergen_analyzers.specialiser.machine import Machine

_BY_KEY = (
    "__getitem__",
    "__setitem__",
    "__delitem__",
    "__contains__",
    "get",
    "pop",
    "setdefault",
    "add",
    "discard",
    "remove",
)
_TABLES = ("dict", "set", "frozenset")
_UNHASHABLE = (list, dict, set, bytearray)
_ENCODED = ("items", "__iter__", "__len__")


def _decides(owner: object) -> bool:
    return isinstance(owner, Class) and (owner.overrides("__eq__") or owner.overrides("__hash__"))


def _is_keyed(atom: Atom) -> bool:
    owner = hazards.class_of(atom)
    return isinstance(owner, Class) and owner.builtin is object and _decides(owner)


def passes(m: Machine, atom: Atom, name: str, *, nested: bool = False) -> bool:
    """Whether the primitive treats the object as it does the stub's, whatever its other methods."""
    owner = hazards.class_of(atom)
    if not isinstance(owner, Class) or (isinstance(atom, Known) and atom.value.payload is not MISSING):
        return False
    if name == "json.dumps":
        return owner.builtin in (dict, list, tuple) and not any(map(owner.overrides, _ENCODED))
    if name in ("dict", "dict.update") and owner.builtin is dict and not nested:
        return not any(map(owner.overrides, ("__iter__", "keys", "__getitem__")))
    if name in m.targets.get("keyed", ()) and _is_keyed(atom):
        return True
    hashes = name.partition(".")[0] in _TABLES and name.rpartition(".")[2] in _BY_KEY
    return (
        (hashes or (nested and folding.only_equates(name)))
        and owner.builtin in (object, tuple)
        and not _decides(owner)
        and getattr(getattr(atom, "value", None), "unique", True)
    )


def fills_by_item(m: Machine, name: str, args: list[Value]) -> bool:
    """Inside a `try`, it matters whether making an item of a set raises first, or adding one does."""
    inside_try = bool(m.catchers) and not m.loading
    return (
        inside_try and name in _TABLES[1:] and len(args) == 1 and isinstance(args[0].constant, Comprehension)
    )


def table_among(m: Machine, method: str, receiver: Value) -> type | None:
    """Of a value's several kinds, one that is a table with such keys, and so needs a path of its own."""
    if m.loading or method not in _BY_KEY or len(receiver.kinds) < 2 or not dispatch.is_plain(receiver):
        return None
    tables = (each for each in receiver.regions if each.kind.__name__ in _TABLES)
    return next((each.kind for each in tables if any(map(_is_keyed, items_of([each])))), None)


def instead(m: Machine, name: str, args: list[Value], kwargs: Mapping[str, Value]) -> Value | None:
    kind, _, method = name.rpartition(".")
    if m.loading or kwargs or m.targets.get("keyed"):
        return None
    if fills_by_item(m, name, args) or (
        name in _TABLES[1:] and len(args) == 1 and any(map(_is_keyed, items_of(args[0].type)))
    ):
        made = applying.function(m, "set", [])
        iteration.iterate(m, args[0], lambda item: applying.method(m, "add", [made, item]))
        with m.having(targets={**m.targets, "keyed": (name,)}):
            return made if name == "set" else applying.function(m, name, [made])
    if kind not in _TABLES or method not in _BY_KEY or len(args) < 2 or len(args[0].kinds) > 1:
        return None
    if not any(map(_is_keyed, (*args[1].type, *items_of(args[0].type)))):
        return None
    m.assumptions["the hash of a key stays the same while a dict or set holds it"] = None
    given = [_members(m, args[0]), args[1], known(name)]
    key = intrinsics.helper(m, "held_key", given, home="callbacks")
    with m.having(targets={**m.targets, "keyed": (name,)}):
        return applying.method(m, method, [args[0], key, *args[2:]])


def _members(m: Machine, table: Value) -> Value:
    """Its keys, in an order that does not matter."""
    held = [a for a in items_of(table.type) if a.kind not in _UNHASHABLE or _decides(hazards.class_of(a))]
    region = building.use(m, "keys").new(list, held, longest(table.type))
    hazards.spend(m, "steps", length(table) // 16)
    return m.bind(sk.Op("list(_0)", (table.operand,), None, cells(table.type)), (region,), "keys")


def is_searching(m: Machine) -> bool:
    """Whether a hash is wanted only to be compared with those of other keys, in the filter's own process."""
    return any(each.module.is_model and each.name == "held_key" for each in m.stack)


def hashed(m: Machine, value: Value) -> Value:
    word = (integer(-(1 << 63), (1 << 63) - 1),)

    def one(part: Value) -> Value:
        if operators.defines(part, "__hash__") or operators.defines(part, "__eq__"):
            owner = operators.owner_of(part)
            assert owner is not None
            own = (each.attributes for each in owner.ancestry if isinstance(each, Class))
            if next(e for e in own if {"__eq__", "__hash__"} & e.keys()).get("__hash__") is None:
                return hazards.fail(m, TypeError)
            result = operators.special(m, part, "__hash__", [])
            if not result.only(int, bool):
                return hazards.unknown(m, "__hash__ may give something that is no int")
            return m.bind(sk.Op("hash(_0)", (result.operand,)), word, "hashed")
        if dispatch.is_plain(part) and any(map(_is_keyed, reach(part.type))) and not part.only(tuple):
            for kinds in (_UNHASHABLE, (tuple,)):
                if not part.kinds.isdisjoint(kinds):
                    return _by_kinds(m, part, kinds)
        if part.only(tuple) and dispatch.is_plain(part) and any(map(_is_keyed, reach(part.type))):
            return intrinsics.helper(m, "hash_of_items", [part], home="callbacks")
        # A set refuses just what `hash` does.
        applying.function(m, "set", [building.sequence(m, list, [part])])
        hazards.spend(m, "steps", deep(part) // 16)
        op = sk.Op("hash(hash(_0))", (part.operand,), None, cells(reach(part.type)))
        return m.bind(op, word, "hashed", *hazards.may_raise(m, "TypeError"))

    return dispatch.split(m, value, one)


def _by_kinds(m: Machine, value: Value, kinds: tuple[type, ...]) -> Value:
    """Hashes plain data of these kinds apart from the rest."""
    test = reflection.of_kinds(m, value, lambda kind: kind in kinds)

    def part(inside: bool) -> Value:
        if inside and kinds is _UNHASHABLE:
            return hazards.fail(m, TypeError)
        return hashed(m, value.narrowed(tuple(atom for atom in value.type if (atom.kind in kinds) == inside)))

    return m.choose(test, lambda: part(True), lambda: part(False))
