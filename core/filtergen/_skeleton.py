"""The skeleton: what a target does to its input, as a small program over plain data.

Statements compare by identity, so that a check can name the one it stands before.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from filtergen._request import Kind

Cell = tuple[int, str]
"""A part of the heap: a group of objects, and a field's name or "" for their contents."""
Moves = Callable[[re.Pattern[Any], str, Any, int, int], tuple[int | None, int]]
"""How many moves a method of a pattern makes on a subject from a position, if the last argument is enough
work to tell, and the work that this took."""


@dataclass(frozen=True)
class Var:
    """`name` is a wish, `number` the identity. An integer that it holds lies from `low` to `high`."""

    name: str = field(compare=False)
    number: int
    low: int | None = field(default=None, compare=False)
    high: int | None = field(default=None, compare=False)

    def __hash__(self) -> int:
        return self.number


@dataclass(frozen=True, eq=False)
class Lit:
    """A constant: plain data, a built-in type, a `Tag`, a `Stub` or a `Table`."""

    value: object

    def _key(self) -> object:
        if type(self.value) in (int, bool, str, bytes, type(None)):
            return type(self.value), self.value
        return repr(self.value) if type(self.value) is float and self.value == self.value else id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lit) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())


@dataclass(frozen=True)
class Op:
    """A Python expression with holes `_0`, `_1`, ...; `meaning` names what the solver knows of it."""

    spelling: str
    args: tuple[Term, ...] = ()
    meaning: str | None = None
    reads: frozenset[Cell] = frozenset()
    writes: frozenset[Cell] = frozenset()

    def on(self, args: tuple[Term, ...]) -> Op:
        """The same operation on other operands."""
        return Op(self.spelling, args, self.meaning, self.reads, self.writes)


Term = Var | Lit | Op


@dataclass(frozen=True, eq=False)
class Tag:
    """Stands for a function or an object of the target, of which only the identity matters.

    One with a `payload` also equals that int or string, as a member of an IntEnum does.
    """

    name: str
    payload: int | str | bytes | None = None


@dataclass(frozen=True, eq=False)
class Stub:
    """Stands for a class of the target: its ancestry without its methods."""

    name: str
    bases: tuple[Stub | type, ...]


@dataclass(frozen=True, eq=False)
class Table:
    """A constant container that nothing changes."""

    name: str
    contents: object


@dataclass(frozen=True)
class Site:
    """A place where harm can happen. `reason` says what could not be analysed there.

    A check that has a reason is cautious, unless it is `exact`: then an input that fails it does the harm.
    """

    file: str
    line: int
    kind: str
    reason: str | None = None
    exact: bool = field(default=False, compare=False)


SHUNNED = "shunned"
"""Among the opened sites, one of this kind asks for a cut at an `origin`, unless that is opened too."""


@dataclass(frozen=True, eq=False)
class Bind:
    """Evaluates `term`. With a `site` it may raise past every handler; if `caught`, into one."""

    targets: tuple[Var, ...]
    term: Term
    site: Site | None = None
    caught: bool = False
    unpack: bool = False


@dataclass(frozen=True, eq=False)
class Require:
    """Harm happens here unless `term` is true. If it is `implied`, the analyser has shown that it is."""

    term: Term
    site: Site
    implied: bool = False


@dataclass(frozen=True, eq=False)
class Spend:
    """Uses up `term` bytes or steps, as the site's kind says.

    If `most` is known, the cost is at most its first number plus its second times the input's size.
    """

    term: Term
    site: Site
    most: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Branch:
    term: Term
    then: Body
    orelse: Body


@dataclass(frozen=True, eq=False)
class Loop:
    """Binds `targets` to each item of `term`, or repeats for ever when `term` is None.

    Taking an item reads and writes the given cells, and may raise as a `Bind` may.
    """

    targets: tuple[Var, ...]
    term: Term | None
    body: Body
    site: Site | None = None
    caught: bool = False
    reads: frozenset[Cell] = frozenset()
    writes: frozenset[Cell] = frozenset()


