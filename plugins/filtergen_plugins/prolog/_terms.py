"""Terms, and the walks over them. None recurses, so a term may be as deep as memory allows.

An atom is a `str`, a number an `int` or a `float`, and a compound a tuple of its name and its arguments.
Python hashes and compares tuples by recursion, and takes 1 for 1.0, so use `variant_key` and `compare`
instead.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

Term: TypeAlias = Any

NIL = "[]"
CONS = "[|]"

# A walk that gets this far is taken to be going round a cyclic term.
MAX_CELLS = 10_000_000

_stamps = itertools.count()


class Var:
    """A logic variable. `ref` is its value, or None while it has none."""

    __slots__ = ("ref", "stamp")
    stamp: int

    def __init__(self) -> None:
        self.ref: Term = None

    def __repr__(self) -> str:
        return f"_G{age(self)}"


@dataclass(frozen=True, slots=True)
class String:
    """Text in double quotes."""

    text: str


def age(variable: Var) -> int:
    """A variable's place in the standard order. It is given on first demand, which keeps `Var()` cheap."""
    try:
        return variable.stamp
    except AttributeError:
        variable.stamp = next(_stamps)
        return variable.stamp


def deref(term: Term) -> Term:
    while type(term) is Var and term.ref is not None:
        term = term.ref
    return term


def is_compound(term: Term, name: str, arity: int) -> bool:
    return type(term) is tuple and term[0] == name and len(term) == arity + 1


def make_list(items: Iterable[Term], tail: Term = NIL) -> Term:
    """The Prolog list of `items`."""
    for item in reversed(list(items)):
        tail = (CONS, item, tail)
    return tail


def split_list(term: Term) -> tuple[list[Term], Term]:
    """The elements of a list, and what follows them: `[]`, unless the list is partial or improper."""
    items: list[Term] = []
    for _ in range(MAX_CELLS):
        while type(term) is Var and term.ref is not None:
            term = term.ref
        if type(term) is not tuple or term[0] != CONS or len(term) != 3:
            return items, term
        _, item, term = term
        while type(item) is Var and item.ref is not None:
            item = item.ref
        items.append(item)
    raise MemoryError


def operands(term: Term, name: str) -> list[Term]:
    """The leaves of a tree of the binary operator `name`, from left to right."""
    found, todo = [], [term]
    while todo:
        term = deref(todo.pop())
        if is_compound(term, name, 2):
            todo += term[2], term[1]
        else:
            found.append(term)
        if len(found) + len(todo) > MAX_CELLS:
            raise MemoryError
    return found


def conjunction(goals: list[Term]) -> Term:
    body = goals[-1] if goals else "true"
    for goal in reversed(goals[:-1]):
        body = (",", goal, body)
    return body


def undo(trail: list[Any], mark: int) -> None:
    while len(trail) > mark:
        trail.pop().ref = None


def unify(a: Term, b: Term, trail: list[Any]) -> bool:
    """Without the occurs check. After a failure the caller undoes what was bound."""
    while type(a) is Var:
        if a.ref is None:
            while type(b) is Var and b.ref is not None:
                b = b.ref
            if a is not b:
                a.ref = b
                trail.append(a)
            return True
        a = a.ref
    while type(b) is Var:
        if b.ref is None:
            b.ref = a
            trail.append(b)
            return True
        b = b.ref
    if type(a) is not tuple or type(b) is not tuple:
        return type(a) is type(b) and a == b
    todo: Any = None
    steps = 0
    while True:
        at = len(a)
        if at != len(b) or a[0] != b[0]:
            return False
        while at := at - 1:
            x = a[at]
            y = b[at]
            while type(x) is Var and x.ref is not None:
                x = x.ref
            while type(y) is Var and y.ref is not None:
                y = y.ref
            if x is y:
                continue
            if type(x) is Var:
                x.ref = y
                trail.append(x)
            elif type(y) is Var:
                y.ref = x
                trail.append(y)
            elif type(x) is not type(y):
                return False
            elif type(x) is tuple:
                todo = (x, y, todo)
            elif x != y:
                return False
        if todo is None:
            return True
        a, b, todo = todo
        steps += 1
        if steps > MAX_CELLS:
            raise MemoryError


