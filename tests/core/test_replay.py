"""The replaying checker refuses every proof that does not follow."""

import pytest

from filtergen._replay import InvalidProof, replay
from filtergen.logic import CONTRADICTION, Atom, Proof, Rule, Step, all_of, any_of, negation

Q, A, B = map(Atom, "qab")
RULES = VIA_A, VIA_B, A_FROM_B, NOT_BOTH = (
    Rule(Q, (A,)),
    Rule(Q, (B,)),
    Rule(A, (B,)),
    Rule(CONTRADICTION, (A, B)),
)
STEPS = (Step((Q, negation(A))), Step((A, B)), Step((Q, B), A), Step((Q, negation(B))), Step((Q,), B))


def resolved(*steps, hypothesis=None):
    return Proof((VIA_A, VIA_B), (hypothesis or any_of(A, B),), steps)


def test_true_proofs_replay_and_their_space_is_measured():
    assert replay(Proof((A_FROM_B, VIA_A), (B,)), Q, RULES.__contains__) == 0
    assert replay(Proof((NOT_BOTH,), (B,)), negation(A), RULES.__contains__) == 0
    assert replay(resolved(*STEPS), Q, RULES.__contains__) == 2
    assert replay(resolved(STEPS[3], *STEPS[:3], STEPS[4]), Q, RULES.__contains__) == 3


@pytest.mark.parametrize(
    ("proof", "message"),
    [
        (Proof((Rule(Q, ()),), ()), "not in the knowledge base"),
        (Proof((VIA_A, A_FROM_B), (B,)), "before the body is known"),
        (Proof((VIA_A,), (any_of(A, B),)), "before the body is known"),
        (Proof((NOT_BOTH,), ()), "before the body is known"),
        (Proof((A_FROM_B,), (B,)), "does not reach the query"),
        (resolved(Step((Q,))), "no rule or hypothesis implies line 1"),
        (resolved(*STEPS, hypothesis=any_of(A, B, Q)), "no rule or hypothesis implies line 2"),
        (resolved(STEPS[0], STEPS[2]), "fewer than two clauses"),
        (resolved(*STEPS[:2], Step((Q,), A)), "line 3 is not the resolvent"),
        (resolved(*STEPS[:2], Step((Q, B), B)), "line 3 is not the resolvent"),
        (resolved(*STEPS[:3]), "does not reach the query"),
        (resolved(Step((all_of(A, B),))), "not a literal"),
    ],
)
def test_a_false_proof_is_refused(proof, message):
    with pytest.raises(InvalidProof, match=message):
        replay(proof, Q, RULES.__contains__)
