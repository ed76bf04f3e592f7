"""What each local variable may refer to, whatever the order of the statements."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ._blocks import Block, Function


@dataclass(frozen=True)
class Origin:
    """The value of `node`, read in `block`, or with `inside` something that this value contains."""

    node: ast.expr
    block: Block
    inside: bool = False


def origins_of(blocks: list[Block]) -> dict[tuple[Block, str], list[Origin]]:
    """The origins of each variable, by the block that owns it and its name."""
    origins = defaultdict(list)
    for block in blocks:
        pending = list(_assignments(block))
        while pending:
            target, origin = pending.pop()
            if isinstance(target, ast.Name):
                origins[block.owner(target.id), target.id].append(origin)
            elif isinstance(target, ast.Starred):
                pending.append((target.value, origin))
            elif isinstance(target, ast.Tuple | ast.List):
                pending += _unpacked(target.elts, origin)
    return dict(origins)


def _unpacked(targets: list[ast.expr], origin: Origin) -> list[tuple[ast.expr, Origin]]:
    if isinstance(origin.node, ast.Tuple | ast.List) and not origin.inside:
        values = origin.node.elts
        if len(values) == len(targets) and not any(isinstance(e, ast.Starred) for e in (*targets, *values)):
            return [(t, Origin(value, origin.block)) for t, value in zip(targets, values, strict=True)]
    return [(target, Origin(origin.node, origin.block, inside=True)) for target in targets]


def _assignments(block: Block) -> Iterator[tuple[ast.expr, Origin]]:
    if block.parent is not None:
        if block.kind == "function" and isinstance(block.node, Function):
            args = block.node.args
            positional = zip(reversed([*args.posonlyargs, *args.args]), reversed(args.defaults), strict=False)
            for parameter, default in (*positional, *zip(args.kwonlyargs, args.kw_defaults, strict=True)):
                if default is not None:
                    yield ast.Name(parameter.arg, ast.Store()), Origin(default, block.parent)
        for first in getattr(block.node, "generators", ())[:1]:
            yield first.target, Origin(first.iter, block.parent, inside=True)
    for node in block.nodes:
        match node:
            case ast.Assign():
                yield from ((target, Origin(node.value, block)) for target in node.targets)
            case ast.AnnAssign() | ast.NamedExpr() if node.value is not None:
                yield node.target, Origin(node.value, block)
            case ast.For() | ast.AsyncFor() | ast.comprehension():
                yield node.target, Origin(node.iter, block, inside=True)
            case ast.withitem() if node.optional_vars is not None:
                yield node.optional_vars, Origin(node.context_expr, block)
