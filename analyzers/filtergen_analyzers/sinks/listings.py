"""Follows what a listing of a folder gives, which a filter cannot see but which cannot leave the folder.

| Sort | The text is |
|---|---|
| name | one component, and neither `.` nor `..` |
| inside | a path below a folder that has been checked |
| folder | such a folder, or a path below it |
"""

from collections import defaultdict
from collections.abc import Sequence

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Atom, Region
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.sinks.flow import Flow
from filtergen_analyzers.sinks.templates import JOINS, Field, constants, pasted
from filtergen_analyzers.sinks.tracing import Tracer
from filtergen_analyzers.sinks.trail import Operation

_COPIES = ("iter", "reversed", "sorted", "list", "tuple", "list.copy", "list.__getslice__")
_TAKING = ("list.__getitem__", "tuple.__getitem__", "list.pop")
_ADDING_NOTHING = ("list.sort", "list.reverse", "list.remove", "list.pop", "list.clear", "list.__delitem__")


def _is_temporary(variable: sk.Var, flow: Flow) -> bool:
    return variable.name.startswith("~") and flow.definition(variable) is not None


class Listings:
    def __init__(self, skeleton: sk.Skeleton, tracer: Tracer) -> None:
        self._tracer, self._trail = tracer, tracer.trail
        self._input = skeleton.input
        self._loops = [each for each in skeleton.statements() if isinstance(each, sk.Loop)]
        self._asked: set[tuple[object, str]] = set()
        self._copied: dict[Region, list[Atom]] = defaultdict(list)
        for statement in skeleton.statements() if self._trail.listings else ():
            if (found := self._trail.operation(statement)) and found.name in _COPIES and found.args:
                for target in sk.targets_of(statement):
                    for region in set(self._trail.value(target).regions) - set(found.args[0].regions):
                        self._copied[region] += found.args[0].type

    def gives(self, at: sk.Statement, value: Value, sort: str) -> bool:
        self._asked.clear()
        return bool(self._trail.listings) and self._is(at, value, sort)

    def fills(self, value: Value, sort: str) -> bool:
        """Whether all that the list may ever hold is of this sort."""
        self._asked.clear()
        return all(self._holds(atom, sort) for atom in value.type)

    def folder_of(self, at: sk.Statement, value: Value) -> tuple[sk.Statement, Value] | None:
        """For a listed name in a folder that no listing gave: where to check the folder, and the folder."""
        origins = self._tracer.origins(at, value) if self._trail.listings else []
        join = self._tracer.flow.definition(origins[0][1].term) if len(origins) == 1 else None
        if not (join and (found := self._trail.operation(join)) and (parts := self._joined(found))):
            return None
        folder, name = parts[0], parts[-1]
        if len(parts) != 2 or constants(name) or not self.gives(join, name, "name"):
            return None
        if self.gives(join, folder, "folder"):
            return None
        # A filter cannot go round a loop over a listing, so the check stands before it.
        flow, term = self._tracer.flow, folder.term
        steady = not isinstance(term, sk.Var) or term == self._input or _is_temporary(term, flow)
        for loop in self._loops if steady else ():
            if join in (inside := set(sk.walk((loop,)))) and flow.definition(term) not in inside:
                return loop, folder
        return join, folder

    def is_pasted(self, at: sk.Statement, value: Value) -> bool:
        sources = (self._tracer.knowledge.source(each.term) for _, each in self._tracer.origins(at, value))
        return any(each is None or each.name not in JOINS for each in sources)

    def _joined(self, made: Operation) -> Sequence[Value]:
        """The folder and what follows it, if a join or a slash puts them together."""
        if made.name in JOINS:
            return made.args
        match self._pieces(made):
            case [Field(spelling="_0") as folder, "/", Field(spelling="_0") as name]:
                return folder.value, name.value
            case [str(folder), Field(spelling="_0") as name] if folder.endswith("/"):
                return known(folder), name.value
        return ()

    def _pieces(self, made: Operation) -> list[str | Field]:
        ways = pasted(made) or []
        found: list[str | Field] = []
        for piece in ways[0] if len(ways) == 1 else ():
            if isinstance(piece, Field) and piece.spelling == "_0" and isinstance(piece.value.constant, str):
                piece = piece.value.constant
            inner = self._tracer.knowledge.source(piece.value.term) if isinstance(piece, Field) else None
            ended = self._pieces(inner) if inner and inner.name == made.name == "operator.add" else []
            found += ended if ended[1:] == ["/"] else [piece] * (piece != "")
        return found

    def _is_new(self, thing: object, sort: str) -> bool:
        """What is asked again is taken to hold, since one "no" anywhere is the answer to all."""
        new = (thing, sort) not in self._asked
        self._asked.add((thing, sort))
        return new

    def _is(self, at: sk.Statement, value: Value, sort: str) -> bool:
        origins = self._tracer.origins(at, value)
        return bool(origins) and all(self._is_made(each, sort) for _, each in origins)

    def _is_made(self, value: Value, sort: str) -> bool:
        if own := constants(value):
            return sort == "name" and all(each not in ("", ".", "..") and "/" not in each for each in own)
        if not isinstance(value.term, sk.Var) or not (made := self._tracer.flow.definition(value.term)):
            return False
        if not self._is_new(made, sort):
            return True
        if isinstance(made, sk.Loop) and value.term in self._trail.loops:
            return all(self._holds(atom, sort) for atom in self._trail.loops[value.term][0])
        if (found := self._trail.operation(made)) is None or not found.args:
            return False
        first, *others = found.args
        if found.name in _TAKING:
            return all(self._holds(atom, sort) for atom in first.type)
        if found.name in ("os.path.basename", "pathlib.name"):
            return sort == "name" and self._is(made, first, "inside")
        if found.name == "pathlib.join" and others[0].constant == "":
            return self._is(made, first, sort)
        if sort == "name" or not (parts := self._joined(found)):
            return False
        first, *others = parts
        return self._is(made, first, "folder" if others else sort) and all(
            self._is(made, each, "name") for each in others
        )

    def _holds(self, atom: Atom, sort: str) -> bool:
        if not isinstance(atom, Region):
            return False
        if not self._is_new(atom, sort):
            return True
        if atom in self._trail.listings:
            listed = self._trail.listings[atom]
            given = listed == sort or (listed, sort) == ("inside", "folder")
        elif atom in self._copied:
            given = all(self._holds(each, sort) for each in self._copied[atom])
        else:
            put = self._tracer.slots(Value(sk.Lit(None), (atom,)), None)
            return put is not None and all(self._is(*each, sort) for each in put)
        writers = self._tracer.flow.writers(atom.cell) if atom.kind is list else ()
        return given and all(self._keeps(each, sort) for each in writers)

    def _keeps(self, writer: sk.Statement, sort: str) -> bool:
        found = self._trail.operation(writer)
        if found and found.name == "list.__setslice__":
            return all(self._holds(atom, sort) for atom in found.args[-1].type)
        return found is not None and found.name in (*_ADDING_NOTHING, *_COPIES)