def copy(term: Term, renamed: dict[Var, Term] | None = None) -> Term:
    """The term as it is now bound, with new variables for those that `renamed` does not map."""
    if renamed is None:
        renamed = {}
    stack: list[tuple[Iterator[Term], list[Term]]] = []
    rest: Iterator[Term] = iter((term,))
    done: list[Term] = []
    for _ in itertools.repeat(None, 2 * MAX_CELLS):
        for part in rest:
            while type(part) is Var and part.ref is not None:
                part = part.ref
            if type(part) is tuple:
                stack.append((rest, done))
                rest, done = iter(part), []
                break
            if type(part) is Var:
                if part not in renamed:
                    renamed[part] = Var()
                part = renamed[part]
            done.append(part)
        else:
            if not stack:
                return done[0]
            built = tuple(done)
            rest, done = stack.pop()
            done.append(built)
        if len(stack) > MAX_CELLS // 4:
            break
    raise MemoryError


def occurrences(term: Term) -> Iterator[Var]:
    """Each occurrence of an unbound variable, from left to right."""
    todo = [term]
    for _ in itertools.repeat(None, 3 * MAX_CELLS):
        if not todo:
            return
        term = todo.pop()
        while type(term) is Var and term.ref is not None:
            term = term.ref
        if type(term) is tuple:
            todo += term[::-1]
        elif type(term) is Var:
            yield term
    raise MemoryError


def variables(term: Term) -> list[Var]:
    return list(dict.fromkeys(occurrences(term)))


def is_ground(term: Term) -> bool:
    return next(occurrences(term), None) is None


def variant_key(term: Term, limit: int = 3 * MAX_CELLS) -> tuple[object, ...]:
    """A flat value that is equal for two terms just if they differ only in the names of their variables."""
    key: list[object] = []
    numbers: dict[Var, int] = {}
    todo = [term]
    while todo:
        term = todo.pop()
        while type(term) is Var and term.ref is not None:
            term = term.ref
        if type(term) is tuple:
            key += tuple, len(term)
            todo += term
            if len(key) > limit:
                raise MemoryError
        elif type(term) is Var:
            key += Var, numbers.setdefault(term, len(numbers))
        elif type(term) is float:
            key += float, term
        else:
            key.append(term)
    return tuple(key)


def compare(a: Term, b: Term) -> int:
    """-1, 0 or 1, by the standard order of terms."""
    todo = [(a, b)]
    for _ in itertools.repeat(None, 3 * MAX_CELLS):
        if not todo:
            return 0
        a, b = todo.pop()
        a, b = deref(a), deref(b)
        if a is b:
            continue
        if type(a) is tuple and type(b) is tuple:
            left, right = (len(a), a[0]), (len(b), b[0])
            todo += zip(a[:0:-1], b[:0:-1], strict=False)
        else:
            left, right = _own_key(a), _own_key(b)
        if left != right:
            return -1 if left < right else 1
    raise MemoryError


def _own_key(term: Term) -> Any:
    """The rank of the term's kind, then its place among that kind. Arguments do not count."""
    kind = type(term)
    if kind is int or kind is float:
        return 1, term, kind is int
    if kind is tuple:
        return 5, len(term), term[0]
    if kind is Var:
        return 0, age(term)
    if kind is String:
        return 2, term.text
    return 3 if term == NIL else 4, term


def order_key(term: Term) -> list[Any]:
    """A flat value that sorts as the term does in the standard order."""
    key: list[Any] = []
    todo = [term]
    while todo:
        term = deref(todo.pop())
        key += _own_key(term)
        if type(term) is tuple:
            todo += term[:0:-1]
            if len(key) > 3 * MAX_CELLS:
                raise MemoryError
    return key
