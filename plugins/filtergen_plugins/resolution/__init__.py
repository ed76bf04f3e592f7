"""Space-bounded treelike resolution, which learns clauses."""

from filtergen_plugins.resolution._search import Resolution

__all__ = ["Resolution"]
