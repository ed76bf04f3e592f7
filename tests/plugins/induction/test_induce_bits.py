"""Description lengths, and the search for the least."""

import io
import math
import random

import pytest

from filtergen_plugins.induction import induce, score
from filtergen_plugins.induction._theories import Lexicon, Literal, Rule, subset_bits
from filtergen_plugins.prolog import Prolog

# The graph of Conklin and Witten's table 1, as each vertex's successors.
GRAPH = {0: [1, 3], 1: [2], 3: [2, 4], 4: [5, 6], 6: [8], 7: [6, 8]}
EDGES = [(a, b) for a in GRAPH for b in GRAPH[a]]


def closure(edges):
    paths = set(edges)
    while more := {(a, d) for a, b in paths for c, d in edges if b == c} - paths:
        paths |= more
    return sorted(paths)


PATHS = closure(EDGES)
EDGE = "reach(X, Y) :- linked(X, Y). "
T1 = "reach(X, Y)."
T6 = EDGE + "reach(X, Y) :- linked(X, Z), reach(Z, Y)."
EVEN = "even(0). even(s(s(N))) :- even(N)."


def network(paths=PATHS, edges=EDGES):
    return "".join(f"linked{each}. " for each in edges) + "".join(f"pos(reach{each}). " for each in paths)


def scored(task, theory, **options):
    return score(io.StringIO(task), io.StringIO(theory), **options)


def learned(task, **options):
    return induce(io.StringIO(task), prefer="bits", time=120, **options)


def numeral(n):
    return "s(" * n + "0" + ")" * n


@pytest.mark.parametrize(
    ("theory", "theory_bits", "data_bits", "exceptions"),
    [
        (T1, 11.781360, 60.393389, 0),
        ("".join(f"reach{each}. " for each in PATHS), 175.228575, 0, 0),
        ("", 175.228575, 0, 19),
        (EDGE, 109.594957, 0, 9),
        (EDGE + "reach(X, Y) :- linked(X, Z).", 42.762539, 47.383952, 0),
        (EDGE + "reach(X, Y) :- linked(X, Z), linked(Z, Y).", 92.984510, 0, 4),
        (T6, 52.806933, 0, 0),
        (":- table reach/2. " + EDGE + "reach(A, B) :- reach(A, C), reach(C, B).", 52.806933, 0, 0),
    ],
)
def test_table_1(theory, theory_bits, data_bits, exceptions):
    found = scored(network(), theory)
    assert (found.theory_bits, found.data_bits) == pytest.approx((theory_bits, data_bits), abs=1e-6)
    assert (found.exceptions, found.total_bits) == (exceptions, found.theory_bits + found.data_bits)


@pytest.mark.parametrize(("examples", "wins"), [(16, True), (15, False)])
def test_the_recursion_beats_the_empty_body_down_to_16_examples(examples, wins):
    task = network(PATHS[:examples])
    assert (scored(task, T6).total_bits < scored(task, T1).total_bits) is wins


def ravens(n):
    """The three theories' totals. An observation is a bird with its colour, so 2n are possible."""
    task = "".join(f"black(e{at}). pos(raven(e{at})). " for at in range(n))
    raw = subset_bits(2 * n, n)
    listed = [Rule(Literal(("raven", 1), (0,)), (Literal(("black", 1), (0,)),))] * n
    return (
        Lexicon(constants=n, predicates=2).theory_bits(listed),
        scored(task, "raven(X).").theory_bits + raw,
        scored(task, "raven(X) :- black(X).").total_bits,
    )


@pytest.mark.parametrize("n", [1, 3, 4, 15, 50])
def test_the_raven_formulas(n):
    atom, raw = math.log2(n + 1), math.log2(math.comb(2 * n, n))
    listed, everything, black = ravens(n)
    assert (listed, everything, black) == pytest.approx(
        (1 + n * (6 + 2 * atom), 4 + atom + raw, 7 + 2 * atom)
    )
    assert (black < everything) is (n >= 4)


def test_fifty_ravens_are_compressed_to_a_fifth():
    assert ravens(50)[2] / subset_bits(100, 50) == pytest.approx(0.1904, abs=5e-5)


