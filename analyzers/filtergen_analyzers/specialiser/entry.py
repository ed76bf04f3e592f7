"""Gives the entry its input, and repeats passes until what they learn is stable."""

import ast
import builtins
import io
import sys
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._errors import FiltergenError
from filtergen._request import Kind
from filtergen_analyzers import regex, versions
from filtergen_analyzers._sparing import spared
from filtergen_analyzers.domain.atoms import Hidden, Plain
from filtergen_analyzers.domain.entities import MISSING, UNSET, Bound, Class, Frame, Function, Module, derives
from filtergen_analyzers.domain.heap import Heap, cells
from filtergen_analyzers.domain.sizes import INPUT
from filtergen_analyzers.domain.values import Value, known, literal
from filtergen_analyzers.primitives import CONSTANTS
from filtergen_analyzers.primitives.io_ import stream
from filtergen_analyzers.primitives.json_ import json_data
from filtergen_analyzers.sinks.finishing import finished
from filtergen_analyzers.source import names_a_path
from filtergen_analyzers.specialiser import (
    applying,
    attributes,
    building,
    calls,
    closures,
    folding,
    hazards,
    intrinsics,
    iteration,
    loading,
    modules,
    process,
    reflection,
    suspension,
)
from filtergen_analyzers.specialiser.machine import Machine, Memory, Program, TooLarge

_MOST_STATEMENTS = 600_000
"""Over all passes. It counts work and not time, so that a result does not depend on the machine."""
_A_PASS = 1000
_UNTRIED = "this Python follows the rules of {}.{}, the last that filtergen knows".format(*versions.NEWEST)
_ASSUMPTIONS = (
    f"the code runs as analysed, on CPython {sys.version_info.major}.{sys.version_info.minor}: "
    "nothing patches it, and module-level objects are as importing left them",
    "the caller leaves 800 stack frames free, and a dict or set finds a key in constant time",
    *[_UNTRIED] * (versions.RUNNING > versions.NEWEST),
)


def specialise(program: Program, kind: Kind, opened: frozenset[sk.Site] | None) -> sk.Skeleton:
    if (shunned := frozenset(each for each in opened or () if each.kind == sk.SHUNNED)) != program.shunned:
        program.shunned, program.memories, program.effort = shunned, {}, 0
    # Opening more sites only adds to what may happen, so all that earlier skeletons learned still holds.
    memory = program.memories.setdefault(kind, Memory(Heap(program.volatile), opened))
    memory.opened, memory.surveying = opened, True
    _allow(program)
    run = _Pass(program, memory, kind)
    try:
        while program.effort < _MOST_STATEMENTS:
            memory.heap.attempt, memory.heap.changed = memory.heap.attempt + 1, False
            run, boxed, errors = _Pass(program, memory, kind), len(program.boxed), len(program.errors)
            skeleton = run.skeleton()
            program.effort += run.m.emitted + _A_PASS
            closures.note_escapes(run.m)
            if len(program.boxed) > boxed:
                memory = program.memories[kind] = Memory(Heap(program.volatile), opened)
            elif memory.heap.changed or (memory.answered and len(program.errors) > errors):
                continue
            elif memory.surveying and memory.answered and not all(memory.cleanups.values()):
                memory.surveying = False
            else:
                _check_allowed(program, run.m)
                skeleton = spared(skeleton, run.m.trail, program.options)
                return finished(skeleton, run.m.trail, program.options, opened)
    except (TooLarge, RecursionError):
        pass
    program.effort = _MOST_STATEMENTS
    empty = sk.Skeleton(
        kind=kind,
        input=run.input,
        cells=frozenset(),
        entry=run.site,
        receiver=run.receiver,
        body=(),
        procedures={},
    )
    return sk.abandoned(empty, "it is too large to analyse; choose an entry nearer to the parsing")


def _allow(program: Program) -> None:
    if "exception" not in program.options.hazards and Exception not in program.allowed:
        program.allowed.append(Exception)
    for name in program.options.allow:
        found = CONSTANTS.get(name) or getattr(builtins, name.removeprefix("builtins."), None)
        if isinstance(found, type) and found not in program.allowed:
            if not issubclass(found, Exception):
                raise FiltergenError(f"--allow {name}: only a subclass of Exception can be allowed")
            program.allowed.append(found)


def _check_allowed(program: Program, m: Machine) -> None:
    for name in program.options.allow:
        known_ = any(
            name.rpartition(".")[2] == (each.name if isinstance(each, Class) else each.__name__)
            for each in program.allowed
        )
        if (
            not known_
            and name not in CONSTANTS
            and not hasattr(builtins, name)
            and not _names_exception(m, name)
        ):
            raise FiltergenError(
                f"{program.source.path}: --allow {name} names no exception class that this code can reach"
            )


def _names_exception(m: Machine, name: str) -> bool:
    home, _, last = name.rpartition(".")
    module = modules.find(m, home) if home else m.frame.module
    found = module and modules.attribute(m, module, last)
    return isinstance(found, Hidden) or (isinstance(found, Class | type) and derives(found, Exception))


