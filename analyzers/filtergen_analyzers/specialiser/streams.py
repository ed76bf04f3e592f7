"""What the stand-ins of files, pipes and cursors say about the answers that those give."""

import ast
import re
from collections.abc import Callable

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.entities import Bound, Function
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import calls, expressions, hazards, operators
from filtergen_analyzers.specialiser.machine import Label, Machine
from filtergen_analyzers.specialiser.registry import intrinsic

_STREAMS = ("files", "subprocess", "os", "tempfile", "gzip")
_AGGREGATE = re.compile(r"\s*select\s+(count|sum|min|max|avg)\s*\([\w\s.*]*\)", re.IGNORECASE)
_FEWER_ROWS = re.compile(
    r"\b(group|having|over|limit|offset|fetch|except|intersect|minus|into)\b|;\s*\S", re.IGNORECASE
)


def reader(m: Machine, node: ast.expr) -> Value | Callable[[Label], Value] | None:
    """For `iter(read, end)` on a stream from outside: takes a piece in line, or leaves for the label.

    As a generator it would hide the stream's state. None if the node is still to be evaluated.
    """
    match node:
        case ast.Call(ast.Name("iter") as name, [given, ast.Constant(str() | bytes() as end)], []):
            if m.loading or m.frame.is_class:
                return None
            if calls.dotted((builtin := expressions.evaluate(m, name)).constant) != "iter":
                return None
        case _:
            return None
    read: Callable[[], Value]
    match given:
        case ast.Lambda(
            ast.arguments([], [], None, [], _, None, _),
            ast.Call(ast.Attribute(ast.Name() as stream), [] | [ast.Constant() | ast.Name()], []) as call,
        ):
            owner = operators.owner_of(expressions.evaluate(m, stream))
            if not (owner and owner.module.is_model and owner.module.name in _STREAMS):
                return None
            read = lambda: expressions.evaluate(m, call)  # noqa: E731
        case ast.Attribute():
            method = expressions.evaluate(m, given)
            inner = method.constant.function if isinstance(method.constant, Bound) else None
            if not (isinstance(inner, Function) and inner.module.is_model and inner.module.name in _STREAMS):
                m.at(node)
                return calls.call(m, builtin, [method, known(end)])
            read = lambda: calls.call(m, method, [])  # noqa: E731
        case _:
            return None

    def take(done: Label) -> Value:
        piece = read()
        ended = operators.truth(m, operators.binary(m, "eq", piece, known(end)))
        m.branch(ended, lambda: m.leave(done), lambda: None)
        return piece

    return take


@intrinsic("support.start")
def _start(m: Machine, _: str, /) -> Value:
    if not m.loading:
        m.trail.starts.add(marker := sk.Unknown((), None))
        m.emit(marker)
    return known(None)


@intrinsic("support.unless_written")
def _unless_written(m: Machine, _: str, what: Value, /) -> Value:
    if not m.loading:
        m.trail.unpacked.add(marker := sk.Unknown((), m.site("unknown", f"{what.constant} has no model")))
        m.emit(marker)
    return known(None)


@intrinsic("support.piece")
def _piece(m: Machine, _: str, answer: Value, /) -> Value:
    if answer.term in m.trail.answers:
        for kind in filter(answer.only, (str, bytes, bool)):
            m.trail.pieces[answer.term] = kind()
    return answer


@intrinsic("support.whole")
def _whole(m: Machine, _: str, source: Value, answer: Value, /) -> Value:
    if answer.term in m.trail.answers:
        m.trail.wholes[answer.term] = source.constant
    return _piece(m, "", answer)


@intrinsic("support.descriptor")
def _descriptor(m: Machine, _: str, number: Value, /) -> Value:
    if not (number.only(int) and (number.term in m.trail.answers or calls.holds_no_input(number))):
        return hazards.unknown(m, "a descriptor that no file has just given has no model", [number])
    m.assumptions["a file descriptor is open, and for that use, where the target uses it"] = None
    return known(None)


@intrinsic("support.gives_a_row")
def _gives_a_row(m: Machine, _: str, query: Value, /) -> Value:
    text = query.constant
    return known(isinstance(text, str) and bool(_AGGREGATE.match(text)) and not _FEWER_ROWS.search(text))
