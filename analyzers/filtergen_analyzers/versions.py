"""Where the supported versions of Python differ in what the specialiser follows by itself.

Primitives are computed by the Python that runs, and the standard library is read from it, so neither needs
an entry. A stand-in asks `support.VERSION`.
"""

import sys

NEWEST = (3, 15)
"""The last that the specialiser was compared with."""
RUNNING = sys.version_info[:2]

INLINES_COMPREHENSIONS = RUNNING >= (3, 12)
ASKS_FOR_BUFFERS = RUNNING >= (3, 12)
"""Built-ins take the bytes of an object from its `__buffer__`."""
HASHES_SLICES = RUNNING >= (3, 12)
WRAPS_ERRORS_OF_SET_NAME = RUNNING < (3, 12)

DESCRIBES_CLASSES = RUNNING >= (3, 13)
"""A class has `__firstlineno__` and `__static_attributes__`."""
REPLACES_RECORDS = RUNNING >= (3, 13)
"""Named tuples and dataclasses have `__replace__`, and an unknown field is a `TypeError`."""
COMPARES_FIELD_BY_FIELD = RUNNING >= (3, 13)
"""A dataclass's `==` makes no tuples, so it does not take an object for equal to itself."""
MAY_ITERATE_TWICE = RUNNING == (3, 13)
"""Some of its releases call `iter` again on the iterator that a comprehension is given."""
MAY_MOVE_CLASS_CELLS = RUNNING >= (3, 13)
MOVES_CLASS_CELLS = RUNNING >= (3, 14)
"""The methods of a dataclass with slots take the new class for their own. Late releases of 3.13 do too."""

DEFERS_ANNOTATIONS = RUNNING >= (3, 14)
"""Annotations are evaluated when something first asks for them."""
REFUSES_TRUTH_OF_NOT_IMPLEMENTED = RUNNING >= (3, 14)

HAS_LAZY_IMPORTS = RUNNING >= (3, 15)
