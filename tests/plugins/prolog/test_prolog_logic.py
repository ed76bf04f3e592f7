"""`--logic prolog` and `--rules`."""

import itertools

import numpy as np
import pytest

from filtergen import FiltergenError
from filtergen._learner import Policy, attempt
from filtergen.logic import Atom, Rule, Scenes
from filtergen.testing import check_logic
from filtergen_plugins.chaining import Chaining
from filtergen_plugins.prolog import _logic
from filtergen_plugins.prolog._plugin import PrologLogic

IMAGE = """
    def handle(data: bytes):
        width, height = data[0] * 256 + data[1], data[2] * 256 + data[3]
        return bytearray(width * height * 4)
"""
SMALL = [b"\0\1\0\1"]
EACH_SIDE = "strengthen(W * H * 4 =< _, (W =< {0}, H =< {0}))."


@pytest.mark.parametrize("rule_cost", [_logic._RULE_COST, 1000])
def test_the_kit_passes_even_if_every_rule_ends_a_pull(monkeypatch, rule_cost):
    monkeypatch.setattr(_logic, "_RULE_COST", rule_cost)
    check_logic(PrologLogic(), problems=40)


class Endless:
    """The first rule for the query leads to rules without end. The way out takes 30 rules."""

    def __init__(self, shape, kind):
        self.shape, self.kind = shape, kind

    def rules(self, head):
        if head.name == "query":
            yield Rule(head, (Atom("loop"),), "unroll")
            yield Rule(head, (Atom("out"),), self.kind)
        elif head.name.startswith("out") and len(head.name) < 33:
            yield Rule(head, (Atom(head.name + "+"),), self.kind)
        elif head.name.startswith("out"):
            yield Rule(head, (Atom("check"),), self.kind)
        elif head.name == "loop" or (head.name.startswith("loop") and self.shape != "wide"):
            for number in [0] if self.shape == "deep" else itertools.count():
                easy = [Atom(f"check {head.name} {number}")] * (self.shape == "rewarding")
                yield Rule(head, (*easy, Atom(f"{head.name} {number}")), "unroll")

    def assumable(self, atom):
        return atom.name.startswith("check")


@pytest.mark.parametrize("kind", ["hoist", "unroll"])
@pytest.mark.parametrize("shape", ["wide", "deep", "both", "rewarding"])
def test_endless_rules_starve_chaining_but_not_the_bandit(shape, kind):
    def proof(logic, steps):
        nothing = Scenes(0, {Atom("check"): (np.array([], bool), np.array([], bool))})
        return attempt(logic, Atom("query"), Endless(shape, kind), nothing, Policy(max_steps=steps)).proof

    assert proof(Chaining(), 3000) is None
    assert proof(PrologLogic(), 3000).hypotheses == (Atom("check"),)


@pytest.fixture
def ruled(derive, tmp_path):
    def run(rules, inputs=SMALL):
        (tmp_path / "team.pl").write_text(rules)
        return derive(IMAGE, inputs, logic="prolog", rules=tmp_path / "team.pl")

    return run


def conditions(found):
    return [site.condition for site in found.result.sites]


def test_without_rules_the_checks_are_those_of_chaining(derive):
    assert conditions(derive(IMAGE, SMALL, logic="prolog")) == conditions(derive(IMAGE, SMALL))


@pytest.mark.parametrize(
    "before",
    [
        "",
        "strengthen(C, S) :- strengthen(C, S).",
        "strengthen(_, _) :- spin(0).  spin(N) :- M is N + 1, spin(M).",
        "strengthen(_ * H * _ =< _, H < N) :- between(100000, inf, N).",
        "strengthen(C, S + 1 > 0) :- strengthen(C, S > 0).  strengthen(_, 1 > 0).",
    ],
)
def test_a_rule_is_used_even_behind_an_endless_one(ruled, before):
    found = ruled(f"{before}\n{EACH_SIDE.format(8192)}")
    assert found.result.verdict == "proved"
    assert "width <= 8192 and height <= 8192" in conditions(found)
    assert not found.accepts(b"\x40\0\0\1")


def test_the_first_rule_that_holds_is_preferred(ruled):
    found = ruled("\n".join(EACH_SIDE.format(side) for side in (9000, 0, 100, 8192)))
    assert "width <= 100 and height <= 100" in conditions(found)


@pytest.mark.parametrize(
    "rule",
    [
        EACH_SIDE.format(8193),
        "strengthen(_, 0 < 1).",
        "strengthen(_, []).",
        "strengthen(_, true).",
        "strengthen(C, (C ; 1 =:= 1)).",
        "strengthen(A =< B, A =< B * 2).",
        "strengthen(W * _ * _ =< _, len(W) < 5).",
    ],
)
def test_a_false_rule_changes_nothing(ruled, derive, rule):
    found = ruled(rule)
    assert conditions(found) == conditions(derive(IMAGE, SMALL))
    assert not found.accepts(b"\x20\x01\x20\x01")
    assert not found.accepts(b"\0")


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("", r"team\.pl: there is no clause for strengthen"),
        ("strengthen(a,\n b c).", r"team\.pl:2:4: syntax error"),
        ("strengthen(_, _).", r"team\.pl: a rule proposed an unbound variable"),
        ("strengthen(_, 1 < 2.5).", r"team\.pl: a rule proposed 2\.5"),
        ("strengthen(C, S) :- missing(C, S).", r"team\.pl: unknown procedure missing/2.*, on "),
        (":- repeat, fail.", r"team\.pl:1:1: the budget of 1,000,000 inferences ran out"),
    ],
)
def test_bad_rules_are_named(ruled, rules, message):
    with pytest.raises(FiltergenError, match=message):
        ruled(rules)
