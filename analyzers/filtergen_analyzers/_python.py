"""The analyser for Python source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from filtergen._request import Kind, Options, Target
from filtergen._skeleton import Site, Skeleton, Statement
from filtergen._subject import Offer
from filtergen.primitives import Sink, StandIn
from filtergen_analyzers import _rules
from filtergen_analyzers.sinks.demands import with_rungs
from filtergen_analyzers.source import basis, changes, locate
from filtergen_analyzers.specialiser import Program, specialise


@dataclass(frozen=True)
class PythonSubject:
    label: str
    file: Path
    kind: Kind | None
    program: Program

    def skeleton(self, kind: Kind, opened: frozenset[Site] | None) -> Skeleton:
        return specialise(self.program, kind, opened)

    def offers(self, skeleton: Skeleton) -> Mapping[Statement, Sequence[Offer]]:
        return with_rungs(_rules.offers(skeleton))

    def basis(self) -> Mapping[str, object]:
        return basis(self.program.finder, self.program.source)


class PythonAnalyzer:
    name = "python"
    summary = "follows Python source, without running it, for exceptions, costs, injection and overflow"

    def open(self, target: Target, options: Options) -> PythonSubject:
        found = locate(target)
        assert found.source.path is not None
        label = f"{target.module or found.source.path.name}:{found.entry}"
        return PythonSubject(
            label, found.source.path, found.kind, Program(found.finder, found.source, found.entry, options)
        )

    def changes(
        self,
        basis: Mapping[str, object],
        *,
        near: Path,
        file: Path | None,
        python: Path | None,
        stand_ins: Sequence[StandIn | Sink],
    ) -> list[str]:
        files = {f"stand_in.{each.name}": Path(each.path) for each in stand_ins if isinstance(each, StandIn)}
        return changes(basis, near, file, python, files)
