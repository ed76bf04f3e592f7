"""What z3 can show of a skeleton with the types at hand: how values relate, also from round to round."""

from filtergen import _skeleton as sk
from filtergen_analyzers.relations.prover import Prover

__all__ = ["Prover", "implied"]


def implied(skeleton: sk.Skeleton, prover: Prover) -> set[sk.Require]:
    """Conditions that always hold. Once one at a site may fail, the rest there are not tried."""
    found: set[sk.Require] = set()
    failed: set[sk.Site] = set()
    for each in skeleton.statements():
        if isinstance(each, sk.Require) and each.site not in failed:
            if prover.passes(each):
                found.add(each)
            else:
                failed.add(each.site)
    return found
