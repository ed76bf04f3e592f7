"""The order in which to combine many functions and summarise variables out of them."""

from collections.abc import Collection, Sequence
from functools import reduce

import numpy as np

from filtergen_plugins.wlp import _functions, _grid
from filtergen_plugins.wlp._functions import Function, combine, summarise, variables
from filtergen_plugins.wlp._grid import Grid
from filtergen_plugins.wlp._linear import Test
from filtergen_plugins.wlp._operators import ADD, DIVIDE, SUM, Kind, Operator
from filtergen_plugins.wlp._table import Table
from filtergen_plugins.wlp._tree import Split

_MANY = 32
_LARGE = 1024


def combine_all(operator: Operator, functions: Sequence[Function]) -> Function:
    """For an associative operator. Sparse and wide operands go first, so that they keep the rest small."""
    if len(functions) > _MANY:
        half = len(functions) // 2
        return combine(
            operator, combine_all(operator, functions[:half]), combine_all(operator, functions[half:])
        )
    if len(functions) < 3:
        return functions[0] if len(functions) == 1 else combine(operator, *functions)
    rest = sorted(functions, key=_urgency)
    total = rest.pop(0)
    while rest:
        index = 0
        if isinstance(total, Table):
            known = total.space.keys()
            index = next((i for i, each in enumerate(rest) if not known.isdisjoint(variables(each))), 0)
        total = combine(operator, total, rest.pop(index))
    return total


def _urgency(function: Function) -> tuple[int, int]:
    match function:
        case Table(space):
            return 0, -len(space)
        case Grid(space):
            return 1, -len(space)
    return 2, not isinstance(function, float)


def contract(kind: Kind, operator: Operator, operands: list[Function], summed: Sequence[int]) -> Function:
    """The summary over `summed` of the operands combined by `operator`."""
    left = list(summed)
    solved = operator.name == "*" and kind.name != "prod" and _solve_equalities(operands, left)
    if len(operands) > 1 and (operator.name == "*" if kind is SUM else kind.idempotent and operator is ADD):
        # The operator distributes over the summary, so a variable involves only the operands that have it.
        while left:
            scopes = [variables(operand) for operand in operands]
            variable = min(left, key=lambda v: len({w for scope in scopes if v in scope for w in scope}))
            left.remove(variable)
            having = [operand for operand, scope in zip(operands, scopes, strict=True) if variable in scope]
            operands = [each for each, scope in zip(operands, scopes, strict=True) if variable not in scope]
            operands.append(_eliminated(kind, operator, having or [operator.neutral or 0.0], variable))
    total = summarise_all(kind, combine_all(operator, operands), left)
    # Off the line of an equality the product is zero, which a maximum or minimum also sees.
    return combine(kind.merge, total, 0.0) if solved else total


def _eliminated(kind: Kind, operator: Operator, having: list[Function], variable: int) -> Function:
    match having:
        case [Grid() as left, Grid() as right] if (
            kind is SUM and min(left.values.size, right.values.size) > _LARGE
        ):
            if (product := _grid.inner_product(left, right, variable)) is not None:
                return _functions.tidied(product)
    return summarise(kind, combine_all(operator, having), variable)


def _solve_equalities(factors: list[Function], summed: list[int]) -> bool:
    """Substitute for each summed variable that a factor equates to others, so that no tree need be built."""
    solved = False
    for index in range(len(factors)):
        match factors[index]:
            case Split(Test(relation="==") as equation, float() as weight, 0.0):
                if (variable := next((v for v in summed if equation.coefficient(v)), None)) is not None:
                    factors[index] = weight
                    factors[:] = [_functions.substituted(each, variable, equation) for each in factors]
                    summed.remove(variable)
                    solved = True
    if solved:
        factors[:] = [factor for factor in factors if factor != 1] or [1.0]
    return solved


def summarise_all(kind: Kind, function: Function, summed: Collection[int]) -> Function:
    return reduce(lambda partial, variable: summarise(kind, partial, variable), summed, function)


def normalised(function: Function, summed: Collection[int]) -> Function:
    """Divided by its integral, unless that is zero or infinite, as it is for a message that is still flat."""
    total = summarise_all(SUM, function, summed)
    if isinstance(total, float):
        return combine(DIVIDE, function, total) if 0 < abs(total) < np.inf else function
    usable = _functions.apply(lambda each: np.where(np.isfinite(each) & (each != 0), each, 1.0), total)
    return combine(DIVIDE, function, usable)
