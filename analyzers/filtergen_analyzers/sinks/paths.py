"""Finds the folder that a path must stay in.

The check is made on the finished path, so only the choice of the folder rests on how the path was built.
"""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.sinks.shapes import Unclear
from filtergen_analyzers.sinks.templates import JOINS, Field, constants, pasted
from filtergen_analyzers.sinks.tracing import Tracer
from filtergen_analyzers.sinks.trail import Operation

_RESOLVES = ("os.path.abspath", "os.path.normpath")
_KEEP_THE_START = re.compile(
    r"os\.path\.(abspath|normpath|dirname|split|splitext)|pathlib\.(parent|with_\w+)"
    r"|str\.(replace|strip|rstrip|removesuffix|r?partition|rsplit|__getslice__)|(list|tuple)\.__getitem__"
)
_MOST = 64


@dataclass(frozen=True)
class Start:
    """The constant text that a path starts with, and whether that is `all` of it.

    If it is `confined`, the rest is one component at most. If `tidied`, it may have lost the slash before.
    """

    text: str = ""
    all: bool = False
    confined: bool = False
    tidied: bool = False

    @property
    def folder(self) -> str:
        return os.path.normpath(os.path.dirname(self.text) or ".")


class Starts:
    """`pastes` collects the statements that put the path together."""

    def __init__(self, tracer: Tracer) -> None:
        self._tracer = tracer
        self.pastes: dict[sk.Statement, Operation] = {}
        self._found: dict[sk.Statement, list[Start]] = {}
        self._open: set[sk.Statement] = set()
        self._cyclic = False

    def of(self, at: sk.Statement, value: Value) -> list[Start]:
        found = self._value(at, Field(value))
        if self._cyclic:
            # A path that a loop extends starts as in the first round, and can go on in any way.
            return [Start(each.text + "/" * each.all) for each in found if not each.all] or [Start()]
        return found

    def _value(self, at: sk.Statement, field: Field) -> list[Start]:
        knowledge = self._tracer.knowledge
        if field.spelling not in ("_0", "str(_0)") or (facts := knowledge.of(field, at)):
            return [Start(confined="component" in knowledge.of(field, at))]
        found: list[Start] = []
        for where, value in self._tracer.origins(at, field.value):
            definition = self._tracer.flow.definition(value.term)
            if own := constants(value):
                found += [Start(each, all=True, confined=True) for each in own]
            elif (facts := knowledge.of(Field(value), where)) or definition is None:
                found.append(Start(confined="component" in facts))
            elif definition in self._open:
                self._cyclic = True
            else:
                if definition not in self._found:
                    self._open.add(definition)
                    self._found[definition] = list(dict.fromkeys(self._made(definition)))
                    self._open.remove(definition)
                found += self._found[definition]
        return list(dict.fromkeys(found))

    def _made(self, statement: sk.Statement) -> Iterator[Start]:
        operation = self._tracer.trail.operation(statement)
        if isinstance(statement, sk.Bind) and statement.unpack:
            whole = sk.variables(statement.term)
            found = self._value(statement, Field(self._tracer.value(whole[0]))) if whole else [Start()]
            yield from (Start(each.text) for each in found)
        elif operation is None:
            yield Start()
        elif operation.name in JOINS:
            self.pastes[statement] = operation
            found = self._chain(statement, [Field(each) for each in operation.args], joining=True)
            yield from (replace(e, tidied=e.tidied or operation.name == "pathlib.join") for e in found)
        elif ways := pasted(operation):
            self.pastes[statement] = operation
            for pieces in ways:
                yield from self._chain(statement, list(pieces), joining=False)
        elif (
            operation.name == "str.join" and (parts := operation.args[1].parts) and operation.args[1].settled
        ):
            self.pastes[statement] = operation
            pieces = [Field(each) for part in parts for each in (operation.args[0], part)]
            yield from self._chain(statement, list(pieces[1:]), joining=False)
        elif _KEEP_THE_START.fullmatch(operation.name):
            resolves = operation.name in _RESOLVES
            for each in self._value(statement, Field(operation.args[0])):
                if resolves:
                    yield replace(each, confined=each.all)
                else:
                    yield Start(
                        os.path.dirname(each.text) + "/" if each.all and "/" in each.text else each.text
                    )
        else:
            yield Start()

    def _chain(self, at: sk.Statement, pieces: list[str | Field], *, joining: bool) -> list[Start]:
        found = [Start(all=True, confined=True)]
        for piece in pieces:
            options = [Start(piece, True, True)] if isinstance(piece, str) else self._value(at, piece)
            found = list(dict.fromkeys(_followed(a, b, joining) for a in found for b in options or [None]))  # type: ignore[list-item]
            if not options and all(each == Start() for each in found):
                return []  # It extends itself.
            if len(found) > _MOST:
                raise Unclear("it can start in too many ways")
        return found


def _followed(first: Start, second: Start | None, joining: bool) -> Start:
    second = second or Start()
    if not first.all:
        apart = joining or "/" in second.text or first.tidied
        return Start(first.text, False, first.confined and second.confined and not apart)
    return Start(
        os.path.join(first.text, second.text) if joining else first.text + second.text,
        second.all,
        second.confined,
        second.tidied,
    )


def is_checked(tracer: Tracer, at: sk.Statement, value: Value, folders: list[str], *, itself: bool) -> bool:
    """Whether the target has resolved the path and found it in one of the folders; with none, in any."""
    source = tracer.knowledge.source(value.term)
    if source is None or source.name not in _RESOLVES:
        return False
    for test in tracer.knowledge.passed(at):
        folder = test.args[1].constant if len(test.args) == 2 else None
        if not isinstance(folder, str) or not os.path.isabs(folder) or not folder.strip("/"):
            continue
        first = test.args[0]
        if test.name == "operator.eq" and (common := tracer.knowledge.source(first.term)):
            compared = (
                common.args[0].parts if common.name == "os.path.commonpath" and common.args[0].settled else ()
            )
            found = itself and value.term in [each.term for each in compared or ()]
        else:
            prefix = test.name == "str.startswith" and folder.endswith("/")
            found = first.term == value.term and (
                prefix or (itself and test.name == "pathlib.is_relative_to")
            )
        inside = (f"{os.path.normpath(folder)}/".startswith(f"{os.path.abspath(e)}/") for e in folders)
        if found and (not folders or any(inside)):
            return True
    return False
