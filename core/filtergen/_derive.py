"""The main job: from a subject and a corpus to a filter, its sites and its bound."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from filtergen import _skeleton as sk
from filtergen import _team_rules
from filtergen._bound import binomial_epsilon, held_out, tolerated_of
from filtergen._choice import Chooser, Lesson
from filtergen._errors import FiltergenError
from filtergen._findings import findings
from filtergen._observe import as_argument, loaded, observer
from filtergen._request import Corpus, Kind, Options, Sample
from filtergen._result import Bound, LeftOut, Result
from filtergen._stack import with_deep_stack
from filtergen._subject import Draft, Subject, Writer
from filtergen._survey import Progress, survey
from filtergen.logic import Logic


def derive(
    subject: Subject,
    corpus: Corpus,
    options: Options,
    *,
    logics: Sequence[Logic],
    writer: Writer,
    progress: Progress,
    finish: Callable[[Result, Sequence[Lesson]], Result] = lambda result, lessons: result,
) -> Result:
    """`finish` may add to the result. It runs on the deep stack, and is given the filter's lessons."""
    rules = _team_rules.read(logics[0], options.rules) if options.rules else None
    derivation = _Derivation(subject, corpus.kind, options, logics, rules, writer, progress)
    return with_deep_stack(lambda samples: finish(*derivation.run(samples)), corpus.samples)


@dataclass(frozen=True)
class _Derivation:
    subject: Subject
    kind: Kind
    options: Options
    logics: Sequence[Logic]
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
        if refused and (lessons[0].cut or lessons[0].learned):
            lessons = [lessons[0].loosened([samples[at].value for at in sorted(refused)], self.options)]
            source = self._write(lessons)
            refused = self._refused(source, samples)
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
            logic=lessons[-1].logic,
            learned=tuple(each.words(lessons[-1].skeleton.input.name) for each in lessons[-1].learned),
        )
        return result, lessons

    def _learn(
        self, samples: dict[int, Sample], allowance: int, opened: frozenset[sk.Site] = frozenset()
    ) -> Lesson:
        chooser = Chooser(
            logics=self.logics,
            rules=self.rules,
            options=self.options,
            write=lambda lesson: self._write([lesson]),
            progress=self.progress,
        )
        found = survey(
            self.subject,
            self.kind,
            samples,
            extend=chooser.first_offers,
            allowance=allowance,
            opened=opened,
            options=self.options,
            progress=self.progress,
        )
        return chooser.best(found)

    def _given_up(self, lesson: Lesson, samples: Sequence[Sample]) -> tuple[LeftOut, ...]:
        if not samples:
            return ()
        observe = observer(lesson.slice, [], self.options)
        return tuple(_left_out(each, observe(each.value).stopped or lesson.slice.entry) for each in samples)

    def _write(self, lessons: list[Lesson]) -> str:
        gaps = dict.fromkeys(site for lesson in lessons for site in lesson.open_sites)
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


def _left_out(sample: Sample, site: sk.Site) -> LeftOut:
    return LeftOut(name=sample.name, file=site.file, line=site.line, kind=site.kind)
