"""The page that lists what is modelled."""

import runpy
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"


def test_the_page_is_current() -> None:
    page = runpy.run_path(str(DOCS / "generate_primitives.py"))["page"]()
    assert (DOCS / "primitives.md").read_text(encoding="utf-8") == page, "run docs/generate_primitives.py"
