"""The lightest proof, against trying every set of hypotheses."""

import itertools
import random
from dataclasses import dataclass, field

import numpy as np
import pytest

import filtergen
from filtergen._learner import learn
from filtergen._replay import replay
from filtergen.logic import Atom, Rule, Scenes, Threshold, Weight
from filtergen.testing import check_logic
from filtergen_plugins.wlp import Lightest

QUERY = Atom("query")


@dataclass
class Problem:
    clauses: list
    true: list
    pulled: list = field(default_factory=list)

    def rules(self, head):
        for rule in self.clauses:
            if rule.head == head:
                self.pulled.append(rule)
                yield rule

    def assumable(self, atom):
        return atom in self.true

    def proof(self, measure="cost"):
        scenes = Scenes(1, dict.fromkeys(self.true, (np.array([True]), np.array([False]))))
        proof = learn(Lightest(measure=measure), QUERY, self, scenes)
        if proof is not None:
            replay(proof, QUERY, set(self.clauses).__contains__)
        return proof

    def follows_from(self, hypotheses):
        known = set(hypotheses)

        def holds(part):
            if isinstance(part, Atom):
                return part in known
            return sum(weight for weight, term in part.terms if holds(term)) >= part.bound

        while new := {rule.head for rule in self.clauses if all(map(holds, rule.body))} - known:
            known |= new
        return QUERY in known


def weighing(name, cost, bits=1):
    return Atom(name, weight=Weight(cost=cost, bits=bits))


def random_problem(rng):
    """With cycles, shared subgoals, thresholds, and hypotheses that have rules of their own."""
    inner, leaves = (
        [weighing(name, rng.randint(0, 9), rng.uniform(1, 9)) for name in names]
        for names in ("abcd", "stuvwx")
    )

    def part():
        if rng.random() < 0.8:
            return rng.choice(inner + leaves)
        return Threshold(tuple((rng.randint(1, 3), part()) for _ in range(3)), rng.randint(1, 5))

    heads = [QUERY, QUERY, *rng.choices([QUERY, *inner, *inner, *leaves[:2]], k=rng.randint(3, 10))]
    clauses = [Rule(head, tuple(part() for _ in range(rng.choice([0, *[1, 2, 2, 3] * 6])))) for head in heads]
    return Problem(clauses, [inner[0], *rng.sample(leaves, 5)])


@pytest.mark.parametrize("measure", ["cost", "bits"])
def test_the_proof_is_the_lightest_by_enumeration(measure):
    def weight(atoms):
        return sum(getattr(atom.weight, measure) for atom in atoms)

    contested = 0
    for seed in range(200):
        problem = random_problem(random.Random(seed))
        sets = (each for size in range(7) for each in itertools.combinations(problem.true, size))
        weights = [weight(each) for each in sets if problem.follows_from(each)]
        proof = problem.proof(measure)
        assert (proof is not None) == bool(weights), seed
        if proof is not None:
            assert weight(proof.hypotheses) == pytest.approx(min(weights)), seed
            contested += len(set(weights)) > 2
    assert contested > 100


def test_it_passes_the_kit():
    check_logic(Lightest(), problems=40)


def test_a_hypothesis_is_paid_for_once_however_often_it_is_used():
    left, right, both = Atom("left"), Atom("right"), weighing("both", 5)
    own = [weighing("for left", 3), weighing("for right", 3)]
    clauses = [Rule(QUERY, (left, right)), Rule(left, (own[0],)), Rule(right, (own[1],))]
    clauses += [Rule(left, (both,)), Rule(right, (both,))]
    assert Problem(clauses, [both, *own]).proof().hypotheses == (both,)


def test_a_tie_goes_to_the_earlier_rule_and_without_weights_the_fewest_hypotheses_win():
    a, b, c, d = map(Atom, "abcd")
    clauses = [Rule(QUERY, (a, b)), Rule(QUERY, (d,)), Rule(QUERY, (c,))]
    assert Problem(clauses, [a, b, c, d]).proof().hypotheses == (d,)


def test_no_rule_is_pulled_after_a_fact():
    a = weighing("a", 1)
    problem = Problem([Rule(QUERY, (a,)), Rule(QUERY, ()), Rule(QUERY, (a, a))], [a])
    assert problem.proof().hypotheses == ()
    assert problem.pulled == problem.clauses[:2]


def test_endless_rules_do_not_cost_it_the_proof():
    class Endless(Problem):
        def rules(self, head):
            yield from super().rules(head)
            yield Rule(head, (Atom(head.name + "'"),))

    heavy, light = weighing("heavy", 9), weighing("light", 1)
    proof = Endless([Rule(QUERY, (light,)), Rule(QUERY, (heavy,))], [heavy, light]).proof()
    assert proof.hypotheses == (light,)


def test_a_threshold_too_intricate_to_weigh_still_gets_a_proof():
    rng = random.Random(0)
    terms = tuple((rng.randrange(10**9), weighing(f"h{n}", 1)) for n in range(40))
    clauses = [Rule(QUERY, (Threshold(terms, 10**10),))]
    assert Problem(clauses, [atom for _, atom in terms]).proof() is not None


def test_an_unknown_measure_is_refused():
    with pytest.raises(filtergen.FiltergenError, match="expected 'cost' or 'bits'"):
        Lightest(measure="speed")
