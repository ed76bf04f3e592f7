"""What each offered check weighs, for a logic that looks for the lightest proof.

These are estimates made from the skeleton alone. They choose among sound checks, and prove nothing.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._formulas import Weight
from filtergen._subject import Offer

_ROUNDS = 16  # how often a loop or a procedure is taken to run
_DEEPEST = 8
_SYMBOL_BITS = 5
_LOOP_BITS = 8 * _SYMBOL_BITS
_IN_PLACE = 8  # the symbols and operations of the budget or handler round a statement that is run


def weights(
    skeleton: sk.Skeleton, offers: Mapping[sk.Statement, Sequence[Offer]], *, by_bits: bool = False
) -> dict[sk.Check, Weight]:
    """A logic minimises the cost unless it was told otherwise, so `by_bits` makes a check's bits its cost."""
    depths = _depths(skeleton)
    ranks: dict[sk.Check, int] = {}
    for listed in offers.values():
        for rank, offer in enumerate(listed):
            for check in offer.checks:
                ranks[check] = min(rank, ranks.get(check, rank))
    found = {check: _weight(check, depths.get(check.anchor, 0), rank) for check, rank in ranks.items()}
    return {check: replace(each, cost=each.bits) for check, each in found.items()} if by_bits else found


def _weight(check: sk.Check, depth: int, rank: int) -> Weight:
    parts = list(sk.subterms(check.condition or sk.term_of(check.anchor)))
    extra = 1 + _IN_PLACE * (check.condition is None)
    operations = extra + sum(isinstance(part, sk.Op) for part in parts)
    digits = sum(
        each.value.bit_length() for each in parts if isinstance(each, sk.Lit) and type(each.value) is int
    )
    return Weight(
        cost=operations * _ROUNDS ** min(depth, _DEEPEST),
        bits=_SYMBOL_BITS * (len(parts) + extra) + digits + _LOOP_BITS * depth,
        rank=rank,
    )


def _depths(skeleton: sk.Skeleton) -> dict[sk.Statement, int]:
    found = {}
    pending = [(skeleton.body, 0), *((each.body, 1) for each in skeleton.procedures.values())]
    while pending:
        body, depth = pending.pop()
        for statement in body:
            found[statement] = depth
            pending += [(inner, depth + isinstance(statement, sk.Loop)) for inner in sk.bodies(statement)]
    return found
