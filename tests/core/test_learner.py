"""What the learner admits, and how it treats a logic that misbehaves."""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import repeat
from typing import Any

import numpy as np
import pytest

from filtergen._errors import FiltergenError
from filtergen._learner import learn
from filtergen.logic import Atom, Edge, Graph, Inference, Proof, Rule, Rules, Scenes, Vertex, any_of
from filtergen_plugins.chaining import Chaining

GOAL, A, B = Atom("goal"), Atom("a"), Atom("b")
VIA_A, VIA_B = Rule(GOAL, (A,)), Rule(GOAL, (B,))


class TwoWays:
    def rules(self, head: Atom) -> Iterator[Rule]:
        return iter([VIA_A, VIA_B] if head == GOAL else [])

    def assumable(self, atom: Atom) -> bool:
        return atom != GOAL


def scenes(**cells: str) -> Scenes:
    """One character a scene: 1, 0 or * for hidden."""
    rows = {Atom(name): np.array(list(text)) for name, text in cells.items()}
    (count,) = {len(row) for row in rows.values()}
    return Scenes(count, {atom: (row == "1", row == "0") for atom, row in rows.items()})


@dataclass
class Scripted:
    """A logic that never finishes, except as its three scripts say."""

    on_explore: Callable[[Graph], Any] = lambda graph: graph.root
    on_generate: Callable[[Rules], Any] = lambda rules: Edge(Inference(1))
    on_test: Callable[[Graph], Any] = lambda graph: None
    name = "scripted"
    summary = "Does as it is told"

    def search(self, rules: Rules) -> "Scripted":
        self.rules = rules
        return self

    def explore(self, graph: Graph) -> Any:
        return self.on_explore(graph)

    def generate(self, graph: Graph, vertex: Vertex) -> Any:
        return self.on_generate(self.rules)

    def test(self, graph: Graph) -> Any:
        return self.on_test(graph)


@pytest.mark.parametrize(
    ("seen", "expected"),
    [
        (scenes(a="111", b="111"), Proof((VIA_A,), (A,))),
        (scenes(a="101", b="111"), Proof((VIA_B,), (B,))),
        (scenes(a="1*1", b="111"), Proof((VIA_B,), (B,))),
        (scenes(b="111"), Proof((VIA_B,), (B,))),
        (scenes(a="10", b="01", goal="11"), None),
        (Scenes(0, {}), Proof((VIA_A,), (A,))),
    ],
)
def test_a_hypothesis_is_assumable_and_witnessed_in_every_scene(seen: Scenes, expected: Proof | None) -> None:
    assert learn(Chaining(), GOAL, TwoWays(), seen) == expected


def test_a_compound_hypothesis_needs_every_atom_to_be_assumable() -> None:
    seen = scenes(a="10", b="01", goal="01")
    assert learn(Chaining(), any_of(A, B), TwoWays(), seen) == Proof((), (any_of(A, B),))
    assert learn(Chaining(), any_of(A, GOAL), TwoWays(), seen) is None


def test_an_endless_logic_is_stopped() -> None:
    turns: list[Graph] = []
    assert learn(Scripted(on_test=turns.append), GOAL, TwoWays(), scenes(a="1"), max_steps=50) is None
    assert len(turns) == 51


def test_draining_endless_rules_is_stopped() -> None:
    class Endless(TwoWays):
        def rules(self, head: Atom) -> Iterator[Rule]:
            return repeat(VIA_A)

    logic = Scripted(on_generate=lambda rules: list(rules(GOAL)))
    assert learn(logic, GOAL, Endless(), scenes(a="1")) is None


MALFORMED: Any = ["a"]


@pytest.mark.parametrize(
    ("logic", "message"),
    [
        (Scripted(on_explore=lambda graph: 1 // 0), r"raised ZeroDivisionError.* in explore\(\)"),
        (Scripted(on_test=lambda graph: sys.exit(0)), r"raised SystemExit.* in test\(\)"),
        (Scripted(on_generate=lambda rules: Edge(A, -1)), "weight is -1"),
        (Scripted(on_generate=lambda rules: Edge(any_of(MALFORMED))), "expected a formula"),
        (Scripted(on_explore=lambda graph: GOAL), r"unexpected Atom from explore\(\)"),
        (Scripted(on_generate=lambda rules: A), r"unexpected Atom from generate\(\)"),
        (Scripted(on_test=lambda graph: True), r"unexpected bool from test\(\)"),
        (Scripted(on_test=lambda graph: Proof((), (MALFORMED,))), "not a tuple of rules"),
        (Scripted(on_test=lambda graph: Proof((Rule(GOAL, MALFORMED),), ())), "not a tuple of rules"),
        (Scripted(on_test=lambda graph: Proof((VIA_B,), (B,))), "'b'.*did not admit"),
    ],
)
def test_a_faulty_logic_is_named(logic: Scripted, message: str) -> None:
    with pytest.raises(FiltergenError, match=f"the logic 'scripted' .*{message}"):
        learn(logic, GOAL, TwoWays(), scenes(a="1", b="0"))


def test_marking_a_goal_successful_does_not_admit_it() -> None:
    def forge(graph: Graph) -> Proof | None:
        graph.root.lacking = 0
        return graph.proof()

    with pytest.raises(FiltergenError, match="did not admit"):
        learn(Scripted(on_test=forge), GOAL, TwoWays(), scenes(goal="1"))


def test_validity_is_left_to_the_checker() -> None:
    false = Proof((Rule(GOAL, ()),), ())
    assert learn(Scripted(on_test=lambda graph: false), GOAL, TwoWays(), scenes(a="0")) == false


def swallow(rules: Rules) -> None:
    with suppress(Exception):
        next(rules(GOAL))


@pytest.mark.parametrize("logic", [Chaining(), Scripted(on_generate=swallow)])
def test_an_error_of_the_knowledge_is_neither_blamed_on_the_logic_nor_lost(
    logic: Chaining | Scripted,
) -> None:
    class Late(TwoWays):
        def rules(self, head: Atom) -> Iterator[Rule]:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        learn(logic, GOAL, Late(), scenes(a="1"))
