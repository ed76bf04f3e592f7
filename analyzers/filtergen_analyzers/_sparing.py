"""Spares the filter what the whole skeleton shows to be needless."""

from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._request import Options
from filtergen_analyzers.amortised import linear_costs
from filtergen_analyzers.relations import Prover, implied
from filtergen_analyzers.sinks.trail import Trail


def spared(skeleton: sk.Skeleton, trail: Trail, options: Options) -> sk.Skeleton:
    prover = Prover(skeleton, trail)
    changes: dict[sk.Statement, sk.Body] = {
        each: (replace(each, implied=True),) for each in implied(skeleton, prover)
    }
    changes |= dict.fromkeys(linear_costs(skeleton, trail, prover, options), ())
    return sk.rewritten(skeleton, changes.get) if changes else skeleton
