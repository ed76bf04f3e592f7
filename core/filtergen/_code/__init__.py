"""Turns a sliced skeleton into Python. Filters are written with it, and scenes are observed with it."""

from filtergen._code.module import Listing
from filtergen._code.printing import Line, prose
from filtergen._code.tidying import tidied

__all__ = ["Line", "Listing", "prose", "tidied"]
