"""Caches. One changes nothing if equal keys are the same value, and nobody changes what it holds."""

from collections import deque
from collections.abc import Hashable

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Atom, Known, Region
from filtergen_analyzers.domain.entities import Bound, Class, Function, foreign
from filtergen_analyzers.domain.heap import reach
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.source import FILLED, KEY, MARK, remembers
from filtergen_analyzers.specialiser import closures, early_caches, hazards, iteration
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_UNSEEN = "what a cache holds from earlier calls cannot be seen"
_MIXED = "a key of a cache that is neither a text nor an int has no model"
SHARED = "a filter cannot tell whether two calls got the same object from a cache"


def keeps(m: Machine, atom: Atom) -> bool:
    """Whether a cache may give the target one object where a filter makes several."""
    return isinstance(atom, Region) and atom.number in m.memory.cached


def may_share(m: Machine, left: Value, right: Value) -> bool:
    """Whether a cache may make these one object in the target, and two in a filter."""

    def kept(side: Value) -> set[Class | type]:
        return {hazards.class_of(each) for each in side.type if keeps(m, each)}

    def early(side: Value) -> set[Class | type]:
        old = (e for e in side.type if isinstance(e, Known) or (isinstance(e, Region) and e.constants))
        return m.program.imports.cached.intersection(map(hazards.class_of, old))

    return bool(kept(left) & (kept(right) | early(right)) or kept(right) & early(left))


def blurs(m: Machine, atom: Atom) -> bool:
    """Whether it is also equal only to itself."""
    return keeps(m, atom) and isinstance(atom, Region) and atom.kind is object and not _equates(atom)


def _equates(region: Region) -> bool:
    return region.cls is not None and region.cls.overrides("__eq__")


@intrinsic(f"support.cache_begin {MARK}")
def _begin(m: Machine, _: str, name: Value, cls: Value | None = None, /) -> Value:
    """`cls` is given where what the cache holds depends on it, though subclasses share the cache."""
    m.cache = name.constant
    if cls and not m.loading and len(m.heap.grow(m.heap.slot(("cache's class", m.node)), cls.type)) > 1:
        hazards.unknown(m, _UNSEEN)
    m.assumptions[early_caches.STEADY.format(name.constant)] = None
    m.filling.add(len(m.stack))
    return known(None)


def _is_exact(m: Machine, key: Value, place: Hashable) -> bool:
    """1, 1.0 and True are one key, and three values, even if each comes from a call of its own."""
    if key.entries is not None:
        return all(_is_exact(m, part, (place, name)) for name, part in key.entries.items())
    if key.only(tuple) and (parts := iteration.parts_of(m, key, 32)) is not None:
        return all(_is_exact(m, part, (place, len(parts), at)) for at, part in enumerate(parts))
    if _is_compared_by_its_owner(m, key):
        return True
    usual = sk.Op("_0 is None or type(_0) in (str, int)", (key.operand,))
    limited = _is_untested(key) and hazards.limit(m, usual, _MIXED) is not None
    numbers = m.heap.grow(
        m.heap.slot(("key", place)), map(Known, {int} if limited else key.kinds & {int, bool})
    )
    return len(numbers) < 2 and (limited or key.only(str, bytes, int, bool, type(None), Class, type))


def _is_untested(key: Value) -> bool:
    """Whether it is data that may be a text as well as what makes no exact key, as a part of JSON may."""
    return not key.hidden and {str, float} <= key.kinds


def _is_compared_by_its_owner(m: Machine, key: Value) -> bool:
    """A class of the standard library that caches a method of its own knows what makes its objects equal."""
    return all(
        isinstance(each, Class)
        and each.module.is_standard
        and each.overrides("__eq__")
        and each.overrides(str(m.cache))
        for each in map(hazards.class_of, key.type)
    )


@intrinsic(f"support.cache_key {KEY}")
def _key(m: Machine, _: str, key: Value, /) -> Value:
    return known(None) if m.loading or _is_exact(m, key, m.cache) else hazards.unknown(m, _UNSEEN, [key])


@intrinsic(f"support.cache_filled {FILLED}")
def _filled(m: Machine, _: str, held: Value, /, *variable: Value) -> Value:
    """From here on, a write to what the cache holds would reach later calls."""
    if m.loading:
        early_caches.store(m, held, *variable)
    else:
        values, assigned = closures.opened(m, [held], m.state)
        if assigned:
            m.heap.escaped += assigned.values()  # Once they are boxed, their variables are fields.
            hazards.unknown(m, _UNSEEN, [held])
        atoms = reach([atom for each in values for atom in each.type], fields=True)
        regions = [atom for atom in atoms if isinstance(atom, Region)]
        own = held.regions if variable and variable[0].constant else ()
        changeable = any(_can_change(each) and each not in own for each in regions)
        if (changeable and early_caches.is_changed(m)) or early_caches.is_stale(m, *variable):
            hazards.unknown(m, early_caches.TAMPERED)
        m.heap.changed |= any(region.single for region in regions)
        m.memory.shared.update(regions)
        numbers = {region.number for region in regions if not region.constants} - _memos(m, held)
        m.heap.changed |= not numbers <= m.memory.cached
        m.memory.cached |= numbers
    m.filling.discard(len(m.stack))
    return held


def _can_change(region: Region) -> bool:
    """One that the import has left is seen as it is now."""
    return not region.constants and (
        region.cls is not None or region.kind in (list, dict, set, bytearray, deque)
    )


def _memos(m: Machine, held: Value) -> set[int]:
    """Dicts that are caches in their turn. Only their look-up is handed out, and it fills in a key."""
    found = held.constant
    if not (isinstance(found, Bound) and found.function is foreign("dict.__getitem__")):
        return set()
    numbers = set()
    for region in found.receiver.regions:
        missing = region.cls and region.cls.find("__missing__")
        if region.cls and isinstance(missing, Function) and remembers(missing.node):
            m.assumptions[early_caches.STEADY.format(region.cls.name)] = None
            numbers.add(region.number)
    return numbers
