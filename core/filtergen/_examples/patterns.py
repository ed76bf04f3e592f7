"""Makes a skeleton count what its backtracking patterns really do, where a filter assumes the worst."""

import re
from dataclasses import replace
from typing import Any

from filtergen import _skeleton as sk
from filtergen._examples.worst_cases import measured

COUNTED = "_backtracking("
_BRIEF = 2000
"""A match of at most so many steps is simply made."""
_MATCHES = re.compile(r"_0\.(match|fullmatch|search|finditer|findall|split|subn?)\(_1")


def counting(skeleton: sk.Skeleton) -> tuple[sk.Skeleton, list[sk.Site]]:
    """Such a cost becomes the arguments of `Meter.match`. The limits on length go, and are given too."""
    limits = []

    def changed(body: sk.Body) -> sk.Body:
        found: list[sk.Statement] = []
        for at, each in enumerate(body):
            if isinstance(each, sk.Require) and each.site.kind == "unknown" and _call(body[at + 1 : at + 4]):
                limits.append(each.site)
            elif isinstance(each, sk.Spend) and (call := _call(body[at : at + 3])):
                found.append(sk.Spend(_arguments(call, _tiers(each)), each.site))
            elif isinstance(each, sk.Spend):
                found.append(measured(each, body[at + 1 : at + 3]))
            else:
                found.append(sk.rebuilt(each, changed))
        return tuple(found)

    procedures = {at: replace(each, body=changed(each.body)) for at, each in skeleton.procedures.items()}
    return replace(skeleton, body=changed(skeleton.body), procedures=procedures), limits


def _tiers(cost: sk.Statement) -> list[Any]:
    """Its tables of the most steps by length, one for each pattern that backtracks."""
    constants = (each.value for each in sk.subterms(sk.term_of(cost)) if isinstance(each, sk.Lit))
    return [
        each.contents for each in constants if isinstance(each, sk.Table) and each.name == "steps_by_length"
    ]


def _call(statements: sk.Body) -> sk.Op | None:
    """The call of such a pattern, if these begin with its cost."""
    if not (statements and isinstance(statements[0], sk.Spend) and _tiers(statements[0])):
        return None
    terms = map(sk.term_of, statements[1:])
    return next((each for each in terms if isinstance(each, sk.Op) and _MATCHES.match(each.spelling)), None)


def _arguments(call: sk.Op, tiers: list[Any]) -> sk.Op:
    method, (pattern, *given) = call.spelling.removeprefix("_0.").partition("(")[0], call.args
    brief = min(max((length for length in each if each[length] <= _BRIEF), default=0) for each in tiers)
    operands = pattern, *(given[1:2] if method.startswith("sub") else given[: 1 + (method != "split")])
    holes = ", ".join(f"_{at}" for at in range(len(operands)))
    return sk.Op(f"{COUNTED}{brief}, {method!r}, {holes})", operands)
