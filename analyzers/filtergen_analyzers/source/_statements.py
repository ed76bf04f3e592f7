"""Lower libcst's statements and patterns to `ast` nodes. Positions are added afterwards."""

import ast
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import libcst as cst

from ._expressions import (
    DEL,
    SINGLETONS,
    STORE,
    annotation,
    arguments,
    expression,
    operator,
    optional,
    parameters,
)
from ._literals import identifier


def module(node: cst.Module) -> ast.Module:
    return ast.Module(_statements(node.body), [])


def _statements(nodes: Iterable[cst.CSTNode]) -> list[ast.stmt]:
    statements = []
    for node in nodes:
        if type(node) is cst.SimpleStatementLine:
            statements += _statements(node.body)
        elif lowering := _STATEMENTS.get(type(node)):
            statements.append(lowering(node))
        else:
            raise NotImplementedError(type(node).__name__)
    return statements


def _suite(node: cst.BaseSuite) -> list[ast.stmt]:
    return _statements(node.body)


def _clause(node: cst.If | cst.Else | cst.Finally | None) -> list[ast.stmt]:
    if isinstance(node, cst.If):
        return _statements([node])
    return [] if node is None else _suite(node.body)


def _newer(name: str, *fields: object) -> Any:
    """A node whose class the oldest supported Python lacks."""
    if not hasattr(ast, name):
        raise NotImplementedError(name)
    return getattr(ast, name)(*fields)


def _type_parameters(node: cst.TypeParameters | None) -> list[Any]:
    lowered = []
    for entry in node.params if node else ():
        bound = [optional(entry.param.bound)] if isinstance(entry.param, cst.TypeVar) else []
        parameter = _newer(type(entry.param).__name__, identifier(entry.param.name), *bound)
        if entry.default:
            default = expression(entry.default)
            parameter.default_value = ast.Starred(default, ast.Load()) if entry.star else default
        lowered.append(parameter)
    return lowered


def _definition(node: cst.FunctionDef | cst.ClassDef, kind: type[ast.stmt], **fields: Any) -> ast.stmt:
    fields["name"] = identifier(node.name)
    fields["body"] = _suite(node.body)
    fields["decorator_list"] = [expression(d.decorator) for d in node.decorators]
    if "type_params" in kind._fields:
        fields["type_params"] = _type_parameters(node.type_parameters)
    return kind(**fields)


def _function(node: cst.FunctionDef) -> ast.stmt:
    kind = ast.AsyncFunctionDef if node.asynchronous else ast.FunctionDef
    return _definition(node, kind, args=parameters(node.params), returns=annotation(node.returns))


def _class(node: cst.ClassDef) -> ast.stmt:
    bases, keywords = arguments([*node.bases, *node.keywords])
    return _definition(node, ast.ClassDef, bases=bases, keywords=keywords)


def _for(node: cst.For) -> ast.stmt:
    kind = ast.AsyncFor if node.asynchronous else ast.For
    return kind(
        expression(node.target, STORE), expression(node.iter), _suite(node.body), _clause(node.orelse)
    )


def _with(node: cst.With) -> ast.stmt:
    items = [
        ast.withitem(expression(entry.item), expression(entry.asname.name, STORE) if entry.asname else None)
        for entry in node.items
    ]
    return (ast.AsyncWith if node.asynchronous else ast.With)(items, _suite(node.body))


def _try(node: cst.Try | cst.TryStar) -> ast.stmt:
    handlers = [ast.ExceptHandler(optional(h.type), _as_name(h.name), _suite(h.body)) for h in node.handlers]
    kind = ast.Try if isinstance(node, cst.Try) else ast.TryStar
    return kind(_suite(node.body), handlers, _clause(node.orelse), _clause(node.finalbody))


def _delete(node: cst.Del) -> ast.stmt:
    if isinstance(node.target, cst.Tuple) and not node.target.lpar:
        return ast.Delete([expression(element, DEL) for element in node.target.elements])
    return ast.Delete([expression(node.target, DEL)])


def _annotated(node: cst.AnnAssign) -> ast.stmt:
    target: Any = expression(node.target, STORE)
    is_simple = isinstance(node.target, cst.Name) and not node.target.lpar
    return ast.AnnAssign(target, expression(node.annotation.annotation), optional(node.value), int(is_simple))


