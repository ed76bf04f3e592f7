"""What stand-ins for classes share."""

from typing import Any

from filtergen_analyzers.models import support


class Partial:
    """The real class may have an attribute that its stand-in lacks, so asking is no AttributeError."""

    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of an object of the standard library")

    def __repr__(self) -> Any:
        return support.unmodelled("the text of this object of the standard library")
