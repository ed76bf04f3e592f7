"""`filtergen.analyze`, and the job that it shares with the command line."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from filtergen import _arguments, _destination, _inputs, _saving
from filtergen._host import Host
from filtergen._request import HAZARDS, Corpus, Kind, Options
from filtergen._result import Result

if TYPE_CHECKING:
    from filtergen._derive import Lesson
    from filtergen._subject import Subject, Writer
    from filtergen.logic import Logic

Progress = Callable[[str, int, int], None]

DEFAULTS = Options()
_COSTS = frozenset(["allocation", "steps"])


def analyze(
    target: _arguments.TargetLike,
    inputs: _inputs.InputsLike,
    *,
    entry: str | None = None,
    kind: Kind | None = None,
    out: str | os.PathLike[str] | None = None,
    save_examples: str | os.PathLike[str] | None = None,
    python: str | os.PathLike[str] | None = None,
    allow: Iterable[str] = (),
    trust: Iterable[str] = (),
    hazards: Iterable[str] | None = None,
    root: str | os.PathLike[str] | None = None,
    max_alloc: int | str = DEFAULTS.max_alloc,
    max_steps: int = DEFAULTS.max_steps,
    epsilon: float = DEFAULTS.epsilon,
    delta: float = DEFAULTS.delta,
    tolerate: float | str = DEFAULTS.tolerate,
    logic: str = DEFAULTS.logic,
    rules: str | os.PathLike[str] | None = None,
    analyzer: str | None = None,
    writer: str | None = None,
    progress: Progress | None = None,
) -> Result:
    """Derive a filter for `target` that accepts inputs like `inputs`. The target is read, never run.

    Args:
        target: A path, "file.py:function", "package.module:function" or a function.
        inputs: The path of a corpus, or an iterable of benign values or of `Path` objects.
        entry: The function to analyse, if `target` does not name one.
        kind: What the function takes. By default its annotation decides, or else the inputs do.
        out: Where to write the filter. Without it nothing is written; the text is `Result.source`.
        save_examples: A folder for the examples of guarded sites. The search for them then goes on longer.
        python: The interpreter whose environment has the target's imports. By default the active one.
        allow: Names of exceptions that the target may raise.
        trust: Dotted names of calls that are assumed to be harmless.
        hazards: The kinds of hazard to rule out, such as ["path", "sql"]. By default all.
        root: The folder that a path made from the input must stay under.
        max_alloc: The memory that an input may make one call allocate, in bytes or like "64MiB".
        max_steps: The steps that an input may make one call take.
        epsilon: The share of benign inputs that the filter should reject at most.
        delta: The accepted chance that the reported bound is wrong.
        tolerate: The share of the corpus that a check may reject, like 0.01 or "1%".
        logic: The proof search, by name.
        rules: A file of further rules for the logic.
        analyzer: The analyser, by name. By default the built-in one.
        writer: The output, by name. By default a Python module.
        progress: Called with a stage's name, the work done and the stage's total.

    Raises:
        FiltergenError: No filter could be made. An earlier file at `out` is left as it was.
    """
    options = checked_options(
        logic=logic,
        allow=allow,
        trust=trust,
        max_alloc=max_alloc,
        max_steps=max_steps,
        epsilon=epsilon,
        delta=delta,
        hazards=hazards,
        root=root,
        tolerate=tolerate,
        rules=rules,
    )
    job = prepare(
        Host(),
        target,
        inputs,
        options,
        entry=entry,
        kind=kind,
        analyzer=analyzer,
        writer=writer,
        python=python,
        save_examples=save_examples,
    )
    if out is not None:
        job.require_free(Path(out))
    result = job.run(progress or (lambda stage, done, total: None))
    job.write(result, None if out is None else Path(out))
    return result


def checked_options(
    *,
    logic: str,
    allow: Iterable[str],
    trust: Iterable[str],
    max_alloc: int | str,
    max_steps: int,
    epsilon: float,
    delta: float,
    hazards: Iterable[str] | None,
    root: str | os.PathLike[str] | None,
    tolerate: float | str,
    rules: str | os.PathLike[str] | None,
) -> Options:
    return Options(
        logic=logic,
        allow=_arguments.names("allow", allow, "ValueError"),
        trust=_arguments.names("trust", trust, "logging.info"),
        max_alloc=_arguments.size("max-alloc", max_alloc),
        max_steps=_arguments.count("max-steps", max_steps),
        epsilon=_arguments.probability("epsilon", epsilon),
        delta=_arguments.probability("delta", delta),
        hazards=_arguments.hazards(hazards),
        root=None if root is None else _arguments.path("root", root),
        tolerate=_arguments.share("tolerate", tolerate),
        rules=None if rules is None else _arguments.readable_file("rules", rules),
    )


@dataclass(frozen=True, kw_only=True)
class Job:
    """An analysis whose target is open and whose corpus is read."""

    subject: Subject
    reopen: Callable[[Options], Subject]
    corpus: Corpus
    corpus_paths: tuple[Path, ...]
    options: Options
    logic: Logic
    writer: Writer
    saving: _saving.Layout | None

    def run(self, progress: Progress) -> Result:
        from filtergen._derive import derive

        def finish(result: Result, lessons: Sequence[Lesson]) -> Result:
            from filtergen._examples import with_examples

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
            logic=self.logic,
            writer=self.writer,
            progress=progress,
            finish=finish,
        )
        unchecked = tuple(kind for kind in HAZARDS if kind not in self.options.hazards)
        return replace(result, unchecked_hazards=unchecked)

    def write(self, result: Result, out: Path | None) -> None:
        files = self.saving.files(result.sites) if self.saving else {}
        for file in files:
            if os.path.lexists(file):
                self.require_free(file)
        if out is not None:
            _destination.require_distinct(out, files)
            files[out] = result.source.encode()
        for file in files:
            # Only the result tells which other modules the target draws on.
            _destination.require_apart(file, {site.file for site in result.sites}, "code that was analysed")
        _destination.write(files, self.saving.folder if self.saving else None)

    def require_free(self, out: Path) -> None:
        _destination.require_writable(out)
        _destination.require_distinct(out, [self.saving.folder] if self.saving else [])
        _destination.require_apart(out, [self.subject.file], "the target")
        _destination.require_apart(out, self.corpus_paths, "the corpus")
        _destination.require_apart(out, filter(None, [self.options.rules]), "the rules")
        if self.corpus_paths:
            # A link in the corpus may lead out of its folder.
            _destination.require_apart(out, (sample.name for sample in self.corpus.samples), "the corpus")


def prepare(
    host: Host,
    target: _arguments.TargetLike,
    inputs: _inputs.InputsLike,
    options: Options,
    *,
    entry: str | None,
    kind: str | None,
    analyzer: str | None,
    writer: str | None,
    python: str | os.PathLike[str] | None = None,
    save_examples: str | os.PathLike[str] | None = None,
) -> Job:
    folder = None if save_examples is None else Path(_arguments.path("save-examples", save_examples))
    located, asked = _arguments.target(target, entry), _arguments.kind(kind)
    located = replace(located, python=None if python is None else Path(python))
    options = replace(options, stand_ins=host.stand_ins())
    logic, output = host.logic(options.logic), host.writer(writer)
    reopen = partial(host.analyzer(analyzer).open, located)
    subject = reopen(options)
    corpus, paths = _inputs.load(host, inputs, asked or subject.kind)
    if folder:
        _destination.require_folder(folder, paths)
    return Job(
        subject=subject,
        reopen=reopen,
        corpus=corpus,
        corpus_paths=paths,
        options=options,
        logic=logic,
        writer=output,
        saving=_saving.layout(folder, corpus, paths) if folder else None,
    )
