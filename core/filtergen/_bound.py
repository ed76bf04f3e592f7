"""The (epsilon, delta) bound: which inputs to hold out, and what their fate says about a filter.

A filter that was fixed without looking at n inputs rejects a binomial number of them. The exact one-sided
Clopper-Pearson bound is the rejection rate at which so few rejections would have probability delta.
"""

import hashlib
import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

from filtergen._errors import FiltergenError

# The held-out part is large enough to reach epsilon even if this many of its inputs are rejected.
_SLACK = 1
_SORTED = 4096


def binomial_epsilon(samples: int, rejected: int, delta: float) -> float:
    """With confidence 1 - delta, the most that the rate can be if `rejected` of `samples` were rejected."""
    _require_probability("delta", delta)
    if not 0 <= rejected <= samples:
        raise ValueError(f"rejected is {rejected}; expected between 0 and samples, which is {samples}")
    if rejected == samples:
        return 1.0
    if rejected == 0:
        return -math.expm1(math.log(delta) / samples)
    log_ways = _log_choose(samples, rejected)
    low, high = 0.0, 1.0
    while low < (rate := (low + high) / 2) < high:
        if _chance_of_at_most(rejected, samples, rate, log_ways) > delta:
            low = rate
        else:
            high = rate
    return high


def samples_needed(epsilon: float, delta: float, rejected: int = 0) -> int:
    """The fewest samples whose bound is at most `epsilon` when `rejected` of them are rejected."""
    _require_probability("epsilon", epsilon)
    too_few, enough = rejected, rejected + 1
    while binomial_epsilon(enough, rejected, delta) > epsilon:
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if binomial_epsilon(middle, rejected, delta) > epsilon:
            too_few = middle
        else:
            enough = middle
    return enough


def held_out(count: int, epsilon: float, delta: float) -> frozenset[int]:
    """Which indices of a corpus of `count` inputs to keep from the learner. A third or more stays with it."""
    if count < 0:
        raise ValueError(f"count is {count}; expected 0 or more")
    return frozenset(islice(shuffled(count), held_out_size(count, epsilon, delta)))


def held_out_size(count: int, epsilon: float, delta: float) -> int:
    return min(2 * count // 3, samples_needed(epsilon, delta, _SLACK))


def shuffled(count: int) -> Iterator[int]:
    """The indices below `count` in a fixed order that looks random. Of many, only those taken cost time."""
    if count <= _SORTED:
        yield from sorted(range(count), key=_lot)
        return
    # Fisher and Yates's shuffle, which stores only the places that have changed.
    moved: dict[int, int] = {}
    for place in range(count):
        other = place + int.from_bytes(_lot(place)) % (count - place)
        yield moved.get(other, other)
        moved[other] = moved.get(place, place)


def inputs_needed(epsilon: float, delta: float) -> int:
    """The smallest corpus whose held-out part reaches `epsilon` if none of it is rejected."""
    return (3 * samples_needed(epsilon, delta) + 1) // 2


def tolerated_of(count: int, share: float) -> int:
    """How many of `count` scenes may be given up. In floats, 29% of 100 would fall short of 29."""
    return math.floor(count * Fraction(str(share)))


def _lot(index: int) -> bytes:
    # A hash, because `random` does not promise the same sample on every version of Python.
    return hashlib.sha256(b"filtergen held out %d" % index).digest()


def _log_choose(n: int, k: int) -> float:
    if min(k, n - k) <= 100:
        # Here the difference of log-gammas would cancel nearly all of its digits.
        return math.log(math.comb(n, k))
    return math.lgamma(n + 1) - math.lgamma(k + 1) - math.lgamma(n - k + 1)


def _chance_of_at_most(k: int, n: int, rate: float, log_ways: float) -> float:
    """The binomial distribution function; `log_ways` is the logarithm of n choose k.

    It sums the tail that leads away from the mean, whose terms only shrink, until they no longer count.
    """
    exactly = math.exp(log_ways + k * math.log(rate) + (n - k) * math.log1p(-rate))
    odds = rate / (1 - rate)
    below_mean = k <= n * rate
    if below_mean:
        ratios = (i / ((n - i + 1) * odds) for i in range(k, 0, -1))
    else:
        ratios = ((n - i) * odds / (i + 1) for i in range(k, n))
    term, beyond = exactly, 0.0
    for ratio in ratios:
        term *= ratio
        if beyond + term == beyond:
            break
        beyond += term
    return exactly + beyond if below_mean else 1 - beyond


def _require_probability(name: str, value: float) -> None:
    if not 0 < value < 1:
        raise FiltergenError(f"{name} is {value!r}; expected a number above 0 and below 1")
