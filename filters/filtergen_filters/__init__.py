"""The built-in outputs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from filtergen import hookimpl

if TYPE_CHECKING:
    from filtergen._hooks import Command
    from filtergen._subject import Renderer, Writer


@hookimpl
def filtergen_outputs() -> list[Writer]:
    from filtergen_filters._module import PythonWriter

    return [PythonWriter()]


@hookimpl
def filtergen_renderers() -> list[Renderer]:
    from filtergen_filters._html import HtmlRenderer
    from filtergen_filters._sarif import SarifRenderer
    from filtergen_filters._schema import SchemaRenderer

    return [SarifRenderer(), HtmlRenderer(), SchemaRenderer()]


class _Patch:
    name = "patch"
    summary = "Add a filter's guard to its target. Shows a diff unless given --write."

    @property
    def run(self) -> Callable[..., None]:
        from filtergen_filters._patch_command import patch

        return patch


@hookimpl
def filtergen_commands() -> list[Command]:
    return [_Patch()]
