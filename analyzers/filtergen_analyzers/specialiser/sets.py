"""Which sets a filter iterates in the order that the target does.

That is so for a set of plain values built by the same additions and removals in the same process.
"""

from filtergen_analyzers.domain.atoms import Atom, Region, kind_of
from filtergen_analyzers.domain.heap import reach
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.specialiser.machine import Machine

UNORDERED = "it depends on the order of a set, which differs from run to run; sort it first"
_STEADY = (str, bytes, int, bool, tuple, type(None))


def made(m: Machine, value: Value) -> None:
    """Notes a set that was made from a sequence."""
    for region in value.regions:
        m.memory.ordered.setdefault(region, True)


def disorder(m: Machine, value: Value) -> None:
    for region in value.regions:
        m.heap.changed |= m.memory.ordered.get(region, False)
        m.memory.ordered[region] = False


def note(m: Machine, name: str, args: list[Value], is_method: bool) -> None:
    """Merging one set into another brings the other's order along."""
    if is_method and name.startswith("set.") and name.endswith("update"):
        disorder(m, args[0])


def ordered(m: Machine, atom: Atom) -> bool:
    """True also of all that is no set."""
    if kind_of(atom) not in (set, frozenset):
        return True
    if not isinstance(atom, Region) or not m.memory.ordered.get(atom):
        return False
    m.assumptions["the filter runs in the target's process, so that they find a set in the same order"] = None
    return all(kind_of(each) in _STEADY for each in reach(atom.items.type))
