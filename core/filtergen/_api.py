"""`filtergen.analyze`, and the steps that it shares with the command line."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from filtergen import _arguments, _destination, _inputs, _record, _saving, _settings
from filtergen._errors import FiltergenError
from filtergen._host import Host
from filtergen._outputs import Outputs
from filtergen._request import HAZARDS, Corpus, Options, Target
from filtergen._result import Result
from filtergen._shards.workers import Workers
from filtergen._stack import with_deep_stack
from filtergen.corpus import Reading

if TYPE_CHECKING:
    from filtergen._choice import Lesson
    from filtergen._subject import Analysis, Subject, Writer
    from filtergen.logic import Logic

Progress = Callable[[str, int, int], None]

_COSTS = frozenset(["allocation", "steps"])


def analyze(
    target: _arguments.TargetLike,
    inputs: _inputs.InputsLike,
    *,
    progress: Progress | None = None,
    executor: Executor | None = None,
    **settings: Unpack[_settings.Keywords],
) -> Result:
    """Derive a filter for `target` that accepts inputs like `inputs`. The target is read, never run.

    Args:
        target: A path, "file.py:function", "package.module:function" or a function.
        inputs: The path of a corpus, or an iterable of benign values or of `Path` objects.
        progress: Called with a stage's name, the work done and the stage's total.
        executor: Where to run the passes over the corpus, if not in this process. It is not shut down.
        settings: The options of `filtergen analyze`, as in `max_alloc="64MiB"` or `allow=["ValueError"]`,
            with `kind` for `--as`. Without `out` no filter is written; its text is `Result.source`.

    Raises:
        FiltergenError: No filter could be made. An earlier file at `out` is left as it was.
    """
    if unknown := sorted(settings.keys() - _settings.SETTINGS.keys()):
        raise TypeError(f"analyze() got an unexpected keyword argument {unknown[0]!r}")
    if executor is not None and not isinstance(executor, Executor):
        raise FiltergenError(
            f"executor is a {type(executor).__name__}; expected a concurrent.futures.Executor"
        )
    host = Host()
    request = Request(_arguments.target(target), inputs, _settings.checked(settings))
    outputs = Outputs(host, [request])
    job = prepare(host, request)
    outputs.admit(job)
    with Workers(executor) as workers:
        analysis = job.run(workers, progress or (lambda stage, done, total: None))
    outputs.add(job, analysis)
    outputs.write()
    return analysis.result


@dataclass(frozen=True)
class Request:
    """One analysis as it was asked for."""

    target: Target
    inputs: _inputs.InputsLike
    settings: _settings.Checked

    @classmethod
    def of(cls, table: _settings.Checked) -> Request:
        """From settings that have `target`, and perhaps `inputs`, among them."""
        settings = dict(table)
        return cls(settings.pop("target"), settings.pop("inputs", []), settings)

    @property
    def out(self) -> Path | None:
        return self.settings.get("out")

    @property
    def default_out(self) -> Path:
        if (file := self.target.file) is None:
            stem = str(self.target.module).rpartition(".")[2]
        else:
            stem = file.absolute().parent.name if file.stem == "__init__" else file.stem
        return Path(f"{stem}_filter.py")


@dataclass(frozen=True, kw_only=True)
class Job:
    """An analysis whose target is open and whose corpus is read."""

    request: Request
    analyzer: str
    subject: Subject
    reopen: Callable[[Options], Subject]
    corpus: Corpus
    corpus_paths: tuple[Path, ...]
    notes: tuple[str, ...]
    options: Options
    logics: Sequence[Logic]
    writer: Writer
    saving: _saving.Layout | None

    def run(self, workers: Workers, progress: Progress) -> Analysis:
        from filtergen._derive import derive
        from filtergen._subject import Analysis

        learned: list[Lesson] = []

        def finish(result: Result, lessons: Sequence[Lesson]) -> Result:
            from filtergen._examples import with_examples

            learned.extend(lessons)
            skeleton, thorough = lessons[-1].skeleton, self.saving is not None
            if not self.options.hazards >= _COSTS:
                # An edited input may ask for anything, so it is never run on a skeleton without its costs.
                metered = self.reopen(replace(self.options, hazards=self.options.hazards | _COSTS))
                skeleton = metered.skeleton(self.corpus.kind, lessons[-1].opened)
            return with_examples(
                result, skeleton, self.corpus, self.options, thorough=thorough, progress=progress
            )

        result = derive(
            self.subject,
            self.corpus,
            self.options,
            logics=self.logics,
            writer=self.writer,
            workers=workers,
            progress=progress,
            finish=finish,
        )
        record = _record.Record(
            target=result.target,
            python=_record.PYTHON,
            bound=result.bound,
            analyzer=self.analyzer,
            basis=self.subject.basis(),
        )
        result = replace(result, source=_record.stamped(result.source, record))
        unchecked = tuple(kind for kind in HAZARDS if kind not in self.options.hazards)
        result = replace(result, unchecked_hazards=unchecked, notes=self.notes + result.notes)
        return Analysis(result=result, options=self.options, filter=self.request.out, lessons=learned)


def prepare(host: Host, request: Request) -> Job:
    settings = request.settings
    located = _arguments.with_entry(request.target, settings.get("entry"))
    if located.file is not None and not os.path.isfile(located.file):
        cause = "not a Python file" if os.path.exists(located.file) else "no such file"
        raise FiltergenError(f"{located.file}: {cause}")
    located = replace(located, python=settings.get("python"))
    options = replace(_settings.gathered(Options, settings), stand_ins=host.stand_ins())
    logics = host.logics(options.logic, with_rules=options.rules is not None)
    writer = host.writer(settings.get("writer"))
    analyzer = host.analyzer(settings.get("analyzer"))
    reopen = partial(analyzer.open, located)
    subject = with_deep_stack(reopen, options)
    reading, notes = _settings.gathered(Reading, settings), _inputs.Notes()
    corpus, paths = _inputs.load(host, request.inputs, settings.get("kind") or subject.kind, reading, notes)
    if folder := settings.get("save_examples"):
        _destination.require_folder(folder, paths)
    return Job(
        request=request,
        analyzer=analyzer.name,
        subject=subject,
        reopen=reopen,
        corpus=corpus,
        corpus_paths=paths,
        notes=notes.sentences(),
        options=options,
        logics=logics,
        writer=writer,
        saving=_saving.layout(folder, corpus, paths) if folder else None,
    )
