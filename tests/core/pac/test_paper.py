"""The worked examples of Juba's "Query-driven PAC-Learning for Reasoning", by their numbers."""

from itertools import product

import numpy as np
import pytest

from filtergen import FiltergenError, pac
from filtergen.logic import Atom, Scenes, Threshold, any_of

FRAGILE = """
broken(X) :- crushed(X), fragile(X).
broken(X) :- hit(X, Y), fragile(X), hard(Y).
fragile(sculpture).
"""
BROKEN = "broken(sculpture)"
LOGICS = pytest.mark.parametrize("logic", ["chaining", "resolution"])


def test_19_a_crushed_sculpture_is_broken(ask):
    answer = ask(FRAGILE + "crushed(sculpture).", BROKEN)
    assert [line.formula for line in answer.proof] == ["crushed(sculpture)", "fragile(sculpture)", BROKEN]
    assert (answer.hypotheses, answer.bound.epsilon) == ((), 0)


def test_19_the_floor_may_be_carpeted_so_the_whole_graph_is_explored(ask):
    answer = ask(FRAGILE + "hit(sculpture, floor).", BROKEN)
    assert (answer.proved, answer.out_of_steps) == (False, False)
    graph = answer.dot()
    assert graph.count("kb.rules:3") == 2
    for goal in "crushed(sculpture)", "hit(sculpture, sculpture)", "hard(sculpture)", "hard(floor)":
        assert f'[label="{goal}"]' in graph


@LOGICS
def test_19_scenes_supply_the_hard_floor(ask, logic):
    kb = FRAGILE + "hit(sculpture, floor)."
    assert ask(kb, BROKEN, "hard(floor)\n1\n1\n", logic=logic).hypotheses == ("hard(floor)",)
    assert not ask(kb, BROKEN, "hard(floor)\n1\n0\n", logic=logic).proved


def test_after_theorem_20_only_resolution_learns_that_one_of_two_causes_holds(ask):
    problem = "q :- a. q :- b.", "q", "a,b\n1,0\n0,1\n"
    assert not ask(*problem, logic="chaining").proved
    assert ask(*problem, logic="resolution").hypotheses == ("a | b",)


# The weights of Example 2, which give every case that Example 10 lists.
R = [Atom(f"r(x{at})") for at in range(1, 7)]
VOTE = Threshold(tuple(zip([5, 1, 1, 1, 1, -1], R, strict=True)), 4)
CASES = {
    "1*****": True,
    "*11110": True,
    "0****1": False,
    **{f"0{'*' * at}0{'*' * (4 - at)}": False for at in range(4)},
    **{f"0{''.join(some)}0": None for some in product("1*", repeat=4) if "*" in some},
}


def test_10_witnessing_a_threshold():
    table = np.array([list(scene) for scene in CASES]).T
    columns = {atom: (row == "1", row == "0") for atom, row in zip(R, table, strict=True)}
    true, false = Scenes(len(CASES), columns).witness(VOTE)
    assert true.tolist() == [value is True for value in CASES.values()]
    assert false.tolist() == [value is False for value in CASES.values()]


@LOGICS
def test_2_a_threshold_rule_fires_where_its_body_is_witnessed(ask, logic):
    rule = "q :- [5*r(x1) + r(x2) + r(x3) + r(x4) + r(x5) - r(x6) >= 4]."
    for scene, value in list(CASES.items())[:10]:
        known = [(atom, cell) for atom, cell in zip(R, scene, strict=True) if cell != "*"]
        facts = "".join(f"{'not ' * (cell == '0')}{atom.name}." for atom, cell in known)
        assert ask(rule + facts, "q", logic=logic).proved == bool(value), scene


@LOGICS
def test_chaining_through_an_equivalence_infers_the_atom_or_its_negation(ask, logic):
    rule = "q <-> [a + b + c >= 2]."
    assert ask(rule + "a. b.", "q", logic=logic).proved
    assert ask(rule + "not a. not b.", "not q", logic=logic).proved
    assert not ask(rule + "a. not b.", "q", logic=logic).proved
    assert not ask(rule + "a. not b.", "not q", logic=logic).proved


A, B, C = map(Atom, "abc")
COINS = np.random.default_rng(0).random((3, 20_000)) < 0.5
FULL = Scenes(20_000, {atom: (row, ~row) for atom, row in zip([A, B, C], COINS, strict=True)})


def seen_false(scenes, formula):
    """Eta, measured. It also checks that the mask changed no value."""
    (true, false), (really_true, really_false) = scenes.witness(formula), FULL.witness(formula)
    assert not (true & really_false).any()
    assert not (false & really_true).any()
    return false.sum() / really_false.sum()


def test_6_and_12_a_fixed_mask_conceals_everything_or_nothing():
    masked = pac.hide_atoms(FULL, [C])
    assert (seen_false(masked, any_of(A, B)), seen_false(masked, C)) == (1, 0)


@pytest.mark.parametrize("width", [1, 2, 3])
def test_7_and_13_each_atom_halves_the_chance_of_seeing_a_clause_fail(width):
    masked = pac.hide_at_random(FULL, seed=0)
    assert seen_false(masked, any_of(*[A, B, C][:width])) == pytest.approx(2**-width, abs=0.02)


def test_8_a_mask_may_depend_on_the_values():
    masked = pac.hide_when(FULL, A, B, chance=0.9, otherwise=0.2, seed=0)
    hidden = ~np.logical_or(*masked.witness(A))
    assert (hidden[COINS[1]].mean(), hidden[~COINS[1]].mean()) == pytest.approx((0.9, 0.2), abs=0.02)
    assert seen_false(masked, B) == 1


def test_sample_sizes():
    # (10 ln 2 + ln 20) / 0.01 is 992.7.
    assert pac.scenes_needed(10, epsilon=0.01, delta=0.05) == 993
    assert pac.scenes_needed(10, epsilon=0.01, delta=0.05, eta=0.25) == 3971
    assert pac.chaining_bits(4) == pytest.approx(12.68, abs=0.01)
    assert pac.resolution_bits(8, 3) == pytest.approx((4 * np.e) ** 2 * 6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pac.scenes_needed(-1, epsilon=0.1, delta=0.1), "bits"),
        (lambda: pac.scenes_needed(1, epsilon=0, delta=0.1), "epsilon"),
        (lambda: pac.scenes_needed(1, epsilon=0.1, delta=0.1, eta=0), "eta"),
        (lambda: pac.resolution_bits(3, 0), "space"),
        (lambda: pac.hide_at_random(FULL, chance=2), "chance"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(FiltergenError, match=message):
        call()
