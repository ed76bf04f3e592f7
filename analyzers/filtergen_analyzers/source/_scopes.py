"""Which variables a function has, by CPython's rules."""

import ast
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from ._blocks import Block, Function, blocks_of


@dataclass(frozen=True, kw_only=True)
class Scope:
    """The names of one function.

    `locals` has the parameters first, as a code object orders them, then the rest by first appearance.
    `free` is what the function, or a scope nested in it, looks up in the scopes around it: nonlocals, module
    variables, built-ins, and `__class__` where `super` is used, but no name that is declared global.
    `stable` holds the locals that never change once they have a value: bound in one place, outside any loop,
    never deleted, and not declared nonlocal by a nested scope.
    """

    locals: tuple[str, ...]
    globals: frozenset[str]
    nonlocals: frozenset[str]
    free: tuple[str, ...]
    is_generator: bool
    stable: frozenset[str]


_SCOPES: WeakKeyDictionary[ast.AST, Scope] = WeakKeyDictionary()


def scope_of(node: Function) -> Scope:
    if node not in _SCOPES:
        _resolve(blocks_of([node]))
    return _SCOPES[node]


def bound_names(statements: Sequence[ast.stmt]) -> frozenset[str]:
    """The names that `statements` bind or delete in their own scope."""
    return frozenset(name for name, count in blocks_of(statements)[0].bindings.items() if count)


def times_bound(statements: Sequence[ast.stmt]) -> dict[str, int]:
    """How often each name of their own scope is bound: once, or else 2. `*` stands for a star import."""
    own, *nested = blocks_of(statements)
    again = own.unsettled.union(*(each.globals for each in nested), ["*"] * own.imports_star)
    return {name: min(count, 2) for name, count in own.bindings.items()} | dict.fromkeys(again, 2)


def surely_bound(statements: Sequence[ast.stmt], before: frozenset[str]) -> frozenset[str]:
    """The names that are bound once `statements` have run to their end, if those in `before` were."""
    for statement in statements:
        match statement:
            case ast.If():
                before = surely_bound(statement.body, before) & surely_bound(statement.orelse, before)
            case ast.Try():
                ways = [[*statement.body, *statement.orelse], *(each.body for each in statement.handlers)]
                before = frozenset.intersection(*(surely_bound(way, before) for way in ways))
                before = surely_bound(statement.finalbody, before)
            case ast.With() if all(map(_opens_a_file, statement.items)):
                before = surely_bound(statement.body, before)
            case ast.Assign(targets=targets):
                before |= bound_names([ast.Assign(targets, ast.Constant(None))])
            case ast.AnnAssign(target=ast.Name(id=name), value=ast.expr()):
                before |= {name}
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.ClassDef():
                before |= {statement.name}
            case ast.Import() | ast.ImportFrom():
                before |= bound_names([statement])
        before -= {name for node in ast.walk(statement) for name in unbinds(node)}
    return before


def _opens_a_file(item: ast.withitem) -> bool:
    """Another manager may swallow an exception, and so skip the rest of its body."""
    match item.context_expr:
        case ast.Call(func=ast.Name(id="open")):
            return True
    return False


def unbinds(node: ast.AST) -> list[str]:
    match node:
        case ast.Name(id=name, ctx=ast.Del()) | ast.ExceptHandler(name=str(name)):
            return [name]
    return []


def _resolve(blocks: list[Block]) -> None:
    """Work out the scope of every function among `blocks`, innermost first."""
    wanted_inside: defaultdict[Block, list[str]] = defaultdict(list)
    shared_inside: defaultdict[Block, set[str]] = defaultdict(set)
    for block in reversed(blocks):
        if block.parent is None:
            continue
        own = [name for name in block.names if block.is_local(name)]
        settled = {*own, *block.globals}
        # The variables of a class are invisible to the scopes nested in it.
        offered = {"__class__"} if block.kind == "class" else settled
        free = [name for name in block.names if name not in settled]
        free += [name for name in wanted_inside[block] if name not in offered]
        free = list(dict.fromkeys(free))
        wanted_inside[block.parent][:0] = free
        shared_inside[block.parent] |= block.nonlocals | (shared_inside[block] - offered)
        if block.kind == "function" and block.node is not None:
            once = frozenset(name for name in own if block.bindings[name] == 1)
            _SCOPES[block.node] = Scope(
                locals=tuple(own),
                globals=frozenset(block.globals),
                nonlocals=frozenset(block.nonlocals),
                free=tuple(free),
                is_generator=any(isinstance(node, ast.Yield | ast.YieldFrom) for node in block.nodes),
                stable=once - block.unsettled - shared_inside[block],
            )
