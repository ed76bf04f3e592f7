"""The trampoline that runs frames, and all the state that they share.

A frame is an immutable tuple: a function, its operands, and last the frame to go on with. The function
returns the next frame, or None to fail. So a last call costs no space, Python's stack stays flat, and a
branch can stop between any two inferences. A choice is a frame and the length to undo the trail to before
running it.
"""

from __future__ import annotations

import enum
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn, TextIO

from ._clauses import Code, Frame, Predicate
from ._errors import Thrown, error
from ._operators import Syntax
from ._terms import Term, Var, copy, undo, unify

if TYPE_CHECKING:
    from ._database import Database
    from ._tabling import Table

MAX_DEPTH = 2_500_000
MAX_OBJECTS = 16_000_000
UNLIMITED = sys.maxsize

# Limits are looked at after this many inferences.
_TICK = 8192


class Outcome(enum.Enum):
    ANSWER = enum.auto()
    FAILED = enum.auto()
    PAUSED = enum.auto()


class Pause(Exception):
    """The fuel has run out. The argument is the frame to go on with."""


class _Answer(Exception):
    pass


class ForeignError(Exception):
    """Carries a Python predicate's exception past the handlers that are meant for arithmetic."""


@dataclass(frozen=True, slots=True)
class Role:
    """What adaptive control may assume about the frames of a function.

    `free`: no cut depends on them, so they may run in any order. `commits`: they begin with a cut. `retries`:
    they are choices among this predicate's remaining clauses, laid out as (function, cursor, *arguments,
    continuation).
    """

    free: bool = False
    commits: bool = False
    retries: Predicate | None = None


_NO_ROLE = Role()


def assign(code: Code, role: Role) -> None:
    code.__dict__["role"] = role


def role_of(code: Code) -> Role:
    role: Role = code.__dict__.get("role", _NO_ROLE)
    return role


def _answer(_: Frame) -> NoReturn:
    raise _Answer


def _fail(_: Frame) -> None:
    return None


def leave_catch(frame: Frame) -> Frame:
    """While this frame is in the continuation, its catch/3 is active."""
    _, machine, height, _, _, following = frame
    if len(machine.choices) == height + 1:
        machine.choices.pop()
    return following


ANSWER: Frame = (_answer, None)
FAIL: Frame = (_fail, None)
assign(_answer, Role(free=True))
assign(_fail, Role(free=True))


class OnUndo:
    """An entry of the trail that calls `action` when it is undone, as a variable would be unbound."""

    __slots__ = ("_action",)

    def __init__(self, action: Callable[[], object]) -> None:
        object.__setattr__(self, "_action", action)

    def __setattr__(self, name: str, value: object) -> None:
        object.__getattribute__(self, "_action")()


class Branch:
    """A computation that can be run a little at a time. A `frame` of None means that it backtracks next."""

    __slots__ = ("choices", "frame", "incomplete", "measure_in", "refused", "tidy_at", "trail", "watched")

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.trail: list[Any] = []
        self.choices: list[tuple[Frame, int]] = []
        self.incomplete: dict[object, Table] = {}
        # For adaptive control: the oldest choices at the last tick, and one that it must leave alone.
        self.watched: list[tuple[Frame, int]] = []
        self.refused: tuple[Frame, int] | None = None
        self.measure_in = 0
        self.tidy_at = 1 << 17


