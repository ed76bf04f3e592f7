"""Functions of the standard library that only make one text of another, computed where that is constant.

Followed as source they would build it in a loop, and a pattern or a query has no model unless it is known.
"""

import fnmatch
import textwrap
from collections.abc import Callable, Mapping

from filtergen_analyzers.domain.amounts import exactly
from filtergen_analyzers.domain.entities import Function
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import hazards
from filtergen_analyzers.specialiser.machine import Machine

_FUNCTIONS: dict[str, Callable[[str], str]] = {
    "fnmatch.translate": fnmatch.translate,
    "textwrap.dedent": textwrap.dedent,
}
_LONGEST = 4096
_COSTS = {"steps": 4, "allocation": 128}
"""For each letter."""


def computed(m: Machine, function: Function, args: list[Value], kwargs: Mapping[str, Value]) -> Value | None:
    module = function.module
    real = _FUNCTIONS.get(f"{module.name}.{function.name}") if module.is_standard else None
    text = args[0].constant if real and len(args) == 1 and not kwargs else None
    if m.loading or real is None or type(text) is not str or len(text) > _LONGEST:
        return None
    for kind, each in _COSTS.items():
        hazards.spend(m, kind, exactly(each * (len(text) + 8)))
    return known(real(text))
