"""Theorems 20 and 23 of Juba's paper, by simulation at the sample sizes that `scenes_needed` states.

Each has two guarantees, both with confidence 1 - delta: a query that is not (1 - epsilon)-valid is not
proved, and one with perfectly valid premises is proved from hypotheses that are (1 - epsilon)-valid.
A distribution is a table of worlds, so that validity is computed and not estimated.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest

from filtergen import pac
from filtergen.logic import Atom, Scenes, negation
from filtergen_plugins.chaining import Chaining
from filtergen_plugins.resolution import Resolution

EPSILON, DELTA, TRIALS = 0.1, 0.1, 60
JUST_OVER = 0.11
ATOMS = Q, A, B, C, D = tuple(map(Atom, "qabcd"))


@dataclass(frozen=True)
class Theorem:
    """`good` and `bad` map worlds, spelled as their true atoms, to chances. Every world obeys `kb`.

    In `good` the first rules lead to decoys that fail slightly too often. In `bad` so does the query.
    """

    kb: str
    logic: object
    bits: float
    width: int
    good: dict
    bad: dict


THEOREMS = {
    "20": Theorem(
        "q :- a. q :- b. q :- c, d.",
        Chaining(),
        pac.chaining_bits(5),
        width=1,
        good={"qbcd": JUST_OVER, "qacd": JUST_OVER, "qabcd": 1 - 2 * JUST_OVER},
        bad={"c": JUST_OVER, "qabcd": 1 - JUST_OVER},
    ),
    "23": Theorem(
        "q :- a. q :- b, c. q :- d, not b.",
        Resolution(space=3),
        pac.resolution_bits(5, 3),
        width=4,
        good={"qbc": JUST_OVER, "qd": JUST_OVER, "qa": 0.3, "qabcd": 0.7 - 2 * JUST_OVER},
        bad={"b": JUST_OVER, "qa": 0.3, "qabcd": 0.7 - JUST_OVER},
    ),
}


def survey(scenes, seed):
    """A false value is hidden more often than a true one."""
    for at, atom in enumerate(scenes.columns):
        scenes = pac.hide_when(scenes, atom, negation(atom), chance=0.4, otherwise=0.1, seed=5 * seed + at)
    return scenes


# The learner, the mask, and the least chance that it shows any one value.
SETTINGS = {
    "skeptical, fixed mask": ("skeptical", lambda scenes, seed: scenes, 1),
    "credulous, random mask": ("credulous", partial(pac.hide_at_random, chance=0.3), 0.7),
    "credulous, survey": ("credulous", survey, 0.6),
}
each_theorem = pytest.mark.parametrize("theorem", THEOREMS.values(), ids=THEOREMS)
each_setting = pytest.mark.parametrize("setting", SETTINGS.values(), ids=SETTINGS)


def drawn(worlds, count, seed):
    picks = np.random.default_rng(seed).choice(len(worlds), count, p=list(worlds.values()))
    values = {atom: np.array([atom.name in world for world in worlds])[picks] for atom in ATOMS}
    return pac.hide_atoms(Scenes(count, {atom: (true, ~true) for atom, true in values.items()}), [Q])


def failure(hypotheses, worlds):
    def holds(clause, world):
        return any((each[-1] in world) != each.startswith("not ") for each in clause.split(" | "))

    return sum(chance for world, chance in worlds.items() if not all(holds(h, world) for h in hypotheses))


def answers(ask, theorem, setting, worlds, count=None):
    learner, mask, shown = setting
    eta = shown**theorem.width
    count = count or pac.scenes_needed(theorem.bits, epsilon=EPSILON, delta=DELTA, eta=eta)
    options = {"learner": learner, "eta": eta if learner == "credulous" else None, "delta": DELTA}
    return [
        ask(theorem.kb, "q", mask(drawn(worlds, count, seed), seed=seed), logic=theorem.logic, **options)
        for seed in range(TRIALS)
    ]


@each_theorem
@each_setting
def test_a_query_that_fails_too_often_is_not_proved(ask, theorem, setting):
    assert failure(["q"], theorem.bad) > EPSILON
    assert sum(each.proved for each in answers(ask, theorem, setting, theorem.bad)) <= DELTA * TRIALS


@each_theorem
@each_setting
def test_valid_premises_give_a_proof_from_nearly_valid_hypotheses(ask, theorem, setting):
    found = answers(ask, theorem, setting, theorem.good)
    assert all(each.proved and each.hypotheses for each in found)
    rates = [failure(each.hypotheses, theorem.good) for each in found]
    assert sum(rate > EPSILON for rate in rates) <= DELTA * TRIALS
    assert sum(rate > each.bound.epsilon for rate, each in zip(rates, found, strict=True)) <= DELTA * TRIALS


@each_theorem
def test_with_too_few_scenes_both_guarantees_fail_and_the_reported_bound_says_so(ask, theorem):
    setting = SETTINGS["skeptical, fixed mask"]
    assert sum(each.proved for each in answers(ask, theorem, setting, theorem.bad, 6)) > DELTA * TRIALS
    found = answers(ask, theorem, setting, theorem.good, 6)
    rates = [failure(each.hypotheses, theorem.good) for each in found]
    assert sum(rate > EPSILON for rate in rates) > DELTA * TRIALS
    assert all(rate <= each.bound.epsilon for rate, each in zip(rates, found, strict=True))


@each_theorem
def test_under_a_random_mask_only_the_credulous_learner_succeeds(ask, theorem):
    _, mask, shown = SETTINGS["credulous, random mask"]
    count = pac.scenes_needed(theorem.bits, epsilon=EPSILON, delta=DELTA, eta=shown**theorem.width)
    scenes = mask(drawn(theorem.good, count, 0), seed=0)
    assert not ask(theorem.kb, "q", scenes, logic=theorem.logic).proved
    answer = ask(theorem.kb, "q", scenes, logic=theorem.logic, learner="credulous")
    assert answer.proved
    assert failure(answer.hypotheses, theorem.good) == 0
