"""Treelike resolution, against z3 and against the definition of space."""

import random
from functools import cache

import numpy as np
import pytest
import z3

from filtergen._learner import Policy, attempt
from filtergen._replay import replay
from filtergen.logic import CONTRADICTION, Atom, Rule, Scenes, Threshold, all_of, any_of, negation
from filtergen.testing import check_logic
from filtergen_plugins.resolution import Resolution


def literal(number):
    return Atom(str(number)) if number > 0 else negation(Atom(str(-number)))


def denial(clause):
    return Rule(CONTRADICTION, tuple(literal(-each) for each in clause))


class Known:
    def __init__(self, rules, scenes=None):
        self.listed, self.scenes = rules, scenes or Scenes(0, {})

    def rules(self, head):
        return [rule for rule in self.listed if rule.head == head]

    def assumable(self, atom):
        return atom in self.scenes.columns

    def prove(self, query, space=None):
        outcome = attempt(Resolution(space=space), query, self, self.scenes, Policy())
        assert not outcome.out_of_steps
        self.space = outcome.proof and replay(outcome.proof, query, self.listed.__contains__)
        return outcome.proof


def random_clause(chance, atoms, width):
    return [each * chance.choice([1, -1]) for each in chance.sample(range(1, atoms + 1), width)]


def entailed(clauses, query):
    def term(number):
        return z3.Bool(f"x{number}") if number > 0 else z3.Not(z3.Bool(f"x{-number}"))

    solver = z3.SimpleSolver()
    solver.add(*(z3.Or(*map(term, clause)) for clause in clauses), *(term(-each) for each in query))
    return solver.check() == z3.unsat


def test_with_enough_space_it_agrees_with_z3():
    chance, verdicts = random.Random(0), []
    for _ in range(80):
        atoms = chance.randint(3, 10)
        clauses = [random_clause(chance, atoms, chance.choice([2, 3, 3, 3])) for _ in range(atoms * 7 // 2)]
        query = random_clause(chance, atoms, chance.randint(0, 2))
        proof = Known(list(map(denial, clauses))).prove(any_of(*map(literal, query)))
        verdicts.append(proof is not None)
        assert verdicts[-1] == entailed(clauses, query)
    assert 20 < sum(verdicts) < 60


def least_space(clauses, atoms):
    """By the definition: the best decision tree, where two subtrees of equal need cost one more."""

    @cache
    def need(clause):
        if any(clause.issuperset(each) for each in clauses):
            return 1
        free = [atom for atom in range(1, atoms + 1) if atom not in clause and -atom not in clause]
        pairs = [sorted([need(clause | {atom}), need(clause | {-atom})]) for atom in free]
        return min((max(low + 1, high) for low, high in pairs), default=np.inf)

    return need(frozenset())


def test_it_finds_a_proof_exactly_when_the_space_allows_one():
    chance, needs = random.Random(1), set()
    every = [[a, b, c] for a in (1, -1) for b in (2, -2) for c in (3, -3)]
    for turn in range(25):
        clauses = [
            random_clause(chance, 5, chance.choice([2, 3, 3, 3])) for _ in range(chance.randint(18, 30))
        ]
        clauses = clauses if turn else every
        known, need = Known(list(map(denial, clauses))), least_space(clauses, 5)
        needs.add(need)
        for space in 1, 2, 3, 4, 6:
            assert (known.prove(any_of(), space) is not None) == (need <= space)
            assert known.space in (None, need)
    assert needs >= {3, 4, np.inf}


def test_it_learns_a_clause_of_which_no_literal_always_holds():
    a, b, goal = map(Atom, "abq")
    half = np.array([True, False])
    known = Known([Rule(goal, (a,)), Rule(goal, (b,))], Scenes(2, {a: (half, ~half), b: (~half, half)}))
    assert known.prove(goal).hypotheses == (any_of(a, b),)


def test_threshold_rules_and_queries_that_are_no_clauses():
    a, b, c, goal = map(Atom, "abcq")
    two = Rule(goal, (Threshold(((1, a), (1, b), (1, c)), 2),))
    either = [Rule(CONTRADICTION, (negation(x), negation(y))) for x, y in ((a, b), (b, c), (a, c))]
    assert Known([two, *either]).prove(goal)
    assert not Known([two, *either[:2]]).prove(goal)
    assert Known([two, Rule(a, ()), Rule(b, ())]).prove(all_of(goal, a))
    assert not Known([two, Rule(a, ()), Rule(b, ())]).prove(all_of(goal, c))
    assert Known([]).prove(any_of(a, negation(a)))


def test_it_passes_the_kit():
    check_logic(Resolution(), problems=20)


@pytest.mark.parametrize("space", [0, 1.5])
def test_the_space_is_a_positive_integer(space):
    with pytest.raises(ValueError, match="space is"):
        Resolution(space=space)
