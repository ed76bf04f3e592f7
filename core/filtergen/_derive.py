"""The main job: from a subject and a corpus to a filter, its sites and its bound."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from filtergen import _skeleton as sk
from filtergen import _team_rules
from filtergen._bound import binomial_epsilon, held_out, tolerated_of
from filtergen._errors import FiltergenError
from filtergen._findings import findings
from filtergen._observable import Observable
from filtergen._observe import as_argument, loaded, observer
from filtergen._offers import extended
from filtergen._prove import Fate, hypotheses, prove
from filtergen._request import Corpus, Kind, Options, Sample
from filtergen._result import Bound, LeftOut, Result
from filtergen._slice import sliced
from filtergen._stack import with_deep_stack
from filtergen._subject import Draft, Subject, Writer
from filtergen.logic import Logic

Progress = Callable[[str, int, int], None]
_ROUNDS = 5


@dataclass(frozen=True)
class Lesson:
    """What was learned from some samples. `harmful` are those that stop at a hazard.

    The `fates` are those of the statements of `skeleton`, of which `slice` is what the filter runs.
    """

    skeleton: sk.Skeleton
    slice: sk.Skeleton
    fates: list[Fate]
    harmful: dict[int, sk.Site]
    opened: frozenset[sk.Site]


def derive(
    subject: Subject,
    corpus: Corpus,
    options: Options,
    *,
    logic: Logic,
    writer: Writer,
    progress: Progress,
    finish: Callable[[Result, Sequence[Lesson]], Result] = lambda result, lessons: result,
) -> Result:
    """`finish` may add to the result. It runs on the deep stack, and is given the filter's lessons."""
    rules = _team_rules.read(logic, options.rules) if options.rules else None
    derivation = _Derivation(subject, corpus.kind, options, logic, rules, writer, progress)
    return with_deep_stack(lambda samples: finish(*derivation.run(samples)), corpus.samples)


