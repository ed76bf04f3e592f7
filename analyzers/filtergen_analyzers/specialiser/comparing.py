"""Identity, membership and the comparison operators."""

import ast

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import BOOL, Entity, Known, Plain, Region
from filtergen_analyzers.domain.entities import (
    MISSING,
    Class,
    Instance,
)
from filtergen_analyzers.domain.heap import reach
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    attributes,
    caches,
    dispatch,
    enums,
    hazards,
    identity,
    imports,
    intrinsics,
    metaclasses,
    operators,
    originals,
)
from filtergen_analyzers.specialiser.machine import Machine, opposite
from filtergen_analyzers.specialiser.registry import intrinsic


def _may_be_its_iterator(stream: Value, other: Value) -> bool:
    """A real file or cursor is its own iterator, and its stand-in is not."""
    if not any(hasattr(kind, "__next__") for kind in other.kinds):
        return False
    owners = (each for each in map(hazards.class_of, stream.type) if isinstance(each, Class))
    return any(originals.is_stand_in(each) and each.overrides("__iter__") for each in owners)


def identical(m: Machine, left: Value, right: Value) -> Value:
    if found := hazards.through_hidden(m, [left, right]):
        return found
    if all(any(enums.derives_from(hazards.class_of(e), "Flag") for e in side.type) for side in (left, right)):
        return dispatch.split(m, left, lambda a: dispatch.split(m, right, lambda b: _same_flag(m, a, b)))
    if m.loading:
        if (
            left.constant is right.constant
            and isinstance(left.constant, Instance)
            and not left.constant.unique
        ):
            return hazards.unknown(m, "`is` between these objects has no model")
        return known(left.constant is right.constant)
    if _may_be_its_iterator(left, right) or _may_be_its_iterator(right, left):
        return hazards.unknown(m, "`is` between this object and an iterator has no model")
    if caches.may_share(m, left, right) and left.term != right.term:
        return hazards.unknown(m, caches.SHARED)
    if _has_identity(left) and left.constant is not MISSING and right.constant is MISSING:
        left, right = right, left
    if not (_has_identity(left) or _has_identity(right)):
        return identity.of_data(m, left, right)
    if isinstance(right.type[0], Known) and len(right.type) == 1:
        test = sk.Op("_0 is _1", (left.term, right.operand))
        if Plain(type) in left.type and isinstance(right.constant, type):
            return m.bind(test, BOOL)
        if left.only(bool) and right.only(bool):
            return left if right.constant else opposite(left, m)
        return dispatch.test(
            m,
            left,
            test,
            tuple(a for a in left.type if a in right.type),
            tuple(a for a in left.type if a not in right.type),
        )
    if (
        not set(left.type) & set(right.type)
        and Plain(type) not in (*left.type, *right.type)
        and not any(region.constants for region in left.regions)
    ):
        return known(False)
    return m.bind(sk.Op("_0 is _1", (left.operand, right.operand)), BOOL)


def _same_flag(m: Machine, left: Value, right: Value) -> Value:
    owner = operators.owner_of(left)
    if owner is not operators.owner_of(right) or not enums.derives_from(owner, "Flag"):
        both = any(enums.derives_from(operators.owner_of(each), "Flag") for each in (left, right))
        return known(False) if both else identical(m, left, right)
    return operators.binary(m, "eq", *(attributes.get(m, each, "_value_") for each in (left, right)))


def _has_identity(value: Value) -> bool:
    """Whether the filter's objects are the same exactly when the target's are."""
    return all(
        (
            isinstance(atom, Known)
            and (atom.value is ... or isinstance(atom.value, bool | None | type | Entity))
            and (not isinstance(atom.value, Entity) or atom.value.unique)
        )
        or (
            isinstance(atom, Region)
            and not atom.constants
            and (atom.cls or atom.kind in (list, dict, set, bytearray))
        )
        for atom in value.type
    )


def compare(m: Machine, op: ast.cmpop, left: Value, right: Value) -> Value:
    if isinstance(op, ast.Is | ast.IsNot):
        result = identical(m, left, right)
    elif isinstance(op, ast.In | ast.NotIn):
        result = (
            imports.membership(m, right, left)
            or hazards.through_hidden(m, [left, right])
            or dispatch.split(m, right, lambda part: _contains(m, part, left))
        )
    else:
        return operators.binary(m, operators.NAMES[type(op)], left, right)
    return opposite(result, m) if isinstance(op, ast.IsNot | ast.NotIn) and not result.hidden else result


def _contains(m: Machine, container: Value, item: Value) -> Value:
    if operators.defines(container, "__contains__"):
        return operators.truth(m, operators.special(m, container, "__contains__", [item]))
    owner = operators.owner_of(container) or metaclasses.of(container)
    if owner and not hasattr(owner.builtin, "__contains__"):
        return intrinsics.helper(m, "contains", [container, item])
    if container.only(list, tuple) and not m.loading and has_own_equality(container, item):
        if operators.defines(container, "__iter__"):
            return hazards.unknown(
                m, "`in` on a sequence with its own __iter__ has no model", [container, item]
            )
        return intrinsics.helper(m, "contains", [container, item])
    return operators.plain(m, "__contains__", container, [item])


@intrinsic("support.same")
def _same(m: Machine, _: str, left: Value, right: Value, /) -> Value:
    """Plain data equals itself, but for a NaN."""

    def one(part: Value) -> Value:
        if not dispatch.is_plain(part):
            return identical(m, part, right)
        if float in part.kinds and float in right.kinds:
            reason = "a NaN is compared beside objects that define __eq__"
            steady = sk.Op("type(_0) is not float or _0 == _0", (part.operand,))
            if m.loading or not hazards.limit(m, steady, reason):
                return hazards.unknown(m, reason)
        return known(False)

    return dispatch.split(m, left, one)


def has_own_equality(*values: Value) -> bool:
    """Whether a method of the target's may decide a comparison of these, or of what they hold."""
    owners = (hazards.class_of(atom) for value in values for atom in reach(value.type))
    return any(isinstance(each, Class) and not each.inert for each in owners) or any(
        isinstance(atom, Known) and isinstance(atom.value, Instance) and atom.value.payload is not MISSING
        for value in values
        for atom in reach(value.type)
    )
