"""Gathers every file of a run, of one target or several, so that all are written or none."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from filtergen import _destination, _settings

if TYPE_CHECKING:
    from filtergen._api import Job, Request
    from filtergen._host import Host
    from filtergen._subject import Analysis, Renderer


@dataclass
class _Page:
    file: Path
    renderer: Renderer
    analyses: list[Analysis] = field(default_factory=list)


class Outputs:
    """Destinations are checked as early as they can be, so that a mistyped one does not cost a whole run."""

    def __init__(self, host: Host, requests: Sequence[Request]) -> None:
        self._claims = _destination.Claims()
        self._folders = [
            each.settings["save_examples"] for each in requests if "save_examples" in each.settings
        ]
        self._pages: dict[Path, _Page] = {}
        self._page_at: dict[Path, _Page] = {}
        self._files: dict[Path, bytes] = {}
        for folder in self._folders:
            self._claims.claim(folder, "examples go")
        self._planned = [each.out for each in requests if each.out]
        for out in self._planned:
            self._claims.claim(out, "a filter goes")
        for request in requests:
            for name, file in _settings.renderings(request.settings).items():
                renderer = host.renderer(name)
                real = self._claims.claim(file, f"the {name} of a target goes", shared=renderer.merges)
                self._page_at[file] = self._pages.setdefault(real, _Page(file, renderer))
        self._planned += [page.file for page in self._pages.values()]
        for out in self._planned:
            _destination.require_writable(out)

    def admit(self, job: Job) -> None:
        """Before the job runs: nothing may be written over what it reads."""
        _require_unread(job, self._planned)

    def add(self, job: Job, analysis: Analysis) -> None:
        result = analysis.result
        examples = job.saving.files(result.sites) if job.saving else {}
        for file in examples:
            if os.path.lexists(file):
                _destination.require_writable(file)
                _require_unread(job, [file])
            self._claims.claim(file, "examples go")
        self._files |= examples
        if job.request.out:
            self._files[job.request.out] = result.source.encode()
        for file in (*self._planned, *examples):
            # Only the result tells which other modules the target draws on.
            _destination.require_apart(file, {site.file for site in result.sites}, "code that was analysed")
        for file in _settings.renderings(job.request.settings).values():
            self._page_at[file].analyses.append(analysis)

    def write(self) -> list[str]:
        """Gives a line for the terminal about each rendered file."""
        remarks = []
        for page in self._pages.values():
            text = page.renderer.render(page.analyses, page.file)
            self._files[page.file] = text.encode(errors="backslashreplace")
            remark = getattr(page.renderer, "remark", None)
            remarks.append(f"Wrote {page.file}." + (f" {remark(text)}" if remark else ""))
        _destination.write(self._files, self._folders)
        return remarks


def _require_unread(job: Job, outs: Iterable[Path]) -> None:
    for out in outs:
        _destination.require_apart(out, [job.subject.file], "the target")
        _destination.require_apart(out, job.corpus_paths, "the corpus")
        _destination.require_apart(out, filter(None, [job.options.rules]), "the rules")
        if job.corpus_paths and os.path.exists(out):
            # A link in the corpus may lead out of its folder.
            _destination.require_apart(out, job.corpus.spool.file_names(), "the corpus")
