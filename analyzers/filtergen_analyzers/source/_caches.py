"""Finds module-level caches, and makes each a local variable, whose first value the specialiser gives.

A cache is a variable that one function alone uses, fills when it lacks something, and otherwise only reads.
What it stores depends on nothing but the key, so a full cache gives what an empty one would compute.
"""

import ast
import copy
from collections import Counter
from collections.abc import Iterator

from ._scopes import bound_names, scope_of

MARK = "support.<cache>"
"""The name that the rewritten function calls first, with the cache's name and any `cls` that it uses."""
KEY = "support.<key>"
"""The name that it calls with the key, before it looks that up."""
RESUME = "support.<resume>"
"""The name that gives the cache's first value, from its name, its empty value and any `cls`."""
FILLED = "support.<filled>"
"""The name that it calls once the cache is filled, with that, whether it has keys, its name and any `cls`."""


def localise_caches(tree: ast.Module) -> None:
    declared = Counter(
        name for each in tree.body if isinstance(each, ast.ClassDef) for name, _ in _empties(each.body)
    )
    owners: list[ast.Module | ast.ClassDef] = [
        tree,
        *(each for each in tree.body if isinstance(each, ast.ClassDef)),
    ]
    if not any(dict(_empties(owner.body)) for owner in owners):
        return
    mentions = Counter(
        _spelled(node) for node in ast.walk(tree) if isinstance(node, ast.Name | ast.Attribute)
    )
    for owner in owners:
        empties = dict(_empties(owner.body))
        for at, function in enumerate(owner.body):
            if empties and isinstance(function, ast.FunctionDef):
                spelled = set(map(_spelled, ast.walk(function)))
                for name, empty in (each for each in empties.items() if each[0] in spelled):
                    function = (
                        _localised(function, name, empty, mentions, declared, in_class=owner is not tree)
                        or function
                    )
                owner.body[at] = function


def remembers(missing: ast.AST) -> bool:
    """Whether a `__missing__` ends by storing its result under its key, and otherwise only reads fields."""
    match missing:
        case ast.FunctionDef(
            args=ast.arguments(posonlyargs=[], args=[ast.arg(arg=table), ast.arg(arg=key)]),
            body=[
                *_,
                ast.Assign(targets=targets, value=value) as store,
                ast.Return(value=ast.Name(id=result)),
            ],
        ):
            nodes = list(_nodes(missing.body))
            called = {each.func for each in nodes if isinstance(each, ast.Call)}
            reads = sum(
                isinstance(each.ctx, ast.Load) and each not in called and ast.unparse(each.value) == table
                for each in nodes
                if isinstance(each, ast.Attribute)
            )
            return (
                _stores(store, f"{table}[{key}]")
                and result in map(ast.unparse, (*targets, value))
                and _uses(missing.body, table) == reads + 1
                and key not in bound_names(missing.body)
            )
    return False


def _spelled(node: ast.AST) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def _empties(body: list[ast.stmt]) -> Iterator[tuple[str, ast.expr]]:
    for statement in body:
        match statement:
            case (
                ast.Assign(targets=[ast.Name(id=name)], value=value)
                | ast.AnnAssign(target=ast.Name(id=name), value=value)
            ):
                if value is not None and ast.unparse(value) in ("{}", "[]", "None"):
                    yield name, value


def _localised(
    original: ast.FunctionDef,
    name: str,
    empty: ast.expr,
    mentions: Counter[str],
    declared: Counter[str],
    *,
    in_class: bool,
) -> ast.FunctionDef | None:
    own = sum(_spelled(node) == name for node in ast.walk(original))
    # A class's cache is told by its leading underscore and `cls`; sibling classes may each have one.
    if not own or (mentions[name] != (own + 1) * (declared[name] if in_class else 1)):
        return None
    if (
        (
            name[0] != "_"
            or any(
                _spelled(node) == name and ast.unparse(node) != f"cls.{name}" for node in ast.walk(original)
            )
        )
        if in_class
        else name in scope_of(original).locals
    ):
        return None
    function = _Local(name).visit(copy.deepcopy(original))
    assert isinstance(function, ast.FunctionDef)
    for at, statement in enumerate(function.body):
        if any(_spelled(node) == name for node in ast.walk(statement)):
            key = _key_of(function, at, name)
            if key is None:
                return None
            misses = isinstance(statement, ast.If) and not isinstance(statement.body[0], ast.Return)
            filling = [statement] if misses else function.body[at:]
            marked: list[ast.expr] = [ast.Constant(name)]
            if in_class and _uses(filling, "cls"):
                marked.append(ast.Name("cls", ast.Load()))
            first = [marked[0], copy.deepcopy(empty), *[ast.Name("cls", ast.Load())] * in_class]
            opening = [
                ast.Expr(ast.Call(ast.Name(MARK, ast.Load()), marked, [])),
                ast.Assign([ast.Name(name, ast.Store())], ast.Call(ast.Name(RESUME, ast.Load()), first, [])),
                ast.Expr(ast.Call(ast.Name(KEY, ast.Load()), [key], [])),
            ]
            is_keyed = ast.Constant(ast.unparse(key) != "()")
            last = [ast.Name(name, ast.Load()), is_keyed, marked[0], *first[2:]]
            filled = ast.Expr(ast.Call(ast.Name(FILLED, ast.Load()), last, []))
            ending = at + 1 if misses else len(function.body) - 1
            function.body.insert(ending, ast.fix_missing_locations(ast.copy_location(filled, statement)))
            function.body[at:at] = [
                ast.fix_missing_locations(ast.copy_location(each, statement)) for each in opening
            ]
            return function
    return None


