"""Dicts and sets."""

import collections

from filtergen_analyzers.domain.amounts import ZERO, Amount, deep, exactly, length
from filtergen_analyzers.domain.atoms import BOOL, NONE, Region, Type, kind_of, union
from filtergen_analyzers.domain.entities import MISSING
from filtergen_analyzers.domain.heap import largest, longest
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.comparisons import hashable
from filtergen_analyzers.primitives.costs import gathered
from filtergen_analyzers.primitives.table import (
    SLOT,
    Outcome,
    Use,
    export,
    items_of,
    iterable,
    primitive,
    unless,
)

ENTRY = SLOT + 64
SETS = (set, frozenset)


def _values(use: Use) -> Type:
    return union(*(region.items.type for region in use.first.regions))


def _keys(use: Use) -> Type:
    return union(*(region.keys.type for region in use.first.regions))


def _under_key(use: Use) -> Type:
    key = use.args[1].constant
    return (
        union(
            *(
                region.by_key[key].type if key in region.by_key and not region.mixed else region.items.type
                for region in use.first.regions
            )
        )
        if isinstance(key, str)
        else _values(use)
    )


def _keyed(use: Use, atoms: Type, failure: str | None = None) -> Outcome:
    key = use.args[1]
    outcome = Outcome(atoms, failure or unless(hashable(key)), steps=deep(key) // 16)
    if key.only(str, bytes, int, bool, float, type(None), list, dict):
        outcome.classes = (KeyError,) * bool(failure) + (TypeError,) * (not hashable(key))
    return outcome


def _entry(use: Use) -> Value | None:
    """The value under a constant key of a dict that is as it was built."""
    entries = use.first.entries if use.first.settled else None
    return entries.get(use.args[1].constant) if entries and isinstance(use.args[1].constant, str) else None


@primitive("__getitem__", on=(dict,), roles="kc", spelling="_0[_1]")
def _item(use: Use) -> Outcome:
    if found := _entry(use):
        return Outcome(found.type, steps=ZERO, same=found)
    table = use.first.constant
    keys = [use.args[1].narrowed((atom,)).constant for atom in use.args[1].type]
    tables = [table] if table is not MISSING else [region.sure_keys or () for region in use.first.regions]
    certain = all(isinstance(key, str | bytes | int) and key in each for key in keys for each in tables)
    outcome = _keyed(use, _under_key(use), unless(certain, "KeyError"))
    if use.args[1].only(str, bytes, int, bool, type(None)):
        outcome.meaning = "entry"
    return outcome


@primitive("get pop setdefault", on=(dict,), roles="kch")
def _get(use: Use) -> Outcome | None:
    if not use.fits(object, object, object, least=2):
        return None
    default = use.args[2].type if len(use.args) > 2 else () if use.method == "pop" else NONE
    if use.method == "get" and (found := _entry(use)):
        return Outcome(found.type, steps=ZERO, same=found)
    if use.method != "get":
        adds = use.method == "setdefault"
        use.store(*((default, use.args[1].type) if adds else ()), removes=not adds)
    outcome = _keyed(use, union(_under_key(use), default), unless(default, "KeyError"))
    outcome.allocates = exactly(ENTRY * (use.method == "setdefault"))
    return outcome


@primitive("__setitem__", on=(dict,), roles="kch", spelling="operator.setitem(_0, _1, _2)")
def _set_item(use: Use) -> Outcome:
    keys = [atom for atom in use.args[1].type if kind_of(atom).__hash__ is not None]
    key = use.args[1].constant
    use.store(
        use.args[2].type,
        keys,
        removes=False,
        entries={key: use.args[2].type} if isinstance(key, str) else None,
    )
    outcome = _keyed(use, NONE)
    outcome.allocates = exactly(ENTRY)
    return outcome


@primitive("__delitem__", on=(dict,), roles="kc", spelling="operator.delitem(_0, _1)")
def _delete_item(use: Use) -> Outcome:
    use.store()
    return _keyed(use, NONE, "KeyError")


@primitive("keys values items", on=(dict,), roles="s")
def _view(use: Use) -> Outcome:
    kind = type(getattr({}, use.method)())
    items = (
        (use.record([_keys(use), _values(use)]),)
        if use.method == "items"
        else _keys(use)
        if use.method == "keys"
        else _values(use)
    )
    view = use.new(kind, items, longest(use.first.type), whole=largest(use.first.type) * size(3))
    view.sources.update(dict.fromkeys(use.first.regions))
    return Outcome((view,), unless(use.fits(object)), steps=ZERO)


@primitive("popitem", on=(dict,), roles="s")
def _pop_item(use: Use) -> Outcome:
    use.store()
    return Outcome((use.record([_keys(use), _values(use)]),), "KeyError", allocates=exactly(SLOT), steps=ZERO)


@primitive("clear", on=(dict, set), roles="s")
def _clear(use: Use) -> Outcome:
    use.store()
    return Outcome(NONE, unless(use.fits(object)), steps=ZERO)


@primitive("copy", on=(dict, *SETS), roles="s")
def _copy(use: Use) -> Outcome:
    total = length(use.first)
    made = use.new(use.kind, _values(use), total.bound, keys=_keys(use))
    return Outcome((made,), unless(use.fits(object)), allocates=total * ENTRY, steps=ZERO)


def _entries(use: Use, sources: list[Value]) -> tuple[Type, Type, Outcome] | None:
    """The keys and values that dict() or update() takes from its arguments."""
    keys = [use.sized(str, size(max(map(len, use.kwargs))))] if use.kwargs else []
    values = [each.type for each in use.kwargs.values()]
    outcome = Outcome(NONE, unless(len(sources) < 2 and all(each.only(dict) for each in sources)), steps=ZERO)
    outcome.allocates = exactly(ENTRY * len(use.kwargs))
    for source in sources:
        outcome.allocates += length(source) * ENTRY
        # A pair that is no list or tuple is made into one before its length is looked at.
        pairs = items_of(atom for atom in source.type if kind_of(atom) is not dict)
        if not longest(
            each for each in pairs if iterable(each) and kind_of(each) not in (list, tuple)
        ).within(64):
            outcome.allocates += deep(source) * SLOT
        for atom in source.type:
            if isinstance(atom, Region) and atom.kind is dict:
                keys.append(atom.keys.type)
                values.append(atom.items.type)
                if use.method == "update" and not largest(atom.keys.type).within(256):
                    outcome.steps = deep(source) // 16  # A key that is there already is compared in full.
                continue
            outcome.steps = deep(source) // 16
            for pair in items_of([atom]):
                if kind_of(pair) in SETS or (
                    isinstance(pair, Region) and (hasattr(pair.kind, "__next__") or pair.cls)
                ):
                    return None
                slots = (
                    pair.slots if isinstance(pair, Region) and pair.slots and len(pair.slots) == 2 else None
                )
                keys.append(slots[0].type if slots else items_of([pair]))
                values.append(slots[1].type if slots else items_of([pair]))
    return union(*keys), union(*values), outcome


@primitive("update", on=(dict,), roles="kph")
def _update(use: Use) -> Outcome | None:
    if (found := _entries(use, use.args[1:])) is None:
        return None
    use.store(found[1], found[0], removes=False)
    return found[2]


@primitive("dict", roles="ph")
def _dict(use: Use) -> Outcome | None:
    if (found := _entries(use, use.args)) is None:
        return None
    keys, values, outcome = found
    outcome.type = (
        use.new(
            dict, values, sum((longest(each.type) for each in use.args), size(len(use.kwargs))), keys=keys
        ),
    )
    outcome.allocates += ENTRY
    return outcome


@primitive("dict.fromkeys", roles="oh")
def _from_keys(use: Use) -> Outcome | None:
    if not use.fits(object, object, least=1):
        return None
    made = use.new(
        dict,
        use.args[1].type if use.args[1:] else NONE,
        longest(use.first.type),
        keys=items_of(use.first.type),
    )
    return Outcome((made,), _members_failure(use.args[:1]), allocates=gathered(use.first, ENTRY) + ENTRY)


def _kept(sources: list[Value], each: int = ENTRY) -> Amount:
    return sum((gathered(source, each) for source in sources), ZERO)


def _members_failure(sources: list[Value]) -> str | None:
    return unless(
        all(
            all(map(iterable, each.type)) and hashable(Value(each.term, items_of(each.type)))
            for each in sources
        )
    )


@primitive("set frozenset", roles="u")
@primitive("union intersection difference symmetric_difference", on=SETS, roles="u")
def _set(use: Use) -> Outcome | None:
    if use.kwargs or (use.name in ("set", "frozenset") and len(use.args) > 1):
        return None
    total = sum(map(length, use.args), ZERO)
    made = use.new(
        set if use.name.startswith("set") else frozenset,
        union(*(items_of(each.type) for each in use.args)),
        total.bound,
    )
    return Outcome(
        (made,),
        _members_failure(use.args) or unless("symmetric" not in use.name or len(use.args) == 2),
        allocates=_kept(use.args) + 2 * SLOT,
    )


@primitive("issubset issuperset isdisjoint", on=SETS, roles="u")
def _subset(use: Use) -> Outcome:
    failure = _members_failure(use.args) or unless(use.fits(object, object))
    return Outcome(BOOL, failure, allocates=_kept(use.args[-1:]) if use.method == "issubset" else ZERO)


@primitive("add discard remove", on=(set,), roles="kc")
def _add(use: Use) -> Outcome | None:
    if not use.fits(object, object):
        return None
    use.store(
        [atom for atom in use.args[1].type if use.method == "add" and kind_of(atom).__hash__ is not None]
    )
    outcome = _keyed(use, NONE, "KeyError" if use.method == "remove" else None)
    outcome.allocates = exactly(ENTRY)
    return outcome


@primitive("update difference_update intersection_update", on=(set,), roles="ku")
def _set_update(use: Use) -> Outcome | None:
    use.store(union(*(items_of(each.type) for each in use.args[1:])))
    return (
        None if use.kwargs else Outcome(NONE, _members_failure(use.args[1:]), allocates=_kept(use.args[1:]))
    )


export(collections, "deque")


@primitive("collections.deque", roles="i")
def _deque(use: Use) -> Outcome | None:
    if not use.fits(object, least=0):
        return None
    total = sum(map(length, use.args), ZERO)
    made = use.new(collections.deque, union(*(items_of(each.type) for each in use.args)), total.bound)
    return Outcome(
        (made,),
        unless(all(iterable(atom) for each in use.args for atom in each.type)),
        allocates=_kept(use.args, SLOT) + 768,
    )
