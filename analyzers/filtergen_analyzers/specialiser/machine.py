"""The specialiser's state, and the few ways in which it extends the skeleton."""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from filtergen import _skeleton as sk
from filtergen._request import Options
from filtergen._terms import negated
from filtergen_analyzers.domain.atoms import (
    BOOL,
    Hidden,
    Known,
    Region,
    Slot,
    Type,
    integer,
    kind_of,
    of_length,
    union,
)
from filtergen_analyzers.domain.entities import Class, Foreign, Frame, Function, Home, Module
from filtergen_analyzers.domain.heap import CHANGED, PERHAPS, Heap, is_doubtful
from filtergen_analyzers.domain.values import Linear, Narrowing, Value
from filtergen_analyzers.sinks.trail import Trail
from filtergen_analyzers.source import ANY_ATTRIBUTE, Finder, Source

T = TypeVar("T")
State = dict[sk.Var, Value]
_FIRST_TEMPORARY = 10_000_000
_IMPORT_ERRORS = {each.__name__: each for each in (ImportError, ModuleNotFoundError)}


class Dead(Exception):
    """The path being followed has ended: it jumped, raised or was cut off."""


class Opaque(Exception):
    """A statement of a module that is loading cannot be followed."""


class Fatal(Opaque):
    """It certainly raises an exception that the module does not catch."""


class Unimportable(Fatal):
    """It certainly raises an `ImportError` that the module does not catch."""

    def __init__(self, raised: type[ImportError]) -> None:
        super().__init__(f"it raises {raised.__name__}")
        self.raised = raised


class TooLarge(Exception):
    """The skeleton has outgrown what a filter can usefully hold."""


@dataclass
class Imports:
    """How far importing has come, and what it leaves in doubt."""

    running: list[Module] = field(default_factory=list)
    """The modules that are loading, outermost first."""
    postponed: dict[tuple[Module, str | None], None] = field(default_factory=dict)
    """The imports of installed modules that are yet to be followed, each with the name that it takes."""
    possible: dict[Module, None] = field(default_factory=dict)
    """The modules that code which was not followed may have imported."""
    unread: dict[Module, None] = field(default_factory=dict)
    """The modules, yet to be loaded, that the latest statement which was not followed may use."""
    revisits: list[tuple[list[Module], Callable[[Machine], None]]] = field(default_factory=list)
    """For such modules, how to hide what the statement may change of one, once it has loaded."""
    handed: dict[Class, None] = field(default_factory=dict)
    """The classes that code with no model was given during an import, and so may give back."""
    mirrored: dict[Module, None] = field(default_factory=dict)
    """The modules that reflection was asked for."""
    kept: dict[str, dict[int, object]] = field(default_factory=dict)
    """By the name of an attribute, what code that was not followed may have stored in it, on any object."""
    cached: set[Class | type] = field(default_factory=set)
    """The classes of the changeable objects that importing has left in caches."""
    uncertain: int = 0
    """How many of the modules that are loading may not be imported at all."""
    misplaced: dict[str, str] = field(default_factory=dict)
    """Names of modules, or starts of names, that an import may not find where they lie. Each has why."""
    altered: set[str] = field(default_factory=set)
    """The labels of the settings that a function may change."""


@dataclass
class Process:
    """What imports have changed outside any module."""

    disturbed: dict[str, str] = field(default_factory=dict)
    """The settings of the process that an import changes, each with the place."""
    context: dict[str, object] = field(default_factory=dict)
    """What imports have set in the decimal context."""
    searched: dict[Path, bool] = field(default_factory=dict)
    """The folders that imports add to `sys.path`, and whether each may come first."""
    exported: set[str] = field(default_factory=set)
    """The environment variables that imports set."""