class _Local(ast.NodeTransformer):
    def __init__(self, name: str) -> None:
        self._name = name

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if ast.unparse(node) == f"cls.{self._name}":
            return ast.copy_location(ast.Name(self._name, node.ctx), node)
        return self.generic_visit(node)

    def visit_Global(self, node: ast.Global) -> ast.AST:
        others = [each for each in node.names if each != self._name]
        return ast.copy_location(ast.Global(others) if others else ast.Pass(), node)


def _key_of(function: ast.FunctionDef, at: int, name: str) -> ast.expr | None:
    """The key, if the statement at this place begins one of the usual ways to use a cache."""
    statement, rest = function.body[at], function.body[at + 1 :]
    nothing = ast.Tuple([], ast.Load())
    match statement:
        case ast.If(test=test, body=miss, orelse=[]) if ast.unparse(test) in (
            f"not {name}",
            f"{name} is None",
        ):
            return (
                nothing if _fills(function, miss, rest, nothing, name) and _only_reads(rest, name) else None
            )
        case ast.If(
            test=ast.Compare(left=key, ops=[ast.NotIn()], comparators=[ast.Name(id=found)]),
            body=miss,
            orelse=[],
        ) if found == name:
            item = f"{name}[{_index(key)}]"
            stored = _uses(miss, name) == 1 and _stores(miss[-1], item)
            return (
                key
                if stored
                and _uses(rest, name) == _loads(rest, item)
                and _fills(function, miss, rest, key, name)
                else None
            )
        case (
            ast.If(body=[ast.Return(value=ast.Subscript(slice=key))], orelse=[])
            | ast.Try(body=[ast.Return(value=ast.Subscript(slice=key))])
        ):
            item = f"{name}[{_index(key)}]"
            shapes = (
                f"if {ast.unparse(key)} in {name}:\n    return {item}",
                f"try:\n    return {item}\nexcept KeyError:\n    pass",
            )
            match rest[-2:]:
                case [
                    ast.Assign(targets=targets, value=value) as store,
                    ast.Return(value=ast.expr() as result),
                ] if ast.unparse(statement) in shapes:
                    same = [ast.unparse(each) for each in (*targets, *[value] * isinstance(value, ast.Name))]
                    alone = (
                        _uses(rest[:-1], name) == 1 and _stores(store, item) and ast.unparse(result) in same
                    )
                    return key if alone and _fills(function, rest[:-1], [], key, name) else None
    return None


def _index(key: ast.expr) -> str:
    return ast.unparse(ast.Subscript(ast.Name("x", ast.Load()), key, ast.Load()))[2:-1]


def _nodes(body: list[ast.stmt]) -> Iterator[ast.AST]:
    return (node for statement in body for node in ast.walk(statement))


def _uses(body: list[ast.stmt], name: str) -> int:
    return sum(_spelled(node) == name for node in _nodes(body))


def _loads(body: list[ast.stmt], item: str) -> int:
    return sum(
        isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Load) and ast.unparse(node) == item
        for node in _nodes(body)
    )


def _stores(statement: ast.stmt, item: str) -> bool:
    return isinstance(statement, ast.Assign) and item in map(ast.unparse, statement.targets)


def _only_reads(body: list[ast.stmt], name: str) -> bool:
    """Whether the name is never bound again. A change to what it holds is for the specialiser to see."""
    return name not in bound_names(body)


def _fills(
    function: ast.FunctionDef, miss: list[ast.stmt], rest: list[ast.stmt], key: ast.expr, name: str
) -> bool:
    """Whether the code for a miss takes only the key from the function, and leaves only the cache."""
    parts = key.elts if isinstance(key, ast.Tuple) else [key]
    keys = {each.id for each in parts if isinstance(each, ast.Name)}
    made = bound_names(miss) - {name}
    outside = [
        each
        for each in function.body
        if each not in miss and not any(inner in miss for inner in getattr(each, "body", ()))
    ]
    given = {each.arg for each in ast.walk(function.args) if isinstance(each, ast.arg)} | bound_names(outside)
    read = {node.id for node in _nodes(miss) if isinstance(node, ast.Name)}
    nested = {
        node
        for each in _nodes(miss)
        if isinstance(each, ast.FunctionDef | ast.Lambda)
        for node in ast.walk(each)
    }
    return (
        len(keys) == len(parts)
        and read & given <= keys | {"cls"}
        and not made & keys
        and not bound_names(rest) & keys
        and not any(
            isinstance(node, ast.Name)
            and isinstance(node.ctx, ast.Load)
            and node.id in made - bound_names(rest)
            for node in _nodes(rest)
        )
        and not made & given
        and not any(
            isinstance(node, ast.Return | ast.Yield | ast.YieldFrom) and node not in nested
            for node in _nodes(miss)
        )
    )
