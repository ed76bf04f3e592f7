"""What caches keep while modules load, and whether they changed it afterwards."""

import ast
import functools
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import MISSING, Bound, Class, Function, Imported, Instance, Module
from filtergen_analyzers.domain.heap import inside
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.source import MARK, RESUME, scope_of
from filtergen_analyzers.specialiser import building, calls, folding, hazards, patching
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_CHANGEABLE = (list, dict, set, bytearray, deque, Instance)
STEADY = "the cache {} holds only what would be computed again"
TAMPERED = "importing may have changed an object that a cache holds, or what that was made from"


class Results(list[object]):
    """It is hidden once code that is not followed may change one, or one that is yet to be made."""


@dataclass
class _Kept:
    """What one function keeps. `box` is a real `lru_cache` of lists, each empty until it holds a result."""

    box: Callable[..., list[object]] | None = None
    variables: dict[tuple[object, object], object] = field(default_factory=dict)
    """By its name, and the class on which it was set, each variable that is a cache."""
    keyed: set[object] = field(default_factory=set)
    """The names of those that have keys."""
    contents: dict[int, tuple[object, dict[object, object]]] = field(default_factory=dict)
    """Each changeable part of a result, and what it held when the function returned."""
    sources: list[tuple[object, dict[object, object]]] = field(default_factory=list)
    """What the results were computed from, or the classes made for them, each with what it held then."""
    results: Results = field(default_factory=Results)


def _kept(m: Machine, function: object) -> _Kept:
    found: _Kept = m.program.synthetic.setdefault(("kept by", function), _Kept())
    return found


def _kept_so_far(m: Machine, function: object) -> _Kept | None:
    return m.program.synthetic.get(("kept by", function))


def results_of(m: Machine, function: Function) -> Results | None:
    """None unless it has a cache. The standard library's hold nothing that a program changes."""
    inner = function.attributes.get("__wrapped__", function)
    if getattr(inner, "module", function.module).is_standard:
        return None
    if (key := ("has a cache", function.node)) not in m.program.synthetic:
        m.program.synthetic[key] = any(getattr(each, "id", None) == MARK for each in ast.walk(function.node))
    has_one = "cache_clear" in function.attributes or m.program.synthetic[key]
    return _kept(m, function).results if has_one else None


def _record(m: Machine, kept: _Kept, result: object, apart_from: Iterable[object]) -> None:
    theirs = set(map(id, apart_from))
    for each in inside(result, instances=True):
        changeable = isinstance(each, _CHANGEABLE) and id(each) not in theirs
        if changeable and id(each) not in kept.contents and id(each) not in m.heap.volatile:
            kept.contents[id(each)] = each, patching.contents(each)
            kept.results.append(each)
            m.program.imports.cached.add(each.cls if isinstance(each, Instance) else type(each))
        if isinstance(each, Class) and "<locals>" in each.qualname:
            kept.sources.append((each, patching.contents(each)))
    if id(kept.results) in m.heap.volatile:
        hazards.spoil(m, kept.results)


def _note_sources(kept: _Kept, function: object) -> None:
    """The module's variables that the function names, when it first fills the cache."""
    if isinstance(function, Function) and not any(isinstance(each, Module) for each, _ in kept.sources):
        names = function.module.names
        read = {name: names[name] for name in sorted(scope_of(function.node).free) if name in names}
        data = {name: each for name, each in read.items() if not isinstance(each, Imported | Hidden)}
        tables = [each for each in data.values() if isinstance(each, list | dict | Instance)]
        kept.sources += [(function.module, {**data}), *((each, patching.contents(each)) for each in tables)]


def is_stale(m: Machine, *variable: Value) -> bool:
    """Whether the running function would now compute something other than what it has kept."""
    kept = _kept_so_far(m, m.stack[-1])
    is_resumed = kept and variable and _is_resumed(m, kept, *(each.constant for each in variable[1:]))
    pairs = kept.sources if kept and not is_resumed else ()
    return any(not old.keys().isdisjoint(patching.changed_keys(thing, old)) for thing, old in pairs)


def _held(kept: _Kept, name: object, cls: object) -> object:
    places = [(name, each) for each in (*(cls.ancestry if isinstance(cls, Class) else ()), None)]
    return next((kept.variables[each] for each in places if each in kept.variables), None)


