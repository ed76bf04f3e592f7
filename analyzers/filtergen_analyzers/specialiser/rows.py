"""`zip`, `enumerate` and a dict's views over things known one by one, so that a loop over them unrolls."""

import ast

from filtergen import _skeleton as sk
from filtergen._terms import binary
from filtergen_analyzers.domain.amounts import SIZED, length_term
from filtergen_analyzers.domain.entities import foreign
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    building,
    expressions,
    folding,
    intrinsics,
    iteration,
    names,
)
from filtergen_analyzers.specialiser.machine import Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_MOST = 24


def _peek(m: Machine, node: ast.expr) -> Value | None:
    """The value of a name or an attribute chain, if reading it does nothing else."""
    inner = node
    while isinstance(inner, ast.Attribute):
        inner = inner.value
    if not isinstance(inner, ast.Name):
        return None
    state = m.state
    found: list[Value] = []
    with m.having(catchers=[], node=m.node, place=m.place):
        emitted, end = m.follow(dict(state), lambda: found.append(expressions.evaluate(m, node)))
    m.state = state
    return found[0] if end is not None and not emitted else None


def rows(m: Machine, node: ast.expr) -> Value | None:
    """A tuple with the same items as the expression has, or None."""
    match node:
        case ast.Call(
            func=ast.Attribute(value=owner, attr="items" | "keys" | "values" as view), args=[], keywords=[]
        ):
            table = _peek(m, owner)
            pairs = _pairs(m, table) if table else None
            if pairs is None:
                return None
            return building.sequence(
                m,
                tuple,
                [
                    building.sequence(m, tuple, pair) if view == "items" else pair[view == "values"]
                    for pair in pairs
                ],
            )
        case ast.Call(func=ast.Name(id="zip" | "enumerate" as name), args=[_, *_] as args) if names.load(
            m, name
        ).constant is foreign(name):
            strict = [ast.unparse(each) for each in node.keywords]
            sources = [_peek(m, each) for each in args]
            columns = [iteration.parts_of(m, each, _MOST) if each else None for each in sources]
            parts = [each for each in columns if each is not None]
            if (
                len(parts) < len(args)
                or len(set(map(len, parts))) > 1
                or any(each and each.only(str, bytes) for each in sources)
            ):
                return None
            if name == "enumerate" and not strict and len(parts) == 1:
                parts.insert(0, [known(at) for at in range(len(parts[0]))])
            elif name == "enumerate" or strict not in ([], ["strict=True"], ["strict=False"]):
                return None
            return building.sequence(
                m, tuple, [building.sequence(m, tuple, row) for row in zip(*parts, strict=True)]
            )
    return None


def _pairs(m: Machine, table: Value) -> list[tuple[Value, Value]] | None:
    if any(region.cls for region in table.regions):
        return None
    if table.entries is not None and table.settled:
        return [(known(key), item) for key, item in table.entries.items()]
    if isinstance(table.constant, dict) and len(table.constant) <= _MOST:
        return [(folding.constant(m, key), folding.constant(m, item)) for key, item in table.constant.items()]
    return None


@intrinsic("zip")
def _zip(m: Machine, _: str, /, *sources: Value, strict: Value) -> Value | None:
    """Unequal lengths are refused at once, though a loop might have ended before they showed."""
    if strict.constant is not True or m.loading:
        return None
    if not all(each.only(*SIZED) and each.steady for each in sources):
        return intrinsics.helper(m, "zip_strictly", list(sources)) if len(sources) == 2 else None
    for other in sources[1:]:
        m.emit(sk.Require(binary(length_term(sources[0]), "==", length_term(other)), m.site("ValueError")))
    return applying.function(m, "zip", list(sources))
