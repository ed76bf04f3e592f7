"""Reads a target as far as some samples go into it, and observes them."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen._observe import Observation, Walk, observer
from filtergen._offers import Offers
from filtergen._prove import Fate, hypotheses
from filtergen._request import Kind, Options, Sample
from filtergen._sifting import Passes, Progress
from filtergen._subject import Subject

_ROUNDS = 5


@dataclass(frozen=True, kw_only=True)
class Survey:
    """`offers` are the analyser's own. Each of the `values` has a scene, on the `extended` offers.

    The `harmful` samples stop at a hazard. `allowance` is how many scenes a check may still give up.
    """

    skeleton: sk.Skeleton
    offers: Offers
    extended: Offers
    values: list[object]
    scenes: list[Observation]
    harmful: dict[int, sk.Site]
    opened: frozenset[sk.Site]
    allowance: int

    def scenes_for(self, offers: Offers, options: Options) -> list[Observation] | None:
        """The scenes on the checks of other offers, or None if these cannot be observed."""
        checks = hypotheses(self.skeleton, offers)
        if offers is self.extended or set(hypotheses(self.skeleton, self.extended)).issuperset(checks):
            return self.scenes
        try:
            observe = observer(self.skeleton, checks, options)
        except (SyntaxError, RecursionError, MemoryError):
            return None
        scenes = list(map(observe, self.values))
        return None if any(each.stopped for each in scenes) else scenes

    def to_shun(self, fates: Collection[Fate], options: Options) -> frozenset[sk.Site]:
        """Hidden values that no sample is seen to come upon, though they leave some of these sites open."""
        seen, gaps = Observable(self.skeleton), [each for each in fates if each.checks is None]
        blamed = {cause.origin for each in gaps if (cause := seen.cause(each.statement))}
        reasons = {each.site.reason for each in gaps}
        checks = {
            sk.Check(each, sk.FALSE): origin
            for each in self.skeleton.statements()
            if isinstance(each, sk.Unknown) and not each.site and (origin := each.origin)
            if origin in blamed or origin.reason in reasons
        }
        watched = [each for each in checks if seen.reaches(each.anchor)]
        try:
            scenes = map(observer(self.skeleton, watched, options), self.values) if watched else ()
        except (SyntaxError, RecursionError, MemoryError):
            return frozenset()
        met = {checks[check] for each in scenes for check in each.refuted}
        return frozenset(replace(each, kind=sk.SHUNNED) for each in checks.values() if each not in met)


def survey(
    subject: Subject,
    kind: Kind,
    samples: Mapping[int, Sample],
    *,
    extend: Callable[[sk.Skeleton, Offers], Offers],
    allowance: int,
    opened: frozenset[sk.Site],
    options: Options,
    passes: Passes,
    progress: Progress,
) -> Survey:
    """Code with no model is cut off, until a sample shows that benign input goes there."""
    for attempt in range(_ROUNDS + 1):
        progress("reading the target", attempt, _ROUNDS + 1)
        skeleton = subject.skeleton(kind, opened if attempt < _ROUNDS else None)
        offers = subject.offers(skeleton)
        extended = extend(skeleton, offers)
        try:
            watched = hypotheses(skeleton, extended)
            walk = Walk.of(skeleton, watched, options)
        except (SyntaxError, RecursionError, MemoryError):
            skeleton = sk.abandoned(
                skeleton,
                "its checks nest more deeply than Python allows; choose an entry nearer to the parsing",
            )
            offers, extended, watched, walk = {}, {}, [], Walk.of(skeleton, [], options)
        observations = passes.observations(walk, watched, samples)
        seen = Observable(skeleton)
        cuts = [
            each
            for each in skeleton.statements()
            if isinstance(each, sk.Require) and each.site.kind == "unknown"
        ]
        wanted = {each.site for each in cuts if not seen.reaches(each)}
        doubted = doubts(skeleton)
        stops = Counter(
            each.stopped for each in observations.values() if each.stopped and each.stopped in doubted
        )
        rare = _rarest(stops, allowance)
        wanted |= stops.keys() - rare.keys()
        if wanted <= opened:
            break
        opened |= wanted
    gap = next(
        (each.site for each in skeleton.statements() if isinstance(each, sk.Unknown) and each.site), None
    )
    if gap and all(each.stopped for each in observations.values()):
        # What has no model may have done just what the rest of the run relies on.
        reason = f"no input can be followed past {Path(gap.file).name}:{gap.line}: {gap.reason}"
        skeleton, offers, extended, observations = sk.abandoned(skeleton, reason), {}, {}, {}
    passed = {at: each for at, each in observations.items() if each.stopped is None}
    return Survey(
        skeleton=skeleton,
        offers=offers,
        extended=extended,
        values=[samples[at].value for at in passed],
        scenes=list(passed.values()),
        harmful={
            at: each.stopped for at, each in observations.items() if each.stopped and each.stopped not in rare
        },
        opened=opened,
        allowance=allowance - rare.total(),
    )


def doubts(skeleton: sk.Skeleton) -> set[sk.Site]:
    """A check whose site has a reason stands in for an analysis, and gives way to benign input."""
    return {site for each in skeleton.statements() if (site := sk.site_of(each)) and site.reason}


def _rarest(stops: Counter[sk.Site], allowance: int) -> Counter[sk.Site]:
    """As many of the sites as can stay cut off if `allowance` inputs that go there are given up."""
    chosen: Counter[sk.Site] = Counter()
    for site in sorted(stops, key=stops.__getitem__):
        if chosen.total() + stops[site] <= allowance:
            chosen[site] = stops[site]
    return chosen
