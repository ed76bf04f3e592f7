"""Filters of random programs, against the programs themselves under CPython.

To try more programs: `FILTERGEN_PROGRAMS=2000 pytest tests/analyzers/test_random_programs.py`.
"""

import os
import re

import pytest

from analyzers.random_programs.comparison import compare
from analyzers.random_programs.constructs import CONSTRUCTS
from analyzers.random_programs.definitions import KINDS
from analyzers.random_programs.generator import ENTRIES, FAMILIES, generate

PROGRAMS = int(os.environ.get("FILTERGEN_PROGRAMS", "80"))
PROBES = 100
# These leave a site open. The test shows only that the analysis ends and that the filter is well behaved.
UNPROVED = {"descriptors", "__init_subclass__", "generators as context managers"}


@pytest.fixture(scope="module")
def generated():
    return [generate(seed) for seed in range(PROGRAMS)]


def missing_from(programs):
    """Only the entry counts: a definition may hold a construct that the program never runs."""
    entries = [program.source.partition("def handle(")[2] for program in programs]
    return {name for name, use in CONSTRUCTS.items() if not any(re.search(use, each) for each in entries)}


def test_every_construct_is_generated(generated):
    assert missing_from(generated) == set()
    assert {family for program in generated for family in program.families} == FAMILIES
    forms = {(program.entry, "async def" in program.source) for program in generated}
    assert len(forms) == len(ENTRIES)


def test_a_seed_gives_one_program():
    assert generate(7).source == generate(7).source != generate(8).source


def test_filters_of_random_programs_keep_the_promise(tmp_path, generated):
    proved = []
    for seed, program in enumerate(generated):
        try:
            found = compare(program, tmp_path / f"program_{seed}.py", PROBES)
        except Exception as error:
            error.add_note(f"Seed {seed}, {program.kind} input:\n{program.source}")
            raise
        if found.proved:
            proved.append((program, found))

    # Only a proved program tests soundness, and only a filter that both accepts and rejects.
    programs, results = zip(*proved, strict=True)
    assert len(proved) >= 0.7 * PROGRAMS
    assert {program.kind for program in programs} == KINDS.keys()
    assert any(program.package for program in programs)
    assert missing_from(programs) <= UNPROVED
    assert sum(each.harmful_rejected > 0 for each in results) >= 0.8 * len(proved)
    accepted = sum(each.harmless_accepted for each in results)
    assert accepted >= 0.85 * (accepted + sum(each.harmless_rejected for each in results))


@pytest.mark.parametrize(("first", "prefer"), list(enumerate(["simple", "fast", "tight"])))
def test_every_preference_keeps_the_promise(tmp_path, generated, first, prefer):
    chosen = list(enumerate(generated))[first::12]
    results = [compare(program, tmp_path / f"program_{seed}.py", PROBES, prefer) for seed, program in chosen]
    assert sum(each.proved and each.harmful_rejected > 0 for each in results) >= len(results) / 2