@dataclass
class Program:
    """What is learned once about a target, and serves every skeleton of it."""

    finder: Finder
    source: Source
    entry: str
    options: Options
    modules: dict[Hashable, Module] = field(default_factory=dict)
    volatile: dict[object, tuple[object, Hidden]] = field(default_factory=dict)
    allowed: list[Class | type] = field(default_factory=list)
    memories: dict[str, Memory] = field(default_factory=dict)
    shunned: frozenset[sk.Site] = frozenset()
    """The cuts under which the `memories` were made, and the `effort` was spent."""
    effort: int = 0
    loaded: int = 0
    imports: Imports = field(default_factory=Imports)
    process: Process = field(default_factory=Process)
    has_zones: bool = False
    """Whether a time may be in a zone of the system's database."""
    has_bare_iterators: bool = False
    """Whether a class has `__next__` and no `__iter__`."""
    has_local_contexts: bool = False
    """Whether a function computes with decimals under settings of its own."""
    definitions: int = 0
    """How many times loading has made a class, or changed a class, a function or a module from outside."""
    trusted: dict[str, None] = field(default_factory=dict)
    synthetic: dict[Hashable, Any] = field(default_factory=dict)
    boxed: set[Hashable] = field(default_factory=set)
    """The places that make closures, bound methods and variables which must live in the heap."""
    deleted: set[str] = field(default_factory=set)
    """The names of the module variables and attributes that some function deletes."""
    unbound: set[Foreign] = field(default_factory=set)
    """The methods that the target has read from the class `dict` itself."""
    errors: set[Class | type] = field(default_factory=set)
    """The classes of exception that the target names."""
    wrapped: dict[str, str] = field(default_factory=dict)
    """By how the names of its results start, the code that a call with no source was given."""


@dataclass
class Memory:
    """What one pass hands to the next. Passes repeat until one adds nothing."""

    heap: Heap
    opened: frozenset[sk.Site] | None
    contexts: dict[Hashable, int] = field(default_factory=dict)
    variables: dict[Hashable, sk.Var] = field(default_factory=dict)
    entities: dict[Hashable, Any] = field(default_factory=dict)
    carried: dict[Hashable, dict[sk.Var, Slot]] = field(default_factory=dict)
    outlined: set[object] = field(default_factory=set)
    takers: dict[Region, dict[Class | type, None]] = field(default_factory=dict)
    cached: set[int] = field(default_factory=set)
    ordered: dict[Region, bool] = field(default_factory=dict)
    shared: set[Region] = field(default_factory=set)
    yields: dict[sk.Site, int] = field(default_factory=dict)
    generators: set[int] = field(default_factory=set)
    retaken: set[Region] = field(default_factory=set)
    """Generators of stand-ins that may be asked for an item by more than one run of one statement."""
    gaps: dict[ast.AST | None, str] = field(default_factory=dict)
    answered: bool = False
    """Whether anything that the target does depends on the outside world."""
    failures: set[Region] = field(default_factory=set)
    classes_seen: bool = False
    """Whether the target takes the class of one of the `failures`."""
    streamed: dict[Region, tuple[Value, ...]] = field(default_factory=dict)
    """Lists that stand for what arrives piece by piece, with the classes that taking a piece may raise."""
    cleanups: dict[ast.AST, bool] = field(default_factory=dict)
    """For each, whether it may reach a sink once an exception is on its way. `surveying` finds that out."""
    surveying: bool = True


@dataclass(eq=False)
class Label:
    number: int
    arrivals: list[State] = field(default_factory=list)


@dataclass(eq=False)
class Catcher:
    """One `try`: the classes of each handler, and the states and exceptions that arrive there."""

    handlers: Sequence[tuple[Class | type, ...]]
    arrivals: dict[int, list[tuple[State, Type]]] = field(default_factory=dict)
    in_vain: bool = False
    """Whether it only cleans up, and then raises again what it took."""


@dataclass(eq=False)
class Cleanup:
    """One `finally`. A jump to a label made before it goes by a detour that runs it."""

    first_label: int
    detours: dict[Label, Label] = field(default_factory=dict)


@dataclass
class Tally:
    """The small fixed costs of one round of a loop, or of one run of a procedure."""

    allocation: float = 0
    steps: float = 0
    operations: int = 0


