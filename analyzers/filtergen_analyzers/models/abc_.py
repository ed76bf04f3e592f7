"""abc."""

from abc import ABCMeta

__all__ = ["ABC"]


class ABC(metaclass=ABCMeta):  # noqa: B024
    __slots__ = ()
