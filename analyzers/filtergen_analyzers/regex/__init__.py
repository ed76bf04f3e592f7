"""Upper bounds on the work that CPython's backtracking `re` engine does.

A step is one test of a character or a position, one round of a repeat, or one retreat to another
alternative. The engine walks the paths of the pattern's automaton one at a time, so its steps are at most
the number of paths over each prefix of the subject, weighted by what it costs to leave their last state.
Every approximation made here adds paths, so a bound can be too high but never too low.
"""

from ._bounds import Growth, growth, longest, work
from ._groups import captures_around, contents, groups, widths
from ._moves import moves
from ._program import Mode
from ._samples import samples
from ._stack import stack

__all__ = [
    "Growth",
    "Mode",
    "captures_around",
    "contents",
    "groups",
    "growth",
    "longest",
    "moves",
    "samples",
    "stack",
    "widths",
    "work",
]
