"""The table of predicates that are written in Python."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

Kind = Literal["test", "solutions", "control"]


@dataclass(frozen=True, slots=True)
class Builtin:
    """`function` takes the machine and the arguments.

    A `test` returns whether it succeeded. `solutions` gives tuples, each to unify with the arguments. A
    `control` predicate also takes the continuation, and returns the next frame.
    """

    kind: Kind
    function: Callable[..., Any]
    effects: bool


BUILTINS: dict[tuple[str, int], Builtin] = {}

# The predicates that no program may redefine. Any other gives way to a program's own.
_ISO = r"""
    ,/2 ;/2 ->/2 *->/2 |/2 !/0 \+/1 true/0 fail/0 false/0 call/1 call/2 call/3 call/4 call/5 call/6 call/7
    call/8 catch/3 throw/1 once/1 repeat/0 halt/0 halt/1 findall/3 bagof/3 setof/3 =/2 \=/2 ==/2 \==/2 @</2
    @>/2 @=</2 @>=/2 compare/3 is/2 </2 >/2 =</2 >=/2 =:=/2 =\=/2 var/1 nonvar/1 atom/1 number/1 integer/1
    float/1 atomic/1 compound/1 callable/1 ground/1 functor/3 arg/3 =../2 copy_term/2 term_variables/2
    unify_with_occurs_check/2 subsumes_term/2 acyclic_term/1 asserta/1 assertz/1 retract/1 retractall/1
    abolish/1 clause/2 current_predicate/1 dynamic/1 discontiguous/1 atom_length/2 atom_concat/3 sub_atom/5
    atom_chars/2 atom_codes/2 char_code/2 number_chars/2 number_codes/2 sort/2 keysort/2 length/2 op/3
    current_op/3 set_prolog_flag/2 current_prolog_flag/2 write/1 write/2 writeq/1 writeq/2 write_canonical/1
    write_term/2 write_term/3 nl/0 nl/1 put_char/1 put_char/2 phrase/2 phrase/3
"""


def keys(indicators: str) -> list[tuple[str, int]]:
    return [(name, int(arity)) for name, _, arity in (each.rpartition("/") for each in indicators.split())]


PROTECTED = frozenset(keys(_ISO))


def builtin(
    indicators: str, kind: Kind = "test", *, effects: bool = False
) -> Callable[[_Function], _Function]:
    def register(function: _Function) -> _Function:
        BUILTINS.update(dict.fromkeys(keys(indicators), Builtin(kind, function, effects)))
        return function

    return register
