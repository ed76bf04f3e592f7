"""Runs the passes, and keeps the shortcut if most samples can take it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._choice import Lesson
from filtergen._quick import (
    cold,
    fuel,
    gathering,
    idioms,
    inlining,
    pieces,
    rewrites,
    simplifying,
    splitting,
    touches,
    widths,
)
from filtergen._quick.shapes import mapped, resliced
from filtergen._quick.trials import Trials
from filtergen._request import Options
from filtergen._subject import Shortcut

PASSES = frozenset(
    [
        "touches",
        "cold",
        "bounds",
        "inlining",
        "simplifying",
        "splitting",
        "widths",
        "gathering",
        "idioms",
        "pieces",
        "caps",
    ]
)
MOST_SAMPLES = 400
_LEAST_SHARE = 0.8
_GROWTH = 4  # An input may be this many times as large as any sample.


def shortcut(
    lesson: Lesson,
    values: Sequence[object],
    options: Options,
    *,
    barred: Iterable[object] = (),
    passes: frozenset[str] = PASSES,
) -> Shortcut | None:
    """It serves most of the `values`, and none that is `barred`. No pass needs another to be sound."""
    if lesson.skeleton.kind == "path" or not values:
        return None
    trials = Trials(values[:MOST_SAMPLES], options)
    try:
        for found in _candidates(lesson, trials, passes):
            lets_in = trials.runner(found)
            if sum(map(lets_in, trials.values)) >= _LEAST_SHARE * len(trials.values):
                return None if any(map(lets_in, barred)) else found
    except (SyntaxError, RecursionError, MemoryError):  # It nests more deeply than Python can compile.
        pass
    return None


def _candidates(lesson: Lesson, trials: Trials, passes: frozenset[str]) -> Iterator[Shortcut]:
    is_json = lesson.skeleton.kind == "json"
    start = touches.touching(lesson, trials) if is_json and "touches" in passes else None
    if start and (found := _derived(start, trials, passes, whole=False)):
        yield found
    if found := _derived(_checks(lesson), trials, passes, whole=True):
        yield found


def _checks(lesson: Lesson) -> sk.Skeleton:
    """The slice, where an operation that is there only for its value has no site."""
    needed = {check.anchor for fate in lesson.fates for check in fate.checks or () if check.condition is None}
    proved = {fate.statement for fate in lesson.fates if fate.checks is not None} - needed

    def change(body: sk.Body) -> sk.Body:
        return tuple(
            replace(each, site=None)
            if isinstance(each, sk.Bind) and each in proved
            else sk.rebuilt(each, change)
            for each in body
        )

    return mapped(lesson.slice, change)


def _derived(code: sk.Skeleton, trials: Trials, passes: frozenset[str], *, whole: bool) -> Shortcut | None:
    if code.allowed:
        code = replace(code, body=(sk.Try(code.body, (sk.Handler(code.allowed, None, ()),)),), allowed=())
    profile = trials.profile(code, searching=True)
    if len(profile.values) < _LEAST_SHARE * len(trials.values):
        return None
    passed = replace(trials, values=profile.values, searches=profile.searches)
    largest = 1 << max(10, (_GROWTH * passed.largest(code.kind)).bit_length()) if whole else None
    allowed = fuel.allowances(code, profile, trials.options) if "bounds" in passes else {}
    if "cold" in passes:
        code = cold.pruned(code, profile, idle_too=False)
    code, relied = fuel.in_one_unit(code, allowed, largest, trials.options)
    code = resliced(code)
    if "inlining" in passes:
        code = inlining.inlined(code)
    code = _specialised(_tightened(code, passed, passes), passed, passes)
    return Shortcut(
        skeleton=fuel.unmetered(code, trials.options), largest=largest if relied else None, whole=whole
    )


def _specialised(code: sk.Skeleton, trials: Trials, passes: frozenset[str]) -> sk.Skeleton:
    """Makes the guesses that all the samples bear out."""
    if "cold" in passes:
        code = mapped(code, cold.first_things_first)
        code = _tightened(cold.pruned(code, trials.profile(code), idle_too=True), trials, passes)
    if "splitting" in passes and (copied := splitting.split(code)) is not code:
        code = _tightened(copied, trials, passes)
    if "widths" in passes and (usual := widths.usual_types(code, trials)):
        code = _tightened(resliced(simplifying.simplified(code, usual, trials.searches)), trials, passes)
    if "idioms" in passes and (scanning := idioms.recognised(code, trials)) is not code:
        code = _if_as_good(_tightened(scanning, trials, passes), code, trials)
    if "pieces" in passes and (paid := pieces.prepaid(code)) is not code:
        code = _tightened(resliced(paid), trials, passes)
    for _ in range(2 * ("caps" in passes)):  # Capping the rounds of an inner loop makes new charges.
        if not (measures := fuel.measures(code)):
            break
        capped = fuel.capped(code, trials.profile(code, measured=measures), trials.options)
        if capped is code:
            break
        code = _if_as_good(_tightened(capped, trials, passes), code, trials)
    return mapped(code, rewrites.polished) if "simplifying" in passes else code


def _tightened(code: sk.Skeleton, trials: Trials, passes: frozenset[str]) -> sk.Skeleton:
    if "simplifying" in passes:
        code = resliced(simplifying.simplified(code, {}, trials.searches))
    return resliced(gathering.gathered(code) if "gathering" in passes else code)


def _if_as_good(new: sk.Skeleton, old: sk.Skeleton, trials: Trials) -> sk.Skeleton:
    """The new code, unless it serves fewer samples."""

    def served(code: sk.Skeleton) -> int:
        passes = trials.runner(Shortcut(skeleton=code, largest=None, whole=False), nest=False)
        return sum(map(passes, trials.values))

    count = served(new)
    return new if count == len(trials.values) or count >= served(old) else old
