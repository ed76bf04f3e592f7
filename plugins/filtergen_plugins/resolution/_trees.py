"""Treelike proofs: how two are joined, and the order in which their lines take the least space."""

from __future__ import annotations

from dataclasses import dataclass

from filtergen.logic import Formula, Proof, Rule, Step
from filtergen_plugins.resolution._theory import Theory, opposite


@dataclass(frozen=True, eq=False)
class Tree:
    """A proof of `clause`. A leaf may rest on a rule or a hypothesis. The larger of `parts` comes first."""

    clause: int
    space: int = 1
    rule: Rule | None = None
    hypothesis: Formula | None = None
    pivot: int = 0
    parts: tuple[Tree, ...] = ()


def cut(literal: int, having: Tree, lacking: Tree) -> Tree:
    """Resolves on a literal of `having`. A side that did without its half of the pair is proof enough."""
    if not lacking.clause & opposite(literal):
        return lacking
    first, second = sorted((having, lacking), key=lambda tree: -tree.space)
    clause = (having.clause ^ literal) | (lacking.clause ^ opposite(literal))
    return Tree(clause, max(first.space, second.space + 1), pivot=literal, parts=(first, second))


def written(tree: Tree, theory: Theory) -> Proof:
    backwards, pending = [], [tree]
    while pending:
        backwards.append(pending.pop())
        pending += backwards[-1].parts
    lines = backwards[::-1]
    return Proof(
        tuple(dict.fromkeys(line.rule for line in lines if line.rule)),
        tuple(dict.fromkeys(line.hypothesis for line in lines if line.hypothesis)),
        tuple(
            Step(
                theory.spelled(line.clause),
                theory.atoms[(line.pivot.bit_length() - 1) // 2] if line.parts else None,
            )
            for line in lines
        ),
    )
