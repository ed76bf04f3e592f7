"""The main job: from a subject and a corpus to a filter, its sites and its bound.

A lesson is learned from a bounded sample. Its filter is run on the whole corpus, and harmless inputs that it
rejects join the sample for another round. The first lesson is settled with no regard to the held-out inputs,
so what it rejects of them gives the bound. From then on the filter only ever comes to accept more.
"""

import threading
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice

from filtergen import _skeleton as sk
from filtergen import _team_rules
from filtergen._bound import binomial_epsilon, held_out, shuffled, tolerated_of
from filtergen._choice import Chooser, Lesson
from filtergen._errors import FiltergenError
from filtergen._findings import findings
from filtergen._observe import Walk, always_raises
from filtergen._quick import MOST_SAMPLES, shortcut
from filtergen._request import Corpus, Options, Sample
from filtergen._result import Bound, LeftOut, Result
from filtergen._shards.spool import MOST_BYTES, MOST_INPUTS
from filtergen._shards.workers import Workers
from filtergen._sifting import Passes, Progress
from filtergen._stack import with_deep_stack
from filtergen._subject import Draft, Shortcut, Subject, Writer
from filtergen._survey import doubts, survey
from filtergen.logic import Logic

Finish = Callable[[Result, Sequence[Lesson]], Result]

_ROUNDS = 8
_SHUNNINGS = 3
_ALONE = threading.Lock()  # z3 has one context for the whole process.


def derive(
    subject: Subject,
    corpus: Corpus,
    options: Options,
    *,
    logics: Sequence[Logic],
    writer: Writer,
    workers: Workers,
    progress: Progress,
    finish: Finish = lambda result, lessons: result,
) -> Result:
    """`finish` may add to the result. It runs on the deep stack, and is given the filter's lessons."""
    rules = _team_rules.read(logics[0], options.rules) if options.rules else None
    passes = Passes(corpus, workers, progress)
    derivation = _Derivation(subject, corpus, options, logics, rules, writer, passes, progress)
    with _ALONE:
        return with_deep_stack(lambda each: each.run(finish), derivation)


@dataclass(frozen=True)
class _Fit:
    """A filter, and the positions of the inputs that it rejects. The `harmful` ones stop at a hazard."""

    lessons: list[Lesson]
    source: str
    refused: set[int]
    harmful: Mapping[int, sk.Site]

    @property
    def unmet(self) -> set[int]:
        return self.refused - self.harmful.keys()


