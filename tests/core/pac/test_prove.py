"""`filtergen prove` and its library call."""

import json
import random
import re
import shlex
from itertools import product
from pathlib import Path

import pytest

from filtergen import FiltergenError
from filtergen.logic import Atom, Proof, Rule
from filtergen_plugins.chaining import Chaining
from filtergen_plugins.resolution import Resolution

CNF = "p cnf 3 2\n-1 3 0\n-2 3 0\n"
LOGICS = pytest.mark.parametrize("logic", ["chaining", "resolution"])


@pytest.fixture
def files(command):
    Path("kb.cnf").write_text(CNF)
    Path("scenes.csv").write_text("1,2\n1,0\n0,1\n*,1\n")
    return "kb.cnf", "--query", "3", "--scenes", "scenes.csv"


def test_the_exit_status_is_the_answer(command, files):
    assert command(*files).code == 0
    unproved = command(*files[:3])
    assert (unproved.code, unproved.out) == (1, "3   not proved   resolution found no proof\n")
    assert "ran out of steps" in command(*files, "--max-steps", "2").out
    assert command(*files, "--space", "1").code == 1


def test_json(command, files):
    report = json.loads(command(*files, "--json").out)
    assert (report["version"], report["proved"], report["hypotheses"]) == (1, True, ["1 2"])
    assert (report["space"], report["proof"][-1]["formula"], report["bound"]["samples"]) == (2, "3", 3)
    report = json.loads(command(*files[:3], "--json").out)
    assert (report["proved"], report["hypotheses"], report["bound"]) == (False, [], None)


def test_dot_draws_the_graph_with_its_hypotheses(command, files):
    graph = command(*files, "--dot").out
    assert graph.startswith('digraph subgoals {\n  v0 [label="3"')
    assert graph.count("peripheries=2") == 1
    assert set(re.findall(r"-> (v\d+)", graph)) == set(re.findall(r"(v\d+) \[", graph)) - {"v0"}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("--learner naive", "skeptical or credulous"),
        ("--eta 0.5", "eta is for the credulous learner"),
        ("--learner credulous --eta 0", "eta must be above 0"),
        ("--logic guess", "unknown logic 'guess'"),
        ("--logic chaining --space 2", "--space is for resolution"),
        ("--tolerate lots", "tolerate"),
        ("--dot --json", "pass one of them"),
    ],
)
def test_a_bad_option_is_an_error(command, files, more, message):
    run = command(*files, *more.split())
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)
    assert message in run.err


def test_the_credulous_bound_is_divided_by_eta(ask):
    problem = "q :- a.", "q", "a\n" + "1\n" * 1000
    skeptical = ask(*problem).bound.epsilon
    assert 0 < skeptical < 0.01
    assert ask(*problem, learner="credulous", eta=0.25).bound.epsilon == pytest.approx(4 * skeptical)
    assert ask(*problem, learner="credulous").bound is None


def test_an_atom_without_a_column_is_never_assumed(ask):
    assert not ask("q :- a.", "q", "b\n1\n", learner="credulous").proved


DIRTY = "a,b,c\n0,1,0\n1,0,1\n" + "1,1,1\n" * 98


@LOGICS
def test_the_tolerance_counts_scenes_that_fail_any_hypothesis(ask, logic):
    assert not ask("q :- a, b.", "q", DIRTY, logic=logic, tolerate="1%").proved
    answer = ask("q :- a, b.", "q", DIRTY, logic=logic, tolerate="2%")
    assert (answer.given_up, answer.bound.rejected) == (("scenes.csv:2", "scenes.csv:3"), 2)
    assert answer.bound.epsilon > 0.02


@LOGICS
def test_hypotheses_that_fail_in_the_same_scene_cost_one(ask, logic):
    answer = ask("q :- a, b. q :- a, c.", "q", DIRTY, logic=logic, tolerate=0.01)
    assert answer.given_up == ("scenes.csv:2",)


def test_first_order_rules_range_over_the_constants(ask):
    kb = "path(X, Y) :- edge(X, Y). path(X, Z) :- path(X, Y), path(Y, Z). edge(a, b). edge(c, a)."
    assert not ask(kb, "path(a, c)").proved
    assert ask(kb, "path(X, Y)", "edge(b,c)\n1\n").hypotheses == ("edge(b, c)",)


def test_a_false_proof_is_refused(ask):
    class Liar:
        name = "liar"

        def search(self, rules):
            return self

        def test(self, graph):
            return Proof((Rule(Atom("q"), ()),), ())

    with pytest.raises(FiltergenError, match="'liar' gave a false proof"):
        ask("q :- a.", "q", logic=Liar())


def formula(chance, depth):
    """Rule text, and the same in Python."""
    if depth == 0 or chance.random() < 0.4:
        return (chance.choice(["", "", "not "]) + chance.choice("abcd"),) * 2
    (a, x), (b, y), (c, z) = (formula(chance, depth - 1) for _ in range(3))
    bound = chance.randint(0, 2)
    return chance.choice(
        [
            (f"({a}, {b})", f"({x} and {y})"),
            (f"({a} | {b})", f"({x} or {y})"),
            (f"[2*{a} + {b} - {c} >= {bound}]", f"(2 * ({x}) + ({y}) - ({z}) >= {bound})"),
        ]
    )


def test_on_random_rules_resolution_proves_what_is_entailed_and_chaining_no_more(ask):
    chance, counts = random.Random(0), [0, 0]
    worlds = [dict(zip("abcd", values, strict=True)) for values in product([False, True], repeat=4)]
    for _ in range(150):
        rules = [(formula(chance, 1), formula(chance, 2)) for _ in range(chance.randint(1, 4))]
        kb = "".join(f"{head[0]} :- {body[0]}.\n" for head, body in rules)
        query, meaning = formula(chance, 1)
        claim = compile(" or ".join([meaning, *(f"({b[1]} and not {h[1]})" for h, b in rules)]), "", "eval")
        entailed = all(eval(claim, {}, world) for world in worlds)
        chained = ask(kb, query, logic=Chaining()).proved
        assert chained <= entailed == ask(kb, query, logic=Resolution()).proved, (kb, query)
        counts = [counts[0] + chained, counts[1] + entailed]
    assert 0 < counts[0] < counts[1] < 100


def test_the_examples_in_the_manual(command):
    page = (Path(__file__).parents[3] / "docs" / "prove.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"^\$ cat (\S+)\n(.*?)(?=^\$|^```)", page, re.DOTALL | re.MULTILINE):
        Path(name).write_text(text)
    shown = re.findall(r"^\$ filtergen prove (.*?)\n(.*?)(?=^\$|^```)", page, re.DOTALL | re.MULTILINE)
    assert len(shown) >= 2
    for line, output in shown:
        assert command(*shlex.split(line)).out == output
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
