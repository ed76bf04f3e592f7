"""Split a tree into Python's blocks, and record what each does with names.

Every walk here keeps its own stack, because a sum of a thousand terms is a legal expression.
"""

import ast
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

Def = ast.FunctionDef | ast.AsyncFunctionDef
Function = Def | ast.Lambda
BlockKind = Literal["module", "class", "function", "comprehension", "type parameters"]


@dataclass(eq=False)
class Block:
    kind: BlockKind
    node: ast.AST | None = None
    parent: "Block | None" = None
    # The nodes that are evaluated in this block, and not in one nested in it.
    nodes: list[ast.AST] = field(default_factory=list)
    # Every name that the block mentions, in order of first appearance.
    names: dict[str, None] = field(default_factory=dict)
    # How many places bind or delete each name. A bare annotation makes a name local, with a count of zero.
    bindings: Counter[str] = field(default_factory=Counter)
    # Names that are bound in a loop or deleted.
    unsettled: set[str] = field(default_factory=set)
    globals: set[str] = field(default_factory=set)
    nonlocals: set[str] = field(default_factory=set)

    def bind(self, name: str, *, unsettled: bool = False) -> None:
        self.names[name] = None
        self.bindings[name] += 1
        if unsettled:
            self.unsettled.add(name)

    def is_local(self, name: str) -> bool:
        return name in self.bindings and name not in self.globals and name not in self.nonlocals

    def owner(self, name: str) -> "Block":
        """The block whose variable `name` means here. For a built-in that is the outermost block."""
        block, is_global = self, False
        while block.parent is not None:
            if not is_global and (block is self or block.kind != "class"):
                if block.is_local(name):
                    return block
                is_global = name in block.globals
            block = block.parent
        return block

    @property
    def in_function(self) -> bool:
        block = self
        while block.kind != "function" and block.parent is not None:
            block = block.parent
        return block.kind == "function"

    @property
    def imports_star(self) -> bool:
        return any(isinstance(node, ast.alias) and node.name == "*" for node in self.nodes)


def blocks_of(nodes: Sequence[ast.AST]) -> list[Block]:
    """The block that holds `nodes`, then all those nested in it, each after its parent."""
    return _Splitter(nodes).blocks


def parameters_of(node: ast.arguments) -> list[ast.arg]:
    """In the order of a code object's variables."""
    starred = [parameter for parameter in (node.vararg, node.kwarg) if parameter]
    return [*node.posonlyargs, *node.args, *node.kwonlyargs, *starred]


def is_static(node: Def) -> bool:
    return any(isinstance(d, ast.Name) and d.id == "staticmethod" for d in node.decorator_list)


# A node, the block that evaluates it, and whether that happens in a loop.
_Visit = tuple[ast.AST, Block, bool]


def _visits(nodes: Iterable[ast.AST | None], block: Block, in_loop: bool = False) -> list[_Visit]:
    return [(node, block, in_loop) for node in nodes if node is not None]


