"""Chooses among the sound filters: which logic, which of the offered checks, and what to reject besides."""

from filtergen._choice.chooser import Chooser
from filtergen._choice.lessons import Lesson

__all__ = ["Chooser", "Lesson"]
