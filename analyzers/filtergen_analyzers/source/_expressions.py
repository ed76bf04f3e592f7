"""Lower libcst's expressions to `ast` nodes. Positions are added afterwards."""

import ast
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import libcst as cst

from ._literals import formatted_text, identifier, joined, string

LOAD, STORE, DEL = ast.Load(), ast.Store(), ast.Del()

_BINARY: dict[str, ast.operator] = {
    "Add": ast.Add(),
    "Subtract": ast.Sub(),
    "Multiply": ast.Mult(),
    "MatrixMultiply": ast.MatMult(),
    "Divide": ast.Div(),
    "FloorDivide": ast.FloorDiv(),
    "Modulo": ast.Mod(),
    "Power": ast.Pow(),
    "LeftShift": ast.LShift(),
    "RightShift": ast.RShift(),
    "BitAnd": ast.BitAnd(),
    "BitOr": ast.BitOr(),
    "BitXor": ast.BitXor(),
}
_UNARY: dict[type, ast.unaryop] = {
    cst.Plus: ast.UAdd(),
    cst.Minus: ast.USub(),
    cst.BitInvert: ast.Invert(),
    cst.Not: ast.Not(),
}
_COMPARISONS: dict[type, ast.cmpop] = {
    cst.Equal: ast.Eq(),
    cst.NotEqual: ast.NotEq(),
    cst.LessThan: ast.Lt(),
    cst.LessThanEqual: ast.LtE(),
    cst.GreaterThan: ast.Gt(),
    cst.GreaterThanEqual: ast.GtE(),
    cst.Is: ast.Is(),
    cst.IsNot: ast.IsNot(),
    cst.In: ast.In(),
    cst.NotIn: ast.NotIn(),
}
SINGLETONS = {"None": None, "True": True, "False": False}


def expression(node: cst.CSTNode, context: ast.expr_context = LOAD) -> ast.expr:
    # A table and not a `match`: libcst's classes are abstract base classes, which makes isinstance slow.
    if addressable := _ADDRESSABLE.get(type(node)):
        return addressable(node, context)
    if computed := _COMPUTED.get(type(node)):
        return computed(node)
    raise NotImplementedError(type(node).__name__)


def optional(node: cst.CSTNode | None) -> ast.expr | None:
    return None if node is None else expression(node)


def annotation(node: cst.Annotation | None) -> ast.expr | None:
    return None if node is None else expression(node.annotation)


def operator(node: cst.BaseBinaryOp | cst.BaseAugOp) -> ast.operator:
    return _BINARY[type(node).__name__.removesuffix("Assign")]


def parameters(node: cst.Parameters) -> ast.arguments:
    def parameter(param: cst.Param) -> ast.arg:
        return ast.arg(identifier(param.name), annotation(param.annotation))

    return ast.arguments(
        posonlyargs=[parameter(p) for p in node.posonly_params],
        args=[parameter(p) for p in node.params],
        vararg=parameter(node.star_arg) if isinstance(node.star_arg, cst.Param) else None,
        kwonlyargs=[parameter(p) for p in node.kwonly_params],
        kw_defaults=[optional(p.default) for p in node.kwonly_params],
        kwarg=parameter(node.star_kwarg) if node.star_kwarg else None,
        defaults=[expression(p.default) for p in (*node.posonly_params, *node.params) if p.default],
    )


def arguments(nodes: Sequence[cst.Arg]) -> tuple[list[ast.expr], list[ast.keyword]]:
    positional: list[ast.expr] = []
    keywords = []
    for node in nodes:
        value = expression(node.value)
        if node.keyword or node.star == "**":
            keywords.append(ast.keyword(identifier(node.keyword) if node.keyword else None, value))
        else:
            positional.append(ast.Starred(value, LOAD) if node.star else value)
    return positional, keywords


def _name(node: cst.Name, context: ast.expr_context) -> ast.expr:
    if node.value in SINGLETONS:
        return ast.Constant(SINGLETONS[node.value])
    return ast.Name(identifier(node), context)


def _subscript(node: cst.Subscript, context: ast.expr_context) -> ast.expr:
    items = [expression(element.slice) for element in node.slice]
    is_tuple = isinstance(node.slice[0].comma, cst.Comma) or isinstance(items[0], ast.Starred)
    return ast.Subscript(expression(node.value), ast.Tuple(items, LOAD) if is_tuple else items[0], context)


def _boolean(node: cst.BooleanOperation) -> ast.expr:
    """libcst nests `a or b or c` to the left. `ast` keeps it flat, unless there are parentheses."""
    kind = type(node.operator)
    operands, left = [node.right], node.left
    while isinstance(left, cst.BooleanOperation) and type(left.operator) is kind and not left.lpar:
        operands.append(left.right)
        left = left.left
    values = [expression(operand) for operand in (left, *reversed(operands))]
    return ast.BoolOp(ast.And() if kind is cst.And else ast.Or(), values)


def _dict(node: cst.Dict) -> ast.expr:
    keys = [expression(e.key) if isinstance(e, cst.DictElement) else None for e in node.elements]
    return ast.Dict(keys, [expression(e.value) for e in node.elements])


