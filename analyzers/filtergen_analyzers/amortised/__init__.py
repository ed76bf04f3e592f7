"""Finds the costs whose sum over a whole run is linear in the input, though no single run of them is small.

A loop over the parts of the input does as much work in all as there is input, however that is shared out.
"""

from filtergen import _skeleton as sk
from filtergen._checker import PER_INPUT, trifle
from filtergen._request import Options
from filtergen_analyzers.amortised.depths import shallow
from filtergen_analyzers.amortised.potentials import Potentials
from filtergen_analyzers.amortised.totals import Totals
from filtergen_analyzers.relations import Prover
from filtergen_analyzers.sinks.trail import Trail


def linear_costs(skeleton: sk.Skeleton, trail: Trail, prover: Prover, options: Options) -> set[sk.Statement]:
    costs = [each for each in skeleton.statements() if isinstance(each, sk.Spend)]
    if not costs:
        return set()
    totals = Totals(skeleton, trail, Potentials(prover, trail))
    return shallow(skeleton) | {
        each for each in costs if totals.spent(each).within(trifle(each.site.kind, options), PER_INPUT)
    }