@dataclass(frozen=True)
class _Derivation:
    subject: Subject
    kind: Kind
    options: Options
    logic: Logic
    rules: _team_rules.TeamRules | None
    writer: Writer
    progress: Progress

    def run(self, samples: Sequence[Sample]) -> tuple[Result, list[Lesson]]:
        spare = held_out(len(samples), self.options.epsilon, self.options.delta)
        # Even the first lesson has the whole corpus's allowance, as every outlier may fall in its part.
        allowance = tolerated_of(len(samples), self.options.tolerate)
        lessons = [self._learn({at: each for at, each in enumerate(samples) if at not in spare}, allowance)]
        source = self._write(lessons)
        refused = self._refused(source, samples)
        # The bound counts what the first filter rejects. The one written accepts at least as much.
        missed = len(refused & spare)
        harmful = lessons[0].harmful
        if refused - harmful.keys():
            lessons.append(self._learn(dict(enumerate(samples)), allowance, lessons[0].opened))
            harmful = lessons[1].harmful
            if len(refused - harmful.keys()) > allowance:
                source = self._write(lessons)
                refused = self._refused(source, samples)
            else:
                del lessons[1]
        tolerated = refused - harmful.keys() if self.options.tolerate else set()
        left_out = tuple(
            _left_out(samples[at], harmful.get(at, lessons[0].slice.entry))
            for at in sorted(refused - tolerated)
        )
        if len(left_out) == len(samples):
            first = left_out[0]
            raise FiltergenError(
                f"{first.file}:{first.line}: no input of the corpus is harmless: "
                f"{first.name} stops here with {first.kind}; "
                "check the entry, --as and the limits, or pass --allow for an exception that is expected"
            )
        delta = self.options.delta
        epsilon = binomial_epsilon(len(spare), missed, delta)
        result = Result(
            target=self.subject.label,
            kind=self.kind,
            sites=findings([fate for lesson in lessons for fate in lesson.fates], lessons[-1].slice),
            assumptions=tuple(dict.fromkeys(each for lesson in lessons for each in lesson.slice.assumptions)),
            bound=Bound(epsilon=epsilon, delta=delta, method="held-out", samples=len(spare), rejected=missed),
            inputs=len(samples),
            left_out=left_out,
            given_up=self._given_up(lessons[-1], [samples[at] for at in sorted(tolerated)]),
            source=source,
        )
        return result, lessons

    def _learn(
        self, samples: dict[int, Sample], allowance: int, opened: frozenset[sk.Site] = frozenset()
    ) -> Lesson:
        """Code with no model is cut off, until a sample shows that benign input goes there."""
        for attempt in range(_ROUNDS + 1):
            self.progress("reading the target", attempt, _ROUNDS + 1)
            skeleton = self.subject.skeleton(self.kind, opened if attempt < _ROUNDS else None)
            offers = extended(skeleton, self.subject.offers(skeleton), self.logic, self.rules, self.options)
            try:
                observe = observer(skeleton, hypotheses(skeleton, offers), self.options)
            except (SyntaxError, RecursionError, MemoryError):
                skeleton = sk.abandoned(
                    skeleton,
                    "its checks nest more deeply than Python allows; choose an entry nearer to the parsing",
                )
                offers, observe = {}, observer(skeleton, [], self.options)
            observations = {}
            for done, (at, sample) in enumerate(samples.items()):
                self.progress("observing the corpus", done, len(samples))
                observations[at] = observe(sample.value)
            seen = Observable(skeleton)
            cuts = [
                each
                for each in skeleton.statements()
                if isinstance(each, sk.Require) and each.site.kind == "unknown"
            ]
            wanted = {each.site for each in cuts if not seen.reaches(each)}
            # A check whose site has a reason stands in for an analysis, and gives way to benign input.
            doubts = {site for each in skeleton.statements() if (site := sk.site_of(each)) and site.reason}
            stops = Counter(
                each.stopped for each in observations.values() if each.stopped and each.stopped in doubts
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
            skeleton, offers, observations = sk.abandoned(skeleton, reason), {}, {}
            seen = Observable(skeleton)
        scenes = [each for each in observations.values() if each.stopped is None]
        fates = prove(
            skeleton,
            offers,
            scenes,
            logic=self.logic,
            options=self.options,
            progress=self.progress,
            tolerated=allowance - rare.total(),
        )
        checks = [(check, fate.site) for fate in fates for check in fate.checks or ()]
        harmful = {
            at: each.stopped for at, each in observations.items() if each.stopped and each.stopped not in rare
        }
        return Lesson(skeleton, sliced(skeleton, checks, seen), fates, harmful, opened)

    def _given_up(self, lesson: Lesson, samples: Sequence[Sample]) -> tuple[LeftOut, ...]:
        if not samples:
            return ()
        observe = observer(lesson.slice, [], self.options)
        return tuple(_left_out(each, observe(each.value).stopped or lesson.slice.entry) for each in samples)

    def _write(self, lessons: list[Lesson]) -> str:
        gaps = dict.fromkeys(fate.site for lesson in lessons for fate in lesson.fates if fate.checks is None)
        slices = tuple(lesson.slice for lesson in reversed(lessons))
        return self.writer.write(
            Draft(label=self.subject.label, slices=slices, open_sites=tuple(gaps), options=self.options)
        )

    def _refused(self, source: str, samples: Sequence[Sample]) -> set[int]:
        accepts = loaded(source, "<filtergen filter>")["accepts"]
        refused = set()
        for at, sample in enumerate(samples):
            self.progress("measuring the filter", at, len(samples))
            if not accepts(as_argument(self.kind, sample.value)):
                refused.add(at)
        return refused


def _rarest(stops: Counter[sk.Site], allowance: int) -> Counter[sk.Site]:
    """As many of the sites as can stay cut off if `allowance` inputs that go there are given up."""
    chosen: Counter[sk.Site] = Counter()
    for site in sorted(stops, key=stops.__getitem__):
        if chosen.total() + stops[site] <= allowance:
            chosen[site] = stops[site]
    return chosen


def _left_out(sample: Sample, site: sk.Site) -> LeftOut:
    return LeftOut(name=sample.name, file=site.file, line=site.line, kind=site.kind)
