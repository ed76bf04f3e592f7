"""Showing the exception that is being handled."""

from filtergen_analyzers.models import support

__all__ = ["format_exc", "print_exc"]


def format_exc() -> str:
    support.assume("a traceback can be shown, and its length does not count against the limits")
    return support.roughly("Traceback (most recent call last):")


def print_exc() -> None:
    format_exc()