def _yield(node: cst.Yield) -> ast.expr:
    if isinstance(node.value, cst.From):
        return ast.YieldFrom(expression(node.value.item))
    return ast.Yield(optional(node.value))


def _generators(node: cst.CompFor | None) -> list[ast.comprehension]:
    generators = []
    while node is not None:
        target, tests = expression(node.target, STORE), [expression(c.test) for c in node.ifs]
        generators.append(
            ast.comprehension(target, expression(node.iter), tests, int(bool(node.asynchronous)))
        )
        node = node.inner_for_in
    return generators


def _concatenation(node: cst.ConcatenatedString) -> ast.expr:
    pieces: list[ast.expr] = []
    rest: cst.BaseExpression = node
    while isinstance(rest, cst.ConcatenatedString):
        pieces.append(expression(rest.left))
        rest = rest.right
    pieces.append(expression(rest))
    constants: list[Any] = [piece for piece in pieces if isinstance(piece, ast.Constant)]
    if len(constants) == len(pieces):
        empty = constants[0].value[:0]
        return ast.Constant(empty.join(piece.value for piece in constants), constants[0].kind)
    return joined(part for p in pieces for part in (p.values if isinstance(p, ast.JoinedStr) else [p]))


def _formatted(parts: Sequence[cst.BaseFormattedStringContent], *, raw: bool) -> Iterator[ast.expr]:
    for part in parts:
        if isinstance(part, cst.FormattedStringText):
            yield ast.Constant(formatted_text(part.value, raw=raw))
            continue
        field = cst.ensure_type(part, cst.FormattedStringExpression)
        conversion = field.conversion
        if field.equal:
            spelt = (field.whitespace_before_expression, field.expression, field.whitespace_after_expression)
            yield ast.Constant("".join(map(cst.Module(()).code_for_node, (*spelt, field.equal))))
            if conversion is None and field.format_spec is None:
                conversion = "r"
        spec = None if field.format_spec is None else joined(_formatted(field.format_spec, raw=raw))
        yield ast.FormattedValue(expression(field.expression), ord(conversion) if conversion else -1, spec)


_ADDRESSABLE: dict[type, Callable[[Any, ast.expr_context], ast.expr]] = {
    cst.Name: _name,
    cst.Attribute: lambda n, context: ast.Attribute(expression(n.value), identifier(n.attr), context),
    cst.Subscript: _subscript,
    cst.Tuple: lambda n, context: ast.Tuple([expression(e, context) for e in n.elements], context),
    cst.List: lambda n, context: ast.List([expression(e, context) for e in n.elements], context),
    cst.Element: lambda n, context: expression(n.value, context),
    cst.StarredElement: lambda n, context: ast.Starred(expression(n.value, context), context),
}
_COMPUTED: dict[type, Callable[[Any], ast.expr]] = {
    cst.Integer: lambda n: ast.Constant(int(n.value, 0)),
    cst.Float: lambda n: ast.Constant(float(n.value)),
    cst.Imaginary: lambda n: ast.Constant(complex(0, float(n.value[:-1]))),
    cst.Ellipsis: lambda n: ast.Constant(...),
    cst.SimpleString: string,
    cst.ConcatenatedString: _concatenation,
    cst.FormattedString: lambda n: joined(_formatted(n.parts, raw="r" in n.prefix)),
    cst.UnaryOperation: lambda n: ast.UnaryOp(_UNARY[type(n.operator)], expression(n.expression)),
    cst.BinaryOperation: lambda n: ast.BinOp(expression(n.left), operator(n.operator), expression(n.right)),
    cst.BooleanOperation: _boolean,
    cst.Comparison: lambda n: ast.Compare(
        expression(n.left),
        [_COMPARISONS[type(c.operator)] for c in n.comparisons],
        [expression(c.comparator) for c in n.comparisons],
    ),
    cst.Call: lambda n: ast.Call(expression(n.func), *arguments(n.args)),
    cst.Index: lambda n: ast.Starred(expression(n.value), LOAD) if n.star else expression(n.value),
    cst.Slice: lambda n: ast.Slice(optional(n.lower), optional(n.upper), optional(n.step)),
    cst.IfExp: lambda n: ast.IfExp(expression(n.test), expression(n.body), expression(n.orelse)),
    cst.Lambda: lambda n: ast.Lambda(parameters(n.params), expression(n.body)),
    cst.NamedExpr: lambda n: ast.NamedExpr(ast.Name(identifier(n.target), STORE), expression(n.value)),
    cst.Await: lambda n: ast.Await(expression(n.expression)),
    cst.Yield: _yield,
    cst.Set: lambda n: ast.Set([expression(e) for e in n.elements]),
    cst.Dict: _dict,
    cst.ListComp: lambda n: ast.ListComp(expression(n.elt), _generators(n.for_in)),
    cst.SetComp: lambda n: ast.SetComp(expression(n.elt), _generators(n.for_in)),
    cst.GeneratorExp: lambda n: ast.GeneratorExp(expression(n.elt), _generators(n.for_in)),
    cst.DictComp: lambda n: ast.DictComp(expression(n.key), expression(n.value), _generators(n.for_in)),
}
