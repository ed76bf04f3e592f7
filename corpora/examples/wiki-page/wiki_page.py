"""Answers a request for a page of a wiki that is kept in files."""

import os
from typing import Any

PAGES = "/srv/wiki/pages"
THEMES = "/srv/wiki/themes"


def render(view: dict[str, Any]) -> dict[str, bytes]:
    page = os.path.join(PAGES, view["section"], view["title"] + ".md")
    with open(page, "rb") as file:
        body = file.read()

    theme = os.path.basename(view.get("theme", "light.css"))
    with open(f"{THEMES}/theme-{theme}", "rb") as file:
        style = file.read()
    return {"body": body, "style": style}
