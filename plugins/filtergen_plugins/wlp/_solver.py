"""The fixed point. Predicates are solved one strongly connected component at a time, dependencies first.

So a rule outside every cycle fires once. Inside a component the rules that read nothing of it fire first, as
its data. The others sweep in the order written, and only those whose inputs have changed are on the agenda.
Each keeps its latest output, and a predicate is the merge of those, so firing twice never counts twice.
"""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from filtergen import FiltergenError
from filtergen_plugins.wlp._contraction import combine_all
from filtergen_plugins.wlp._expressions import Expression, Read, evaluate, leaves
from filtergen_plugins.wlp._functions import Function, combine, footprint, has_changed
from filtergen_plugins.wlp._limits import (
    CALL,
    MAX_STORED,
    MAX_SWEEPS,
    TOLERANCE,
    OutOfWork,
    Refusal,
    meter,
    spend,
)
from filtergen_plugins.wlp._operators import Kind
from filtergen_plugins.wlp._shapes import Key
from filtergen_plugins.wlp._source import Place

_NAMED = 10


class Task:
    """A ground rule. `place` is None for one that was not written in a program."""

    __slots__ = ("expression", "order", "place", "reads")

    def __init__(self, expression: Expression, order: int, place: Place | None = None) -> None:
        self.expression, self.order, self.place = expression, order, place
        self.reads = dict.fromkeys(leaf.key for leaf in leaves(expression) if isinstance(leaf, Read))

    def error(self, cause: str) -> FiltergenError:
        return self.place.error(cause) if self.place else FiltergenError(cause)


@dataclass(frozen=True, slots=True)
class Definition:
    """A key's value is `initial`, with the outputs of each stage's tasks merged into it in turn."""

    initial: float
    stages: list[tuple[Kind, list[Task]]]

    def reads(self) -> Iterator[Key]:
        return (key for _, tasks in self.stages for task in tasks for key in task.reads)


