"""Reading and writing JSON."""

import datetime
import decimal
import json
from dataclasses import replace

from filtergen_analyzers.domain.amounts import deep, length
from filtergen_analyzers.domain.atoms import (
    BOOL,
    DIGITS_RANK,
    FLOAT,
    INDEX,
    NONE,
    Int,
    Plain,
    Region,
    Type,
    kind_of,
)
from filtergen_analyzers.domain.heap import reach
from filtergen_analyzers.domain.sizes import ITEM, Size, size
from filtergen_analyzers.primitives.formatting import printable
from filtergen_analyzers.primitives.table import SLOT, Outcome, Use, export, primitive, unless
from filtergen_analyzers.primitives.text import text

export(json, "JSONDecodeError")
export(json, "JSONDecodeError", prefix="json.decoder")

IN_JSON = (str, int, float, bool, type(None), list, tuple, dict)
SHOWN_IN_JSON = (datetime.date, datetime.time, datetime.datetime, datetime.timedelta, decimal.Decimal)
"""What `default=str` is followed for."""


def json_data(use: Use, bound: Size) -> Type:
    """Any value that json.loads gives, of at most this size."""
    array = use.new(list, (), bound, whole=bound)
    table = use.new(dict, (), bound, keys=(Plain(str, bound),), whole=bound)
    atoms = (table, array, Plain(str, bound), Int(rank=DIGITS_RANK, parsed=True), *FLOAT, *BOOL, *NONE)
    use.heap.grow(array.items, atoms)
    use.heap.grow(table.items, atoms)
    return atoms


@primitive("json.loads", spelling="_json_loads(_0)")
def _loads(use: Use) -> Outcome | None:
    if not use.fits(object):
        return None
    total = length(use.first)
    return Outcome(
        json_data(use, total.bound * size(ITEM + 25)),
        "ValueError",
        allocates=total * (SLOT // 2),
        steps=total // 4,
    )


@primitive("_json_lax", spelling="_json_loads(_0, strict=_1)")
@primitive("_json_start", spelling="_json_loads(_0, strict=_1, start=_2)")
@primitive("_json_tokens", spelling="_json_loads(_0, strict=_1, tokens=True)")
def _loads_otherwise(use: Use) -> Outcome | None:
    if (
        not use.fits(object, bool, int, least=2)
        or (outcome := _loads(replace(use, args=use.args[:1]))) is None
    ):
        return None
    if use.name == "_json_start":
        outcome.type = (use.record([outcome.type, INDEX]),)
    elif use.name == "_json_tokens":
        bound = length(use.first).bound
        array, table = use.new(list, (), bound, tag="tokens"), use.new(tuple, (), bound, tag="tokens")
        outcome.type = (array, table, Plain(str, bound), Plain(bytes, bound), *BOOL, *NONE)
        use.heap.grow(array.items, outcome.type)
        use.heap.grow(table.items, [use.record([(Plain(str, bound),), outcome.type])])
    return outcome


def _is_writable(use: Use, kinds: tuple[type, ...]) -> bool:
    """Whether json.dumps certainly takes its arguments, if it can write these kinds."""
    atoms, separators = reach(use.first.type), use.constant(1, "separators", None)
    keys = (key for atom in atoms if isinstance(atom, Region) for key in atom.keys.type)
    return (
        printable(use.first)
        and all(kind_of(atom) in kinds for atom in atoms)
        and all(kind_of(key) is str for key in keys)
        and use.constant(1, "allow_nan", True) is True
        and type(use.constant(1, "indent", None)) in (int, type(None))
        and (separators is None or (type(separators) is tuple and [*map(type, separators)] == [str, str]))
    )


@primitive("json.dumps _json_shown")
def _dumps(use: Use) -> Outcome | None:
    options = {name: each.constant for name, each in use.kwargs.items()}
    indent, separators = options.pop("indent", None) or 0, options.pop("separators", None) or ("", "")
    if use.name == "_json_shown" and not all(
        kind_of(atom) in (*IN_JSON, *SHOWN_IN_JSON) for each in use.args for atom in reach(each.type)
    ):
        return None
    if len(use.args) != 1 or set(options) - {"sort_keys", "ensure_ascii", "allow_nan", "skipkeys"}:
        return None
    if not isinstance(indent, int) or not isinstance(separators, tuple) or len(repr(separators)) > 20:
        return None
    kinds = IN_JSON if use.name == "json.dumps" else (*IN_JSON, *SHOWN_IN_JSON)
    total = deep(use.first) * (12 + 40 * max(indent, 0)) + 2
    outcome = text(use, str, total, unless(_is_writable(use, kinds)))
    outcome.steps = deep(use.first)
    return outcome
