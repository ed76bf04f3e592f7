"""Puts procedures where they are called, unless they are generators, call others, or would swell the code."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._code.naming import renamed
from filtergen._quick.shapes import mapped, resliced, unused_numbers

_MOST_ADDED = 400  # statements, by the copies of one procedure


def inlined(skeleton: sk.Skeleton) -> sk.Skeleton:
    while True:
        calls = Counter(each.procedure for each in skeleton.statements() if isinstance(each, sk.Call))
        leaves = {at: each for at, each in skeleton.procedures.items() if _fits(each, calls[at])}
        if not leaves:
            return skeleton
        skeleton = resliced(_Inliner(leaves, unused_numbers(skeleton)).applied(skeleton))


def _fits(procedure: sk.Procedure, calls: int) -> bool:
    statements = list(sk.walk(procedure.body))
    return (
        procedure.cell is None
        and not any(isinstance(each, sk.Call) for each in statements)
        and (calls - 1) * len(statements) <= _MOST_ADDED
    )


class _Inliner:
    def __init__(self, leaves: dict[int, sk.Procedure], numbers: Iterator[int]) -> None:
        self._leaves = leaves
        self._numbers = numbers

    def applied(self, skeleton: sk.Skeleton) -> sk.Skeleton:
        self._wishes = skeleton.wishes
        return mapped(skeleton, self._body)

    def _body(self, body: sk.Body) -> sk.Body:
        found: list[sk.Statement] = []
        for each in body:
            if isinstance(each, sk.Call) and each.procedure in self._leaves:
                found += self._copy(each, self._leaves[each.procedure])
            else:
                found.append(sk.rebuilt(each, self._body))
        return tuple(found)

    def _copy(self, call: sk.Call, procedure: sk.Procedure) -> sk.Body:
        statements = list(sk.walk(procedure.body))
        own = [*procedure.parameters, *(target for each in statements for target in sk.targets_of(each))]
        fresh = {
            each: replace(each, name=self._name(each), number=next(self._numbers))
            for each in dict.fromkeys(own)
        }
        labels = {each.label: next(self._numbers) for each in statements if isinstance(each, sk.Block)}

        def relabelled(body: sk.Body) -> sk.Body:
            return tuple(
                replace(each, label=labels[each.label]) if isinstance(each, sk.Block | sk.Exit) else each
                for each in (sk.rebuilt(statement, relabelled) for statement in body)
            )

        passed = zip(procedure.parameters, call.term.args, strict=True)
        result = fresh.get(procedure.result) if procedure.result else None
        return (
            *(sk.Bind((fresh[parameter],), argument) for parameter, argument in passed),
            *relabelled(renamed(procedure.body, fresh)),
            sk.Bind(call.targets, result or sk.Lit(None)),
        )

    def _name(self, variable: sk.Var) -> str:
        return self._wishes.get(variable, variable.name) if variable.name.startswith("~") else variable.name