@intrinsic(RESUME)
def _resume(m: Machine, _: str, name: Value, empty: Value, cls: Value | None = None, /) -> Value:
    """While modules load, the variable is really kept. Later it is empty, unless it has no keys."""
    if m.frame.module.is_standard or not (m.loading or _kept_so_far(m, m.stack[-1])):
        return empty
    kept = _kept(m, m.stack[-1])
    if cls and not isinstance(cls.constant, Class):
        return hazards.unknown(m, "the class that holds a cache cannot be told")
    if m.loading:
        kept.variables.setdefault((name.constant, None), empty.constant)
    place = name.constant, cls and cls.constant
    return folding.constant(m, _held(kept, *place)) if m.loading or _is_resumed(m, kept, *place) else empty


def _is_resumed(m: Machine, kept: _Kept, name: object, cls: object = None) -> bool:
    held = _held(kept, name, cls)
    return held not in (None, [], {}) and name not in kept.keyed and _is_in_sight(m, held)


def store(m: Machine, held: Value, *variable: Value) -> None:
    """`variable` tells whether the cache has keys, its name, and any class that it is set on."""
    if variable and not m.frame.module.is_standard:
        has_keys, name, cls, *_ = (*(each.constant for each in variable), None)
        kept, thing = _kept(m, m.stack[-1]), folding.raw(held)
        if has_keys:
            kept.keyed.add(name)
        elif thing is not _held(kept, name, cls):
            kept.variables[name, cls] = thing
        _record(m, kept, thing, [thing] * has_keys)
        _note_sources(kept, m.stack[-1])


def is_changed(m: Machine) -> bool:
    """Whether what the running function has kept since the import may not be as it was made."""
    kept = _kept_so_far(m, m.stack[-1])
    if kept is None:
        return False
    hidden = {key[0] if isinstance(key, tuple) else key for key in m.heap.volatile}
    return id(kept.results) in hidden or any(
        at in hidden or patching.changed_keys(*pair) for at, pair in kept.contents.items()
    )


def _is_in_sight(m: Machine, thing: object) -> bool:
    """If not, computing it again shows more."""
    parts = inside(thing, instances=True)
    return not any(isinstance(each, Hidden) or id(each) in m.heap.volatile for each in parts)


def _takes_nothing(thing: object) -> bool:
    return isinstance(thing, Function) and not any(ast.iter_child_nodes(thing.node.args))


@intrinsic("support.cache_only")
def _only(m: Machine, _: str, cache: Value, function: Value, args: Value, kwargs: Value, /) -> Value:
    """A tuple of the one result that a function with no parameters has kept since the import, if any."""
    kept, inner = _kept_so_far(m, cache.constant), function.constant
    is_bare = args.parts == () and kwargs.entries == {}
    box = kept.box() if kept and kept.box and _takes_nothing(inner) and is_bare else []
    held = [folding.constant(m, each) for each in box if _is_in_sight(m, each)]
    if held:
        m.assumptions[STEADY.format(inner.name)] = None
    return building.sequence(m, tuple, held)


def _is_key(thing: object) -> bool:
    """Whether it hashes and compares here as it does in the target."""
    return not any(
        isinstance(each, Hidden | Bound)
        or (isinstance(each, Instance) and not (each.cls.inert and each.payload is MISSING and each.unique))
        for each in inside(thing, instances=False)
    )


@intrinsic("support.cache_call")
def _call(
    m: Machine,
    _: str,
    cache: Value,
    size: Value,
    typed: Value,
    function: Value,
    args: Value,
    kwargs: Value,
    /,
) -> Value:
    kept = _kept(m, cache.constant)
    if kept.box is None:
        most = size.constant if isinstance(size.constant, int) else None
        kept.box = functools.lru_cache(most, typed.constant)(lambda *_, **__: [])
    if hidden := hazards.through_hidden(m, [args, kwargs]):
        return hidden
    given, named = args.constant, kwargs.constant
    try:
        box = kept.box(*given, **named) if _is_key((given, named)) else []
    except TypeError:
        return hazards.fail(m, TypeError)
    if box:
        return folding.constant(m, box[0])
    result = calls.call(
        m,
        function,
        [folding.constant(m, each) for each in given],
        {name: folding.constant(m, each) for name, each in named.items()},
    )
    box[:] = [folding.raw(result)]
    _record(m, kept, box[0], inside((given, named), instances=True))
    _note_sources(kept, function.constant)
    return folding.constant(m, box[0]) if id(box[0]) in m.heap.volatile else result


@intrinsic("support.cache_clear")
def _clear(m: Machine, _: str, cache: Value, /) -> Value:
    if m.loading:
        m.program.synthetic.pop(("kept by", cache.constant), None)
    elif _kept(m, cache.constant).box and _takes_nothing(cache.constant.attributes.get("__wrapped__")):
        return hazards.unknown(m, "clearing what the import has left in a cache has no model")
    return known(None)
