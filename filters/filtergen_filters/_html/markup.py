"""Builds HTML so that text cannot become markup: every string is escaped unless `tag` made it."""

import html
from collections.abc import Iterable

from filtergen._report import printable


class Markup(str):
    __slots__ = ()


Content = str | None | Iterable["Content"]


def tag(name: str, /, *content: Content, **attributes: object) -> Markup:
    """`name` may end in classes, as in "p.note". In an attribute's name an underscore stands for a dash."""
    name, *classes = name.split(".")
    pairs = ({"class": " ".join(classes)} if classes else {}) | attributes
    written = "".join(f' {key.replace("_", "-")}="{_escaped(str(value))}"' for key, value in pairs.items())
    closing = "" if name in ("meta", "input") else f"</{name}>"
    return Markup(f"<{name}{written}>{_joined(content)}{closing}")


def _joined(content: Content) -> str:
    if isinstance(content, str):
        return content if isinstance(content, Markup) else _escaped(content)
    return "".join(map(_joined, content or ()))


def _escaped(text: str) -> str:
    """What is invisible, or changes the direction of the text around it, is spelt out."""
    return html.escape(printable(text))
