import runpy
from pathlib import Path

import pytest

from filtergen_corpora._files import FileReader

EXAMPLES = Path(__file__).parents[2] / "corpora" / "examples"


@pytest.mark.parametrize(
    ("name", "entry", "kind", "harmful"),
    [
        ("sensor-log", "timeline", "bytes", b"WLOG" + bytes(12)),
        ("page-ranges", "print_job", "text", "1;poster"),
        ("loan-plan", "repayment_plan", "json", {"principal": 100, "years": 0}),
    ],
)
def test_an_example_has_a_repeatable_benign_corpus_and_a_hazard(tmp_path, name, entry, kind, harmful):
    generate = runpy.run_path(str(EXAMPLES / name / "generate.py"))["main"]
    target = runpy.run_path(str(EXAMPLES / name / f"{name.replace('-', '_')}.py"))[entry]
    corpora = []
    for folder in (tmp_path / "first", tmp_path / "second"):
        generate(folder)
        assert FileReader().guess_kind(folder) == kind
        corpora.append([sample.value for sample in FileReader().read(folder, kind)])
    assert corpora[0] == corpora[1]
    assert len(corpora[0]) == 1000
    assert all(target(value) for value in corpora[0])
    with pytest.raises((ZeroDivisionError, KeyError)):
        target(harmful)
