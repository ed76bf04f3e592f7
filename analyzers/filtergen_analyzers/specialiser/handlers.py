"""raise, try and with."""

import ast
from collections.abc import Callable, Sequence

from filtergen import _skeleton as sk
from filtergen_analyzers.domain.atoms import Type, union
from filtergen_analyzers.domain.entities import UNSET, Class, Function, Instance, derives
from filtergen_analyzers.domain.values import Value, known
from filtergen_analyzers.specialiser import (
    applying,
    calls,
    dispatch,
    exceptions,
    expressions,
    failing,
    hazards,
    iteration,
    managers,
    names,
    operators,
    probing,
    reflection,
    rounding,
    statements,
)
from filtergen_analyzers.specialiser.machine import Catcher, Cleanup, Dead, Label, Machine, Opaque, State

Classes = tuple[Class | type, ...]


def guarded(
    m: Machine,
    body: Callable[[], object],
    handlers: Sequence[tuple[Classes, Callable[[Value], object]]],
    *,
    in_vain: bool = False,
) -> None:
    catcher = Catcher([classes for classes, _ in handlers], in_vain=in_vain)
    with m.having(catchers=[*m.catchers, catcher]):
        statements_, end = m.follow(m.state, body)
    built, ends = [], [end]
    for index, arrivals in sorted(catcher.arrivals.items()):
        classes, respond = handlers[index]
        target = m.temporary("error")

        def enter(
            arrivals: list[tuple[State, Type]] = arrivals,
            target: sk.Var = target,
            respond: Callable[[Value], object] = respond,
        ) -> None:
            m.join([state for state, _ in arrivals])
            for variable, value in m.state.items():
                if value.term == variable:
                    m.state[variable] = m.read(variable, value.type)
            atoms = union(*(atoms for _, atoms in arrivals))
            # Python unbinds the handler's own variable when the handler ends.
            error = Value(sk.Lit(None), atoms) if m.loading else m.read(target, atoms)
            with m.having(handling=[*m.handling, error]):
                respond(error)

        handler, state = m.follow({}, enter)
        built.append(
            sk.Handler(
                tuple(each.stub if isinstance(each, Class) else each for each in classes), target, handler
            )
        )
        ends.append(state)
    if built:
        m.emit(sk.Try(statements_, tuple(built)))
    else:
        m.body.extend(statements_)
    m.join(ends)


def _is_settled(m: Machine, node: ast.expr) -> bool:
    """Python evaluates a handler's classes only when an exception arrives, so they must not change."""
    match node:
        case ast.Tuple():
            return all(_is_settled(m, each) for each in node.elts)
        case ast.Attribute():
            stored = any(node.attr in region.fields for value in m.state.values() for region in value.regions)
            return not stored and _is_settled(m, node.value)
        case ast.Name():
            frame = m.frame.owner(node.id)
            return frame is None or frame.scope is None or node.id in frame.scope.stable
    return False


def _named(m: Machine, node: ast.expr | None) -> Classes | None:
    """The classes that a handler names, if they can be seen."""
    if node is None:
        return (BaseException,)
    if not _is_settled(m, node):
        return None
    found: list[Value] = []
    with m.having(catchers=[]):
        emitted, end = m.follow(dict(m.state), lambda: found.append(expressions.evaluate(m, node)))
    if end is None or any(sk.site_of(each) for each in sk.walk(emitted)):
        return None
    things = [
        failing.of_driver(m, each)
        for each in (found[0].only(tuple) and iteration.parts_of(m, found[0], 64)) or found
    ]
    if not all(isinstance(each, Class | type) and derives(each, BaseException) for each in things):
        return None
    return tuple(things)


def _catchable(things: Classes | None) -> Classes | None:
    """Those that are no `Exception` are always hazards."""
    return things and tuple(
        Exception if each is BaseException else each
        for each in things
        if each is BaseException or derives(each, Exception)
    )


def _changes_nothing(m: Machine, handlers: Sequence[ast.ExceptHandler]) -> bool:
    """Whether what reaches these handlers does harm all the same, so its site is best put where it arises."""
    exits = (ast.Return, ast.Break, ast.Continue, ast.Yield, ast.YieldFrom, ast.Await)
    return not (m.loading or hazards.catchable(m)) and all(
        isinstance(last := each.body[-1], ast.Raise)
        and last.exc is None
        and not any(isinstance(inner, exits) for inner in ast.walk(each))
        and not failing.is_followed(m, each)
        for each in handlers
    )


