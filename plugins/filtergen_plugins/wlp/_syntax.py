"""Rules as they were written. `at` is the index of the token that an error should point to."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from filtergen_plugins.wlp._source import Place


@dataclass(frozen=True, slots=True)
class Name:
    text: str
    at: int


@dataclass(frozen=True, slots=True)
class Symbol:
    text: str
    at: int


@dataclass(frozen=True, slots=True)
class Group:
    """A tuple literal."""

    items: tuple[Node, ...]
    at: int


@dataclass(frozen=True, slots=True)
class Call:
    """A predicate pattern or a function call. `arguments` is a name in `f(_t_...)`."""

    name: str
    instances: tuple[Name | range, ...]
    arguments: Group | Name
    at: int


@dataclass(frozen=True, slots=True)
class Operation:
    """`+` and `*` take any number of operands, `/`, `%` and `^` two, and `-` and `√` one."""

    operator: str
    operands: tuple[Node, ...]
    at: int


@dataclass(frozen=True, slots=True)
class Constraint:
    """A chain of comparisons in brackets, with one more side than relations."""

    sides: tuple[Node, ...]
    relations: tuple[str, ...]
    at: int


@dataclass(frozen=True, slots=True)
class Identity:
    """`[[left == right]]`."""

    left: Node
    right: Node
    at: int


Node: TypeAlias = float | Name | Symbol | Group | Call | Operation | Constraint | Identity


@dataclass(frozen=True, slots=True)
class Clause:
    head: Call
    summary: str
    body: Node
    place: Place


@dataclass(frozen=True, slots=True)
class Using:
    """`using name`, or with `quoted`, `using "name"`, which never means a block."""

    name: str
    quoted: bool
    place: Place


@dataclass(frozen=True, slots=True, eq=False)
class Block:
    """`name = @rules begin ... end`. The rules outside every block make one without a name."""

    name: str | None
    statements: tuple[Clause | Using, ...]
