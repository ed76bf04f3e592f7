"""What an import has left in a cache is seen as CPython has it, or not at all."""

import pytest

from analyzers import probes


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("top", "expression", "modelled"), list(probes.read("caches.txt")))
def test_harm_behind_the_real_outcome_is_not_accepted(derive, monkeypatch, top, expression, modelled):
    probes.check(derive, monkeypatch, top, expression, modelled)