@dataclass(frozen=True)
class _Derivation:
    subject: Subject
    corpus: Corpus
    options: Options
    logics: Sequence[Logic]
    rules: _team_rules.TeamRules | None
    writer: Writer
    passes: Passes
    progress: Progress

    @property
    def _allowance(self) -> int:
        return tolerated_of(len(self.corpus.spool) - len(self.passes.unreadable), self.options.tolerate)

    def run(self, finish: Finish) -> Result:
        spool, options = self.corpus.spool, self.options
        spare = held_out(len(spool), options.epsilon, options.delta)
        taught = spool.fetch(islice(shuffled(len(spool)), len(spare), len(spare) + MOST_INPUTS))
        fit = self._fitted(None, taught, spare)
        measured, missed = len(spare - self.passes.unreadable), len(fit.refused & spare)
        bound = Bound(
            epsilon=binomial_epsilon(measured, missed, options.delta),
            delta=options.delta,
            method="held-out",
            samples=measured,
            rejected=missed,
        )
        fit = self._loosened(fit, fit.unmet)
        if len(fit.unmet) > self._allowance:
            taught |= spool.fetch(islice(shuffled(len(spool)), min(len(spare), MOST_INPUTS)))
            taught |= self._some_of(fit.unmet - taught.keys())
            both = self._fitted(fit, taught, frozenset())
            # Reading further into the target may show that what was rejected does harm after all.
            harmful = {at: site for at, site in both.harmful.items() if at in fit.refused}
            alone = _Fit(fit.lessons, fit.source, fit.refused, harmful)
            fit = alone if len(alone.unmet) <= self._allowance else both
        return self._with_shortcut(finish(self._result(fit, bound, taught), fit.lessons), fit, taught)

    def _fitted(self, earlier: _Fit | None, taught: dict[int, Sample], barred: frozenset[int]) -> _Fit:
        """Adds a lesson to the `earlier` ones, and to `taught` what it is shown. No `barred` input is."""
        before = earlier.lessons if earlier else []
        opened = before[-1].opened if before else frozenset()
        # Even the first lesson has the whole corpus's allowance, as every outlier may fall in its part.
        share = -(-self._allowance * len(taught) // (len(self.corpus.spool) - len(barred)))
        for left in reversed(range(_ROUNDS)):
            lessons = [*before, self._learn(taught, share, opened)]
            source = self._write(lessons)
            refused = self.passes.refused(source, earlier.refused if earlier else None)
            fit = _Fit(lessons, source, refused, self._harmful(lessons[-1], refused, taught))
            fit = self._loosened(fit, fit.unmet - barred - taught.keys())
            unmet = fit.unmet - barred
            if len(unmet) <= self._allowance or unmet <= taught.keys() or not left:
                break
            taught |= self._some_of(unmet - taught.keys())
            # A check that the sample could afford may be what the corpus cannot.
            share, opened = share // 2 if left > 2 else 0, lessons[-1].opened
        return fit

    def _some_of(self, positions: Collection[int]) -> dict[int, Sample]:
        listed = sorted(positions)
        drawn = (listed[at] for at in islice(shuffled(len(listed)), MOST_INPUTS // 2))
        return self.corpus.spool.fetch(drawn, MOST_BYTES // 4)

    def _loosened(self, fit: _Fit, positions: Collection[int]) -> _Fit:
        """What the last lesson demands beyond its proof gives way to these inputs."""
        *before, lesson = fit.lessons
        if not positions or not (lesson.cut or lesson.learned):
            return fit
        for batch in self.corpus.spool.batches(positions):
            lesson = lesson.loosened([sample.value for sample in batch.values()], self.options)
        source = self._write([*before, lesson])
        return _Fit([*before, lesson], source, self.passes.refused(source, fit.refused), fit.harmful)

    def _harmful(self, lesson: Lesson, refused: set[int], taught: Collection[int]) -> dict[int, sk.Site]:
        found = dict(lesson.harmful)
        if unseen := refused.difference(taught):
            unread = doubts(lesson.skeleton) - lesson.opened
            stops = self.passes.stops(Walk.of(lesson.skeleton, [], self.options), unseen)
            found |= {at: site for at, site in stops.items() if site not in unread}
        return found

    def _learn(self, samples: dict[int, Sample], allowance: int, opened: frozenset[sk.Site]) -> Lesson:
        chooser = Chooser(
            logics=self.logics,
            rules=self.rules,
            options=self.options,
            write=lambda lesson: self._write([lesson]),
            progress=self.progress,
        )
        surveyed = partial(
            survey,
            self.subject,
            self.corpus.kind,
            dict(sorted(samples.items())),
            extend=chooser.first_offers,
            allowance=allowance,
            options=self.options,
            passes=self.passes,
            progress=self.progress,
        )
        best = last = chooser.best(found := surveyed(opened=opened))
        # A harmless call is left alone, unless not knowing its result is what keeps a site open.
        for _ in range(_SHUNNINGS):
            if not last.open_sites or (shunned := found.to_shun(last.fates, self.options)) <= opened:
                break
            opened |= shunned
            last = chooser.best(found := surveyed(opened=opened))
            best = last if set(last.open_sites) < set(best.open_sites) else best
        return best

    def _with_shortcut(self, result: Result, fit: _Fit, taught: Mapping[int, Sample]) -> Result:
        """A shortcut is kept only if it lets in nothing that the report says is rejected."""
        spool = self.corpus.spool
        others = (at for at in shuffled(len(spool)) if at not in taught)
        samples = {**taught, **spool.fetch(islice(others, max(MOST_SAMPLES - len(taught), 0)))}
        usual = [sample.value for at, sample in samples.items() if at not in fit.refused]
        refused = (each.value for batch in spool.batches(fit.refused) for each in batch.values())
        # An example of too many steps would take all of them to be turned away.
        shown = (site.example for site in result.sites if site.example and site.kind != "steps")
        examples = (each.data if each.kind == "stream" else each.value for each in shown)
        found = shortcut(fit.lessons[-1], usual, self.options, barred=chain(examples, refused))
        return replace(result, source=self._write(fit.lessons, found)) if found else result

    def _write(self, lessons: list[Lesson], found: Shortcut | None = None) -> str:
        gaps = tuple(dict.fromkeys(site for lesson in lessons for site in lesson.open_sites))
        slices = tuple(lesson.slice for lesson in reversed(lessons))
        return self.writer.write(
            Draft(
                label=self.subject.label, slices=slices, open_sites=gaps, options=self.options, shortcut=found
            )
        )

    def _result(self, fit: _Fit, bound: Bound, taught: Collection[int]) -> Result:
        lessons, last = fit.lessons, fit.lessons[-1]
        inputs, notes = len(self.corpus.spool) - len(self.passes.unreadable), self.passes.notes.sentences()
        tolerated = fit.unmet if self.options.tolerate else fit.unmet.difference(taught)
        if len(tolerated) > self._allowance:
            notes += (
                f"the filter rejects {len(tolerated):,} harmless inputs, which are listed as given up: "
                f"{_ROUNDS} rounds of learning did not make it accept them",
            )
        unsafe = fit.refused - tolerated
        if len(unsafe) == inputs:
            (first,) = self._named([0], fit.harmful, lessons[0].slice.entry)
            raise FiltergenError(
                f"{first.file}:{first.line}: no input of the corpus is harmless: "
                f"{first.name} stops here with {first.kind}; "
                "check the entry, --as and the limits, or pass --allow for an exception that is expected"
            )
        notes += self._if_none_returns(fit)
        checks = self.passes.stops(Walk.of(last.slice, [], self.options), tolerated) if tolerated else {}
        return Result(
            target=self.subject.label,
            kind=self.corpus.kind,
            sites=findings([fate for lesson in lessons for fate in lesson.fates], last.slice),
            assumptions=tuple(dict.fromkeys(each for lesson in lessons for each in lesson.slice.assumptions)),
            bound=bound,
            inputs=inputs,
            left_out=self._named(unsafe, fit.harmful, lessons[0].slice.entry),
            given_up=self._named(tolerated, checks, last.slice.entry),
            source=fit.source,
            logic=last.logic,
            learned=tuple(each.words(last.skeleton.input.name) for each in last.learned),
            notes=notes,
        )

    def _if_none_returns(self, fit: _Fit) -> tuple[str, ...]:
        if not self.options.allow:
            return ()
        spool = self.corpus.spool
        tried = set(islice(shuffled(len(spool)), MOST_INPUTS)) - fit.refused - self.passes.unreadable
        values = (each.value for batch in spool.batches(tried) for each in batch.values())
        if not always_raises(fit.lessons[-1].skeleton, values, self.options):
            return ()
        return (
            "every input tried ends in an allowed exception, so the filter may reject "
            "those on which the target returns; check the entry, --as and the corpus",
        )

    def _named(
        self, positions: Collection[int], sites: Mapping[int, sk.Site], otherwise: sk.Site
    ) -> tuple[LeftOut, ...]:
        return tuple(
            LeftOut(name=sample.name, file=site.file, line=site.line, kind=site.kind)
            for batch in self.corpus.spool.batches(positions)
            for at, sample in batch.items()
            for site in [sites.get(at, otherwise)]
        )