def run_try(m: Machine, node: ast.Try) -> None:
    def attempt(done: Label) -> None:
        handlers, broad, excuses = [], False, list(m.excuses)
        for at, handler in enumerate(node.handlers):
            state = m.state
            named, m.state = _named(m, handler.type), state
            classes = _catchable(named)
            broad = broad or named is None or any(derives(GeneratorExit, each) for each in named)
            # A handler for classes that cannot be seen may take any exception.
            if classes != () and not _changes_nothing(m, node.handlers[at:]):
                handlers.append(
                    (classes or (Exception,), _responder(m, handler, done, seen=classes is not None))
                )
                excuses += probing.excuses(m, node, handler, handlers[-1][0])

        def body() -> None:
            targets = {**m.targets, "sees the drop": broad or m.targets.get("sees the drop")}
            with m.having(targets=targets, excuses=excuses):
                statements.run(m, node.body)

        guarded(m, body, handlers)
        statements.run(m, node.orelse)

    if not node.finalbody:
        m.block(attempt)
        return
    jumps = (ast.Return, ast.Break, ast.Continue, *[ast.Raise] * bool(m.catchers or m.program.allowed))
    swallows = any(isinstance(each, jumps) for top in node.finalbody for each in ast.walk(top))

    def failed(error: Value) -> None:
        with failing.surveyed(m, node):
            statements.run(m, node.finalbody)
        hazards.throw(m, error)

    finally_(
        m,
        lambda: m.block(attempt),
        lambda: statements.run(m, node.finalbody),
        failed,
        swallows=swallows,
        node=node,
    )


def _responder(m: Machine, handler: ast.ExceptHandler, done: Label, *, seen: bool) -> Callable[[Value], None]:
    @failing.surveyed(m, handler)
    def respond(error: Value) -> None:
        m.at(handler)
        if not seen:
            hazards.unknown(m, "the classes that this handler catches cannot be seen")
        if not handler.name:
            statements.run(m, handler.body)
        else:
            name = handler.name
            names.store(m, name, error)

            def unbind() -> None:
                names.store(m, name, known(UNSET))

            def failed(again: Value) -> None:
                unbind()
                hazards.throw(m, again)

            finally_(
                m,
                lambda: statements.run(m, handler.body),
                unbind,
                failed,
                swallows=False,
            )
        m.leave(done)

    return respond


def finally_(
    m: Machine,
    body: Callable[[], object],
    cleanup: Callable[[], object],
    failed: Callable[[Value], object],
    *,
    swallows: bool,
    node: ast.AST | None = None,
) -> None:
    """Runs `cleanup` on each way out of `body`, and `failed` for an exception.

    An exception that nothing further out catches is a hazard wherever it is raised, so it is not followed,
    unless the target's `node` may reach a sink after a failure.
    """
    followed = swallows or (node is not None and failing.is_followed(m, node))
    classes = (Exception,) if followed else hazards.catchable(m)

    def whole(done: Label) -> None:
        record = Cleanup(m.label().number)

        def inner() -> None:
            with m.having(cleanups=[*m.cleanups, record]):
                body()

        def on_failure(error: Value) -> None:
            failed(error)
            m.leave(done)

        def normal() -> None:
            guarded(m, inner, [(classes, on_failure)] if classes else [], in_vain=not swallows)
            cleanup()
            m.leave(done)

        emitted, _ = m.follow(m.state, normal)
        for target, detour in record.detours.items():

            def resume(target: Label = target, detour: Label = detour) -> None:
                m.join(detour.arrivals)
                # A return inside the cleanup may be abandoned, and must not replace the pending one.
                result = m.targets["return"][1] if "return" in m.targets else None
                pending = m.state.get(result) if result else None
                cleanup()
                if result and pending:
                    m.assign(result, pending)
                m.leave(target)

            emitted = (sk.Block(detour.number, emitted), *m.follow({}, resume)[0])
        m.body.extend(emitted)
        raise Dead

    m.block(whole)


