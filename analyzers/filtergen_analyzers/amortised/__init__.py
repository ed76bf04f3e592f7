"""Removes the costs whose sum over a whole run is linear in the input, though no single run of them is small.

A loop over the parts of the input does as much work in all as there is input, however that is shared out.
"""

from filtergen import _skeleton as sk
from filtergen._checker import PER_INPUT, trifle
from filtergen._request import Options
from filtergen_analyzers.amortised.depths import shallow
from filtergen_analyzers.amortised.totals import Totals
from filtergen_analyzers.sinks.sources import rewritten
from filtergen_analyzers.sinks.trail import Trail


def without_linear_costs(skeleton: sk.Skeleton, trail: Trail, options: Options) -> sk.Skeleton:
    costs = [each for each in skeleton.statements() if isinstance(each, sk.Spend)]
    if not costs:
        return skeleton
    totals = Totals(skeleton, trail)
    free = shallow(skeleton) | {
        each for each in costs if totals.spent(each).within(trifle(each.site.kind, options), PER_INPUT)
    }
    return rewritten(skeleton, lambda each: () if each in free else None) if free else skeleton
