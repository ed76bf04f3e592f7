"""What a module-level statement that could not be followed might have changed, had it been."""

import ast
import functools
from collections.abc import Iterator, Sequence

from filtergen_analyzers.domain.atoms import Hidden
from filtergen_analyzers.domain.entities import (
    Class,
    Frame,
    Imported,
    Instance,
    Module,
)
from filtergen_analyzers.domain.values import Value
from filtergen_analyzers.source import (
    MUTATORS,
    bound_names,
    docstring,
    indirect_arguments,
)
from filtergen_analyzers.specialiser import (
    hazards,
    peeking,
    postponed,
    process,
    unfollowed,
)
from filtergen_analyzers.specialiser.callees import (
    Call,
    class_hooks,
    mentions,
)
from filtergen_analyzers.specialiser.machine import Machine

_ONLY_BY_NAME = (
    "module-level code that is not followed changes only what it names, or hands to code with source"
)


def give_up(m: Machine, statement: ast.stmt, hidden: Hidden, error: Exception | None = None) -> None:
    """Hides what it may change, with its decorators, its calls and the hooks of its base classes."""
    pending: list[Call] = []
    walk, unread = _walk_for(m, error), m.program.imports.unread
    imported = peeking.imports_among(m, m.frame.module, ast.walk(statement))

    def variable(name: str) -> object:
        return imported.get(name) or peeking.variable_in(m.frame, m.frame.module, name)

    if not (m.frame.module.is_standard or m.frame.module.is_model):
        m.program.trusted[_ONLY_BY_NAME] = None
    if not isinstance(statement, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
        unfollowed.hide(m, walk, unfollowed.changes_of(m, statement), variable)
        for node in ast.walk(statement):
            if isinstance(node, ast.Name):
                hazards.spoil(m, m.frame.module.names.get(node.id))
            if isinstance(node, ast.Call):
                unfollowed.let_go(m, node, variable)
            if isinstance(node, ast.ImportFrom) and node.names[0].name == "*":
                m.frame.module.failure = hidden.reason
        pending += unfollowed.indirect(
            m, walk.callees, mentions(ast.walk(statement)), m.frame.module, variable
        )
    elif isinstance(statement, ast.ClassDef):
        inner = (node for each in statement.body for node in _running(each))
        pending += unfollowed.indirect(m, walk.callees, mentions(inner), m.frame.module, None)
    running = list(_running(statement))
    for call, others in indirect_arguments(running).items():
        pending += unfollowed.variants(m, call, others, variable)
    for node in running:
        _namespaces(m, node)
        process.mentioned(m, node, functools.partial(peeking.named, m))
        postponed.perhaps(m, node, m.frame.module, certain=True)
        pending += (peeking.call_of(m, each, variable) for each in getattr(node, "decorator_list", []))
        for each in (
            (*node.bases, *(e.value for e in node.keywords)) if isinstance(node, ast.ClassDef) else ()
        ):
            if isinstance(base := peeking.named(m, each), Class):
                pending += class_hooks(base)
    unfollowed.follow_up(m, pending, walk)
    if waiting := [each for each in unread if not each.started]:
        frame = m.frame

        def again(now: Machine) -> None:
            later = Machine(now.program, now.memory, frame, loading=True)
            later.at(statement)
            give_up(later, statement, hidden)

        m.program.imports.revisits.append((waiting, again))
    unread.clear()


def skip(m: Machine, callee: object, owner: object, args: Sequence[Value] = ()) -> None:
    """Hides what a call may change that is not made, since an argument cannot be seen."""
    unfollowed.follow_up(m, [(callee, owner, {at: each.constant for at, each in enumerate(args)})])


def skip_calls(m: Machine, node: ast.expr) -> None:
    """Hides what the calls in an expression may change, which is not evaluated."""
    made = [each for each in _running(node) if isinstance(each, ast.Call)]
    if any(getattr(each.func, "attr", None) in MUTATORS for each in made):
        give_up(m, ast.copy_location(ast.Expr(node), node), Hidden("an annotation may change it"))
    unfollowed.follow_up(m, [peeking.call_of(m, each, None) for each in made])


def run_text(m: Machine, text: object, *, statements: bool) -> None:
    """Hides what `exec` or `eval` may change in the module's own namespace.

    Statements that cannot be read may bind any name again, other than that of an import.
    """
    names, hidden = m.frame.module.names, Hidden("code that exec runs may set it", doubtful=True)
    try:
        body = ast.parse(text.strip()).body if isinstance(text, str) else None
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        body = None
    for statement in body or ():
        give_up(m, statement, hidden)
    if body is not None:
        names.update(dict.fromkeys(sorted(bound_names(body) - {"*"}), hidden))
        if statements and docstring(ast.Module(body, [])) is not None:
            names["__doc__"] = hidden
    elif statements:
        own = [name for name, each in names.items() if not isinstance(each, Module | Imported)]
        for name in (each for each in own if not each.startswith("__")):
            hazards.spoil(m, names[name])
            names[name] = hidden


def skip_operator(m: Machine, name: str, left: object, right: object, *, in_place: bool) -> None:
    if in_place and isinstance(getattr(left, "payload", left), list | dict | set | bytearray):
        hazards.spoil(m, left)
    for side, prefix in [(left, ""), (right, "r"), *[(left, "i")] * in_place]:
        if isinstance(side, Instance):
            skip(m, side.cls.find(f"__{prefix}{name}__"), side)


def interrupt(m: Machine, frame: Frame, error: Exception) -> None:
    """Hides what the rest of a call may change, through the variables that it has now."""
    unfollowed.follow_up(
        m, [(frame.function, None, dict((frame.constants or {}).items()))], _walk_for(m, error)
    )


def _walk_for(m: Machine, error: Exception | None) -> unfollowed.Walk:
    """Nothing is followed while an error goes up through the calls, so they share one search."""
    shared: dict[str, unfollowed.Walk] = vars(error) if error else {}
    if "walk" not in shared:
        shared["walk"] = unfollowed.Walk(m)
    return shared["walk"]


def patch_modules(m: Machine, tree: ast.Module) -> None:
    """Hides what any code of a module writes into the namespace of another, as a dict."""
    for node in ast.walk(tree):
        match unfollowed.written(node):
            case (
                ast.Call(func=ast.Name(id="vars"), args=[owner]) | ast.Attribute(value=owner, attr="__dict__")
            ):
                match node, peeking.named(m, owner):
                    case ast.Subscript(slice=ast.Constant(value=str(key))), Module() as module:
                        m.heap.unsettle(module, key)
                    case _, Module() as module:
                        m.heap.unsettle(module.names)


def _namespaces(m: Machine, node: ast.AST) -> None:
    """Hides a namespace that is written to as a dict."""
    match unfollowed.written(node):
        case ast.Call(func=ast.Name(id="globals" | "locals" | "vars" as name), args=[]):
            inner = m.frame.is_class and name != "globals"
            m.heap.unsettle(m.frame.constants if inner else m.frame.module.names)


def _running(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
        for child in ast.iter_child_nodes(node):
            yield from _running(child)