def run_with(m: Machine, node: ast.With, at: int) -> None:
    if at == len(node.items):
        statements.run(m, node.body)
        return
    item = node.items[at]
    if item is node.items[-1] and rounding.run_with(m, node):
        return
    m.managers = {}  # Only one that is made just now is certain to be unused.
    (manager,) = expressions.operands(m, node, item.context_expr)

    def invoke(name: str, args: list[Value]) -> Value:
        m.at(node)
        if manager.hidden:
            return hazards.unknown(m, manager.hidden.reason, args)
        return dispatch.split(
            m,
            manager,
            lambda part: (
                operators.special(m, part, name, args)
                if operators.defines(part, name)
                else applying.method(m, name, [part, *args])
            ),
        )

    def body(entered: Value) -> None:
        if item.optional_vars:
            statements.assign(m, item.optional_vars, entered)
        run_with(m, node, at + 1)

    if manager.term in m.managers:
        managers.run(m, *m.managers.pop(manager.term), body)
        return

    def failed(error: Value) -> None:
        kind = reflection.type_of(m, error, for_the_target=not all(each.module.is_model for each in owners))
        with failing.surveyed(m, item):
            swallowed = operators.truth(m, invoke("__exit__", [kind, error, exceptions.traceback(m)]))
        m.branch(swallowed, lambda: None, lambda: hazards.throw(m, error))

    owners = [owner for atom in manager.type if isinstance(owner := hazards.class_of(atom), Class)]
    if any(not owner.overrides("__exit__") for owner in owners):
        hazards.unknown(m, "this object is no context manager that has a model", [manager])
    entered = invoke("__enter__", [])
    finally_(
        m,
        lambda: body(entered),
        lambda: invoke("__exit__", [known(None)] * 3),
        failed,
        swallows=any(_may_swallow(m, owner.find("__exit__")) for owner in owners),
        node=item,
    )


def _may_swallow(m: Machine, function: object) -> bool:
    """Whether `__exit__` may end an exception, or replace it with one that is handled."""
    for each in ast.walk(function.node) if isinstance(function, Function) else ():
        if isinstance(each, ast.Raise) and (m.catchers or m.program.allowed):
            return True
        if (
            isinstance(each, ast.Return)
            and each.value
            and not (isinstance(each.value, ast.Constant) and not each.value.value)
        ):
            return True
    return False


def run_raise(m: Machine, node: ast.Raise) -> None:
    if node.exc is None:
        hazards.throw(m, m.handling[-1]) if m.handling else hazards.unknown(
            m, "it re-raises its caller's exception"
        )
        raise Dead
    callee = node.exc.func if isinstance(node.exc, ast.Call) else node.exc
    if isinstance(callee, ast.Name | ast.Attribute) and not (m.loading or m.catchers or m.program.allowed):
        state = m.state
        named, m.state = _catchable(_named(m, callee)), state
        m.at(node)
        # Nobody sees the message of an exception that the filter prevents.
        if named and len(named) == 1 and named[0] is not Exception:
            m.refuse(hazards.exception_name(named[0]))
    error, cause = expressions.operands(m, node, node.exc, node.cause)
    if not all(
        kind is type(None) or derives(kind, BaseException) for kind in map(hazards.class_of, cause.type)
    ):
        hazards.unknown(m, "the cause may be no exception", [cause])
    if m.targets.get("generator") and any(derives(hazards.class_of(e), StopIteration) for e in cause.type):
        # A context manager raises the cause again, in place of a RuntimeError.
        hazards.unknown(m, "StopIteration as a cause inside a generator has no model", [error, cause])
    dispatch.split(m, error, lambda part: _raise(m, part))
    if m.loading:
        raise Opaque("it raises something that cannot be seen")
    raise Dead


def _raise(m: Machine, error: Value) -> Value:
    if isinstance(named := error.constant, Class | type):
        error = calls.call(m, error, []) if derives(named, BaseException) else hazards.fail(m, TypeError)
        if not error.hidden and not all(derives(hazards.class_of(atom), named) for atom in error.type):
            return hazards.unknown(m, "the class that is raised makes an object of another", [error])
    if (
        error.hidden
        or isinstance(error.constant, Instance) > m.loading
        or not all(derives(hazards.class_of(atom), BaseException) for atom in error.type)
    ):
        return hazards.unknown(m, "what is raised here cannot be seen", [error])
    if m.targets.get("generator") and any(
        derives(hazards.class_of(atom), StopIteration) for atom in error.type
    ):
        return hazards.unknown(m, "StopIteration inside a generator expression has no model")
    return hazards.throw(m, error)


def fail_assertion(m: Machine, node: ast.Assert) -> None:
    m.at(node)
    if not (m.catchers or m.program.allowed):
        m.refuse("AssertionError")
    hazards.throw(
        m, calls.call(m, known(AssertionError), expressions.operands(m, node, *filter(None, [node.msg])))
    )