@dataclass(frozen=True, eq=False)
class Block:
    label: int
    body: Body


@dataclass(frozen=True, eq=False)
class Exit:
    """Jumps to the end of the enclosing block that has this label."""

    label: int


@dataclass(frozen=True, eq=False)
class Handler:
    classes: tuple[Stub | type, ...]
    target: Var | None
    body: Body


@dataclass(frozen=True, eq=False)
class Try:
    body: Body
    handlers: tuple[Handler, ...]


@dataclass(frozen=True, eq=False)
class Raise:
    """Raises an exception that a handler may catch, or that the user allows."""

    term: Term
    site: Site | None = None


@dataclass(frozen=True, eq=False)
class Call:
    """Runs a procedure on the arguments of `term`, or starts it if it is a generator."""

    targets: tuple[Var, ...]
    procedure: int
    term: Op
    caught: bool = False


@dataclass(frozen=True, eq=False)
class Yield:
    term: Term


@dataclass(frozen=True, eq=False)
class Unknown:
    """Something with no model. It has no site where it is assumed to be harmless, but an `origin`."""

    targets: tuple[Var, ...]
    site: Site | None
    writes: frozenset[Cell] = frozenset()
    caught: bool = False
    origin: Site | None = None


Statement = Bind | Require | Spend | Branch | Loop | Block | Exit | Try | Raise | Call | Yield | Unknown
Body = tuple[Statement, ...]


@dataclass(frozen=True, eq=False)
class Procedure:
    """Code that cannot stand inline. A generator has the `cell` that taking its items reads."""

    name: str
    parameters: tuple[Var, ...]
    body: Body
    result: Var | None
    site: Site
    cell: Cell | None = None


@dataclass(frozen=True)
class Receiver:
    """How the entry takes its input: as one parameter, or `spread` over several from a JSON object.

    With `as_path` it takes a file's name as a `pathlib.Path`.
    """

    names: tuple[str, ...]
    position: int = 0
    spread: bool = False
    as_path: bool = False


@dataclass(frozen=True, kw_only=True)
class Skeleton:
    """`cells` hold the input. `entry` is the site of receiving it, and `allowed` may escape.

    `wishes` has the target's names for intermediate results. `moves` is for the search for examples.
    """

    kind: Kind
    input: Var
    cells: frozenset[Cell]
    entry: Site
    receiver: Receiver
    body: Body
    procedures: Mapping[int, Procedure]
    allowed: tuple[Stub | type, ...] = ()
    assumptions: tuple[str, ...] = ()
    wishes: Mapping[Var, str] = field(default_factory=dict)
    moves: Moves | None = None
    samples: Callable[[re.Pattern[Any]], tuple[Any, ...]] = lambda pattern: ()
    """Texts that a pattern is likely to match."""

    def statements(self) -> Iterator[Statement]:
        yield from walk(self.body)
        for procedure in self.procedures.values():
            yield from walk(procedure.body)

    def lazy_cells(self) -> frozenset[Cell]:
        """Using one of these runs a generator."""
        return frozenset(each.cell for each in self.procedures.values() if each.cell)

    def uses(self) -> Counter[Var]:
        """How often each variable is read. Being a procedure's result counts."""
        found = Counter(used for each in self.statements() for used in variables(term_of(each)))
        found.update(each.result for each in self.procedures.values() if each.result)
        return found


@dataclass(frozen=True)
class Check:
    """A hypothesis: `condition` holds whenever control reaches `anchor`.

    With no condition it says that the anchor itself, run in place, returns within the budget.
    """

    anchor: Statement
    condition: Term | None


TRUE = Lit(True)
FALSE = Lit(False)
_COMPOUND = Branch, Loop, Block, Try


