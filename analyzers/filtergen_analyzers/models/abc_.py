"""abc."""

from abc import ABCMeta, abstractmethod
from typing import Any

__all__ = ["ABC", "abstractclassmethod", "abstractproperty", "abstractstaticmethod"]


class ABC(metaclass=ABCMeta):  # noqa: B024
    __slots__ = ()


class Abstract(type):
    """`ABCMeta`, as the base of another metaclass."""


def abstractproperty(function: Any) -> Any:
    return property(abstractmethod(function))


def abstractclassmethod(function: Any) -> Any:
    return classmethod(abstractmethod(function))


def abstractstaticmethod(function: Any) -> Any:
    return staticmethod(abstractmethod(function))
