"""Bandits and hot traces."""

import io
import random
from itertools import islice

import pytest

from filtergen_plugins.prolog import BudgetExhausted, Prolog
from filtergen_plugins.prolog._adaptive import search
from filtergen_plugins.prolog._adaptive.information import Answers

bandits = pytest.mark.parametrize("control", ["ucb1", "exp4p"])

ANCESTORS = """
    :- dynamic parent/2.
    ancestor(A, B) :- parent(A, B).
    ancestor(_, _) :- count_down({}).
    ancestor(A, B) :- parent(A, X), ancestor(X, B).
    count_down(N) :- N > 0, M is N - 1, count_down(M).
    parent(tom, fred).
    parent(fred, jill).
"""
CHAIN = """
    :- dynamic edge/2.
    reach(A, B) :- edge(A, B).
    reach(A, B) :- detour(A, B).
    reach(A, B) :- edge(A, X), reach(X, B).
    detour(_, _) :- between(1, 50, _), fail.
"""


def loaded(control, program, **options):
    engine = Prolog(control=control, **options)
    engine.consult(program)
    return engine


def texts(engine, goal, limit=None, budget=100_000):
    answers = islice(engine.query(goal, budget=budget), limit)
    return [",".join(map(engine.write, answer.values())) for answer in answers]


def cost(engine, goal):
    query = engine.query(goal, budget=100_000)
    next(query)
    return query.inferences


@bandits
@pytest.mark.parametrize(
    "goal", ["ancestor(tom, jill)", "once(ancestor(tom, jill))", "\\+ \\+ ancestor(tom, jill)"]
)
def test_the_length_of_a_dead_end_makes_no_difference(control, goal):
    assert len({cost(loaded(control, ANCESTORS.format(10**power)), goal) for power in (8, 9)}) == 1
    with pytest.raises(BudgetExhausted):
        cost(loaded("standard", ANCESTORS.format(10**8)), goal)


@bandits
def test_a_graph_gives_its_descendants_and_little_goes_to_the_dead_end(control):
    chance = random.Random(0)
    edges = [(a, b) for a in range(250) for b in range(a + 1, 250) if chance.random() < 1 / 8]
    reached = {0}
    for a, b in edges:
        reached |= {b} if a in reached else set()
    engine = loaded(control, ANCESTORS.format(10**9) + " ".join(f"parent{edge}." for edge in edges))
    found = texts(engine, "ancestor(0, X)", len(reached) - 1, budget=500_000)
    assert set(map(int, found)) == reached - {0}
    _, dead_end, _ = engine.learned()[0].clauses
    assert dead_end.reward == 0
    assert 0 < dead_end.inferences < 0.05 * engine.inferences


@bandits
@pytest.mark.parametrize("rule", ["path(A, X), edge(X, B)", "path(A, X), path(X, B)", "path(A, B)"])
def test_left_recursion_starves_nothing(control, rule):
    program = f"""path(A, B) :- {rule}.  path(A, B) :- edge(A, B).  path(A, B) :- edge(A, X), path(X, B).
        edge(a, b). edge(b, c). edge(c, a)."""
    assert sorted(texts(loaded(control, program), "path(a, X)", 3)) == ["a", "b", "c"]


@bandits
def test_cuts_and_side_effects_keep_the_standard_order(control):
    program = """
        slow(1) :- between(1, 30000, N), N =:= 30000.
        slow(2) :- true, true.
        first(X) :- slow(X), !.
        noisy(X) :- slow(X), write(X).
        noisy(3) :- write(3).
    """
    engine = loaded(control, program, output=(output := io.StringIO()))
    assert texts(engine, "slow(X)") == ["2", "1"]
    for goal in "first(X)", "once(slow(X))", "(slow(X) -> true)", "findall(_Y, slow(_Y), [X|_])":
        assert texts(engine, goal) == ["1"]
    assert texts(engine, "noisy(X)") == ["1", "2", "3"]
    assert output.getvalue() == "123"


def random_program(chance):
    """A rule calls only earlier predicates, or recurs on a shorter list, so every query ends."""

    def goal(below):
        first, second = chance.choices(["X", "Y", "Z", "Z", "a", "b"], k=2)
        return f"p{chance.randrange(below)}({first}, {second})"

    def part(below):
        shapes = [
            "{}",
            "{}",
            "{}",
            "({} ; {})",
            "({} -> {} ; {})",
            "\\+ {}",
            "once({})",
            "walk([a, b], X, Y)",
        ]
        return chance.choice(shapes).format(goal(below), goal(below), goal(below))

    lines = [f"p0({chance.choice('abc')}, {chance.choice(['a', 'b', 'c', 'f(a)'])})." for _ in range(4)]
    lines += ["walk(_, X, X).", "walk([_|T], X, Y) :- p0(X, Z), walk(T, Z, Y)."]
    for number in range(1, 4):
        for _ in range(chance.randint(1, 3)):
            body = [part(number) for _ in range(chance.randint(1, 2))] + ["!"] * (chance.random() < 0.1)
            lines.append(f"p{number}(X, Y) :- {', '.join(body)}.")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(40))
def test_every_control_gives_the_same_answers(seed, monkeypatch):
    chance = random.Random(seed)
    monkeypatch.setattr(search, "_ALLOWANCE", chance.choice([300, 2000, search._ALLOWANCE]))
    program = ":- dynamic p0/2.\n" + random_program(chance)
    steps = ["p3(X, Y)", "p3(a, Y)", "assertz(p0(c, a))", "p3(X, Y)", "once(retract(p0(_, _)))", "p3(X, Y)"]

    def history(control):
        engine = loaded(control, program)
        number = "(numbervars(X-Y, 0, _) -> true)"
        return [set(texts(engine, f"{step}, {number}", budget=10**7)) for step in steps]

    assert history("standard") == history("ucb1") == history("exp4p")


def test_the_reward_is_a_bit_and_the_change_in_total_correlation():
    answers = Answers(2)
    assert [answers.gain(pair, pair) for pair in ("aa", "bb", "aa")] == [1, 2, 0]
    assert answers.total_correlation == 1
    for pair in "ab", "ba":
        answers.gain(pair, pair)
    assert answers.total_correlation == pytest.approx(0)


def warmed(control, **options):
    edges = " ".join(f"edge(n({row}, {at}), n({row}, {at + 1}))." for row in range(9) for at in range(3))
    engine = loaded(control, CHAIN + edges, **options)
    for row in range(8):
        cost(engine, f"reach(n({row}, 0), n({row}, 3))")
    return engine


@bandits
def test_a_hot_trace_is_one_clause_and_saves_inferences(control):
    hot, cold = warmed(control), warmed(control, hot_traces=False)
    assert hot.learned()[0].hot_traces[0].clause == "reach(A, B) :- edge(A, C), edge(C, D), edge(D, B)."
    assert cold.learned()[0].hot_traces == ()
    assert cost(hot, "reach(n(8, 0), n(8, 3))") < cost(cold, "reach(n(8, 0), n(8, 3))")


@bandits
def test_a_new_fact_is_chained_forward_and_forgotten_with_its_premise(control):
    engine = warmed(control)
    texts(engine, "assertz(edge(n(0, 3), last))")
    assert engine.learned()[0].hot_traces[0].derived == 1
    assert cost(engine, "reach(n(0, 1), last)") <= 2
    texts(engine, "retract(edge(n(0, 2), _))")
    assert texts(engine, "reach(n(0, 1), last)") == []
