"""Where an OrderedDict is more than a dict.

Its iterators fail once its keys change, even if their number stays, and it keeps its order apart from them.
"""

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Region
from filtergen_analyzers.domain.entities import Class, Foreign
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives.iterators import Iterator
from filtergen_analyzers.specialiser import hazards
from filtergen_analyzers.specialiser.machine import Machine

_MOVED = "taking keys out of an OrderedDict, or moving them, while a loop runs over it"
_KEPT = "keeping an iterator over an OrderedDict whose keys go or move has no model"
_MAKERS = ("iter(", "reversed(", "enumerate(", "zip(")
_BY_KEY = ("dict.__getitem__", "dict.get", "dict.__contains__", "dict.__len__")


def guarded(m: Machine, body: sk.Body, changing: list[Region]) -> sk.Body:
    """The loop's body, cut before anything that may remove a key from such a dict among `changing`."""
    held = {region.cell for region in changing if region.shrunk and _is_ordered(region)}
    if not held or not any(_may_remove(m, each, held, set()) for each in sk.walk(body)):
        return body
    if hazards.is_open(m, _MOVED):
        hazards.unknown(m, _MOVED)
        return body

    def cut(inner: sk.Body) -> sk.Body:
        found: list[sk.Statement] = []
        for each in inner:
            if _may_remove(m, each, held, set()):
                found.append(sk.Require(sk.FALSE, m.site("unknown", _MOVED)))
            found.append(sk.rebuilt(each, cut))
        return tuple(found)

    return cut(body)


def objection(m: Machine, value: Value) -> str | None:
    """Refuses an iterator over such a dict, unless it was just made and no key can have gone since."""
    under = (each for region in value.regions if region.kind is Iterator for each in region.sources)
    if not (held := {region.cell for region in under if region.shrunk and _is_ordered(region)}):
        return None
    for statement in reversed(m.body):
        if value.term in sk.targets_of(statement):
            return None if getattr(sk.term_of(statement), "spelling", "").startswith(_MAKERS) else _KEPT
        if any(_may_remove(m, each, held, set()) for each in sk.walk((statement,))):
            break
    return _KEPT


def is_bypassed(m: Machine, method: Foreign, args: list[Value]) -> bool:
    """Whether a method of `dict` itself may work on an OrderedDict, whose order it knows nothing of."""
    if method not in m.program.unbound or method.name in _BY_KEY or m.frame.module.is_model or not args:
        return False
    if method.name == "dict.__init__" and not args[1:]:
        return False
    return any(_derives(hazards.class_of(atom)) for atom in args[0].type)


def _is_ordered(region: Region) -> bool:
    return _derives(region.cls)


def _derives(cls: object) -> bool:
    line = cls.ancestry if isinstance(cls, Class) else ()
    return any(isinstance(e, Class) and e.module.is_model and e.name == "OrderedDict" for e in line)


def _may_remove(m: Machine, statement: sk.Statement, held: set[sk.Cell], seen: set[int]) -> bool:
    """`seen` has the procedures that are entered already. A `yield` of the loop's own may run anything."""
    written = sk.writes_of(statement)
    stores = getattr(sk.term_of(statement), "spelling", "").startswith("operator.setitem(")
    if (isinstance(statement, sk.Yield) and not seen) or not (stores or held.isdisjoint(written)):
        return True
    for each in m.procedures.values():
        called = isinstance(statement, sk.Call) and statement.procedure == each.number
        if (called or (each.lazy and each.region.cell in written)) and each.number not in seen:
            seen.add(each.number)
            if each.built is None or any(_may_remove(m, e, held, seen) for e in sk.walk(each.built.body)):
                return True
    return False
