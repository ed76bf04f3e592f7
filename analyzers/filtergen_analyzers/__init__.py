"""The built-in analysers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from filtergen import hookimpl

if TYPE_CHECKING:
    from filtergen._subject import Analyzer


@hookimpl
def filtergen_analyzers() -> list[Analyzer]:
    from filtergen_analyzers._python import PythonAnalyzer

    return [PythonAnalyzer()]
