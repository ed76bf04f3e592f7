"""Puts procedures where they are called, unless they call others or would swell the code.

A generator is put in the place of the one loop that takes its items.
"""

from collections import Counter
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._quick.copying import Copier
from filtergen._quick.shapes import has_handlers, mapped, may_jump, resliced, writes_in

_MOST_ADDED = 400  # statements, by the copies of one procedure


def inlined(skeleton: sk.Skeleton) -> sk.Skeleton:
    while True:
        calls = Counter(each.procedure for each in skeleton.statements() if isinstance(each, sk.Call))
        leaves = {at: each for at, each in skeleton.procedures.items() if _fits(each, calls[at])}
        inliner = _Inliner(skeleton, leaves)
        found = mapped(skeleton, inliner.body) if leaves else skeleton
        if not inliner.changed:
            return skeleton
        called = {each.procedure for each in found.statements() if isinstance(each, sk.Call)}
        kept = {at: each for at, each in found.procedures.items() if at in called}
        skeleton = resliced(replace(found, procedures=kept))


def _fits(procedure: sk.Procedure, calls: int) -> bool:
    statements = list(sk.walk(procedure.body))
    jumps = [type(each) for each in statements if may_jump(each) and not isinstance(each, sk.Exit)]
    return (
        (procedure.cell is None or jumps == [sk.Yield])
        and not any(isinstance(each, sk.Call) for each in statements)
        and (calls - 1) * len(statements) <= _MOST_ADDED
    )


class _Inliner:
    def __init__(self, skeleton: sk.Skeleton, leaves: dict[int, sk.Procedure]) -> None:
        self.changed = False
        self._leaves = leaves
        self._copier = Copier(skeleton)
        self._mentions = skeleton.uses() + writes_in(skeleton)
        self._handled = has_handlers(skeleton)

    def body(self, body: sk.Body) -> sk.Body:
        found: list[sk.Statement] = []
        started: dict[sk.Statement, sk.Body] = {}
        for at, each in enumerate(body):
            procedure = self._leaves.get(each.procedure) if isinstance(each, sk.Call) else None
            if isinstance(each, sk.Loop) and each in started:
                found += _feeding(started[each], replace(each, body=self.body(each.body)))
            elif not procedure or not isinstance(each, sk.Call):
                found.append(sk.rebuilt(each, self.body))
            elif procedure.cell is None:
                passing, copy, result = self._copy(each, procedure)
                found += (*passing, *copy, sk.Bind(each.targets, result))
            elif loop := self._only_taker(each, body[at:]):
                passing, started[loop], _ = self._copy(each, procedure)
                found += passing
            else:
                found.append(each)
        return tuple(found)

    def _only_taker(self, call: sk.Call, rest: sk.Body) -> sk.Loop | None:
        """The loop that follows the call once, if nothing else gets hold of the generator.

        A handler could tell the difference, as a generator turns StopIteration into RuntimeError.
        """
        if self._handled or len(call.targets) != 1 or self._mentions[call.targets[0]] != 2:
            return None
        loops = (each for each in rest if isinstance(each, sk.Loop) and len(each.targets) == 1)
        return next((each for each in loops if each.term == call.targets[0]), None)

    def _copy(self, call: sk.Call, procedure: sk.Procedure) -> tuple[sk.Body, sk.Body, sk.Term]:
        """What passes the arguments, the body, and the result."""
        self.changed = True
        assigned = (target for each in sk.walk(procedure.body) for target in sk.targets_of(each))
        twins = self._copier.twins((*procedure.parameters, *assigned))
        passed = zip(procedure.parameters, call.term.args, strict=True)
        result = twins.get(procedure.result) if procedure.result else None
        return (
            tuple(sk.Bind((twins[parameter],), argument) for parameter, argument in passed),
            self._copier.copy(procedure.body, twins),
            result or sk.Lit(None),
        )


def _feeding(generator: sk.Body, loop: sk.Loop) -> sk.Body:
    """The generator's body, with a round of the loop where it yields."""
    found: list[sk.Statement] = []
    for each in generator:
        if isinstance(each, sk.Yield):
            found += (sk.Bind(loop.targets, each.term), *loop.body)
        else:
            found.append(sk.rebuilt(each, lambda inner: _feeding(inner, loop)))
    return tuple(found)
