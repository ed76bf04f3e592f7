"""The library's face: a program, its fixed point, and queries on it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from filtergen import FiltergenError
from filtergen_plugins.wlp import _functions, _overlaps, _shapes, _source, _using
from filtergen_plugins.wlp._grounding import Grounder
from filtergen_plugins.wlp._limits import MAX_SWEEPS, TOLERANCE, Refusal, metered
from filtergen_plugins.wlp._query import Query
from filtergen_plugins.wlp._rules import Program
from filtergen_plugins.wlp._shapes import Key
from filtergen_plugins.wlp._solver import Solver
from filtergen_plugins.wlp._source import Source


class RuleSystem:
    """A weighted logic program, solved when it is made. See docs/wlp.md.

    Whatever is wrong with the program or a query is a `FiltergenError`.
    """

    def __init__(
        self, rules: str | os.PathLike[str], *, tolerance: float = TOLERANCE, max_sweeps: int = MAX_SWEEPS
    ) -> None:
        """`rules` is the program's text, or a `Path` to it."""
        if not isinstance(tolerance, int | float) or not 0 <= tolerance < 1:
            raise FiltergenError(f"tolerance is {tolerance!r}; expected a number from 0 up to but not 1")
        if not isinstance(max_sweeps, int) or max_sweeps < 1:
            raise FiltergenError(f"max_sweeps is {max_sweeps!r}; expected a positive whole number")
        if not isinstance(rules, str | os.PathLike):
            raise FiltergenError(f"rules is a {type(rules).__name__}; expected a program's text or a Path")
        path = None if isinstance(rules, str) else Path(rules)
        source = Source("<rules>", rules) if isinstance(rules, str) else _source.read(Path(rules))
        self._name = source.name
        with self._running():
            clauses, warnings = _using.load(source, path)
            self._program = Program(clauses)
            self._warnings = (*warnings, *_overlaps.review(self._program))
            self._solver = Solver(Grounder(self._program).define, tolerance=tolerance, max_sweeps=max_sweeps)
            heads = dict.fromkeys(rule.head.shape for rule in self._program.rules)
            self._solver.solve(head for head in heads if not _shapes.variables(head))

    @property
    def warnings(self) -> tuple[str, ...]:
        """A line for each block that is left out, and each predicate whose rules differ in their summary."""
        return self._warnings

    def value(self, query: str) -> float:
        """The value at one point, such as `"f(1.5, :a)"`, or `"f{3}(1.5)"` for one instance."""
        asked = self._ask(query, variables=False)
        stored = self._solver.memory[asked.key]
        if all(variable in asked.point for variable in _functions.variables(stored)):
            return _functions.at(stored, asked.point)
        with self._running():
            return _functions.at(asked.answer(stored), {})

    def approximations(self, query: str) -> tuple[str, ...]:
        """The rules, as `file:line:column`, that cut a slope into steps on the way to this predicate."""
        tasks = self._solver.approximate.get(self._ask(query, variables=True).key, ())
        return tuple(dict.fromkeys(str(task.place) for task in sorted(tasks, key=lambda task: task.order)))

    def plot(self, pattern: str, path: str | os.PathLike[str]) -> None:
        """Draw a pattern with one or two variables, such as `"f(x, y)"`. The suffix picks the format."""
        from filtergen_plugins.wlp._plot import draw

        pattern = self._spelled_out(pattern)
        asked = self._ask(pattern, variables=True)
        if not 1 <= len(asked.free) <= 2:
            raise FiltergenError(f"cannot plot {pattern}: a plot needs one or two variables, as in f(x, y)")
        with self._running():
            function = asked.answer(self._solver.memory[asked.key])
            draw(function, asked.free, self._program.symbols, pattern, Path(path))

    def _spelled_out(self, pattern: str) -> str:
        """A predicate's bare name stands for its first form that can be drawn."""
        rules = self._program.named.get(pattern, ()) if isinstance(pattern, str) else ()
        return next(filter(None, (self._drawing(rule.head.shape, {}) for rule in rules)), pattern)

    def _drawing(self, key: Key, point: Mapping[int, float]) -> str | None:
        if not 1 <= _shapes.width(key[1]) <= 2 or _shapes.variables(key):
            return None
        instances = [f"{value:.0f}" for variable, value in point.items() if variable < 0]
        braces = f"{{{', '.join(instances)}}}" if instances else ""
        free = (name * count for count in range(1, 99) for name in "xyzw")
        unused = (name for name in free if name not in self._program.predicates)
        return f"{key[0]}{braces}{_shapes.spelled(key[1], unused)}"

    def _ask(self, query: str, *, variables: bool) -> Query:
        if not isinstance(query, str):
            raise FiltergenError(f"query is {query!r}; expected text, such as 'f(1.5)'")
        with self._running():
            asked = Query(self._program, Source("query", query), variables=variables)
            self._solver.solve([asked.key])
        return asked

    @contextmanager
    def _running(self) -> Iterator[None]:
        try:
            with metered(), np.errstate(all="ignore"):
                yield
        except Refusal as refusal:
            raise FiltergenError(f"{self._name}: {refusal}") from refusal


def default_drawing(system: RuleSystem, queries: list[str]) -> tuple[str, list[str]]:
    """What `--plot` draws unless told, and the queries that still want a value.

    That is the first query with variables; else the first predicate of one or two arguments that is asked
    about; else the first in the program.
    """
    with system._running():
        asked = {
            text: Query(system._program, Source("query", system._spelled_out(text)), variables=True)
            for text in queries
        }
    for text, query in asked.items():
        if query.free:
            return text, [other for other in queries if other != text]
    keys = [(query.key, query.point) for query in asked.values()]
    for key, point in keys or [(rule.head.shape, {}) for rule in system._program.rules]:
        if drawing := system._drawing(key, point):
            return drawing, queries
    raise FiltergenError(
        "found no predicate of one or two arguments to plot; choose with --draw 'f(x, y, 2)'"
    )
