"""`is` between values that the interpreter may or may not share, and what `id` and `hash` give."""

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import BOOL, Atom, Entity, Known, Region, integer, kind_of
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import applying, building, dispatch, hazards, keys, operators
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_SHARED = "`is` between equal numbers, strings or tuples depends on the interpreter; use =="
_COMPARABLE = (int, str, bytes)
_WORD = (integer(-(1 << 63), (1 << 63) - 1),)


def _is_mirrored(atom: Atom) -> bool:
    """Whether one object of the filter's stands for each of the target's."""
    if isinstance(atom, Region):
        alone = atom.detail == "itself" or not atom.constants
        return alone and bool(atom.cls or atom.kind in (list, dict, set, bytearray))
    return isinstance(atom, Known) and (
        atom.value is ...
        or isinstance(atom.value, bool | None | type)
        or (isinstance(atom.value, Entity) and atom.value.unique)
    )


def of_data(m: Machine, left: Value, right: Value) -> Value:
    """Exact but where both are of one kind that may be shared, and equal. There the path is cut."""
    if left.term == right.term and not isinstance(left.term, sk.Lit):
        return known(True)
    doubtful = {kind_of(atom) for side in (left, right) for atom in side.type if not _is_mirrored(atom)}
    kinds = [
        kind for kind in dict.fromkeys(map(kind_of, left.type)) if kind in doubtful and kind in right.kinds
    ]
    if not set(kinds) <= {*_COMPARABLE, float, tuple, frozenset} or (kinds and hazards.is_open(m, _SHARED)):
        return hazards.unknown(m, _SHARED)
    for kind in kinds:
        same = "type(_0) is type(_1) is _2" + " and _0 == _1" * (kind in _COMPARABLE)
        test = sk.Op(f"not ({same})", (left.operand, right.operand, sk.Lit(kind)))
        m.emit(sk.Require(test, m.site("unknown", _SHARED)))
    # A call keeps Python from warning of `is` with a literal.
    return m.bind(sk.Op("operator.is_(_0, _1)", (left.operand, right.operand)), BOOL)


@intrinsic("id")
def _id(m: Machine, _: str, value: Value, /) -> Value | None:
    return None if m.loading else hazards.unseen_of(m, "address", _WORD, "id differs from run to run")


@intrinsic("hash")
def _hash(m: Machine, _: str, value: Value, /) -> Value | None:
    def one(part: Value) -> Value:
        if not operators.defines(part, "__hash__"):
            # A set hashes its member, and refuses just what `hash` does.
            applying.function(m, "set", [building.sequence(m, list, [part])])
        elif not operators.special(m, part, "__hash__", []).only(int, bool):
            return hazards.unknown(m, "__hash__ may give something that is no int")
        return hazards.unseen_of(m, "hashed", _WORD, "hash differs from run to run")

    if m.loading:
        return None
    return keys.hashed(m, value) if keys.is_searching(m) else dispatch.split(m, value, one)
