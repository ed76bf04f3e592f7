"""The precision and the rounding under which the target computes with decimals. A filter mirrors both."""

import ast
import decimal
from collections.abc import Sequence
from dataclasses import replace

from filtergen_analyzers.domain.atoms import Hidden, Plain
from filtergen_analyzers.domain.sizes import size
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.primitives import Outcome
from filtergen_analyzers.primitives.costs import holds
from filtergen_analyzers.specialiser import calls, expressions, hazards, statements
from filtergen_analyzers.specialiser.machine import Machine

_ROUNDED = ("operator.", "Decimal.", "decimal.", "abs", "round", "format", "str.format", "divmod", "pow")
_MOST_DIGITS = 100
_LOCAL = "only a constant `prec` or `rounding`, set first in the block, has a model in a local context"
_LAZY = "a generator or a cache computes with decimals, and may do so in a local context"


def is_mirrored(name: object, given: object) -> bool:
    """Whether a filter can make this setting."""
    if name == "prec":
        return type(given) is int and 0 < given <= _MOST_DIGITS
    return name == "rounding" and type(given) is str and getattr(decimal, given, None) == given


def applies(name: str, values: Sequence[Value]) -> bool:
    """Whether the primitive computes under the context. Making a decimal does not."""
    rounds = name.startswith(_ROUNDED) and name != "decimal.Decimal"
    return rounds and any(holds(each, decimal.Decimal) for each in values)


def objection(m: Machine, name: str, values: Sequence[Value]) -> str | None:
    return _LAZY if current(m) is None and applies(name, values) else None


def current(m: Machine, *, lazy: bool = False) -> tuple[tuple[str, object], ...] | None:
    """None if what is computed here may be computed, or used again, under other settings."""
    return None if m.program.has_local_contexts and (lazy or m.filling) else m.rounding


def _settings(m: Machine) -> dict[str, object]:
    return {**m.program.process.context, **dict(m.rounding or ())}


def spelled(m: Machine, name: str, values: Sequence[Value], spelling: str) -> str:
    """The spelling of a primitive, under the settings that hold here."""
    if not (m.program.process.context or m.rounding) or not applies(name, values):
        return spelling
    if m.program.process.context:
        m.program.trusted["the target runs in the thread that imported it, and so in its decimal context"] = (
            None
        )
    options = ", ".join(f"{key}={each!r}" for key, each in sorted(_settings(m).items()))
    return f"_in_context(lambda: {spelling}, {options})"


def adapt(m: Machine, name: str, values: Sequence[Value], outcome: Outcome) -> None:
    """The models count on the usual precision."""
    outcome.spelling = outcome.spelling and spelled(m, name, values, outcome.spelling)
    if type(digits := _settings(m).get("prec")) is int and digits > decimal.DefaultContext.prec:
        outcome.type = tuple(
            replace(each, length=each.length + size(digits))
            if isinstance(each, Plain) and each.kind is decimal.Decimal
            else each
            for each in outcome.type
        )


def _is_named(node: ast.expr) -> bool:
    """Evaluating it twice does no harm."""
    return isinstance(node, ast.Name) or (
        isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)
    )


def _opens_a_context(m: Machine, call: ast.expr) -> bool:
    if not isinstance(call, ast.Call) or call.args or not _is_named(call.func):
        return False
    if not ast.unparse(call.func).endswith("localcontext"):
        return False
    callee = expressions.evaluate(m, call.func).hidden
    return callee is not None and callee.name == "decimal.localcontext"


def run_with(m: Machine, node: ast.With) -> bool:
    """Follows a statement whose last item is `localcontext()`. False for any other."""
    item, body = node.items[-1], list(node.body)
    if m.loading or m.rounding is None or not _opens_a_context(m, call := item.context_expr):
        return False
    assert isinstance(call, ast.Call)
    m.heap.changed |= not m.program.has_local_contexts
    m.program.has_local_contexts = True
    settings = dict(m.rounding)

    def put(name: str | None, given: ast.expr) -> None:
        value = expressions.evaluate(m, given)
        if calls.holds_no_input(value) and is_mirrored(name, value.constant):
            settings[str(name)] = value.constant
        else:
            hazards.unknown(m, _LOCAL)

    for keyword in call.keywords:
        put(keyword.arg, keyword.value)
    if item.optional_vars:
        statements.assign(m, item.optional_vars, hazards.unseen(m, Hidden(_LOCAL)))
    while body:
        match body[0], item.optional_vars:
            case ast.Assign([ast.Attribute(ast.Name(used), name)], value), ast.Name(own) if used == own:
                with m.having(rounding=tuple(sorted(settings.items()))):
                    m.at(body.pop(0))
                    put(name, value)
            case _:
                break
    with m.having(rounding=tuple(sorted(settings.items()))):
        statements.run(m, body)
    return True