def bodies(statement: Statement) -> tuple[Body, ...]:
    match statement:
        case Branch():
            return statement.then, statement.orelse
        case Loop() | Block():
            return (statement.body,)
        case Try():
            return statement.body, *(handler.body for handler in statement.handlers)
    return ()


def rebuilt(statement: Statement, change: Callable[[Body], Body]) -> Statement:
    """The statement with `change` applied to each body directly inside it."""
    match statement:
        case Branch():
            return Branch(statement.term, change(statement.then), change(statement.orelse))
        case Loop() | Block():
            return replace(statement, body=change(statement.body))
        case Try():
            body = change(statement.body)
            return Try(body, tuple(replace(each, body=change(each.body)) for each in statement.handlers))
    return statement


def rewritten(skeleton: Skeleton, change: Callable[[Statement], Body | None]) -> Skeleton:
    """Replaces each statement for which `change` gives others. What those hold is rewritten too."""

    def body(statements: Body) -> Body:
        found: list[Statement] = []
        for statement in statements:
            others = change(statement)
            found += [rebuilt(each, body) for each in ((statement,) if others is None else others)]
        return tuple(found)

    procedures = {number: replace(each, body=body(each.body)) for number, each in skeleton.procedures.items()}
    return replace(skeleton, body=body(skeleton.body), procedures=procedures)


def walk(body: Body) -> Iterator[Statement]:
    stack = list(reversed(body))
    while stack:
        statement = stack.pop()
        yield statement
        for inner in reversed(bodies(statement)) if isinstance(statement, _COMPOUND) else ():
            stack.extend(reversed(inner))


def term_of(statement: Statement) -> Term | None:
    term: Term | None = getattr(statement, "term", None)
    return term


def site_of(statement: Statement) -> Site | None:
    site: Site | None = getattr(statement, "site", None)
    return site


def raises(statement: Statement) -> bool:
    """Whether it may raise an exception that a handler takes, or that the user allows."""
    return isinstance(statement, Raise) or getattr(statement, "caught", False)


def targets_of(statement: Statement) -> tuple[Var, ...]:
    if isinstance(statement, Try):
        return tuple(handler.target for handler in statement.handlers if handler.target)
    targets: tuple[Var, ...] = getattr(statement, "targets", ())
    return targets


def subterms(term: Term | None) -> list[Term]:
    """Each before its operands."""
    found: list[Term] = [] if term is None else [term]
    for arg in term.args if isinstance(term, Op) else ():
        found += subterms(arg) if isinstance(arg, Op) else (arg,)
    return found


def variables(term: Term | None) -> list[Var]:
    return [part for part in subterms(term) if isinstance(part, Var)]


def reads_of(statement: Statement) -> frozenset[Cell]:
    own = statement.reads if isinstance(statement, Loop) else frozenset()
    return own.union(*[part.reads for part in subterms(term_of(statement)) if isinstance(part, Op)])


def writes_of(statement: Statement) -> frozenset[Cell]:
    own = statement.writes if isinstance(statement, (Loop, Unknown)) else frozenset()
    return own.union(*[part.writes for part in subterms(term_of(statement)) if isinstance(part, Op)])


def substituted(term: Term, values: Mapping[Var, Term]) -> Term:
    if isinstance(term, Op):
        return term.on(tuple([substituted(arg, values) for arg in term.args]))
    return values.get(term, term) if isinstance(term, Var) else term


def ends(body: Body) -> bool:
    """Whether control certainly does not run off the end of the body."""
    match body[-1] if body else None:
        case Exit() | Raise():
            return True
        case Require(term=term):
            return term == FALSE
        case Branch() | Try() as last:
            return all(ends(inner) for inner in bodies(last))
    return False


def abandoned(skeleton: Skeleton, reason: str) -> Skeleton:
    """The skeleton of a target of which nothing could be analysed."""
    return replace(
        skeleton, body=(Unknown((), replace(skeleton.entry, kind="unknown", reason=reason)),), procedures={}
    )
