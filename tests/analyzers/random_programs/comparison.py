"""Analyses a program, and holds its filter to the promise."""

from dataclasses import dataclass
from pathlib import Path
from random import Random

import filtergen
from analyzers.random_programs.generator import Program
from analyzers.random_programs.inputs import fresh, mutant
from analyzers.random_programs.running import OutOfSteps, Target, argument

# Some programs never end on some inputs, and the filter then spends its whole budget.
_MAX_STEPS = 100_000


@dataclass
class Comparison:
    """The counts are of inputs outside the corpus."""

    proved: bool
    harmful_rejected: int = 0
    harmless_accepted: int = 0
    harmless_rejected: int = 0


def _accepts(module: dict, kind: str, value) -> bool:
    given = argument(kind, value)
    accepted = module["accepts"](given)
    assert type(accepted) is bool, f"accepts gives {accepted!r} for {value!r}"
    assert (module["explain"](given) is None) == accepted, f"explain disagrees with accepts on {value!r}"
    if kind == "stream":
        assert (given.tell(), given.getvalue()) == (0, value), f"the filter disturbs the stream of {value!r}"
    elif kind == "path":
        assert Path(given).read_bytes() == value, f"the filter changes the file of {value!r}"
    else:
        assert repr(given) == repr(value), f"the filter changes {value!r} to {given!r}"
    return accepted


def written(program: Program, path: Path) -> Path:
    """Gives the file that holds the entry."""
    if not program.package:
        path.write_text(program.source, encoding="utf-8")
        return path
    folder = path.with_suffix("")
    folder.mkdir()
    for name, source in program.package.items():
        (folder / name).write_text(source, encoding="utf-8")
    return folder / "entry.py"


def compare(program: Program, path: Path, probes: int, prefer: str = "permissive") -> Comparison:
    """Writes the program to `path`, and tries `probes` fresh inputs and as many mutants."""
    kind, rng = program.kind, Random(0)
    result = filtergen.analyze(
        written(program, path),
        [argument(kind, each) for each in program.corpus],
        entry=program.entry,
        kind=kind,
        max_steps=_MAX_STEPS,
        prefer=prefer,
    )
    assert not result.left_out, f"harmless inputs are left out: {result.left_out[0]}"
    module: dict = {}
    exec(result.source, module)
    for value in program.corpus:
        assert _accepts(module, kind, value), f"the filter rejects {value!r} of its corpus"

    target, found = Target(program.source, kind, program.entry), Comparison(result.verdict == "proved")
    for _ in range(probes):
        for value in (fresh(rng, kind), mutant(rng, kind, rng.choice(program.corpus))):
            accepted = _accepts(module, kind, value)
            failure = target.failure(value)
            if failure is None:
                found.harmless_accepted += accepted
                found.harmless_rejected += not accepted
            elif not isinstance(failure, OutOfSteps):
                assert not (accepted and found.proved), (
                    f"proved, yet {value!r} is accepted and raises {failure!r}"
                )
                found.harmful_rejected += not accepted
    return found
