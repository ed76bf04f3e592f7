"""Goals that are only known at run time, and the built-in predicates that take goals."""

from collections.abc import Callable, Iterator
from typing import NoReturn

from ._clauses import CONNECTIVES, Frame, body_of, unqualified
from ._errors import Halt, Thrown, callable_term, integer, optional_integer, unbound, wrong_type
from ._machine import ANSWER, FAIL, Branch, Machine, OnUndo, Outcome, Pause, Role, assign, leave_catch
from ._registry import builtin
from ._terms import NIL, Term, Var, copy, deref, is_compound, make_list, undo, unify


def interpret(frame: Frame) -> Frame:
    """Run a body that `body_of` has checked. Its cuts go back to `height`."""
    _, m, goal, height, k = frame
    while True:
        if type(goal) is str:
            if goal == "!":
                del m.choices[height:]
                return k
            return k if goal == "true" else (m.database.resolve(goal, 0).entry, k)
        name = goal[0]
        if len(goal) != 3 or name not in (",", ";", "->", "*->"):
            return (m.database.resolve(name, len(goal) - 1).entry, *goal[1:], k)
        _, left, right = goal
        if name == ",":
            goal, k = left, (interpret, m, right, height, k)
            continue
        here = len(m.choices)
        if name == ";":
            m.push((interpret, m, right, height, k))
            if not (is_compound(left, "->", 2) or is_compound(left, "*->", 2)):
                goal = left
                continue
            name, left, right = left
        else:
            m.push(FAIL)
        k = (_cut if name == "->" else _soft_cut, m, here, (interpret, m, right, height, k))
        goal, height = left, here + 1


def _cut(frame: Frame) -> Frame:
    del frame[1].choices[frame[2] :]
    return frame[3]


def _soft_cut(frame: Frame) -> Frame:
    frame[1].drop_choice(frame[2])
    return frame[3]


assign(_cut, Role(commits=True))


def _start(frame: Frame) -> Frame:
    _, m, goal, k = frame
    return call(m, goal, k)


def calling(m: Machine, goal: Term, k: Frame) -> Frame:
    """A frame for call/1. An error in the goal itself is raised inside `k`, not here."""
    return (_start, m, goal, k)


@builtin(" ".join(f"call/{arity}" for arity in range(1, 12)), "control")
def call(m: Machine, goal: Term, *rest: Term) -> Frame:
    goal = (*callable_term(unqualified(goal)), *rest[:-1])
    if len(goal) == 3 and goal[0] in CONNECTIVES:
        return (interpret, m, body_of(goal), len(m.choices), rest[-1])
    return (m.database.resolve(goal[0], len(goal) - 1).entry, *goal[1:], rest[-1])


def _connective(name: str) -> None:
    builtin(f"{name}/2", "control")(lambda m, left, right, k: call(m, (name, left, right), k))


for _name in CONNECTIVES:
    _connective(_name)
builtin("true/0 !/0 otherwise/0")(lambda m: True)
builtin("fail/0 false/0")(lambda m: False)
builtin("^/2", "control")(lambda m, _, goal, k: call(m, goal, k))


@builtin(":/2", "control", effects=True)
def _qualified(m: Machine, module: Term, goal: Term, k: Frame) -> Frame:
    if type(deref(module)) is not str:
        raise wrong_type("module", module)
    return call(m, goal, k)


@builtin("once/1", "control")
def _once(m: Machine, goal: Term, k: Frame) -> Frame:
    return call(m, goal, (_cut, m, len(m.choices), k))


def _refute(frame: Frame) -> None:
    del frame[1].choices[frame[2] :]


def _proceed(frame: Frame) -> Frame:
    return frame[1]


assign(_refute, Role(commits=True))


@builtin("\\+/1 not/1", "control")
def _not(m: Machine, goal: Term, k: Frame) -> Frame:
    m.push((_proceed, k))
    return call(m, goal, (_refute, m, len(m.choices) - 1, k))


