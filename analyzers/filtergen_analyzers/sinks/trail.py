"""What the specialiser knew while it wrote a skeleton, and the skeleton itself does not say."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Region, Type
from filtergen_analyzers.domain.values import Value

Answer = Literal["data", "status", "failure"]
"""What comes from outside: contents, whether all went well, or a failure that the target catches."""


@dataclass(frozen=True)
class Operation:
    op: sk.Op
    name: str
    args: Sequence[Value]
    kwargs: Mapping[str, Value]


@dataclass(frozen=True)
class Reached:
    """A value at a sink. `how` is the language that it is read in or, for a path, what it must name."""

    how: str
    value: Value
    site: sk.Site


@dataclass
class Trail:
    """`types` has what each variable with one assignment may hold. `formalities` are conditions that a sink
    sets on a value's form, each with that value, which what came from outside meets. Input has been
    `handed_over` if it may be in a file, and `told` has the libraries without source that were given some."""

    types: dict[sk.Var, Type] = field(default_factory=dict)
    sinks: dict[sk.Statement, Reached] = field(default_factory=dict)
    answers: dict[sk.Term, Answer] = field(default_factory=dict)
    formalities: dict[sk.Statement, sk.Term] = field(default_factory=dict)
    limits: set[sk.Statement] = field(default_factory=set)
    """The conditions outside which a stand-in has no model."""
    exits: set[sk.Statement] = field(default_factory=set)
    """The refusals that stand where the process certainly ends."""
    rows: set[Region] = field(default_factory=set)
    listings: dict[Region, str] = field(default_factory=dict)
    """The answers that list a folder, each with the sort of its items."""
    own: set[sk.Term] = field(default_factory=set)
    """What the clock, chance or a setting gave."""
    settings: set[sk.Term] = field(default_factory=set)
    """What a setting gave, as text or as the bytes of that."""
    facts: dict[sk.Term, frozenset[str]] = field(default_factory=dict)
    """What is known of some that are `own`, in the words of `knowledge`."""
    zoned: dict[sk.Term, bool] = field(default_factory=dict)
    """For a time that the clock gave, whether it has a zone."""
    pieces: dict[sk.Term, object] = field(default_factory=dict)
    """The answers that a stream gives one after another, each with what it is at the end."""
    starts: set[sk.Statement] = field(default_factory=set)
    """Where a stream is opened or rewound."""
    wholes: dict[sk.Term, str] = field(default_factory=dict)
    """The answers that are all of a `file`, or of a command's `output`."""
    unpacked: set[sk.Statement] = field(default_factory=set)
    """The open sites of compressed files, which go if no input can be in one."""
    handed_over: bool = False
    commands: set[str] = field(default_factory=set)
    """How commands are given, which starts with `fed` for one that has something to read."""
    told: set[str] = field(default_factory=set)
    given: Type = ()
    """The type of the input."""
    extents: dict[sk.Term, sk.Term] = field(default_factory=dict)
    """For a string that an operation makes, a bound on its length."""
    ensured: dict[sk.Term, list[sk.Term]] = field(default_factory=dict)
    """For the result of an operation, the conditions without which it would have raised."""
    loops: dict[sk.Var, tuple[Type, Type]] = field(default_factory=dict)
    """For a loop's item, the type of what it is taken from, and its own at the end of a round."""
    _operations: dict[int, Operation] = field(default_factory=dict)

    def note(
        self, op: sk.Op, name: str, args: Sequence[Value], kwargs: Mapping[str, Value] | None = None
    ) -> Operation:
        # By identity, since equal terms may have had operands of which more or less was known.
        self._operations[id(op)] = noted = Operation(op, name, args, kwargs or {})
        return noted

    def operation(self, statement: sk.Statement) -> Operation | None:
        return self._operations.get(id(statement.term)) if isinstance(statement, sk.Bind) else None

    def value(self, term: sk.Term) -> Value:
        """The term with all that it may hold. The type is empty where that is not known."""
        return Value(term, self.types.get(term, ()) if isinstance(term, sk.Var) else ())
