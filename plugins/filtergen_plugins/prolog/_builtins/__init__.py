"""The predicates that are written in Python. Importing this package enters them in the registry."""

from . import clauses, formatting, lists, output, state, terms, text

__all__ = ["clauses", "formatting", "lists", "output", "state", "terms", "text"]
