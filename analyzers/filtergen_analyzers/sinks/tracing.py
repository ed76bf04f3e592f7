"""Recovers the shape of a value from the statements that made it.

Whatever is not understood is a hole, and so has to pass a check. That can reject too much, never too little.
"""

from collections.abc import Hashable, Iterator
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._checker import paid_once
from filtergen_analyzers.domain.atoms import Known, Region
from filtergen_analyzers.domain.heap import cells, reach
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.primitives.table import items_of
from filtergen_analyzers.sinks.flow import Flow
from filtergen_analyzers.sinks.knowledge import Knowledge
from filtergen_analyzers.sinks.shapes import Chain, Either, Hole, Item, Joined, Quoted, Shape, Split, Unclear
from filtergen_analyzers.sinks.templates import JOINS, Field, Pieces, constants, pasted, repeated, shown
from filtergen_analyzers.sinks.trail import Operation, Trail

Origin = tuple[sk.Statement, Value]
"""A statement, and a value that it takes and passes on unchanged."""
_NOTHING = Chain(())
_COPIES = ("list", "tuple", "list.copy")
_SHELL_JOIN = "_shell_join"
_FIELD_READS = ("_0.", "getattr(_0,", "vars(_0).get(")


class Tracer:
    def __init__(self, skeleton: sk.Skeleton, trail: Trail) -> None:
        self.trail = trail
        self._procedures = skeleton.procedures
        self._makers = {each: region.cell for each in skeleton.statements() if (region := self._made(each))}
        self.flow = Flow(skeleton, self._makers)
        self.once = paid = paid_once(skeleton)
        self.knowledge = Knowledge(trail, self.flow, paid)
        copies = any(
            isinstance(term := sk.term_of(each), sk.Op) and term.spelling.startswith("_deep_copy")
            for each in skeleton.statements()
        )
        once = set() if copies else paid
        self._followed = set(self._makers.values())
        self._single = self._followed - {cell for each, cell in self._makers.items() if each not in once}
        self._shapes: dict[Hashable, Either] = {}

    def _made(self, statement: sk.Statement) -> Region | None:
        """The list or tuple that the statement makes, if it does so in a way that is followed."""
        operation, targets = self.trail.operation(statement), sk.targets_of(statement)
        if not operation or len(targets) != 1:
            return None
        made = self.trail.value(targets[0])
        followed = (
            operation.name in ("display", "operator.add", "shlex.split", *_COPIES)
            or (operation.name == "str.split" and len(operation.args) == 1)
        ) and not operation.kwargs
        return made.regions[0] if followed and len(made.type) == 1 and made.only(list, tuple) else None

    def _once(self, key: Hashable, options: Iterator[Shape]) -> Shape:
        """`options` is lazy, and may come round to the shape that it is to fill."""
        if key not in self._shapes:
            self._shapes[key] = Either()
            self._shapes[key].options += list(options)
        return self._shapes[key]

    def value(self, term: sk.Term) -> Value:
        return known(term.value) if isinstance(term, sk.Lit) else self.trail.value(term)

    def origins(self, at: sk.Statement, value: Value) -> list[Origin]:
        """Follows a value back through copies, calls and fields to where it was computed."""
        found: list[Origin] = []
        seen, stack = set(), [(at, value)]
        while stack:
            at, value = stack.pop()
            if (at, value.term) not in seen:
                seen.add((at, value.term))
                earlier = None if constants(value) else self._earlier(at, value.term)
                found += [(at, value)] * (earlier is None)
                stack += reversed(earlier or ())
        return found

    def _earlier(self, at: sk.Statement, term: sk.Term) -> list[Origin] | None:
        if not isinstance(term, sk.Var):
            return None
        found: list[Origin] = []
        if term in self.flow.parameters:
            number, position = self.flow.parameters[term]
            found += [(call, self.value(call.term.args[position])) for call in self.flow.calls[number]]
        for writer in self.flow.writers(term, at):
            if (passed := self._passed(writer, term)) is None:
                return None
            found += passed
        return found or None

    def _passed(self, writer: sk.Statement, target: sk.Var) -> list[Origin] | None:
        """The values of which the statement assigns one, if it does no more than that."""
        match writer:
            case sk.Bind(term=sk.Var() | sk.Lit() as term, unpack=False):
                return [(writer, self.value(term))]
            case sk.Call() if (result := self._procedures[writer.procedure].result) is not None:
                returns = [self._passed(each, result) for each in self.flow.writers(result)]
                return None if None in returns else [each for found in returns for each in found or ()]
            case sk.Bind(term=sk.Op(spelling=spelling, reads=reads), unpack=False) if (
                reads and all(name for _, name in reads) and spelling.startswith(_FIELD_READS)
            ):
                stores = [each for cell in sorted(reads) for each in self.flow.writers(cell)]
                terms = [(each, sk.term_of(each)) for each in stores]
                found = [
                    (each, self.value(term.args[-1]))
                    for each, term in terms
                    if isinstance(term, sk.Op) and term.spelling.startswith("setattr(_0,")
                ]
                return found if found and len(found) == len(stores) else None
            case sk.Bind(term=sk.Op(args=(whole,)), unpack=True):
                return self.slots(self.value(whole), writer.targets.index(target))
            case sk.Loop(term=sk.Var() as whole):
                return self.slots(self.value(whole), None)
        operation = self.trail.operation(writer)
        if operation and operation.name in ("tuple.__getitem__", "list.__getitem__"):
            index = operation.args[1].constant
            return self.slots(operation.args[0], index if type(index) is int else None)
        return None

    def slots(self, whole: Value, index: int | None, *, copied: bool = False) -> list[Origin] | None:
        """What was put into a list or tuple, or at one place of it."""
        if not whole.type or not all(isinstance(e, Region) and e.cell in self._followed for e in whole.type):
            return None
        found: list[Origin] = []
        for region in whole.regions:
            appended: list[Origin] = []
            placed = True
            for writer in self.flow.writers(region.cell):
                operation = self._operation(writer)
                if operation and operation.name in _COPIES and len(operation.args) == 1 and not copied:
                    if (original := self.slots(operation.args[0], index, copied=True)) is None:
                        return None
                    found += original
                    placed = False
                    continue
                if not operation or operation.name not in ("display", "list.append"):
                    return None
                held = operation.args
                if operation.name == "list.append":
                    appended.append((writer, held[1]))
                elif index is not None and -len(held) * (region.kind is tuple) <= index < len(held):
                    found.append((writer, held[index]))
                else:
                    found += [(writer, each) for each in held]
                    placed = False
            # Appending leaves the items that a list was made with in their places.
            found += [] if placed else appended
        return found

    def _operation(self, statement: sk.Statement) -> Operation | None:
        match self.trail.operation(statement), sk.term_of(statement):
            case None, sk.Op(spelling="_0.append(_1)") as op:
                return Operation(op, "list.append", [self.value(each) for each in op.args], {})
            case found, _:
                return found
        return None

    def text(self, at: sk.Statement, field: Field) -> Shape:
        """The shape of a field that the statement puts in place."""
        value = field.value
        if field.spelling == "_0" and (own := constants(value)):
            return Either(list(own))
        few = [each.value for each in value.type if isinstance(each, Known)]
        small = value.only(int, bool, float, str, type(None)) and not any(map(_is_large, few))
        if field.spelling == "str(_0)" and small and 0 < len(few) == len(value.type):
            return Either([str(each) for each in few])
        origins = self.origins(at, value) if field.spelling in ("_0", "str(_0)") else []
        facts = self.knowledge.of(field, at)
        for _, each in origins if len(origins) == 1 else ():
            source = self.knowledge.source(each.term)
            if source and source.name == "shlex.quote" and self._is_rooted(source.args[0]):
                facts |= {"undashed"}
        if not facts and any(self._is_built(each.term) for _, each in origins):
            return Either([*(self._origin(*each) for each in origins), *self._changed(at, field)])
        own = tuple(dict.fromkeys(text for _, each in origins for text in constants(each) or ()))
        raw = [self.knowledge.of(shown(each), where) for where, each in origins if not constants(each)]
        if origins and not raw:
            return Either(list(own))
        text = value.operand
        if field.spelling != "_0":
            text = sk.Op(field.spelling, (text,), None, cells(reach(value.type)))
        facts |= frozenset.intersection(*raw) if raw else frozenset()
        return Hole(at, text, facts, own, doubtful=self._is_doubtful(value.term))

    def _changed(self, at: sk.Statement, field: Field) -> Iterator[Hole]:
        """A container may have changed since its origin, so its text is checked where it is shown too."""
        value, held = field.value, cells(reach(field.value.type))
        writers = (each for cell in held for each in self.flow.writers(cell))
        if field.spelling != "_0" and any(each not in self._makers for each in writers):
            yield Hole(at, sk.Op(field.spelling, (value.operand,), None, held), unless_str=value.operand)

    def _origin(self, at: sk.Statement, value: Value) -> Shape:
        definition = self.flow.definition(value.term)
        if definition is None or constants(value) or not self._is_built(value.term):
            return self._once((at, value.term), (self.text(at, shown(each)) for each in [value]))
        return self._once(definition, self._built(definition))

    def _is_built(self, term: sk.Term) -> bool:
        operation = self.knowledge.source(term)
        if operation and operation.name == "str.join":
            return operation.args[0].only(str)  # It has this name too where the separator may be bytes.
        if operation and operation.name == _SHELL_JOIN:
            return True
        return operation is not None and bool(self._pasted(operation) or repeated(operation))

    def _pasted(self, operation: Operation) -> list[Pieces] | None:
        """A path that may hold a temporary name is checked in parts. It starts with `/` whatever they are."""
        if operation.name not in JOINS or not self.trail.facts or not self._is_rooted(operation.args[0]):
            return pasted(operation)
        parts = [each for each in operation.args if each.constant != ""]
        return [[piece for each in parts for piece in ("/", Field(each))][1:]]

    def _is_rooted(self, path: Value, depth: int = 0) -> bool:
        if texts := constants(path):
            return all(each.startswith("/") for each in texts)
        if "rooted" in self.trail.facts.get(path.term, ()):
            return True
        made = self.flow.definition(path.term)
        if made is None or depth > 16:
            return False
        if (operation := self.trail.operation(made)) and operation.name in JOINS:
            return self._is_rooted(operation.args[0], depth + 1)
        earlier = self._earlier(made, path.term)
        return bool(earlier) and all(self._is_rooted(each, depth + 1) for _, each in earlier or ())

    def _is_pasted(self, term: sk.Term) -> bool:
        operation = self.knowledge.source(term)
        return self._is_built(term) and operation is not None and operation.name not in ("str", "format")

    def _built(self, statement: sk.Statement) -> Iterator[Shape]:
        operation = self.trail.operation(statement)
        assert operation is not None
        if operation.name == "str.join":
            separator, items = operation.args
            yield Joined(self.items(statement, items), self.text(statement, Field(separator)))
        if operation.name == _SHELL_JOIN:
            # A text that is split only to have its words quoted is meant to give several.
            source = self.knowledge.source(operation.args[0].term)
            read = self._each if source and source.name.endswith("split") else self.items
            whole = Hole(statement, sk.targets_of(statement)[0], doubtful=True)
            yield Quoted(Joined(read(statement, operation.args[0]), None), whole)
        yield from map(_any_number, repeated(operation) or ())
        for pieces in self._pasted(operation) or ():
            parts = [each if isinstance(each, str) else self.text(statement, each) for each in pieces]
            if len(parts) == 1 and isinstance(parts[0], Hole):
                parts = [replace(parts[0], text=sk.targets_of(statement)[0])]
            yield Chain(tuple(parts))

    def _is_doubtful(self, term: sk.Term) -> bool:
        """Whether text that the target put together went into it."""
        seen: set[sk.Statement] = set()
        stack: list[sk.Var | sk.Cell] = [*sk.variables(term)]
        while stack:
            for writer in self.flow.writers(stack.pop()):
                if writer not in seen:
                    seen.add(writer)
                    built = any(map(self._is_pasted, sk.targets_of(writer)))
                    if built or _has_own_text(sk.term_of(writer)) or isinstance(writer, sk.Call):
                        return True
                    stack += [*sk.variables(sk.term_of(writer)), *sk.reads_of(writer)]
        return False

    def items(self, at: sk.Statement, value: Value) -> Shape:
        """The shape of a collection whose items the statement takes."""
        regions = value.regions
        if isinstance(table := value.constant, list | tuple) and all(type(each) is str for each in table):
            return Chain(tuple(map(Item, table)))
        followed = 0 < len(regions) == len(value.type) and all(e.cell in self._followed for e in regions)
        if followed and all(self._understood(each) for e in regions for each in self.flow.writers(e.cell)):
            return Either([self._contents(at, region.cell) for region in regions])
        return self._each(at, value)

    def _each(self, at: sk.Statement, value: Value) -> Shape:
        """Any number of items, of which nothing more is known."""
        if not value.type or any(hasattr(kind, "__next__") for kind in value.kinds):
            raise Unclear("it is made of items that can be taken only once")
        item = Value(value.term, items_of(value.type))
        whole = sk.Op("_0", (value.operand,), None, cells(reach(value.type)))
        own = constants(item) or tuple("".join(repeated(self.knowledge.source(value.term)) or ()))
        hole = Hole(at, whole, each=True, doubtful=self._is_doubtful(whole.args[0]))
        return _any_number(Item(Either(list(own)) if own else hole))

    def _understood(self, writer: sk.Statement) -> bool:
        operation = self._operation(writer)
        if operation is None or writer in self._makers:
            return operation is not None
        prepends = operation.name == "list.insert" and operation.args[1].constant == 0
        return operation.args[0].only(list) and (operation.name in ("list.append", "list.extend") or prepends)

    def _contents(self, at: sk.Statement, cell: sk.Cell) -> Shape:
        # Where the cell stands for several objects, any write may have been the last to the one at hand.
        writers = self.flow.writers(cell, at if cell in self._single else None)
        return Either([self._once((each, cell), self._after(each, cell)) for each in writers])

    def _after(self, writer: sk.Statement, cell: sk.Cell) -> Iterator[Shape]:
        operation = self._operation(writer)
        assert operation is not None
        args = operation.args
        if operation.name == "display":
            yield Chain(tuple(Item(self.text(writer, shown(each))) for each in args))
        elif operation.name.endswith("split"):
            syntax = "shlex" if operation.name == "shlex.split" else "split"
            yield Split(self.text(writer, Field(args[0])), syntax)
        elif writer in self._makers:
            yield Chain(tuple(self.items(writer, each) for each in args))
        else:
            before = self._contents(writer, cell)
            extends = operation.name == "list.extend"
            added = self.items(writer, args[1]) if extends else Item(self.text(writer, shown(args[-1])))
            yield Chain((added, before) if operation.name == "list.insert" else (before, added))
            if len(args[0].type) > 1 or getattr(writer, "caught", False):
                yield before

    def trimmed(self, value: Value) -> Value:
        """What the value was before the blanks at its ends were stripped."""
        source = self.knowledge.source(value.term)
        strips = source and source.name in ("str.strip", "str.lstrip", "str.rstrip") and len(source.args) == 1
        return source.args[0] if source and strips and self._is_built(source.args[0].term) else value


def _is_large(constant: object) -> bool:
    return isinstance(constant, int) and constant.bit_length() > 256


def _any_number(shape: Shape) -> Shape:
    found = Either([_NOTHING])
    found.options.append(Chain((found, shape)))
    return found


def _has_own_text(term: sk.Term | None) -> bool:
    """Whether a constant with a space in it is there, which a key, a default or a separator seldom has."""
    return any(
        isinstance(part, sk.Lit)
        and (isinstance(part.value, sk.Table) or (isinstance(part.value, str) and " " in part.value.strip()))
        for part in sk.subterms(term)
    )
