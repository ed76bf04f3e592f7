"""What the author of a logic, or of the rules that one searches, needs. See docs/logics.md."""

from filtergen._formulas import (
    CONTRADICTION,
    Atom,
    Formula,
    Proof,
    Rule,
    Step,
    Threshold,
    Weight,
    all_of,
    any_of,
    negation,
)
from filtergen._scenes import Scenes
from filtergen._search import Edge, Graph, Inference, Knowledge, Logic, Rules, Search, Term, Vertex

__all__ = [
    "CONTRADICTION",
    "Atom",
    "Edge",
    "Formula",
    "Graph",
    "Inference",
    "Knowledge",
    "Logic",
    "Proof",
    "Rule",
    "Rules",
    "Scenes",
    "Search",
    "Step",
    "Term",
    "Threshold",
    "Vertex",
    "Weight",
    "all_of",
    "any_of",
    "negation",
]
