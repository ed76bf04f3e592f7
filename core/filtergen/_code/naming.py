"""Merges variables that are copies of each other, and gives each the target's name where it can."""

import builtins
import keyword
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from filtergen import _skeleton as sk

MODULES = frozenset(
    [
        "_socket",
        "_zoneinfo",
        "array",
        "base64",
        "binascii",
        "codecs",
        "collections",
        "datetime",
        "decimal",
        "functools",
        "io",
        "itertools",
        "json",
        "math",
        "operator",
        "os",
        "pathlib",
        "posixpath",
        "shlex",
        "stat",
        "hashlib",
        "re",
        "statistics",
        "string",
        "struct",
        "time",
        "unicodedata",
        "zlib",
    ]
)
_TAKEN = {*dir(builtins), *keyword.kwlist, *MODULES, "budget", "MAX_ALLOC", "MAX_STEPS"}

Live = frozenset[sk.Var]


def anonymous(variable: sk.Var) -> bool:
    """Whether the variable holds an intermediate result that has no name in the target."""
    return variable.name.startswith("~")


class _Interference:
    """Two variables clash when one is assigned while the other is still needed."""

    def __init__(self, body: sk.Body, parameters: tuple[sk.Var, ...], result: sk.Var | None) -> None:
        self.clashes: dict[sk.Var, set[sk.Var]] = defaultdict(set)
        self._labels: dict[int, Live] = {}
        self._heads: dict[sk.Loop, Live] = {}
        self._raising: Live = frozenset()
        self._changed = True
        while self._changed:
            self._changed = False
            self._define(parameters, self._body(body, frozenset([result] if result else ())))

    def _define(self, targets: tuple[sk.Var, ...], live: Live) -> None:
        for target in targets:
            others = live.union(targets) - {target}
            self.clashes[target] |= others
            for other in others:
                self.clashes[other].add(target)

    def _body(self, body: sk.Body, live: Live) -> Live:
        for statement in reversed(body):
            live = self._before(statement, live).union(sk.variables(sk.term_of(statement)))
            if sk.raises(statement):
                live |= self._raising
        return live

    def _before(self, statement: sk.Statement, live: Live) -> Live:
        match statement:
            case sk.Bind(targets=(target,), term=sk.Var() as source, unpack=False):
                self._define((target,), live - {source})
                return live - {target}
            case sk.Bind() | sk.Call():
                self._define(statement.targets, live)
                return live.difference(statement.targets)
            case sk.Branch():
                return self._body(statement.then, live) | self._body(statement.orelse, live)
            case sk.Block():
                self._labels[statement.label] = live
                return self._body(statement.body, live)
            case sk.Exit():
                return self._labels[statement.label]
            case sk.Raise() | sk.Require(term=sk.FALSE):
                return frozenset()
            case sk.Loop():
                known = self._heads.get(statement, frozenset())
                inside = self._body(statement.body, live | known)
                self._define(statement.targets, inside)
                head = (
                    known
                    | inside.difference(statement.targets)
                    | (self._raising if statement.caught else live)
                )
                self._changed |= head != known
                self._heads[statement] = head
                return head | live
            case sk.Try():
                outer = raising = self._raising
                for handler in statement.handlers:
                    inside = self._body(handler.body, live)
                    self._define((handler.target,) if handler.target else (), inside)
                    raising |= inside - {handler.target}
                self._raising = raising
                live = self._body(statement.body, live)
                self._raising = outer
        return live


def names(body: sk.Body, parameters: tuple[sk.Var, ...], result: sk.Var | None) -> dict[sk.Var, sk.Var]:
    """For each variable, the one that stands for it. Those that share a name never clash."""
    clashes = _Interference(body, parameters, result).clashes
    statements = list(sk.walk(body))
    mentioned = [*parameters, *([result] if result else ())]
    for statement in statements:
        mentioned += [*sk.targets_of(statement), *sk.variables(sk.term_of(statement))]
    group = {variable: [variable] for variable in mentioned}
    # Python unbinds a handler's variable at the handler's end, so it shares with nothing.
    apart = {target for each in statements if isinstance(each, sk.Try) for target in sk.targets_of(each)}
    for statement in statements:
        match statement:
            case sk.Bind(targets=(target,), term=sk.Var() as source, unpack=False):
                left, right = group[target], group[source]
                if (
                    left is right
                    or {target, source} & apart
                    or any(not clashes[each].isdisjoint(left) for each in right)
                ):
                    continue
                left += right
                group.update(dict.fromkeys(right, left))
    chosen: dict[sk.Var, sk.Var] = {}
    for variable, members in group.items():
        if variable not in chosen:
            wish = (
                variable
                if variable in parameters
                else min(members, key=lambda each: (anonymous(each), each.number))
            )
            used = {
                chosen[other].name.lstrip("~")
                for each in members
                for other in clashes[each]
                if other in chosen
            }
            name = _identifier("caught" if variable in apart else wish.name, used, variable in apart)
            chosen.update(dict.fromkeys(members, sk.Var("~" * anonymous(wish) + name, variable.number)))
    return chosen


def _identifier(wish: str, used: set[str], handler: bool) -> str:
    base = re.sub(r"[^A-Za-z0-9_]+", "_", wish).strip("_")[:30] or "value"
    if base[0].isdigit() or base.startswith("done_") or (base.startswith("caught") and not handler):
        base = f"the_{base}"
    name, count = base + "_" * (base in _TAKEN), 1
    while name in used:
        count += 1
        name = f"{'the_' * (base == 'done')}{base}_{count}"  # `done_2` is the name of a flag.
    return name


def renamed(body: sk.Body, chosen: Mapping[sk.Var, sk.Var]) -> sk.Body:
    found = []
    for original in body:
        statement = sk.rebuilt(original, lambda inner: renamed(inner, chosen))
        changes: dict[str, object] = {}
        if (term := sk.term_of(statement)) is not None:
            changes["term"] = sk.substituted(term, chosen)
        if isinstance(statement, sk.Try):
            changes["handlers"] = tuple(
                replace(each, target=each.target and chosen.get(each.target, each.target))
                for each in statement.handlers
            )
        elif targets := sk.targets_of(statement):
            changes["targets"] = tuple(chosen.get(target, target) for target in targets)
        statement = replace(statement, **changes)  # type: ignore[arg-type]
        if not (
            isinstance(statement, sk.Bind) and statement.targets == (statement.term,) and not statement.unpack
        ):
            found.append(statement)
    return tuple(found)
