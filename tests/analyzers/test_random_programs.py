"""Filters of random programs, against the programs themselves under CPython.

To try more programs: `FILTERGEN_PROGRAMS=2000 pytest tests/analyzers/test_random_programs.py`.
"""

import os

from analyzers.random_programs.comparison import compare
from analyzers.random_programs.definitions import KINDS
from analyzers.random_programs.generator import FAMILIES, generate

PROGRAMS = int(os.environ.get("FILTERGEN_PROGRAMS", "80"))
PROBES = 100


def test_a_seed_gives_one_program():
    assert generate(7).source == generate(7).source != generate(8).source


def test_filters_of_random_programs_keep_the_promise(tmp_path):
    proved = []
    for seed in range(PROGRAMS):
        program = generate(seed)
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
    assert {family for program in programs for family in program.families} == FAMILIES
    assert sum(each.harmful_rejected > 0 for each in results) >= 0.8 * len(proved)
    accepted = sum(each.harmless_accepted for each in results)
    assert accepted >= 0.85 * (accepted + sum(each.harmless_rejected for each in results))
