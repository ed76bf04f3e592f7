"""Calls on a line that ends in `# filtergen: trust`, which are taken as if `--trust` had named them."""

import ast
import builtins
from collections.abc import Mapping
from pathlib import Path

from filtergen_analyzers.domain.entities import Bound, Class, Foreign, Frame, Function, derives
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.source import is_argument, trusted_line
from filtergen_analyzers.specialiser import calls, effects, names
from filtergen_analyzers.specialiser.machine import Machine


def call(
    m: Machine, node: ast.Call, callee: Value, args: list[Value], kwargs: Mapping[str, Value]
) -> Value | None:
    """None if the call is to be followed as any other."""
    line, thing, given = trusted_line(node), callee.constant, [*args, *kwargs.values()]
    if line is None or m.loading:
        return None
    if isinstance(thing, Bound) and names.within_reach(m, thing.home):
        given.append(thing.receiver)
        thing = thing.function
    if hidden := callee.hidden:
        if hidden.name in calls.ENDS_THE_PROCESS:
            return None
        if is_argument(node) and (sink := effects.by_name(m, hidden, args, kwargs)):
            return sink
        given.append(callee)
    elif is_argument(node) or not _can_be_trusted(thing):
        # Whoever trusts `send(json.loads(data))` does not mean that the parser never raises.
        return None
    name = ast.unparse(node.func)
    m.assumptions[
        f"{name} is trusted by the comment at {Path(m.place[0]).name}:{line}: "
        "it returns, within the budget, and does no harm"
    ] = None
    return calls.assumed_result(m, name, given)


def _can_be_trusted(thing: object) -> bool:
    """Not built-ins, which merely stand on the line, nor what could change the caller's variables unseen."""
    if (name := calls.dotted(thing)) is not None:
        first = name.partition(".")[0]
        return name == "open" or (isinstance(thing, Foreign) and bool(first) and not hasattr(builtins, first))
    if isinstance(thing, Class):
        return "<locals>" not in thing.qualname and not derives(thing, BaseException)
    return isinstance(thing, Function) and not _has_variables(thing.closure)


def _has_variables(frame: Frame | None) -> bool:
    return frame is not None and (
        (frame.scope is not None and frame.constants is None) or _has_variables(frame.parent)
    )
