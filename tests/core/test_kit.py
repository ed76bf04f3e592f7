"""`filtergen.testing` passes sound logics, and catches each way of breaking the contract."""

from dataclasses import replace

import pytest

from filtergen.logic import Atom, Edge, Inference
from filtergen.testing import check_logic
from filtergen_plugins.chaining import Chaining, DepthFirst


def logic(search, sense="strict"):
    members = {"name": "tried", "summary": "", "obliviousness": sense, "search": staticmethod(search)}
    return type("Tried", (), members)()


def peeking(rules):
    """Reaches behind the host's back for what is true, and tries the rules that need least else first."""
    true = rules.__self__._knowledge.true
    return DepthFirst(lambda head: iter(sorted(rules(head), key=lambda rule: len(set(rule.body) - true))))


class Impatient(DepthFirst):
    """Drops a rule once a subgoal has failed, so where it goes depends on what is known."""

    def generate(self, graph, vertex):
        failed = any(child.explored and not child.successful for child in vertex.children)
        return None if isinstance(vertex.label, Inference) and failed else super().generate(graph, vertex)


class Endless(DepthFirst):
    def generate(self, graph, vertex):
        return super().generate(graph, vertex) or Edge(Atom(str(len(graph.goals))))


class Forgetful(DepthFirst):
    def test(self, graph):
        proof = graph.proof()
        return proof and replace(proof, rules=proof.rules[-1:])


class Raising(DepthFirst):
    def explore(self, graph):
        raise KeyError


def without_facts(rules):
    return DepthFirst(lambda head: (rule for rule in rules(head) if rule.body))


def test_chaining_passes():
    check_logic(Chaining(), problems=40)


@pytest.mark.parametrize("sense", ["strict", "adaptive", "near"])
def test_a_logic_that_peeks_at_the_knowledge_base_fails_whatever_it_declares(sense):
    with pytest.raises(AssertionError, match="'tried' is not oblivious"):
        check_logic(logic(peeking, sense))


@pytest.mark.parametrize(
    ("search", "sense", "message"),
    [
        (Impatient, "strict", "is not oblivious: it explores"),
        (Impatient, "adaptive", "the edges from a vertex depend on what is known"),
        (without_facts, "near", "learned or with them given as facts, but not both"),
        (Endless, "near", "did not end within 1,000 steps"),
        (Forgetful, "near", "does not replay"),
        (Raising, "near", r"raised KeyError\(\) in explore"),
        (lambda rules: DepthFirst(lambda head: iter(())), "near", "does not prove a query from one rule"),
    ],
)
def test_a_fault_is_reported_with_the_rules_that_show_it(search, sense, message):
    with pytest.raises(AssertionError, match=f"(?s){message}.*query: a.* :- "):
        check_logic(logic(search, sense), max_steps=1000)


def test_a_logic_that_is_only_nearly_oblivious_passes_once_it_says_so():
    check_logic(logic(Impatient, "near"), problems=20)


def test_an_unknown_sense_is_refused():
    with pytest.raises(AssertionError, match="obliviousness is 'mostly'"):
        check_logic(logic(DepthFirst, "mostly"))