class _Splitter:
    def __init__(self, nodes: Sequence[ast.AST]) -> None:
        self.blocks = [Block("module")]
        pending = _visits(reversed(nodes), self.blocks[0])
        while pending:
            node, block, in_loop = pending.pop()
            block.nodes.append(node)
            _record(node, block, in_loop)
            pending += reversed(self._children(node, block, in_loop))

    def _open(self, kind: BlockKind, node: ast.AST, parent: Block) -> Block:
        self.blocks.append(Block(kind, node, parent))
        return self.blocks[-1]

    def _generic(self, node: ast.AST, block: Block) -> tuple[Block, list[_Visit]]:
        """The block in which the annotations or bases of a definition are read."""
        parameters = getattr(node, "type_params", ())
        if parameters:
            block = self._open("type parameters", node, block)
            for parameter in parameters:
                block.bind(parameter.name)
        return block, _visits(parameters, block)

    def _children(self, node: ast.AST, block: Block, in_loop: bool) -> list[_Visit]:
        match node:
            case ast.Name() | ast.Constant() | ast.Load():
                return []
            case ast.Attribute() | ast.Call() | ast.Assign() | ast.If() | ast.Compare() | ast.BinOp():
                pass  # The commonest need not be tried against the rest.
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.Lambda():
                return self._function(node, block, in_loop)
            case ast.ClassDef():
                outer, visits = self._generic(node, block)
                visits += _visits(node.decorator_list, block, in_loop)
                visits += _visits([*node.bases, *node.keywords], outer, in_loop)
                return visits + _visits(node.body, self._open("class", node, outer))
            case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
                first, *others = node.generators
                results = [node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt]
                inner = self._open("comprehension", node, block)
                inside = _visits([*results, first.target, *first.ifs, *others], inner, True)
                return [(first.iter, block, in_loop), *inside]
            case ast.NamedExpr():
                home = block
                while home.kind == "comprehension" and home.parent is not None:
                    home = home.parent
                return [(node.target, home, in_loop), (node.value, block, in_loop)]
            case ast.For() | ast.AsyncFor():
                head = [(node.target, block, True), (node.iter, block, in_loop)]
                return [*head, *_visits(node.body, block, True), *_visits(node.orelse, block, in_loop)]
            case ast.While():
                return _visits([node.test, *node.body], block, True) + _visits(node.orelse, block, in_loop)
            case ast.AnnAssign(value=None):
                if isinstance(node.target, ast.Name):
                    return [(node.annotation, block, in_loop)]
                # The parts of the target are evaluated, but nothing is stored.
                return _visits([*ast.iter_child_nodes(node.target), node.annotation], block, in_loop)
            case _ if type(node).__name__ == "TypeAlias":
                outer, visits = self._generic(node, block)
                return [(vars(node)["name"], block, in_loop), *visits, (vars(node)["value"], outer, in_loop)]
        return _visits(ast.iter_child_nodes(node), block, in_loop)

    def _function(self, node: Function, block: Block, in_loop: bool) -> list[_Visit]:
        outer, visits = self._generic(node, block)
        inner = self._open("function", node, outer)
        parameters = parameters_of(node.args)
        for parameter in parameters:
            inner.bind(parameter.arg)
        visits += _visits([*node.args.defaults, *node.args.kw_defaults], block, in_loop)
        if isinstance(node, ast.Lambda):
            return [*visits, (node.body, inner, False)]
        visits += _visits(node.decorator_list, block, in_loop)
        visits += _visits([*(p.annotation for p in parameters), node.returns], outer, in_loop)
        return visits + _visits(node.body, inner)


def _record(node: ast.AST, block: Block, in_loop: bool) -> None:
    match node:
        case ast.Name(ctx=ast.Load()):
            block.names[node.id] = None
            if node.id == "super" and block.kind in ("function", "comprehension"):
                block.names["__class__"] = None
        case ast.Name():
            block.bind(node.id, unsettled=in_loop or isinstance(node.ctx, ast.Del))
        case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
            block.bind(node.name, unsettled=in_loop)
        case ast.alias() if node.name != "*":
            block.bind(node.asname or node.name.partition(".")[0], unsettled=in_loop)
        case ast.ExceptHandler(name=str(name)):
            block.bind(name, unsettled=True)  # The end of the handler deletes it.
        case ast.MatchAs(name=str(name)) | ast.MatchStar(name=str(name)) | ast.MatchMapping(rest=str(name)):
            block.bind(name, unsettled=in_loop)
        case ast.AnnAssign(target=ast.Name(id=name), value=None, simple=1):
            block.names[name] = None
            block.bindings.setdefault(name, 0)
        case ast.Global():
            block.globals.update(node.names)
        case ast.Nonlocal():
            block.nonlocals.update(node.names)
            block.names.update(dict.fromkeys(node.names))
