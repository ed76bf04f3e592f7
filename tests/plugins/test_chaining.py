"""Backward chaining, against forward chaining and for obliviousness."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from filtergen._learner import learn
from filtergen.logic import Atom, Formula, Proof, Rule, Scenes, Threshold, all_of, any_of, negation
from filtergen_plugins.chaining import Chaining

ATOMS = Q, A, B, C, D, E = tuple(map(Atom, "qabcde"))
TRUE, FALSE = (np.array([True]), np.array([False])), (np.array([False]), np.array([True]))

quick = settings(derandomize=True, deadline=None, database=None, max_examples=200)
atoms = st.sampled_from(ATOMS)
terms = st.lists(st.tuples(st.integers(0, 3), atoms), max_size=3).map(tuple)
subgoals = st.one_of(atoms, atoms, st.builds(Threshold, terms, st.integers(0, 4)))
programs = st.lists(st.builds(Rule, atoms, st.lists(subgoals, max_size=3).map(tuple)), max_size=12)


@dataclass
class Program:
    """Knowledge that records which rules were pulled."""

    clauses: Sequence[Rule]
    true: Collection[Atom] = ()
    false: Collection[Atom] = ()
    pulled: list[Rule] = field(default_factory=list)

    def rules(self, head: Atom) -> Iterator[Rule]:
        for rule in self.clauses:
            if rule.head == head:
                self.pulled.append(rule)
                yield rule

    def assumable(self, atom: Atom) -> bool:
        return atom in self.true or atom in self.false

    def prove(self, query: Formula = Q) -> Proof | None:
        columns = dict.fromkeys(self.true, TRUE) | dict.fromkeys(self.false, FALSE)
        return learn(Chaining(), query, self, Scenes(1, columns))


def follows(formula: Formula, known: Collection[Formula]) -> bool:
    if formula in known or isinstance(formula, Atom):
        return formula in known
    return sum(weight for weight, term in formula.terms if follows(term, known)) >= formula.bound


@quick
@given(programs, st.sets(atoms, max_size=3))
def test_it_proves_what_forward_chaining_does(rules: list[Rule], true: set[Atom]) -> None:
    closure = set(true)
    for _ in ATOMS:
        closure |= {rule.head for rule in rules if follows(all_of(*rule.body), closure)}
    for query in ATOMS:
        proof = Program(rules, true).prove(query)
        assert (proof is not None) == (query in closure)
        if proof is not None:
            known = set(proof.hypotheses)
            assert all(follows(hypothesis, true) for hypothesis in known)
            for rule in proof.rules:
                assert rule in rules
                assert rule.head not in known
                assert follows(all_of(*rule.body), known)
                known.add(rule.head)
            assert query in known


@st.composite
def trees(draw: st.DrawFn, head: Atom = Q) -> list[Rule]:
    """Rules in which no subgoal is shared, and whose atoms are named for their paths from the query."""
    rules = []
    for way in range(draw(st.integers(0, 2)) if len(head.name) < 7 else 0):
        body = tuple(Atom(f"{head.name}{way}{place}") for place in range(draw(st.integers(1, 2))))
        rules.append(Rule(head, body))
        for atom in body:
            rules += draw(trees(atom))
    return rules


@quick
@given(trees(), st.data())
def test_it_is_oblivious(rules: list[Rule], data: st.DataObject) -> None:
    below = [atom for rule in rules for atom in rule.body if isinstance(atom, Atom)]
    some = st.sets(st.sampled_from(below or [Q]), max_size=4)
    less = Program(rules, data.draw(some))
    more = Program(rules, {*less.true, *data.draw(some)})
    before, after = less.prove(), more.prove()
    assert before is None or after is not None
    assert more.pulled == [rule for rule in less.pulled if rule in more.pulled]
    for skipped in set(less.pulled) - set(more.pulled):
        path = [Atom(skipped.head.name[:end]) for end in range(1, len(skipped.head.name) + 1, 2)]
        assert any(Program(rules, more.true).prove(goal) for goal in path)


@quick
@given(programs, st.sets(atoms, max_size=2))
def test_knowing_what_it_never_asks_about_changes_nothing(rules: list[Rule], true: set[Atom]) -> None:
    asked = set()

    class Watched(Program):
        def assumable(self, atom: Atom) -> bool:
            asked.add(atom)
            return super().assumable(atom)

    less = Watched(rules, true)
    proof = less.prove()
    more = Program(rules, true | (set(ATOMS) - asked))
    assert (more.prove(), more.pulled) == (proof, less.pulled)


def test_the_fragile_sculpture() -> None:
    broken, crushed, fragile, hit, hard = map(Atom, ["broken", "crushed", "fragile", "hit", "hard"])
    rules = [Rule(broken, (crushed, fragile)), Rule(broken, (hit, fragile, hard))]
    assert Program(rules, {crushed, fragile}).prove(broken) == Proof((rules[0],), (crushed, fragile))
    assert Program(rules, {hit, fragile}).prove(broken) is None


def test_a_rule_is_pulled_only_after_those_before_it_fail() -> None:
    program = Program([Rule(Q, (A,)), Rule(Q, (B,)), Rule(Q, ()), Rule(B, ())], {B})
    assert program.prove() == Proof((Rule(Q, (B,)),), (B,))
    assert program.pulled == [Rule(Q, (A,)), Rule(Q, (B,))]


def test_a_proof_lists_once_each_hypothesis_that_it_uses() -> None:
    rules = [Rule(Q, (A, B)), Rule(Q, (D, C, D)), Rule(C, (E, D))]
    assert Program(rules, {A, D, E}).prove() == Proof((rules[2], rules[1]), (D, E))


def test_a_cycle_does_not_support_itself() -> None:
    assert Program([Rule(Q, (Q,)), Rule(Q, (A,)), Rule(A, (Q,))]).prove() is None


def test_a_goal_that_waited_on_a_cycle_still_succeeds() -> None:
    rules = [Rule(Q, (A, B)), Rule(A, (B,)), Rule(B, (A,)), Rule(A, ())]
    assert Program(rules).prove() == Proof((rules[3], rules[2], rules[0]), ())


def test_a_chain_deeper_than_the_stack() -> None:
    chain = [Q, *(Atom(str(link)) for link in range(1500))]
    rules = [Rule(head, (body,)) for head, body in pairwise(chain)]
    assert Program(rules, {chain[-1]}).prove() == Proof(tuple(reversed(rules)), (chain[-1],))


def test_failure_is_not_negation() -> None:
    fact, query = Rule(A, ()), Threshold(((2, A), (-1, B)), 2)
    assert Program([fact]).prove(query) is None
    assert Program([fact], false={B}).prove(query) == Proof((fact,), (negation(B),))
    assert Program([fact], false={B}).prove(negation(all_of(A, B))) == Proof((), (negation(B),))


def test_constants_need_no_hypothesis() -> None:
    assert Program([]).prove(all_of()) == Proof((), ())
    assert Program([]).prove(any_of()) is None