class _Pass:
    def __init__(self, program: Program, memory: Memory, kind: Kind) -> None:
        module = program.modules.setdefault(program.source, Module(program.source.name, program.source))
        self.m = Machine(program, memory, Frame(module), loading=False)
        self.m.place = str(program.source.path), 1
        self.kind = kind
        self.input = sk.Var("value", 1 << 40)
        self.site = self.m.site("TypeError")
        self.receiver = sk.Receiver(("value",))
        self._cells: frozenset[sk.Cell] = frozenset()

    def skeleton(self) -> sk.Skeleton:
        m = self.m
        loading.load(m, m.frame.module)
        body, _ = m.follow({}, lambda: suspension.watched(m, self._run))
        body = (*(sk.Bind((variable,), literal(UNSET)) for variable in m.lasting), *body)
        procedures = {each.number: each.built for each in m.procedures.values()}
        return sk.Skeleton(
            kind=self.kind,
            input=self.input,
            cells=self._cells,
            entry=self.site,
            receiver=self.receiver,
            body=body,
            procedures=procedures,
            allowed=tuple(each.stub if isinstance(each, Class) else each for each in m.program.allowed),
            assumptions=(*_ASSUMPTIONS, *m.program.trusted, *m.assumptions),
            wishes=m.wishes,
            moves=regex.moves,
            samples=regex.samples,
        )

    def _run(self) -> None:
        m = self.m
        first, *rest = m.program.entry.split(".")
        if modules.variable(m, m.frame.module, first) is MISSING:
            raise FiltergenError(f"{m.place[0]}: the module defines no {first}")
        callee = attributes.get(m, known(m.frame.module), first)
        for name in rest:
            owner = callee.constant
            if isinstance(owner, Class) and owner.find(name) is MISSING:
                raise FiltergenError(f"{m.place[0]}: the class {owner.name} has no {name}")
            if isinstance(owner, Class) and isinstance(owner.find(name), Function):
                m.assumptions[f"{name} is called on a new {owner.name}(), made with no arguments"] = None
                callee = calls.call(m, callee, [])
            callee = attributes.get(m, callee, name)
        self._receive(callee.constant)
        if reason := process.objection(m, process.ANYTHING):
            hazards.unknown(m, reason)
        given = self._given()
        if self.receiver.as_path:
            m.assumptions[f"{self.input.name} is a pathlib.Path, as its annotation says"] = None
            given = intrinsics.helper(m, "Path", [given], home="pathlib")
        with m.having(targets={"awaited": True}):
            result = (
                calls.call(m, callee, [], self._spread(given))
                if self.receiver.spread
                else calls.call(m, callee, [given])
            )
        if any(region.lazy for region in result.regions):
            m.assumptions["the caller only iterates the generator that is returned"] = None
            iteration.iterate(m, result, lambda _: None)

    def _receive(self, thing: object) -> None:
        skip = isinstance(thing, Bound | Class)
        thing = (
            thing.function
            if isinstance(thing, Bound)
            else thing.find("__init__")
            if isinstance(thing, Class)
            else thing
        )
        while isinstance(thing, Function) and "__wrapped__" in thing.attributes:
            thing = thing.attributes["__wrapped__"]
        if not isinstance(thing, Function):
            return
        if thing.module.source and not thing.module.is_model:
            self.m.place = str(thing.module.source.path), thing.node.lineno
            self.site = self.m.site("TypeError")
        shape: ast.arguments = thing.node.args
        names = [each.arg for each in (*shape.posonlyargs, *shape.args, *shape.kwonlyargs)][skip:]
        self._required = [name for name in names if name not in thing.defaults]
        if not names and not shape.vararg:
            raise FiltergenError(f"{self.site.file}:{self.site.line}: {thing.name} takes no input")
        if len(self._required) > 1 and self.kind != "json":
            raise FiltergenError(
                f"{self.site.file}:{self.site.line}: {thing.name} takes {len(self._required)} arguments, "
                f"so each input must be a JSON object with the keys {', '.join(self._required)}"
            )
        spread = len(self._required) > 1
        self._defaults = (
            {name: thing.defaults[name] for name in names if name in thing.defaults} if spread else {}
        )
        notes = [each.annotation for each in (*shape.posonlyargs, *shape.args)][skip:]
        as_path = self.kind == "path" and any(map(names_a_path, notes[:1]))
        taken = tuple(names if spread else names[:1] or ["value"])
        self.receiver = sk.Receiver(taken, int(skip), spread, as_path)
        self.input = replace(self.input, name="arguments" if spread else self.receiver.names[0])

    def _given(self) -> Value:
        use = building.use(self.m, "input")
        if self.kind == "json":
            atoms = json_data(use, INPUT)
        elif self.kind == "stream":
            self.m.files.add(region := stream(use, io.BytesIO, INPUT, real=True))
            atoms = (region,)
        else:
            atoms = (Plain(bytes if self.kind == "bytes" else str, INPUT),)
        self._cells, self.m.trail.given = cells(atoms), atoms
        self.m.input_paths = [self.input] if self.kind == "path" else []
        return Value(self.input, atoms)

    def _spread(self, given: Value) -> dict[str, Value]:
        """Each key of the object is an argument, and no other key is there."""
        m = self.m
        test = reflection.of_kinds(m, given, lambda kind: kind is dict)
        m.branch(test, lambda: None, lambda: m.refuse("TypeError"))
        table = given.narrowed(test.when_true[given.term])
        m.emit(
            sk.Require(
                sk.Op("_0.keys() <= set(_1)", (table.term, sk.Lit(self.receiver.names)), None, self._cells),
                self.site,
            )
        )
        found = {}
        for name in self.receiver.names:
            if name in self._defaults:
                found[name] = applying.method(
                    m, "get", [table, known(name), folding.constant(m, folding.raw(self._defaults[name]))]
                )
            else:
                m.emit(
                    sk.Require(sk.Op("_1 in _0", (table.term, sk.Lit(name)), None, self._cells), self.site)
                )
                found[name] = m.bind(
                    sk.Op("_0[_1]", (table.term, sk.Lit(name)), None, self._cells),
                    table.regions[0].items.type,
                    name,
                )
        return found
