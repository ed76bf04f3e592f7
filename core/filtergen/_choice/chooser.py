"""Has each logic in turn prove the sites, and keeps the filter that is best by the user's preference."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from filtergen import _skeleton as sk
from filtergen._choice import measures, pruning, regularities
from filtergen._choice.lessons import Lesson
from filtergen._observable import Observable
from filtergen._observe import Observation
from filtergen._offers import Offers, exact_first, extended, is_exact
from filtergen._prove import prove
from filtergen._request import Options
from filtergen._sifting import Progress
from filtergen._slice import sliced
from filtergen._survey import Survey
from filtergen._team_rules import TeamRules
from filtergen.logic import Logic

# The budget is counted in statements with a site, and not in seconds, so that a run can be repeated.
_SMALL = 400
_LARGE = 5_000
_DESCENT = 20_000  # statements written, over all the steps of a descent
_COUNTED = 64  # costs are counted on so many of the largest values


@dataclass(frozen=True, kw_only=True)
class Chooser:
    """The first of the `logics` wins a tie. `write` gives the text of a lesson's filter."""

    logics: Sequence[Logic]
    rules: TeamRules | None
    options: Options
    write: Callable[[Lesson], str]
    progress: Progress

    def first_offers(self, skeleton: sk.Skeleton, offers: Offers) -> Offers:
        return extended(skeleton, offers, self.logics[0], self.rules, self.options)

    def best(self, survey: Survey) -> Lesson:
        best: Lesson | None = None
        least: tuple[float, ...] = (math.inf, math.inf)
        for logic in self.logics:
            if best and not self._may_improve(survey, best, least):
                break
            for lesson in self._lessons(survey, logic):
                gaps = len(lesson.open_sites)
                if gaps <= least[0]:
                    score = gaps, self._measure(survey, lesson, least[1] if gaps == least[0] else math.inf)
                    if score < least:
                        best, least = lesson, score
        assert best is not None
        if self.options.prefer == "fast":
            return self._descended(survey, best, least[1])
        if self.options.prefer == "tight":
            return replace(best, learned=regularities.learned(survey.skeleton.kind, survey.values))
        return best

    def _descended(self, survey: Survey, best: Lesson, cost: float) -> Lesson:
        """Cuts or restores one arm at a time, for as long as that lowers the cost."""
        arms = pruning.unused(best.checks, survey.values, self.options, short=True)
        ordered = [each for each in best.checks.statements() if each in arms]
        steps = _DESCENT // (1 + sum(1 for _ in best.checks.statements()))
        idle = 0
        for arm in itertools.islice(itertools.cycle(ordered), steps):
            step = replace(best, cut=best.cut ^ {arm})
            if (lower := self._measure(survey, step, cost)) < cost:
                best, cost, idle = step, lower, 0
            if (idle := idle + 1) > len(ordered):
                break
        return best

    def _may_improve(self, survey: Survey, best: Lesson, score: tuple[float, ...]) -> bool:
        gaps = [fate.statement for fate in best.fates if fate.checks is None]
        if gaps and not any(isinstance(each, sk.Unknown) for each in gaps):
            return len(survey.offers) <= _LARGE
        return any(score) and len(survey.offers) <= _SMALL

    def _lessons(self, survey: Survey, logic: Logic) -> Iterator[Lesson]:
        offers = survey.extended
        if offers and logic is not self.logics[0]:
            offers = extended(survey.skeleton, survey.offers, logic, self.rules, self.options)
        if (scenes := survey.scenes_for(offers, self.options)) is None:
            return
        # An analyser lists first the checks that read best, even if they demand more than the site does.
        exact = exact_first(offers)
        if self.options.prefer == "permissive":
            yield self._lesson(survey, logic, exact, scenes)
            return
        same = all(list(listed) == exact[statement] for statement, listed in offers.items())
        for ordered in (offers,) if same else (offers, exact):
            yield (lesson := self._lesson(survey, logic, ordered, scenes))
            if cut := pruning.unused(lesson.checks, survey.values, self.options):
                yield replace(lesson, cut=cut)

    def _lesson(self, survey: Survey, logic: Logic, offers: Offers, scenes: Sequence[Observation]) -> Lesson:
        skeleton = survey.skeleton
        fates = prove(
            skeleton,
            offers,
            scenes,
            logic=logic,
            options=self.options,
            progress=self.progress,
            tolerated=survey.allowance,
        )
        checks = [(check, fate.site) for fate in fates for check in fate.checks or ()]
        return Lesson(
            logic=logic.name,
            skeleton=skeleton,
            fates=fates,
            checks=sliced(skeleton, checks, Observable(skeleton)),
            harmful=survey.harmful,
            opened=survey.opened,
        )

    def _measure(self, survey: Survey, lesson: Lesson, below: float) -> float:
        match self.options.prefer:
            case "permissive":
                return sum(
                    not is_exact(fate.checks, fate.statement, survey.offers)
                    for fate in lesson.fates
                    if fate.checks
                )
            case "fast":
                largest = sorted(survey.values, key=_size, reverse=True)[:_COUNTED]
                return measures.worst_cost(self.write(lesson), survey.skeleton.kind, largest, below=below)
        return measures.bits(lesson.slice)


def _size(value: object) -> int:
    return len(value) if isinstance(value, str | bytes) else len(repr(value))
