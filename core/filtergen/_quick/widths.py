"""Bounds the length of numbers, so that the price of arithmetic on small ones is a constant.

A value has a width if it is exactly an int, a bool or a float. `_length` of it is then at most that width.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._quick.knowledge import Numbers
from filtergen._quick.shapes import operations
from filtergen._quick.sums import is_natural
from filtergen._quick.trials import Trials

WORD = 24  # That of a float, and of an int of up to 64 bits.
_WIDEST = 400
_MEASURES = {
    "_length(_0)": 0,
    "_product(_0, _1)": 0,
    "_size(_0)": 8,
    "_data_size(_0)": 8,
    "_inspect(_0)": None,
}
_NO_WIDER = frozenset(["_0 // _1", "_0 % _1", "_0 / _1", "-_0", "min(_0, _1)", "max(_0, _1)"])


def of_constant(value: object) -> int | None:
    return WORD if type(value) in (float, bool) or (type(value) is int and value.bit_length() <= 64) else None


def of_items(table: object) -> bool:
    """Whether whatever is looked up in the constant is a word wide."""
    held = table.contents if isinstance(table, sk.Table) else table
    return type(held) is dict and all(map(of_constant, held.values()))


def of_result(op: sk.Op, operands: Sequence[int | None]) -> int | None:
    if op.spelling == "len(_0)":
        return WORD
    known = [each for each in operands if each]
    if not known or len(known) < len(operands):
        return None
    if op.spelling in _NO_WIDER:
        return max(known)
    found = {"_0 + _1": max(known) + 1, "_0 - _1": max(known) + 1, "_0 * _1": sum(known)}.get(op.spelling)
    return found if found and found <= _WIDEST else None


def tested(test: int, numbers: Numbers) -> int | None:
    """The value that has the width of a word if the test holds."""
    op, args = numbers.origin(test)
    if op.meaning == "or":
        left, right = (tested(each, numbers) for each in args)
        return left if left == right else None
    if op.meaning == "and":
        number = _of_type(args[0], int, numbers)
        return number if number == _short(args[1], numbers) else None
    return _of_type(test, float, numbers)


def _of_type(test: int, kind: type, numbers: Numbers) -> int | None:
    op, args = numbers.origin(test)
    return args[0] if op.spelling == "type(_0) is _1" and numbers.objects.get(args[1]) is kind else None


def _short(test: int, numbers: Numbers) -> int | None:
    """The `x` of `x.bit_length() <= 64`."""
    op, args = numbers.origin(test)
    if op.meaning != "<=" or numbers.constants.get(args[1]) != sk.Lit(64):
        return None
    op, args = numbers.origin(args[0])
    return args[0] if op.spelling == "_0.bit_length()" else None


def priced(cost: sk.Term, width: Callable[[sk.Term], int | None]) -> sk.Term:
    """A cost that is no smaller. Only parts that it grows with are replaced."""
    if not isinstance(cost, sk.Op):
        return cost
    if cost.meaning in ("+", "max") or (cost.meaning == "*" and all(map(is_natural, cost.args))):
        return replace(cost, args=tuple(priced(each, width) for each in cost.args))
    if cost.spelling not in _MEASURES:
        return cost
    known, extra = [found for each in cost.args if (found := width(each))], _MEASURES[cost.spelling]
    if len(known) < len(cost.args):
        return cost
    return sk.Lit(0 if extra is None else extra + sum(known))


def measured(cost: sk.Term) -> dict[sk.Var, None]:
    """The variables that a cost calls a function to measure."""
    return {used: None for op in operations(cost) if op.spelling in _MEASURES for used in sk.variables(op)}


def usual_types(skeleton: sk.Skeleton, trials: Trials) -> dict[sk.Var, list[type]]:
    """For each measured variable that is a small number, a string or a dict in all samples, its types."""
    costs = (each.term for each in skeleton.statements() if isinstance(each, sk.Spend))
    watched = {used: None for cost in costs for used in measured(cost)}
    types = trials.profile(skeleton, watched).types if watched else {}
    return {
        variable: [kind for kind, _ in seen.most_common()]
        for variable, seen in types.items()
        if seen and (seen.keys() <= {int, float} or seen.keys() in ({str}, {bytes}, {dict}))
    }