def _augmented(node: cst.AugAssign) -> ast.stmt:
    target: Any = expression(node.target, STORE)
    return ast.AugAssign(target, operator(node.operator), expression(node.value))


def _as_name(node: cst.AsName | None) -> str | None:
    return None if node is None else identifier(node.name)


_EAGER: dict[str, Any] = {"is_lazy": 0} if "is_lazy" in ast.Import._fields else {}


def _aliases(names: Sequence[cst.ImportAlias] | cst.ImportStar) -> list[ast.alias]:
    if isinstance(names, cst.ImportStar):
        return [ast.alias("*")]
    return [ast.alias(identifier(entry.name), _as_name(entry.asname)) for entry in names]


def _match(node: cst.Match) -> ast.stmt:
    cases = [ast.match_case(_pattern(c.pattern), optional(c.guard), _suite(c.body)) for c in node.cases]
    return ast.Match(expression(node.subject), cases)


def _capture(node: cst.Name | None) -> str | None:
    return None if node is None or node.value == "_" else identifier(node)


def _pattern(node: cst.CSTNode) -> ast.pattern:
    match node:
        case cst.MatchValue():
            return ast.MatchValue(expression(node.value))
        case cst.MatchSingleton():
            return ast.MatchSingleton(SINGLETONS[node.value.value])
        case cst.MatchList() | cst.MatchTuple():
            return ast.MatchSequence([_pattern(p) for p in node.patterns])
        case cst.MatchSequenceElement():
            return _pattern(node.value)
        case cst.MatchStar():
            return ast.MatchStar(_capture(node.name))
        case cst.MatchMapping():
            keys = [expression(e.key) for e in node.elements]
            return ast.MatchMapping(keys, [_pattern(e.pattern) for e in node.elements], _capture(node.rest))
        case cst.MatchClass():
            return ast.MatchClass(
                expression(node.cls),
                [_pattern(p) for p in node.patterns],
                [identifier(k.key) for k in node.kwds],
                [_pattern(k.pattern) for k in node.kwds],
            )
        case cst.MatchAs():
            return ast.MatchAs(_pattern(node.pattern) if node.pattern else None, _capture(node.name))
        case cst.MatchOr():
            return ast.MatchOr([_pattern(p.pattern) for p in node.patterns])
    raise NotImplementedError(type(node).__name__)


_STATEMENTS: dict[type, Callable[[Any], ast.stmt]] = {
    cst.Expr: lambda n: ast.Expr(expression(n.value)),
    cst.Assign: lambda n: ast.Assign([expression(t.target, STORE) for t in n.targets], expression(n.value)),
    cst.AnnAssign: _annotated,
    cst.AugAssign: _augmented,
    cst.Del: _delete,
    cst.Pass: lambda n: ast.Pass(),
    cst.Break: lambda n: ast.Break(),
    cst.Continue: lambda n: ast.Continue(),
    cst.Return: lambda n: ast.Return(optional(n.value)),
    cst.Raise: lambda n: ast.Raise(optional(n.exc), expression(n.cause.item) if n.cause else None),
    cst.Assert: lambda n: ast.Assert(expression(n.test), optional(n.msg)),
    cst.Global: lambda n: ast.Global([identifier(entry.name) for entry in n.names]),
    cst.Nonlocal: lambda n: ast.Nonlocal([identifier(entry.name) for entry in n.names]),
    cst.Import: lambda n: ast.Import(_aliases(n.names), **_EAGER),
    cst.ImportFrom: lambda n: ast.ImportFrom(
        identifier(n.module) if n.module else None, _aliases(n.names), len(n.relative), **_EAGER
    ),
    cst.If: lambda n: ast.If(expression(n.test), _suite(n.body), _clause(n.orelse)),
    cst.While: lambda n: ast.While(expression(n.test), _suite(n.body), _clause(n.orelse)),
    cst.For: _for,
    cst.With: _with,
    cst.Try: _try,
    cst.TryStar: _try,
    cst.Match: _match,
    cst.FunctionDef: _function,
    cst.ClassDef: _class,
    cst.TypeAlias: lambda n: _newer(
        "TypeAlias", expression(n.name, STORE), _type_parameters(n.type_parameters), expression(n.value)
    ),
}
