"""Costs as sums of terms that are never negative. Each step here may only round up."""

import math
from collections import defaultdict

from filtergen import _skeleton as sk
from filtergen._terms import binary

Sum = dict[sk.Term, float]
"""Terms with their factors."""

ONE = sk.Lit(1)
_MEASURES = ("len(", "_length(", "_size(", "_data_size(", "_inspect(", "_count(", "_tier(", "_widths(")


def is_natural(term: sk.Term) -> bool:
    match term:
        case sk.Lit(value=int(value)):
            return value >= 0
        case sk.Var(low=int(low)):
            return low >= 0
        case sk.Op(meaning="+" | "*" | "//"):
            return all(map(is_natural, term.args))
        case sk.Op(meaning="max"):
            return any(map(is_natural, term.args))
        case sk.Op():
            is_call = (
                term.spelling.startswith(_MEASURES) and term.spelling.index(")") == len(term.spelling) - 1
            )
            return is_call or term.meaning == "steps"
    return False


def summed(term: sk.Term, factor: float = 1) -> Sum:
    """At least the term times the factor, and at least zero."""
    match term:
        case sk.Lit(value=int(value)):
            return {ONE: max(value, 0) * factor}
        case sk.Op(meaning="+", args=(left, right)):
            return added(summed(left, factor), summed(right, factor))
        case sk.Op(
            meaning="*", args=(inner, sk.Lit(value=int(value))) | (sk.Lit(value=int(value)), inner)
        ) if value >= 0:
            return summed(inner, factor * value)
        case sk.Op(meaning="//", args=(inner, sk.Lit(value=int(value)))) if value > 0:
            return summed(inner, factor / value)
    return {term if is_natural(term) else sk.Op("max(_0, _1)", (term, sk.Lit(0)), "max"): factor}


def added(left: Sum, right: Sum) -> Sum:
    found = defaultdict(float, left)
    for term, factor in right.items():
        found[term] += factor
    return dict(found)


def spelled(parts: Sum) -> sk.Term:
    """Terms with like factors are added first, and share the largest of them."""
    groups: list[tuple[int, sk.Term]] = []
    for term, factor in sorted(parts.items(), key=lambda part: -part[1]):
        if term == ONE:
            continue
        if groups and groups[-1][0] <= max(64, 16 * factor):
            groups[-1] = groups[-1][0], binary(groups[-1][1], "+", term)
        else:
            groups.append((math.ceil(factor), term))
    total: sk.Term = sk.Lit(math.ceil(parts.get(ONE, 0)))
    for factor, term in groups:
        total = binary(total, "+", binary(term, "*", factor))
    return total
