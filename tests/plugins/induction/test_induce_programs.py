"""The fewest clauses and the least cost. Each program is judged by running it on the Prolog."""

import io
import itertools
import random
from pathlib import Path
from types import SimpleNamespace

import pytest

from filtergen_plugins.induction import _clock, induce
from filtergen_plugins.prolog import Prolog

TASKS = Path(__file__).parents[3] / "docs" / "tasks"

CHAIN = "metarule(chain, [P,Q,R], [P,A,B], [[Q,A,C],[R,C,B]]). "
SAME = "metarule(same, [P,Q], [P,A,B], [[Q,A,B]]). "
CURRY = "metarule(curry, [P,Q,K], [P,A,B], [[Q,A,B,K]]). "


def learned(task, prefer="clauses"):
    found = induce(io.StringIO(task), prefer=prefer, time=300)
    assert found.finished
    return found


def loaded(task, found):
    prolog = Prolog()
    prolog.consult(task + "\n" + found.program)
    return prolog


def first(prolog, goal):
    """The first value of X, and the inferences that it took."""
    query = prolog.query(goal, budget=10**7)
    answer = next(query, None)
    return None if answer is None else prolog.write(answer.get("X", "true")), query.inferences


@pytest.fixture
def counted(monkeypatch):
    """Time is how often the clock is read, so that a search stops at the same place on any machine."""
    ticks = itertools.count()
    monkeypatch.setattr(_clock, "time", SimpleNamespace(monotonic=lambda: next(ticks) / 1000))


def both(name, time):
    task = (TASKS / name).read_text(encoding="utf-8")
    return task, learned(task), induce(io.StringIO(task), prefer="cost", time=time)


