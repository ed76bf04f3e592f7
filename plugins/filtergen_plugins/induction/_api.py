"""The library calls."""

import contextlib
import gc
import math
import os
import sys
from collections.abc import Iterator
from typing import TextIO, get_args

from filtergen import FiltergenError

from ._background import Background
from ._clock import DEFAULT_SECONDS, Clock, OutOfTime
from ._codes import Code, Description, describe
from ._compression import Compression
from ._descent import Descent
from ._language import Language
from ._patterns import Pattern, TooLarge
from ._printing import program_text
from ._results import Induction, Preference, Score
from ._task import Source, Task
from ._theories import read_theory

File = str | os.PathLike[str] | TextIO

_FRAMES = 500_000


def induce(
    task: File, *, prefer: Preference | None = None, time: float = DEFAULT_SECONDS, code: Code | None = None
) -> Induction:
    """Learn a program from a task, within `time` seconds.

    By default `prefer` is `clauses`, or `bits` if there is a `code` or the task has neither metarules nor
    negative examples.
    """
    _check_choice("prefer", prefer, get_args(Preference))
    _check_choice("code", code, get_args(Code))
    if code and prefer not in (None, "bits"):
        raise FiltergenError(f"a code is for the preference bits, not {prefer}")
    with _room():
        loaded = Task(Source.read(task, "task"), _clock(time))
        if prefer is None:
            prefer = (
                "clauses" if not code and (loaded.negatives or loaded.defines(("metarule", 4))) else "bits"
            )
        return _compress(loaded, code) if prefer == "bits" else _descend(loaded, prefer)


def score(task: File, theory: File, *, time: float = DEFAULT_SECONDS, code: Code | None = None) -> Score:
    """The description length of a task's positive examples under one theory."""
    _check_choice("code", code, get_args(Code))
    with _room():
        loaded = Task(Source.read(task, "task"), _clock(time))
        source = Source.read(theory, "theory")
        rules = read_theory(loaded, source)
        has_functors = any(
            isinstance(each, Pattern) and each.width for rule in rules for each in rule.arguments
        )
        code = code or ("proof" if has_functors else _usual_code(loaded))
        if has_functors and code != "proof":
            raise source.fault(
                f"the code {code} is for theories without function symbols; use the code proof"
            )
        try:
            language = Language(loaded, Background(loaded), rules, finite=code != "proof")
            if language.finite:
                language.tabulate()
            description, wrong = describe(language, code, rules)
        except OutOfTime:
            raise source.fault(f"it was not scored in {time:g} s; allow more time") from None
        except TooLarge:
            raise source.fault("it entails too many atoms to count; use the code proof") from None
        notes = [f"the theory entails the negative example {loaded.quote(each.term)}" for each in wrong]
        return _score(language, code, description, notes)


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise FiltergenError(f"{name} is {value!r}; expected one of {', '.join(choices)}")


def _clock(time: float) -> Clock:
    if isinstance(time, bool) or not isinstance(time, int | float) or not 0 < time < math.inf:
        raise FiltergenError(f"time is {time!r}; expected a positive number of seconds")
    return Clock(time)


@contextlib.contextmanager
def _room() -> Iterator[None]:
    """A proof is as deep in Python's frames as it is long, and what a search makes lives until it ends."""
    frames, collecting = sys.getrecursionlimit(), gc.isenabled()
    sys.setrecursionlimit(max(frames, _FRAMES))
    gc.disable()
    try:
        yield
    finally:
        sys.setrecursionlimit(frames)
        if collecting:
            gc.enable()


def _contradiction(task: Task, *, functional: bool) -> str | None:
    for example in task.negatives:
        if example in task.positives:
            return f"{task.quote(example.term)} is both a positive and a negative example"
    first: dict[object, int] = {}
    for at, (key, row) in enumerate(task.positives if functional else []):
        other = task.positives[first.setdefault((key, row.parts[:-1]), at)]
        if other.row is not row and not row.width and not other.row.width:
            both = f"{task.quote(other.term)} and {task.quote(task.positives[at].term)}"
            return f"the task is functional, but {both} give one input two outputs"
    return None


def _nothing(task: Task, prefer: Preference, reason: str) -> Induction:
    return Induction(
        prefer=prefer, program=None, clauses=None, finished=True, seconds=task.clock.elapsed, reason=reason
    )


def _descend(task: Task, prefer: Preference) -> Induction:
    background = Background(task)
    descent = Descent(task, background, cheapest=prefer == "cost")
    if reason := _contradiction(task, functional=task.functional):
        return _nothing(task, prefer, reason)
    descent.search()
    best = descent.found[-1] if descent.found else None
    if descent.finished:
        reason = (
            f"none of up to {descent.max_clauses} clauses fits the examples; max_clauses(N) sets that limit"
        )
    else:
        reason = f"none was found in {task.clock.seconds:g} s"
        reason += f", and none of up to {descent.searched} clauses fits the examples" * (descent.searched > 1)
    return Induction(
        prefer=prefer,
        program=best and program_text(task, best.clauses),
        clauses=best and len(best.clauses),
        finished=descent.finished,
        seconds=task.clock.elapsed,
        found_after=best and best.seconds,
        reason=None if best else reason,
        cost=best and best.cost,
        measure=descent.measure,
        descent=tuple(each.cost for each in descent.found) if prefer == "cost" else (),
        searched=descent.searched,
        warnings=tuple(background.warnings()),
    )


def _usual_code(task: Task) -> Code:
    return "proof" if any(part.parts for each in task.positives for part in each.row.parts) else "subset"


def _compress(task: Task, code: Code | None) -> Induction:
    if reason := _contradiction(task, functional=False):
        return _nothing(task, "bits", reason)
    code, background = code or _usual_code(task), Background(task)
    found, found_after, finished = None, None, False
    with contextlib.suppress(OutOfTime):
        language = Language(task, background, [], finite=code != "proof")
        language.tabulate()
        compression = Compression(language, code)
        compression.search()
        found, found_after, finished = compression.best, compression.found_after, compression.finished
    scored = found and _score(language, code, found, [])
    return Induction(
        prefer="bits",
        program=scored.program if scored else None,
        clauses=found and len(found.rules),
        finished=finished,
        seconds=task.clock.elapsed,
        found_after=found_after,
        reason=None if found else f"none was found in {task.clock.seconds:g} s",
        score=scored,
        warnings=tuple(background.warnings()),
    )


def _score(language: Language, code: Code, description: Description, notes: list[str]) -> Score:
    return Score(
        program=program_text(language.task, (rule.terms() for rule in description.rules)),
        code=code,
        theory_bits=description.theory_bits,
        data_bits=description.data_bits,
        exceptions=description.exceptions,
        content=description.content,
        probabilities=description.probabilities,
        warnings=(*notes, *language.background.warnings()),
    )
