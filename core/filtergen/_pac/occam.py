"""Occam bounds: few proofs are short, so a short one is unlikely to pass on bad hypotheses by luck."""

import math
from collections.abc import Iterable

from filtergen import _arguments
from filtergen._errors import FiltergenError
from filtergen._formulas import Atom, Formula, literals


def scenes_needed(bits: float, *, epsilon: float, delta: float, eta: float = 1.0) -> int:
    """How many scenes make the hypotheses of any proof of `bits` (1 - epsilon)-valid, with confidence
    1 - delta. `eta` is the least chance that false hypotheses are seen to be so: 1 if skeptical."""
    if not 0 <= bits < math.inf:
        raise FiltergenError(f"bits is {bits!r}; expected 0 or more")
    evidence = bits * math.log(2) - math.log(_arguments.probability("delta", delta))
    return math.ceil(evidence / (_arguments.probability("epsilon", epsilon) * checked_eta(eta)))


def chaining_bits(atoms: int) -> float:
    """Enough for any proof by chaining over so many ground atoms, as it lists each at most once."""
    return _arguments.count("atoms", atoms) * math.log2(2 * atoms + 1)


def resolution_bits(atoms: int, space: int) -> float:
    """Enough for any normal treelike proof in this space, by Ehrenfeucht and Haussler's count of trees."""
    rank = min(_arguments.count("space", space) - 1, _arguments.count("atoms", atoms))
    try:
        return (math.pow(math.e * atoms / rank, rank) if rank else 1) * math.log2(8 * atoms)
    except OverflowError:
        return math.inf


def checked_eta(eta: float) -> float:
    if isinstance(eta, bool) or not isinstance(eta, int | float) or not 0 < eta <= 1:
        raise FiltergenError(f"eta must be above 0 and at most 1, got {eta!r}")
    return eta


def code_length(hypotheses: Iterable[Formula], atoms: int) -> float:
    """Bits in a prefix code, so that one union bound covers proofs of every length.

    The symbols are the literals, and marks for a threshold, a clause's end and the list's end.
    """
    symbol = math.log2(2 * atoms + 3)

    def length(formula: Formula) -> float:
        if (parts := literals(formula)) is not None:
            return symbol * (len(parts) + 1)
        assert not isinstance(formula, Atom)
        numbers = [len(formula.terms), formula.bound, *(weight for weight, _ in formula.terms)]
        # Elias's gamma code, and a sign.
        digits = sum(2 * (abs(each) + 1).bit_length() for each in numbers)
        return symbol + digits + sum(length(term) for _, term in formula.terms)

    return symbol + sum(map(length, hypotheses))


def occam_epsilon(bits: float, scenes: int, failed: int, delta: float) -> float:
    """The highest rate of failure that Chernoff's bound leaves plausible, at delta / 2 ** bits."""
    seen, room = failed / scenes, (bits * math.log(2) - math.log(delta)) / scenes
    low, high = seen, 1.0
    while low < (rate := (low + high) / 2) < high:
        divergence = (1 - seen) * (math.log1p(-seen) - math.log1p(-rate))
        if failed:
            divergence += seen * math.log(seen / rate)
        low, high = (rate, high) if divergence < room else (low, rate)
    return high
