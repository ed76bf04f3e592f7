"""A proof as numbered lines, and a subgoal graph in Graphviz's DOT."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from filtergen._formulas import CONTRADICTION, Formula, Proof, Rule, any_of, negation, signed
from filtergen._replay import conclusions, source
from filtergen._search import Graph, Inference

Spelling = Callable[[Formula], str]


@dataclass(frozen=True, kw_only=True)
class Line:
    """One line of a proof. Lines count from 1, and `reason` may cite earlier ones."""

    formula: str
    reason: str


def lines(proof: Proof, query: Formula, spelled: Spelling) -> tuple[Line, ...]:
    found = list((_resolved if proof.steps else _chained)(proof, query, spelled))
    if not found or found[-1].formula != spelled(query):
        found.append(Line(formula=spelled(query), reason="from the above" if found else "always true"))
    return tuple(found)


def _chained(proof: Proof, query: Formula, spelled: Spelling) -> Iterator[Line]:
    for hypothesis in proof.hypotheses:
        yield Line(formula=spelled(hypothesis), reason="learned")
    for rule, concluded in conclusions(proof, query):
        for each in concluded:
            used = ", ".join(
                spelled(part) for part in rule.body if part != negation(each) or rule.head == each
            )
            yield Line(formula=spelled(each), reason=f"{rule.kind}, from {used}" if used else rule.kind)


def _resolved(proof: Proof, query: Formula, spelled: Spelling) -> Iterator[Line]:
    memory: list[int] = []
    for number, step in enumerate(proof.steps, 1):
        if step.cut is not None:
            reason = f"cut {memory.pop(-2)} and {memory.pop()} on {spelled(step.cut)}"
        else:
            values = {atom: not sign for atom, sign in filter(None, map(signed, step.literals))}
            origin = source(values, proof, query) if len(values) == len(step.literals) else None
            if isinstance(origin, Rule):
                reason = origin.kind
            elif origin is None:
                reason = "always true"
            else:
                reason = "learned" if origin in proof.hypotheses else "if the query is false"
        memory.append(number)
        yield Line(formula=spelled(any_of(*step.literals)), reason=reason)


def dot(graph: Graph, spelled: Spelling) -> str:
    """Goals are ellipses and inferences boxes. What succeeded is filled, and a hypothesis has two borders."""
    numbers, vertices, rows = {graph.root: 0}, [graph.root], []
    for vertex in vertices:
        if isinstance(label := vertex.label, Inference):
            cited = f"{label.rule.kind}\n" if label.rule else ""
            text, looks = f"{cited}needs {label.threshold}", ", shape=box"
        else:
            text = spelled(any_of() if label == CONTRADICTION else label)
            looks = ", peripheries=2" * (vertex.hypothesis is not None)
        looks += ", style=filled, fillcolor=palegreen" * vertex.successful
        rows.append(f"  v{numbers[vertex]} [label={json.dumps(text, ensure_ascii=False)}{looks}];")
        for child in vertex.children:
            if child not in numbers:
                numbers[child] = len(vertices)
                vertices.append(child)
            rows.append(f"  v{numbers[vertex]} -> v{numbers[child]};")
    return "\n".join(["digraph subgoals {", *rows, "}", ""])