def test_the_shortest_program_for_duplicates_is_quadratic_and_the_cheapest_sorts(counted):
    task, shortest, cheapest = both("duplicate.pl", 30)
    assert (cheapest.finished, cheapest.searched) == (False, 3)
    assert (shortest.clauses, cheapest.clauses) == (3, 4)
    assert "ordered(" in cheapest.program
    assert list(cheapest.descent) == sorted(set(cheapest.descent), reverse=True)
    growth = []
    for found in shortest, cheapest:
        prolog, costs = loaded(task, found), []
        for size in 100, 800:
            numbers = random.Random(size).sample(range(size), size)
            answer, inferences = first(prolog, f"repeated({[*numbers, size // 2]}, X)")
            assert answer == str(size // 2)
            costs.append(inferences)
        growth.append(costs[1] / costs[0])
    assert growth[0] > 30
    assert growth[1] < 15


def test_the_postman_learns_to_use_the_bag():
    task = (TASKS / "postman.pl").read_text(encoding="utf-8")
    shortest, cheapest = learned(task), learned(task + "max_clauses(4).", "cost")
    assert cheapest.measure == "resource"
    assert "bag_letter" not in shortest.program
    assert "bag_letter" in cheapest.program
    assert cheapest.cost < 0.7 * shortest.cost
    letters = "[3-40, 17-2, 25-31, 8-9, 38-12, 21-5, 30-1]"
    assert first(loaded(task, cheapest), f"deliver(s(0, {letters}, [], []), s(0, [], [], []))")[0] == "true"


def test_the_cheapest_program_for_strings_is_longer_than_the_shortest(counted):
    task, shortest, cheapest = both("strings.pl", 6)
    assert (shortest.clauses, cheapest.clauses, shortest.warnings) == (3, 4, ())
    assert cheapest.cost < shortest.cost
    for found in shortest, cheapest:
        goal = "atom_chars('Ping of Mira.', Line), host(Line, Name), atom_chars(X, Name)"
        assert first(loaded(task, found), goal)[0] == "'Mira'"


UNSEEN = {
    "an invented parent": (
        "mum(a, b). mum(b, c). mum(e, f). dad(d, b). dad(b2, c). dad(f, g). dad(c, h). dad(i, b2). "
        "pos(gran(a, c)). pos(gran(d, c)). pos(gran(e, g)). pos(gran(i, c)). neg(gran(a, b)). "
        + CHAIN
        + SAME,
        3,
        {"gran(b, X)": "h", "gran(h, X)": None},
    ),
    "mutual recursion": (
        "zero(0). less(N, M) :- N > 0, M is N - 1. pos(even(0)). pos(even(4)). neg(even(1)). neg(even(3)). "
        "metarule(base, [P,Q], [P,A], [[Q,A]]). metarule(step, [P,Q,R], [P,A], [[Q,A,B],[R,B]]).",
        3,
        {"even(30)": "true", "even(31)": None},
    ),
    "a recursion that is not a tail call": (
        "tail([_|T], T). next(A, B) :- integer(A), B is A + 1. nil([], 0). functional. "
        "pos(size([], 0)). pos(size([a], 1)). pos(size([a,b,c], 3)). pos(size([a,b,c,d,e], 5)). "
        + CHAIN
        + SAME,
        3,
        {"size([1,2,3,4,5,6,7,8,9], X)": "9"},
    ),
    "a predicate that is called twice": (
        "up(X-Y, X-Z) :- Y < 9, Z is Y + 1. right(X-Y, Z-Y) :- X < 9, Z is X + 1. "
        "down(X-Y, X-Z) :- Y > 0, Z is Y - 1. functional. pos(go(0-0, 4-4)). pos(go(1-2, 5-6)). " + CHAIN,
        3,
        {"go(3-1, X)": "7-5"},
    ),
    "constants that the background only compares": (
        "drop([], [], _). drop([X|T], R, K) :- ( X == K -> R = S ; R = [X|S] ), drop(T, S, K). functional. "
        "pos(f([a,x,b,y], [a,b])). pos(f([x,x,c], [c])). " + CHAIN + CURRY,
        3,
        {"f([y,q,x], X)": "[q]"},
    ),
    "built-ins, which throw on the wrong type": (
        "body_pred(msort/2). body_pred(last/2). body_pred(succ/2). body_pred(length/2). functional. "
        "pos(f([3,9,2], 10)). pos(f([5,1,2,0], 6)). " + CHAIN,
        2,
        {"f([4,20,7], X)": "21"},
    ),
    "background that never returns": (
        "spin(A, B) :- spin(A, B). count(A, A). count(A, B) :- count(s(A), B). tail([_|T], T). "
        "pos(f([a,b,c], [c])). " + CHAIN,
        1,
        {"f([1,2,3,4], X)": "[3,4]"},
    ),
}


@pytest.mark.parametrize("name", UNSEEN)
def test_the_shortest_program_answers_new_questions(name):
    task, clauses, questions = UNSEEN[name]
    found = learned(task)
    assert found.clauses == clauses
    assert {goal: first(loaded(task, found), goal)[0] for goal in questions} == questions


@pytest.mark.parametrize("name", UNSEEN)
def test_the_tree_cost_is_what_the_prolog_counts(name):
    task = UNSEEN[name][0]
    found = learned(task)
    prolog = loaded(task, found)
    examples = (
        "pos(E), E =.. L, append(I, [_], L), append(I, [_], M), G =.. M" if "functional" in task else "pos(G)"
    )
    goals = [each["G"] for each in prolog.query(f"{examples} ; catch(neg(G), _, fail)")]
    assert found.cost == max(first(prolog, prolog.write(goal))[1] for goal in goals)


@pytest.mark.parametrize("seed", range(25))
def test_pruning_keeps_the_cheapest_of_all_programs(seed):
    """Against every ordered program of up to two clauses with no invention, run on the Prolog."""
    rng = random.Random(seed)
    edges = {name: {tuple(sorted(rng.sample(range(6), 2))) for _ in range(6)} for name in "pq"}
    facts = "".join(f"{name}{edge}. " for name in edges for edge in sorted(edges[name]))
    bodies = [f"{a}(A, B)" for a in "pq"] + [f"{a}(A, C), {b}(C, B)" for a in "pq" for b in "pqf"]
    programs = [each for size in (1, 2) for each in itertools.permutations(bodies, size)]
    pairs = list(itertools.combinations(range(6), 2))

    def outcomes(program, goals):
        prolog = Prolog()
        prolog.consult(facts + "".join(f"f(A, B) :- {body}. " for body in program))
        return [first(prolog, f"f{goal}") for goal in goals]

    truth = dict(zip(pairs, outcomes((rng.choice(bodies[:2]), rng.choice(bodies[2:])), pairs), strict=True))
    task = "".join(f"{'pos' if truth[each][0] else 'neg'}(f{each}). " for each in pairs)
    wanted = [truth[each][0] for each in pairs]
    runs = (outcomes(program, pairs) for program in programs)
    least = min(max(cost for _, cost in run) for run in runs if [answer for answer, _ in run] == wanted)
    found = learned(facts + task + CHAIN + SAME + "max_clauses(2).", "cost")
    assert found.cost <= least
    run = [first(loaded(facts, found), f"f{each}") for each in pairs]
    assert ([answer for answer, _ in run], max(cost for _, cost in run)) == (wanted, found.cost)