class Machine:
    database: Database

    def __init__(self, output: TextIO | None, max_depth: int) -> None:
        self.fuel = self._issued = 0
        self.branch = Branch(None)
        self.trail = self.branch.trail
        self.choices = self.branch.choices
        self.max_depth = max_depth
        self.objects_at_start = sys.getallocatedblocks()
        self.syntax = Syntax()
        self.output = output
        self.captures: list[list[str]] = []
        self.column = 0
        self.flags: dict[str, Term] = {"unknown": "error"}
        self.globals: dict[object, Term] = {}
        self.tables: dict[object, Table] = {}
        # Adaptive control sets these. While `eager`, a predicate lets `offer` take over a call to it.
        self.adaptive = self.eager = False
        self.offer: Callable[[Predicate, Frame], bool] = lambda predicate, frame: False
        self.on_tick: Callable[[Branch], None] = lambda branch: None

    @property
    def inferences(self) -> int:
        return self._issued - self.fuel

    def unify(self, a: Term, b: Term) -> bool:
        return unify(a, b, self.trail)

    def push(self, frame: Frame) -> None:
        self.choices.append((frame, len(self.trail)))

    def drop_choice(self, height: int) -> None:
        """Disable one choice, and leave those above it where they are."""
        if height == len(self.choices) - 1:
            self.choices.pop()
        elif height < len(self.choices):
            self.choices[height] = (FAIL, self.choices[height][1])

    def spend(self, frame: Frame) -> None:
        """Count an inference, or pause before `frame` if there is no fuel for one."""
        if self.fuel <= 0:
            raise Pause(frame)
        self.fuel -= 1

    def run(self, branch: Branch, budget: int) -> Outcome:
        """Go on until an answer, final failure, or `budget` more inferences. A frame may call this too."""
        outer, outer_end = self.branch, self._issued
        end = self.inferences + budget
        self.branch, self.trail, self.choices = branch, branch.trail, branch.choices
        try:
            while True:
                before = self.inferences
                self.fuel = min(_TICK, end - before)
                self._issued = before + self.fuel
                outcome = self._steps(branch)
                branch.measure_in -= self.inferences - before
                if self.inferences // _TICK != before // _TICK:
                    self._tick(branch)
                if outcome is not Outcome.PAUSED or self.inferences >= end:
                    return outcome
        finally:
            self.branch, self.trail, self.choices = outer, outer.trail, outer.choices
            self.fuel, self._issued = outer_end - self.inferences, outer_end

    def _steps(self, branch: Branch) -> Outcome:
        frame, branch.frame = branch.frame, None
        trail, choices = branch.trail, branch.choices
        while True:
            try:
                while True:
                    while frame is not None:
                        frame = frame[0](frame)
                    if not choices:
                        return Outcome.FAILED
                    frame, mark = choices.pop()
                    while len(trail) > mark:
                        trail.pop().ref = None
            except Pause as pause:
                branch.frame = pause.args[0]
                return Outcome.PAUSED
            except _Answer:
                return Outcome.ANSWER
            except (Thrown, ArithmeticError, MemoryError, RecursionError) as problem:
                ball = ball_of(problem)
            frame = self._recover(frame, ball)

    def _recover(self, frame: Frame, ball: Term) -> Frame:
        while (frame := frame[-1]) is not None:
            if frame[0] is leave_catch and frame[2] < len(self.choices):
                _, _, height, catcher, recovery, following = frame
                mark = self.choices[height][1]
                del self.choices[height:]
                undo(self.trail, mark)
                if self.unify(catcher, ball):
                    return (self.database.resolve("call", 1).entry, recovery, following)
                undo(self.trail, mark)
        self.choices.clear()
        undo(self.trail, 0)
        raise Thrown(ball)

    def _tick(self, branch: Branch) -> None:
        if branch.frame is None:
            return
        if len(branch.trail) > branch.tidy_at:
            _tidy(branch)
        if branch.measure_in <= 0:
            depth, frame = 0, branch.frame
            while (frame := frame[-1]) is not None:
                depth += 1
            depth = max(depth, len(branch.choices))
            # An inference seldom adds more than one frame, so the limit cannot be passed much sooner.
            branch.measure_in = max(self.max_depth - depth, self.max_depth // 16)
            if depth > self.max_depth:
                branch.frame = (_exhausted, "depth", self.max_depth, branch.frame)
                return
        if (
            self.inferences // _TICK % 16 == 0
            and sys.getallocatedblocks() - self.objects_at_start > MAX_OBJECTS
        ):
            branch.frame = (_exhausted, "objects", MAX_OBJECTS, branch.frame)
        else:
            self.on_tick(branch)


def _exhausted(frame: Frame) -> NoReturn:
    raise error("resource_error", ("limit", frame[1], frame[2]))


def ball_of(problem: Exception) -> Term:
    if isinstance(problem, Thrown):
        try:
            return copy(problem.ball)
        except MemoryError:
            pass
    elif isinstance(problem, ArithmeticError):
        cause = "zero_divisor" if isinstance(problem, ZeroDivisionError) else "float_overflow"
        return error("evaluation_error", cause).ball
    return error("resource_error", "memory").ball


def _tidy(branch: Branch) -> None:
    """Drop the bound variables that only the trail still refers to, so that a long loop needs no space."""
    trail, choices = branch.trail, branch.choices
    entry = Var()
    alone = sys.getrefcount(entry)
    kept = start = 0
    for number in range(len(choices) + 1):
        end = choices[number][1] if number < len(choices) else len(trail)
        for at in range(start, end):
            entry, trail[at] = trail[at], None
            if type(entry) is not Var or sys.getrefcount(entry) > alone:
                trail[kept] = entry
                kept += 1
        if number < len(choices) and kept != end:
            choices[number] = (choices[number][0], kept)
        start = end
    del trail[kept:]
    branch.tidy_at = max(1 << 17, 4 * kept, 4 * len(choices))
