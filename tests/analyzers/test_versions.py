"""What versions of Python do differently is seen as this one does it, or not at all."""

import sys

import pytest

from analyzers import probes


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("top", "expression", "modelled"), list(probes.read("versions.txt")))
def test_harm_behind_the_real_outcome_is_not_accepted(derive, monkeypatch, top, expression, modelled):
    probes.check(derive, monkeypatch, top, expression, modelled)


def test_reading_bases_past_generic_is_reported(derive):
    for base, expected in (("typing.Generic[typing.AnyStr]", True), ("object", False)):
        found = derive(f"import typing\nclass A({base}): pass\ndef handle(text): return A.__mro__\n", [""])
        assert any("passes over Generic" in each for each in found.result.assumptions) == expected


def test_names_that_other_code_may_add_to_a_standard_class_are_reported(derive):
    source = "from collections.abc import Sized\nclass A(Sized): pass\ndef handle(text): return dir(A)\n"
    found = derive(source, [""]).result
    assert any("that Python adds" in each for each in found.assumptions) == (sys.version_info >= (3, 14))


@pytest.mark.skipif(sys.version_info < (3, 15), reason="needs lazy imports")
@pytest.mark.parametrize("line", ["lazy import plugin", "__lazy_modules__ = ['plugin']\nimport plugin"])
def test_a_lazy_import_has_not_run(derive, tmp_path, monkeypatch, line):
    (tmp_path / "base.py").write_text("SIZES = [0]\n")
    (tmp_path / "plugin.py").write_text("import base\nbase.SIZES[0] = 1\n")
    source = f"import base\n{line}\ndef handle(text):\n    return text and 6 // base.SIZES[0]\n"
    monkeypatch.syspath_prepend(tmp_path)
    found = derive(source, [""])
    assert found.result.verdict == "proved" and not found.accepts("a")


@pytest.mark.skipif(sys.version_info < (3, 15), reason="needs lazy imports")
@pytest.mark.parametrize("line", ["lazy from sizes import share", "lazy import sizes\nshare = sizes.share"])
def test_a_lazy_import_is_followed(derive, tmp_path, monkeypatch, line):
    (tmp_path / "sizes.py").write_text("def share(text): return 6 // len(text)\n")
    monkeypatch.syspath_prepend(tmp_path)
    found = derive(f"{line}\ndef handle(text):\n    return share(text)\n", ["a"])
    assert found.result.verdict == "proved" and found.accepts("ab") and not found.accepts("")