class Machine:
    """One pass over the target, or the loading of one module."""

    def __init__(self, program: Program, memory: Memory, frame: Frame, *, loading: bool) -> None:
        self.program = program
        self.memory = memory
        self.heap = memory.heap
        self.loading = loading
        self.frame = frame
        self.body: list[sk.Statement] = []
        self.state: State = {}
        self.place = ("", 0)
        self.node: ast.AST | None = None
        self.context = 0
        self.stack: list[Function] = []
        self.class_body: dict[str, object] | None = None
        """The namespace of the innermost class statement that is running."""
        self.catchers: list[Catcher] = []
        self.excuses: list[Any] = []
        self.cleanups: list[Cleanup] = []
        self.handling: list[Value] = []
        self.targets: dict[str, Any] = {}
        self.tally: Tally | None = None
        self.procedure: Any = None
        self.procedures: dict[Hashable, Any] = {}
        self.inlined: Counter[object] = Counter()
        self.entered = False
        self.assumptions: dict[str, None] = {}
        self.lasting: dict[sk.Var, None] = {}
        self.fresh: dict[Region, sk.Term] = {}
        self.readings: dict[sk.Op, sk.Term] = {}
        """For a field that nothing can have set since it was read, the result of that."""
        self.wishes: dict[sk.Var, str] = {}
        self.kinds_of: dict[sk.Term, Value] = {}
        self.lengths_of: dict[sk.Term, sk.Term] = {}
        self.quoted: dict[sk.Term, tuple[str | None, ...]] = {}
        self.files: set[Region] = set()
        self.input_paths: list[sk.Term] = []
        """The path that is the input, and what pathlib has made of it."""
        self.filling: set[int] = set()
        self.cache: object = None
        self.rounding: tuple[tuple[str, object], ...] | None = ()
        """What `decimal.localcontext` has set here. None in a generator, which runs under its taker's."""
        self.snapshots: dict[Region, dict[sk.Var, sk.Term]] = {}
        self.clocks: set[sk.Term] = set()
        self.managers: dict[sk.Term, tuple[Function, dict[str, Value]]] = {}
        self.suspended: sk.Var | None = None
        self.ahead: list[Any] = []
        self.trail = Trail()
        self.comprehensions = 0
        self.nesting = 0
        self.loops = 0
        self.emitted = 0
        self.count = _FIRST_TEMPORARY
        self._occurrences: Counter[Hashable] = Counter()
        self._partial: set[sk.Var] = set()
        """Variables that some path to here lacks. On that path their types say nothing of what they hold."""

    @property
    def repeats(self) -> bool:
        return self.tally is not None

    @property
    def home(self) -> Home | None:
        return None if self.loading else Home(self.heap.attempt, self.procedure, self.repeats)

    @contextmanager
    def having(self, **settings: object) -> Iterator[None]:
        before = {name: getattr(self, name) for name in settings}
        vars(self).update(settings)
        try:
            yield
        finally:
            vars(self).update(before)

    def at(self, node: ast.AST) -> None:
        self.node = node
        if not self.frame.module.is_model and self.frame.module.source and hasattr(node, "lineno"):
            self.place = str(self.frame.module.source.path), node.lineno

    def may_be_absent(self, name: str, held: object) -> bool:
        """Of a variable or an attribute that a function may change, given what importing left there."""
        return is_doubtful(held) or not self.program.deleted.isdisjoint((name, ANY_ATTRIBUTE))

    def once_changed(self, name: str, held: object) -> Hidden:
        return PERHAPS if self.may_be_absent(name, held) else CHANGED

    def site(self, kind: str, reason: str | None = None) -> sk.Site:
        return sk.Site(*self.place, kind, reason)

    def key(self, tag: Hashable = None) -> int:
        """Names this point of the target, the same in each pass and never twice in one."""
        point = self.context, id(self.node), tag
        self._occurrences[point] += 1
        return self.memory.contexts.setdefault(
            (point, self._occurrences[point]), len(self.memory.contexts) + 1
        )

    def variable(self, key: Hashable, name: str) -> sk.Var:
        variables = self.memory.variables
        return variables.setdefault((key, name), sk.Var(name, len(variables)))

    def temporary(self, name: str = "value", atoms: Type = (), *, bounded: bool = True) -> sk.Var:
        self.count += 1
        span = Value(sk.TRUE, atoms).span if atoms and bounded else None
        low, high = (
            end if isinstance(end, int) else None for end in ((span.low, span.high) if span else (None, None))
        )
        made = sk.Var(f"~{name}", self.count, low, high)
        self.trail.types[made] = atoms
        return made

    def emit(self, statement: sk.Statement) -> None:
        self.emitted += 1
        if self.emitted > (60_000 if self.loading else 80_000):
            raise Opaque("it takes too long to follow") if self.loading else TooLarge
        written = (
            sk.writes_of(statement)
            if self.memory.cached
            and not self.filling
            and isinstance(statement, sk.Bind | sk.Loop | sk.Unknown)
            else ()
        )
        if any(number in self.memory.cached for number, _ in written):
            self.body.append(
                sk.Unknown((), self.site("unknown", "it changes what a cache keeps for later calls"))
            )
        if self.readings:
            self._outdate(statement)
        self.body.append(statement)

    def _outdate(self, statement: sk.Statement) -> None:
        written = sk.writes_of(statement) if isinstance(statement, sk.Bind) else frozenset()
        resumes = written and any(each.lazy for each in self.procedures.values())
        if resumes or isinstance(statement, sk.Call | sk.Yield | sk.Unknown | sk.Loop):
            self.readings.clear()
        elif written:
            self.readings = {op: term for op, term in self.readings.items() if written.isdisjoint(op.reads)}

    def bind(
        self,
        term: sk.Term,
        atoms: Type,
        name: str = "value",
        site: sk.Site | None = None,
        caught: bool = False,
    ) -> Value:
        target = self.temporary(name, atoms)
        self.emit(sk.Bind((target,), term, site, caught))
        if self.tally:
            self.tally.operations += isinstance(term, sk.Op)
        return self.alive(Value(target, atoms))

    def alive(self, value: Value) -> Value:
        """A value of no type never arrives. The filter makes sure of that."""
        if not value.type:
            self.refuse("TypeError")
        return value

    def refuse(self, kind: str, reason: str | None = None) -> Any:
        if self.loading and kind in _IMPORT_ERRORS and not reason:
            raise Unimportable(_IMPORT_ERRORS[kind])
        if self.loading:
            raise Opaque(reason) if reason else Fatal(f"it raises {kind}")
        self.emit(sk.Require(sk.FALSE, self.site(kind, reason)))
        raise Dead

    def assign(self, variable: sk.Var, value: Value) -> None:
        self.emit(sk.Bind((variable,), value.operand))
        self.state[variable] = value

    def narrow(self, facts: Narrowing) -> None:
        facts = {term: atoms for term, atoms in facts.items() if atoms and isinstance(term, sk.Var)}
        for term in facts.keys() & self.kinds_of.keys():
            # What is learned of `type(x)` is learned of `x`.
            source = self.kinds_of[term]
            facts[source.term] = tuple(atom for atom in source.type if Known(kind_of(atom)) in facts[term])
        lengths = {self.lengths_of[term]: facts[term] for term in facts if term in self.lengths_of}
        if facts:
            for variable, value in self.state.items():
                if value.term in facts:
                    self.state[variable] = value.narrowed(facts[value.term])
                elif value.term in lengths:
                    self.state[variable] = value.narrowed(of_length(value.type, lengths[value.term]))

    def follow(self, state: State, run: Callable[[], object]) -> tuple[sk.Body, State | None]:
        """Follows one path apart from the body being built, and gives the state in which it ends."""
        outer, self.body, self.state = self.body, [], state
        self.nesting += 1
        try:
            run()
            return tuple(self.body), self.state
        except Dead:
            return tuple(self.body), None
        finally:
            self.body = outer
            self.nesting -= 1

    def join(self, states: Sequence[State | None]) -> None:
        """Goes on from the paths that meet here. A variable that one lacks belongs to an object that it
        never made."""
        live = [state for state in states if state is not None]
        if not live:
            raise Dead
        self.state = dict(live[0])
        differing: dict[sk.Var, list[Value]] = {}
        for state in live[1:]:
            for variable, value in state.items():
                if (first := self.state.setdefault(variable, value)) is not value:
                    differing.setdefault(variable, [first]).append(value)
        for state in live:
            self._partial |= self.state.keys() - state.keys() if len(state) < len(self.state) else set()
        for variable, values in differing.items():
            atoms = union(*(value.type for value in values))
            if all(value.term == values[0].term for value in values):
                self.state[variable] = replace(values[0], type=atoms, when_true={}, when_false={})
            else:
                self.state[variable] = replace(self.read(variable, atoms), linear=self._alike(values))

    def _alike(self, values: Sequence[Value]) -> Linear | None:
        """Sums that differ by constants are one, with a term of its own for the difference."""
        forms = [{**(value.linear or {})} for value in values]
        constants = [form.pop(None, 0) for form in forms]
        if not forms[0] or any(form != forms[0] for form in forms):
            return None
        return {**forms[0], self.temporary("apart", (integer(min(constants), max(constants)),)): 1}

    def read(self, variable: sk.Var, atoms: Type) -> Value:
        """What a variable holds now, in a term that later assignments leave alone."""
        copy = self.temporary(variable.name.lstrip("~"), atoms, bounded=variable not in self._partial)
        self.emit(sk.Bind((copy,), variable))
        return Value(copy, atoms)

    def branch(self, test: Value, then: Callable[[], object], orelse: Callable[[], object]) -> None:
        """`test` is a bool."""
        if isinstance(test.constant, bool):
            self.narrow(test.when_true if test.constant else test.when_false)
            (then if test.constant else orelse)()
            return
        if self.loading:
            raise Opaque("it depends on something outside the program")
        before, where = self.state, (self.node, self.place)
        arms = []
        for facts, run in ((test.when_true, then), (test.when_false, orelse)):
            self.state, (self.node, self.place) = dict(before), where
            self.narrow(facts)
            arms.append(self.follow(self.state, run))
        self.node, self.place = where
        self.emit(sk.Branch(test.term, arms[0][0], arms[1][0]))
        self.join([state for _, state in arms])

    def choose(
        self, test: Value, then: Callable[[], Value], orelse: Callable[[], Value], name: str = "value"
    ) -> Value:
        result = self.temporary(name)
        self.branch(test, lambda: self.assign(result, then()), lambda: self.assign(result, orelse()))
        return self.state.pop(result)

    def label(self) -> Label:
        self.count += 1
        return Label(self.count)

    def block(
        self, run: Callable[[Label], object], before_join: Callable[[State], None] | None = None
    ) -> None:
        chosen = self.label()
        body, end = self.follow(self.state, lambda: run(chosen))
        for state in chosen.arrivals if before_join else ():
            before_join(state)  # type: ignore[misc]
        if (
            len(chosen.arrivals) == 1
            and isinstance(last := body[-1], sk.Exit)
            and last.label == chosen.number
        ):
            self.body.extend(body[:-1])
        elif chosen.arrivals:
            self.emit(sk.Block(chosen.number, body))
        else:
            self.body.extend(body)
        self.join([*chosen.arrivals, end])

    def leave(self, label: Label) -> Any:
        if self.cleanups and label.number < (cleanup := self.cleanups[-1]).first_label:
            label = cleanup.detours.setdefault(label, Label(self.label().number))
        label.arrivals.append(self.state)
        self.emit(sk.Exit(label.number))
        raise Dead


def opposite(test: Value, m: Machine) -> Value:
    if isinstance(test.constant, bool):
        return Value(
            sk.Lit(not test.constant),
            (Known(not test.constant),),
            when_true=test.when_false,
            when_false=test.when_true,
        )
    return replace(m.bind(negated(test.term), BOOL), when_true=test.when_false, when_false=test.when_true)
