"""Makes variables, labels and copies of code that clash with nothing in a skeleton."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._code.naming import anonymous, renamed


def unused_numbers(skeleton: sk.Skeleton) -> Iterator[int]:
    """Numbers that no variable and no label has, and that no name is wished for."""
    taken = [each.number for each in (skeleton.input, *skeleton.wishes)]
    for procedure in skeleton.procedures.values():
        taken += [each.number for each in (*procedure.parameters, procedure.result) if each]
    for statement in skeleton.statements():
        taken += [each.number for each in (*sk.targets_of(statement), *sk.variables(sk.term_of(statement)))]
        taken += [statement.label] if isinstance(statement, sk.Block) else []
    return itertools.count(max(taken) + 1)


class Copier:
    def __init__(self, skeleton: sk.Skeleton) -> None:
        self._numbers = unused_numbers(skeleton)
        self._wishes = skeleton.wishes

    def twins(self, variables: Iterable[sk.Var]) -> dict[sk.Var, sk.Var]:
        return {
            each: replace(
                each,
                name=self._wishes.get(each, each.name) if anonymous(each) else each.name,
                number=next(self._numbers),
            )
            for each in dict.fromkeys(variables)
        }

    def copy(self, body: sk.Body, twins: Mapping[sk.Var, sk.Var]) -> sk.Body:
        """Its statements and blocks are its own."""
        labels = {each.label: next(self._numbers) for each in sk.walk(body) if isinstance(each, sk.Block)}

        def relabelled(inner: sk.Body) -> sk.Body:
            return tuple(
                replace(each, label=labels.get(each.label, each.label))
                if isinstance(each, sk.Block | sk.Exit)
                else each
                for each in (sk.rebuilt(statement, relabelled) for statement in inner)
            )

        return relabelled(renamed(body, twins))