def test_the_search_finds_the_recursion_from_positive_examples():
    found = learned(network() + "max_body(2).")
    assert found.finished
    assert found.score.total_bits == pytest.approx(52.806933)
    assert scored(network(), found.program) == found.score
    prolog = Prolog()
    prolog.consult(network() + found.program)
    assert sorted({(each["A"], each["B"]) for each in prolog.query("reach(A, B)")}) == PATHS


@pytest.mark.parametrize("seed", range(3))
def test_on_graphs_with_cycles_the_content_is_the_closure(seed):
    rng = random.Random(seed)
    edges = sorted({(rng.randrange(12), rng.randrange(12)) for _ in range(16)})
    paths = closure(edges)
    found = scored(network(paths[::2], edges), T6)
    assert found.content == len(paths)
    assert found.data_bits == pytest.approx(math.log2(math.comb(len(paths), len(paths[::2]))))


BIRDS = "".join(
    [
        *(f"bird(b{at}). " for at in range(30)),
        *(f"penguin(b{at}). " for at in range(9)),
        *(f"fish(f{at}). " for at in range(20)),
        *(f"pos(flies(b{at})). " for at in range(9, 30)),
    ]
)


def test_a_negation_is_learned_and_an_oddity_kept_as_a_fact():
    assert learned(BIRDS).program == "flies(A) :- bird(A), \\+ penguin(A).\n"
    found = learned(BIRDS + "pos(flies(f3)).")
    assert (found.program.splitlines()[1:], found.score.exceptions) == (["flies(f3)."], 1)


def test_no_theory_may_entail_a_negative_example():
    task = "colour(a). colour(b). colour(c). pos(p(a)). pos(p(b)). "
    assert learned(task).program == "p(_).\n"
    assert learned(task + "neg(p(c)).").program == "p(a).\np(b).\n"
    assert scored(task + "neg(p(c)).", "p(_).").warnings == ("the theory entails the negative example p(c)",)


def test_a_proof_costs_a_bit_for_each_choice_between_two_clauses():
    found = scored("".join(f"pos(even({numeral(n)})). " for n in (0, 2, 8)), EVEN)
    assert (found.code, found.content, found.data_bits) == ("proof", None, 1 + 2 + 5)


def test_in_the_proof_code_only_the_smallest_missed_example_becomes_a_fact():
    found = scored("".join(f"pos(even({numeral(n)})). " for n in (4, 0, 2)), "even(s(s(N))) :- even(N).")
    assert found.program == "even(s(s(A))) :- even(A).\neven(0).\n"


def test_the_search_takes_terms_apart():
    task = "".join(f"pos(even({numeral(n)})). " for n in range(0, 40, 2))
    assert learned(task).program == "even(0).\neven(s(s(A))) :- even(A).\n"


def test_a_recursion_is_found_though_no_example_follows_from_another():
    task = "".join(f"pos(twice({numeral(n)}, {numeral(2 * n)})). " for n in (1, 3, 5, 7, 9))
    prolog = Prolog()
    prolog.consult(learned(task + "max_body(1). max_vars(2).").program)
    assert next(prolog.query(f"twice({numeral(12)}, X)"))["X"] == prolog.read(numeral(24))


def test_the_probabilistic_code_is_the_entropy_when_each_clause_gives_one_atom():
    found = scored("pos(toss(h)). " * 6 + "pos(toss(t)). " * 2, "toss(h). toss(t).", code="probabilistic")
    assert found.probabilities == pytest.approx((0.75, 0.25))
    assert found.data_bits == pytest.approx(-6 * math.log2(0.75) - 2 * math.log2(0.25))
    assert found.theory_bits == pytest.approx(1 + 2 * 3 + math.log2(8) / 2)


def test_only_the_probabilistic_code_sees_that_some_examples_are_commoner():
    task = "".join(f"warm({each}). " + f"pos(seen({each})). " * 30 for each in ("red", "pink", "gold"))
    task += "".join(f"cold(c{at}). pos(seen(c{at})). " for at in range(20))
    assert learned(task).program == "seen(_).\n"
    assert "seen(A) :- warm(A)." in learned(task, code="probabilistic").program
