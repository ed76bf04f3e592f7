"""Models of the operations that have no Python source. Importing this package fills the table."""

from filtergen_analyzers.primitives import (  # noqa: F401
    addresses,
    arithmetic,
    buffers,
    builtins_,
    codecs_,
    comparisons,
    datetime_,
    formats,
    formatting,
    integers,
    io_,
    iterators,
    json_,
    lists,
    mappings,
    math_,
    paths,
    re_,
    sequences,
    struct_,
    text,
    zoneinfo_,
)
from filtergen_analyzers.primitives.table import (
    ATTRIBUTES,
    CONSTANTS,
    FAILS,
    METHODS,
    PRIMITIVES,
    Outcome,
    Primitive,
    Use,
)

__all__ = ["ATTRIBUTES", "CONSTANTS", "FAILS", "METHODS", "PRIMITIVES", "Outcome", "Primitive", "Use"]
