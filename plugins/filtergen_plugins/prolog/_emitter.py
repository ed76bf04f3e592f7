"""Python source for the parts of a clause that never call a predicate: matching, building, tests and
arithmetic.

No text of a program reaches the source. Atoms, numbers and ground terms are passed as globals with made-up
names.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ._arithmetic import FUNCTIONS, evaluate, multiply, quotient
from ._machine import Machine, Pause
from ._terms import NIL, String, Term, Var, compare, is_ground, occurrences, unify, variables

_MAX_NESTING = 60
_MAX_MATCH_DEPTH = 4

_RELATIONS = {"<": "<", ">": ">", "=<": "<=", ">=": ">=", "=:=": "==", "=\\=": "!="}
_ORDERS = {"==": "==", "\\==": "!=", "@<": "<", "@>": ">", "@=<": "<=", "@>=": ">="}
_TYPES = {
    "var": "is Var",
    "nonvar": "is not Var",
    "atom": "is str",
    "integer": "is int",
    "float": "is float",
    "compound": "is tuple",
    "number": "in (int, float)",
    "callable": "in (str, tuple)",
    "atomic": "not in (Var, tuple)",
}
_ON_INTEGERS = {
    ("+", 2): "({} + {})",
    ("-", 2): "({} - {})",
    ("*", 2): "multiply({}, {})",
    ("//", 2): "quotient({}, {})",
    ("mod", 2): "({} % {})",
    ("div", 2): "({} // {})",
    ("/\\", 2): "({} & {})",
    ("\\/", 2): "({} | {})",
    ("xor", 2): "({} ^ {})",
    ("min", 2): "min({}, {})",
    ("max", 2): "max({}, {})",
    ("-", 1): "(-{})",
    ("abs", 1): "abs({})",
}


class TooComplex(Exception):
    """Python could not compile this clause, so it is interpreted."""


def is_test(goal: Term) -> bool:
    """Whether the goal binds nothing and compiles to an expression."""
    if len(goal) == 3:
        return goal[0] in _RELATIONS or goal[0] in _ORDERS
    return len(goal) == 2 and goal[0] in _TYPES


class Emitter:
    """`known` holds the variables that have a local by now. `fail` is the statement that fails here."""

    def __init__(self, machine: Machine) -> None:
        self.globals: dict[str, Any] = {"m": machine, "Var": Var, "String": String, "Pause": Pause}
        self.globals |= {each.__name__: each for each in (unify, compare, evaluate, multiply, quotient)}
        self.lines: list[str] = []
        self.known: set[Var] = set()
        self.fail = "return None"
        self._locals: dict[Var, str] = {}
        self._indent = 0
        self._count = 0

    def line(self, text: str) -> None:
        self.lines.append(" " * self._indent + text)

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.line(f"{header}:")
        self._indent += 1
        if self._indent > _MAX_NESTING:
            raise TooComplex
        yield
        self._indent -= 1

    def fresh(self, prefix: str) -> str:
        self._count += 1
        return f"{prefix}{self._count}"

    def constant(self, value: object) -> str:
        name = self.fresh("c")
        self.globals[name] = value
        return name

    def local(self, variable: Var) -> str:
        if variable not in self._locals:
            self._locals[variable] = self.fresh("v")
        return self._locals[variable]

    def assign(self, variable: Var, value: str) -> None:
        self.known.add(variable)
        self.line(f"{self.local(variable)} = {value}")

    def create(self, term: Term) -> None:
        for variable in variables(term):
            if variable not in self.known:
                self.assign(variable, "Var()")

    def deref(self, name: str) -> None:
        self.line(f"while type({name}) is Var and {name}.ref is not None: {name} = {name}.ref")

    def build(self, term: Term, depth: int = 0) -> str:
        if type(term) is Var:
            if term in self.known:
                return self.local(term)
            self.known.add(term)
            return f"({self.local(term)} := Var())"
        if type(term) is not tuple or is_ground(term):
            return self.constant(term)
        if depth > _MAX_NESTING:
            raise TooComplex
        return f"({', '.join([self.build(part, depth + 1) for part in term])})"

    def equals(self, name: str, value: Term) -> str:
        """Whether the dereferenced local is this atomic term."""
        test = f"{name} == {self.constant(value)}"
        return f"type({name}) is {type(value).__name__} and {test}" if type(value) in (int, float) else test

    def match(self, term: Term, source: str, depth: int = 0) -> None:
        """Unify `term` with the value of the expression `source`."""
        if type(term) is Var and term not in self.known:
            self.assign(term, source)
            return
        name = self.fresh("t")
        self.line(f"{name} = {source}")
        self.deref(name)
        if type(term) is Var or (type(term) is tuple and (depth >= _MAX_MATCH_DEPTH or is_ground(term))):
            self.line(f"if not unify({name}, {self.build(term)}, trail): {self.fail}")
        elif type(term) is tuple:
            shape = f"{name}[0] == {self.constant(term[0])} and len({name}) == {len(term)}"
            self.match_compound(term, name, f"type({name}) is tuple and {shape}", depth)
        else:
            self.line(f"if type({name}) is Var: {name}.ref = {self.constant(term)}; trail.append({name})")
            self.line(f"elif not ({self.equals(name, term)}): {self.fail}")

    def match_compound(self, term: Term, name: str, fits: str, depth: int = 0) -> None:
        """Take the dereferenced local apart if it `fits`, or bind it if it is a variable."""
        before = set(self.known)
        with self.block(f"if {fits}"):
            for position, part in enumerate(term[1:], 1):
                self.match(part, f"{name}[{position}]", depth + 1)
        self.known = before
        with self.block(f"elif type({name}) is Var"):
            self.line(f"{name}.ref = {self.build(term)}; trail.append({name})")
        self.line(f"else: {self.fail}")

    def unification(self, left: Term, right: Term) -> None:
        if type(right) is Var and (type(left) is not Var or right not in self.known):
            left, right = right, left
        if type(left) is Var and left not in self.known and left not in occurrences(right):
            self.assign(left, self.build(right))
        else:
            self.match(right, self.build(left))

    def evaluation(self, result: Term, expression: Term) -> None:
        self.match(result, self._arithmetic("{}", expression))

    def test(self, goal: Term) -> str:
        """An expression for a goal of which `is_test` holds. It may emit statements that prepare for it."""
        name, *arguments = goal
        if name in _RELATIONS:
            return self._arithmetic(f"{{}} {_RELATIONS[name]} {{}}", *arguments)
        self.create(goal)
        if name in _ORDERS:
            return f"compare({self.build(goal[1])}, {self.build(goal[2])}) {_ORDERS[name]} 0"
        value = self.fresh("t")
        self.line(f"{value} = {self.build(goal[1])}")
        self.deref(value)
        return f"type({value}) {_TYPES[name]}" + f" and {value} != {NIL!r}" * (name in ("atom", "callable"))

    def _arithmetic(self, template: str, *terms: Term) -> str:
        self.create(terms)
        general = template.format(*(self._on_numbers(term, 0) for term in terms))
        quick = [self._on_integers(term) for term in terms]
        names = [self.local(variable) for variable in variables(terms)]
        if None in quick or not names:
            return f"({general})"
        for name in names:
            self.deref(name)
        integers = " and ".join(f"type({name}) is int" for name in names)
        return f"({template.format(*quick)} if {integers} else {general})"

    def _on_integers(self, term: Term) -> str | None:
        if type(term) is Var or type(term) is int:
            return self.build(term)
        if type(term) is not tuple or (template := _ON_INTEGERS.get((term[0], len(term) - 1))) is None:
            return None
        parts = [self._on_integers(part) for part in term[1:]]
        return None if None in parts else template.format(*parts)

    def _on_numbers(self, term: Term, depth: int) -> str:
        if depth > _MAX_NESTING:
            raise TooComplex
        if type(term) is tuple and (function := FUNCTIONS.get((term[0], len(term) - 1))):
            return (
                f"{self.constant(function)}({', '.join([self._on_numbers(p, depth + 1) for p in term[1:]])})"
            )
        return self.constant(term) if type(term) in (int, float) else f"evaluate({self.build(term)})"