class Solver:
    """`approximate` gives, for each key whose value is approximate, the rules that made it so."""

    def __init__(
        self,
        define: Callable[[Key], Definition],
        *,
        tolerance: float = TOLERANCE,
        max_sweeps: int = MAX_SWEEPS,
    ) -> None:
        self._define, self._tolerance, self._max_sweeps = define, tolerance, max_sweeps
        self.memory: dict[Key, Function] = {}
        self.approximate: dict[Key, set[Task]] = {}
        self.firings = 0
        self._sizes: dict[Key | Task, int] = {}
        self._stored = 0

    def solve(self, keys: Iterable[Key]) -> None:
        for component in self._components(keys):
            try:
                self._settle(component)
            except BaseException:
                # What is in memory is taken to be final.
                for key in component:
                    self.memory.pop(key, None)
                raise

    def _components(self, roots: Iterable[Key]) -> Iterator[dict[Key, Definition]]:
        """Tarjan's algorithm, without recursion. A key is in memory once its component has been yielded."""
        stack: list[tuple[Key, Definition]] = []
        low: dict[Key, int] = {}
        path: list[tuple[Key | None, int, Iterator[Key]]] = [(None, -1, iter(roots))]
        while path:
            key, index, reads = path[-1]
            for read in reads:
                if read in self.memory:
                    continue
                if read not in low:
                    definition = self._define(read)
                    low[read] = len(stack)
                    path.append((read, len(stack), definition.reads()))
                    stack.append((read, definition))
                    break
                assert key is not None
                low[key] = min(low[key], low[read])
            else:
                path.pop()
                if key is not None and low[key] == index:
                    yield dict(stack[index:])
                    del stack[index:]
                elif key is not None and (parent := path[-1][0]) is not None:
                    low[parent] = min(low[parent], low[key])

    def _settle(self, component: dict[Key, Definition]) -> None:
        # For each key and stage, the latest outputs. Those that can no longer change are merged under None.
        outputs: dict[Key, list[tuple[Kind, dict[Task | None, Function]]]] = {}
        cyclic: list[tuple[Task, Key, dict[Task | None, Function]]] = []
        rough: set[Task] = set()
        for key, definition in component.items():
            outputs[key] = []
            for kind, tasks in definition.stages:
                latest: dict[Task | None, Function] = {}
                outputs[key].append((kind, latest))
                fixed = [task for task in tasks if component.keys().isdisjoint(task.reads)]
                if len(fixed) < len(tasks):
                    cyclic += [(t, key, latest) for t in tasks if not component.keys().isdisjoint(t.reads)]
                if fixed:
                    with _Blaming(fixed[0], rough):
                        latest[None] = combine_all(kind.merge, [self._fire(task, rough) for task in fixed])
                        self._account(fixed[0], latest[None], *fixed[1:])
            self.memory[key] = definition.initial
            if definition.stages:
                with _Blaming(definition.stages[-1][1][-1], rough):
                    self._store(key, _merged(definition.initial, outputs[key]))
        if cyclic:
            cyclic.sort(key=lambda entry: entry[0].order)
            with np.errstate(over="raise"):
                self._iterate(cyclic, component, outputs, rough)
        for definition in component.values():
            for _, tasks in definition.stages:
                self._stored -= sum(self._sizes.pop(task, 0) for task in tasks)
            if self.approximate:
                rough.update(*(self.approximate.get(read, ()) for read in definition.reads()))
        if rough:
            self.approximate.update(dict.fromkeys(component, rough))

    def _iterate(
        self,
        cyclic: list[tuple[Task, Key, dict[Task | None, Function]]],
        component: dict[Key, Definition],
        outputs: dict[Key, list[tuple[Kind, dict[Task | None, Function]]]],
        rough: set[Task],
    ) -> None:
        readers: dict[Key, list[int]] = {key: [] for key in component}
        for index, (task, _, _) in enumerate(cyclic):
            for read in task.reads.keys() & component.keys():
                readers[read].append(index)
        agenda = [(1, index) for index in range(len(cyclic))]
        queued = set(range(len(cyclic)))
        changed_in: dict[Task, int] = {}
        while agenda:
            sweep, index = heapq.heappop(agenda)
            queued.remove(index)
            task, key, latest = cyclic[index]
            if sweep > self._max_sweeps:
                raise _unsettled(f"in {self._max_sweeps:,} sweeps", changed_in, sweep, task)
            try:
                with _Blaming(task, rough):
                    latest[task] = self._fire(task, rough)
                    value = _merged(component[key].initial, outputs[key])
                    if not has_changed(self.memory[key], value, self._tolerance):
                        continue
                    self._store(key, value)
            except FloatingPointError as error:
                changed_in[task] = sweep
                raise _unsettled(
                    f"before a value overflowed in sweep {sweep:,}", changed_in, sweep, task
                ) from error
            except FiltergenError as error:
                if not isinstance(error.__cause__, OutOfWork) or sweep == 1:
                    raise
                raise _unsettled(
                    f"in {sweep:,} sweeps, and {error.__cause__}", changed_in, sweep, task
                ) from error
            changed_in[task] = sweep
            for reader in readers[key]:
                if reader not in queued:
                    queued.add(reader)
                    heapq.heappush(agenda, (sweep + (reader <= index), reader))

    def _fire(self, task: Task, rough: set[Task]) -> Function:
        self.firings += 1
        with _Blaming(task, rough):
            spend(CALL * (5 + len(task.reads)))
            output = evaluate(task.expression, self.memory)
            self._account(task, output)
        return output

    def _store(self, key: Key, value: Function) -> None:
        self._account(key, value)
        self.memory[key] = value

    def _account(self, holder: Key | Task, value: Function, *replaced: Task) -> None:
        size = footprint(value)
        self._stored += size - self._sizes.get(holder, 0) - sum(self._sizes.pop(task, 0) for task in replaced)
        self._sizes[holder] = size
        if self._stored > MAX_STORED:
            raise Refusal(f"the predicates together need more than the limit of {MAX_STORED:,} cells")


class _Blaming:
    """Lays a refusal, or an approximation, at one rule's door."""

    __slots__ = ("_before", "_rough", "_task")

    def __init__(self, task: Task, rough: set[Task]) -> None:
        self._task, self._rough = task, rough

    def __enter__(self) -> None:
        self._before = meter().approximations

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        if meter().approximations > self._before:
            meter().approximations = self._before
            self._rough.add(self._task)
        if isinstance(error, Refusal):
            raise self._task.error(str(error)) from error
        if isinstance(error, RecursionError):
            raise self._task.error(
                "this has more oblique boundaries than a partition tree can hold"
            ) from error
        if isinstance(error, OverflowError):
            raise self._task.error("a boundary lies beyond the range of floating point") from error


def _merged(initial: float, stages: list[tuple[Kind, dict[Task | None, Function]]]) -> Function:
    value: Function = initial
    for kind, latest in stages:
        if latest:
            value = combine(kind.merge, value, combine_all(kind.merge, list(latest.values())))
    return value


def _unsettled(when: str, changed_in: dict[Task, int], sweep: int, current: Task) -> FiltergenError:
    recent = [task for task, last in changed_in.items() if last >= sweep - 1] or [current]
    places = dict.fromkeys(task.place for task in sorted(recent, key=lambda task: task.order) if task.place)
    lines = [place.quoted() for place in list(places)[:_NAMED]]
    if len(places) > _NAMED:
        lines.append(f"and {len(places) - _NAMED:,} more")
    name = f"{current.place.source.name}: " if current.place else ""
    return FiltergenError("\n    ".join([f"{name}did not converge {when}. Rules still changing:", *lines]))
