"""The page that lists what is modelled."""

import runpy
import sys
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="the page lists what the oldest Python has")
def test_the_page_is_current() -> None:
    page = runpy.run_path(str(DOCS / "generate_primitives.py"))["page"]()
    assert (DOCS / "primitives.md").read_text(encoding="utf-8") == page, "run docs/generate_primitives.py"
