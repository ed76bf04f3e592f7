"""Witnessing, against brute force over every way to fill in what is hidden."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from filtergen.logic import Atom, Formula, Scenes, Threshold, all_of, any_of, negation

ATOMS = A, B, C = Atom("a"), Atom("b"), Atom("c")
Scene = dict[Atom, bool | None]
EVERY_SCENE: list[Scene] = [
    dict(zip(ATOMS, values, strict=True)) for values in product([True, False, None], repeat=3)
]
SCENES = Scenes(
    len(EVERY_SCENE),
    {
        atom: (
            np.array([scene[atom] is True for scene in EVERY_SCENE]),
            np.array([scene[atom] is False for scene in EVERY_SCENE]),
        )
        for atom in ATOMS
    },
)

quick = settings(derandomize=True, deadline=None, database=None, max_examples=150)
weights = st.integers(-3, 3)
formulas: st.SearchStrategy[Formula] = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: st.builds(Threshold, st.lists(st.tuples(weights, inner), max_size=4).map(tuple), weights),
    max_leaves=8,
)


def brute_force(formula: Formula, scene: Scene) -> bool | None:
    if isinstance(formula, Atom):
        return scene[formula]
    choices = []
    for weight, term in formula.terms:
        value = brute_force(term, scene)
        choices.append([0, weight] if value is None else [weight * value])
    outcomes = {sum(chosen) >= formula.bound for chosen in product(*choices)}
    return outcomes.pop() if len(outcomes) == 1 else None


def witnessed(formula: Formula, scenes: Scenes = SCENES) -> list[bool | None]:
    true, false = scenes.witness(formula)
    assert not (true & false).any()
    return [True if yes else False if no else None for yes, no in zip(true, false, strict=True)]


@quick
@given(formulas)
def test_witnessing_matches_brute_force(formula: Formula) -> None:
    assert witnessed(formula) == [brute_force(formula, scene) for scene in EVERY_SCENE]


@quick
@given(formulas)
def test_revealing_more_never_changes_a_witnessed_value(formula: Formula) -> None:
    values = list(zip(EVERY_SCENE, witnessed(formula), strict=True))
    for (scene, value), (fuller, fuller_value) in product(values, values):
        if value is not None and all(scene[atom] in (None, fuller[atom]) for atom in ATOMS):
            assert fuller_value is value


@quick
@given(formulas)
def test_negation_swaps_true_and_false(formula: Formula) -> None:
    assert witnessed(negation(formula)) == [None if v is None else not v for v in witnessed(formula)]


@pytest.mark.parametrize("scale", [1, 50, 2**14, 2**30, 2**61, 2**62, 10**30])
def test_large_weights_do_not_overflow(scale: int) -> None:
    formula = Threshold(((3 * scale, A), (-2 * scale, B), (scale, C)), scale + 1)
    assert witnessed(formula) == [brute_force(formula, scene) for scene in EVERY_SCENE]


def test_a_missing_atom_is_hidden_everywhere() -> None:
    scenes = Scenes(2, {A: (np.array([True, False]), np.array([False, True]))})
    assert witnessed(B, scenes) == witnessed(any_of(B, negation(B)), scenes) == [None, None]
    assert witnessed(any_of(A, B), scenes) == [True, None]
    assert witnessed(all_of(A, B), scenes) == [None, False]


def test_there_may_be_no_scenes() -> None:
    assert witnessed(Threshold(((1, A), (1, B), (1, C)), 2), Scenes(0, {})) == []


def test_malformed_scenes_are_refused() -> None:
    with pytest.raises(ValueError, match=r"'a'.*expected 3 booleans"):
        Scenes(3, SCENES.columns).witness(A)
    with pytest.raises(ValueError, match="count is -1"):
        Scenes(-1, {})