@builtin("catch/3", "control")
def _catch(m: Machine, goal: Term, catcher: Term, recovery: Term, k: Frame) -> Frame:
    m.push((_refute, m, len(m.choices), k))
    return calling(m, goal, (leave_catch, m, len(m.choices) - 1, catcher, recovery, k))


@builtin("throw/1")
def _throw(m: Machine, ball: Term) -> NoReturn:
    raise unbound() if type(deref(ball)) is Var else Thrown(ball)


@builtin("halt/0 halt/1", effects=True)
def _halt(m: Machine, status: Term = 0) -> NoReturn:
    raise Halt(integer(status))


def collect(frame: Frame) -> None:
    frame[2].append(copy(frame[1]))


def _collected(frame: Frame) -> Frame:
    _, m, found, result, tail, k = frame
    return k if m.unify(result, make_list(found, tail)) else None


@builtin("findall/4", "control")
def _findall(m: Machine, template: Term, goal: Term, result: Term, tail: Term, k: Frame) -> Frame:
    found: list[Term] = []
    m.push((_collected, m, found, result, tail, k))
    return call(m, goal, (collect, template, found, k))


builtin("findall/3", "control")(
    lambda m, template, goal, result, k: _findall(m, template, goal, result, NIL, k)
)


@builtin("between/3", "control")
def _between(m: Machine, low: Term, high: Term, value: Term, k: Frame) -> Frame:
    low, high = integer(low), deref(high)
    high = float("inf") if high in ("inf", "infinite") else integer(high)
    if (given := optional_integer(value)) is not None:
        return k if low <= given <= high else None
    return _count((_count, m, low, high, value, k), first=True) if low <= high else None


def _count(frame: Frame, first: bool = False) -> Frame:
    _, m, low, high, value, k = frame
    if not first:
        m.spend(frame)
    if low < high:
        m.choices.append(((_count, m, low + 1, high, value, k), len(m.trail)))
    unify(value, low, m.trail)
    return k


assign(_count, Role(free=True))


def alternatives(m: Machine, goal: Term, solutions: Iterator[Term], k: Frame) -> Frame:
    """Unify `goal` with each of `solutions` in turn. It looks ahead, so the last leaves no choice."""
    first = next(solutions, None)
    return None if first is None else _alternative((_alternative, m, goal, first, solutions, k), first=True)


def _alternative(frame: Frame, first: bool = False) -> Frame:
    _, m, goal, solution, solutions, k = frame
    if not first:
        m.spend(frame)
    if (following := next(solutions, None)) is not None:
        m.push((_alternative, m, goal, following, solutions, k))
    return k if unify(goal, solution, m.trail) else None


@builtin("call_with_inference_limit/3", "control", effects=True)
def _limited(m: Machine, goal: Term, limit: Term, result: Term, k: Frame) -> Frame:
    branch = Branch(calling(m, goal, ANSWER))
    m.trail.append(OnUndo(lambda: undo(branch.trail, 0)))
    return (_run_limited, m, branch, integer(limit), integer(limit), result, k)


def _run_limited(frame: Frame) -> Frame:
    _, m, branch, limit, left, result, k = frame
    if m.fuel <= 0:
        raise Pause(frame)
    before = m.inferences
    outcome = m.run(branch, min(left, m.fuel))
    left -= m.inferences - before
    if outcome is Outcome.FAILED:
        return None
    if outcome is Outcome.PAUSED and left > 0:
        return (_run_limited, m, branch, limit, left, result, k)
    if outcome is Outcome.PAUSED:
        undo(branch.trail, 0)
        return k if m.unify(result, "inference_limit_exceeded") else None
    if branch.choices:
        m.push((_run_limited, m, branch, limit, limit, result, k))
    return k if m.unify(result, "true" if branch.choices else "!") else None


def scoped(m: Machine, goal: Term, finish: Callable[[], bool], k: Frame) -> Frame:
    """Run `goal` once, then `finish`, which says whether to go on."""
    return _once(m, goal, (_finish, finish, k))


def _finish(frame: Frame) -> Frame:
    return frame[2] if frame[1]() else None
