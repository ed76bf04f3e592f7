"""Derive a proved input filter for a Python function from examples of benign input."""

from importlib.metadata import version as _version

from filtergen._api import analyze
from filtergen._errors import FiltergenError
from filtergen._hooks import hookimpl
from filtergen._result import Bound, Example, Finding, LeftOut, Result
from filtergen._verify import verify

__all__ = [
    "Bound",
    "Example",
    "FiltergenError",
    "Finding",
    "LeftOut",
    "Result",
    "__version__",
    "analyze",
    "hookimpl",
    "verify",
]

__version__ = _version("filtergen")
