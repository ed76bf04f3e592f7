"""The bound, against reference values, exact arithmetic and a known distribution."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from filtergen._bound import binomial_epsilon, held_out, inputs_needed, samples_needed
from filtergen._errors import FiltergenError
from filtergen._learner import learn
from filtergen.logic import Atom, Rule, Scenes
from filtergen_plugins.chaining import Chaining

quick = settings(derandomize=True, deadline=None, database=None, max_examples=60)
epsilons = st.floats(0.005, 0.99)
deltas = st.floats(1e-6, 0.99)


def test_reference_values() -> None:
    assert binomial_epsilon(300, 0, 0.05) == pytest.approx(0.00994, abs=5e-6)
    assert binomial_epsilon(10, 1, 0.05) == pytest.approx(0.3942, abs=5e-5)
    assert binomial_epsilon(0, 0, 0.05) == binomial_epsilon(7, 7, 0.05) == 1.0
    assert [samples_needed(0.01, 0.05, rejected) for rejected in range(3)] == [299, 473, 628]
    assert inputs_needed(0.01, 0.05) == 449


@quick
@given(st.integers(0, 25), st.integers(1, 40), deltas)
def test_the_bound_is_where_the_exact_tail_crosses_delta(rejected: int, accepted: int, delta: float) -> None:
    n = rejected + accepted

    def tail(rate: float) -> Fraction:
        p = Fraction(min(rate, 1))
        return sum((math.comb(n, k) * p**k * (1 - p) ** (n - k) for k in range(rejected + 1)), Fraction())

    epsilon = binomial_epsilon(n, rejected, delta)
    assert tail(epsilon * (1 + 1e-9)) < delta < tail(epsilon * (1 - 1e-9))


@pytest.mark.parametrize(
    ("rejected", "expected"),
    [
        (0, 2.995732e-6),  # the Poisson limit
        (1, 4.743865e-6),
        (500_000, 0.5 + 1.644854 * 0.0005),  # the normal limit
        (999_999, 0.95**1e-6),
    ],
)
def test_a_million_samples(rejected: int, expected: float) -> None:
    assert binomial_epsilon(10**6, rejected, 0.05) == pytest.approx(expected, rel=1e-5)


@quick
@given(epsilons, deltas, st.integers(0, 5))
def test_samples_needed_is_the_least(epsilon: float, delta: float, rejected: int) -> None:
    n = samples_needed(epsilon, delta, rejected)
    assert binomial_epsilon(n, rejected, delta) <= epsilon < binomial_epsilon(n - 1, rejected, delta)


@quick
@given(epsilons, deltas)
def test_inputs_needed_is_the_least(epsilon: float, delta: float) -> None:
    def reached(count: int) -> float:
        return binomial_epsilon(len(held_out(count, epsilon, delta)), 0, delta)

    count = inputs_needed(epsilon, delta)
    assert reached(count) <= epsilon < reached(count - 1)


@pytest.mark.parametrize(("count", "size"), [(0, 0), (1, 0), (2, 1), (3, 2), (100, 66), (5000, 473)])
def test_how_much_is_held_out(count: int, size: int) -> None:
    chosen = held_out(count, 0.01, 0.05)
    assert len(chosen) == size
    assert chosen <= set(range(count))


def test_the_choice_is_fixed_and_spread_out() -> None:
    assert sorted(held_out(12, 0.01, 0.05)) == [2, 3, 4, 5, 8, 9, 10, 11]
    assert 200 < sum(index < 2500 for index in held_out(5000, 0.01, 0.05)) < 273


@pytest.mark.parametrize("value", [0.0, 1.0, -0.5, math.nan])
def test_a_bad_probability_is_named(value: float) -> None:
    with pytest.raises(FiltergenError, match="epsilon is"):
        held_out(10, value, 0.05)
    with pytest.raises(FiltergenError, match="delta is"):
        inputs_needed(0.01, value)


def test_impossible_counts_are_refused() -> None:
    with pytest.raises(ValueError, match="rejected is 4"):
        binomial_epsilon(3, 4, 0.05)
    with pytest.raises(ValueError, match="count is -1"):
        held_out(-1, 0.01, 0.05)


class Limits:
    """A site that any limit on the input makes safe; the tightest is preferred."""

    def rules(self, head: Atom) -> list[Rule]:
        return [Rule(head, (Atom(str(limit)),)) for limit in range(80, 101)] if head.name == "safe" else []

    def assumable(self, atom: Atom) -> bool:
        return atom.name != "safe"


def test_the_true_rejection_rate_exceeds_epsilon_in_at_most_delta_of_runs() -> None:
    runs, count, delta = 1000, 60, 0.2
    random = np.random.default_rng(0)
    held = np.isin(np.arange(count), list(held_out(count, 0.01, delta)))
    exceeded = 0
    for _ in range(runs):
        corpus = random.uniform(0, 100, count)
        training = corpus[~held]
        columns = {Atom(str(limit)): (training < limit, training >= limit) for limit in range(80, 101)}
        proof = learn(Chaining(), Atom("safe"), Limits(), Scenes(len(training), columns))
        assert proof is not None
        (hypothesis,) = proof.hypotheses
        assert isinstance(hypothesis, Atom)
        limit = int(hypothesis.name)
        epsilon = binomial_epsilon(int(held.sum()), int((corpus[held] >= limit).sum()), delta)
        exceeded += 1 - limit / 100 > epsilon
    assert 0 < exceeded <= delta * runs
