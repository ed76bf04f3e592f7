"""What `functools.lru_cache` keeps while modules load, and whether they changed it afterwards."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import MISSING, Bound, Instance
from filtergen_analyzers.domain.heap import inside
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import calls, folding, hazards, patching
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_TAMPERED = "importing changed an object that a cache holds"


@dataclass
class _Kept:
    """`box` is a real cache of lists, each empty until it holds a result."""

    box: Callable[..., list[object]]
    contents: list[tuple[object, dict[object, object]]] = field(default_factory=list)
    """Each changeable part of a result, and what it held when the function returned."""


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
    key = "kept by", cache.constant
    if key not in m.program.synthetic:
        most = size.constant if isinstance(size.constant, int) else None
        m.program.synthetic[key] = _Kept(functools.lru_cache(most, typed.constant)(lambda *_, **__: []))
    kept: _Kept = m.program.synthetic[key]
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
    theirs = {id(each) for each in inside((given, named), instances=True)}
    parts = (each for each in inside(box[0], instances=True) if id(each) not in theirs)
    kept.contents += (
        (each, patching.contents(each))
        for each in parts
        if isinstance(each, list | dict | set | bytearray | Instance) and id(each) not in m.heap.volatile
    )
    return result


@intrinsic("support.cache_intact")
def _intact(m: Machine, _: str, cache: Value, /) -> Value:
    kept = m.program.synthetic.get(("kept by", cache.constant))
    if kept and any(
        id(thing) in m.heap.volatile or patching.changed_keys(thing, old) for thing, old in kept.contents
    ):
        return hazards.unknown(m, _TAMPERED)
    return known(None)


@intrinsic("support.cache_clear")
def _clear(m: Machine, _: str, cache: Value, /) -> Value:
    if m.loading:
        m.program.synthetic.pop(("kept by", cache.constant), None)
    return known(None)
