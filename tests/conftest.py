import csv
import textwrap
from dataclasses import dataclass

import pytest

import filtergen


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@dataclass
class Derived:
    """A result, its filter, and the target itself under CPython."""

    result: filtergen.Result
    module: dict
    source: str

    def accepts(self, value):
        return self.module["accepts"](value)

    def handle(self, value):
        namespace = {}
        exec(self.source, namespace)
        return namespace["handle"](value)

    @property
    def reasons(self):
        return " ".join(site.reason for site in self.result.sites if site.status == "open")


@pytest.fixture
def derive(tmp_path):
    """Analyses `handle` in the given source."""

    def run(source, inputs, **options):
        source = textwrap.dedent(source).lstrip()
        (tmp_path / "target.py").write_text(source, encoding="utf-8")
        result = filtergen.analyze(tmp_path / "target.py", inputs, **{"entry": "handle", **options})
        module = {}
        exec(result.source, module)
        return Derived(result, module, source)

    return run


@pytest.fixture
def csv_as_it_was():
    """Some programs change what the whole process shares."""
    limit = csv.field_size_limit()
    yield
    csv.field_size_limit(limit)
    csv.register_dialect("excel", csv.excel)
