"""What the author of a logic, or of the rules that one searches, needs. See docs/logics.md."""

from filtergen._formulas import Atom, Formula, Proof, Rule, Threshold, all_of, any_of, negation
from filtergen._scenes import Scenes
from filtergen._search import Edge, Graph, Inference, Knowledge, Logic, Rules, Search, Vertex

__all__ = [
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
    "Threshold",
    "Vertex",
    "all_of",
    "any_of",
    "negation",
]
