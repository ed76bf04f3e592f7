"""PAC reasoning by itself: prove a query, learning from scenes what the proof needs. See docs/prove.md."""

from filtergen._pac.answers import Answer, prove
from filtergen._pac.drawing import Line
from filtergen._pac.masks import hide_at_random, hide_atoms, hide_when
from filtergen._pac.occam import chaining_bits, resolution_bits, scenes_needed

__all__ = [
    "Answer",
    "Line",
    "chaining_bits",
    "hide_at_random",
    "hide_atoms",
    "hide_when",
    "prove",
    "resolution_bits",
    "scenes_needed",
]
