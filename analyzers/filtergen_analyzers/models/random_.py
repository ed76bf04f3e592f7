"""Choices by chance. A filter knows only what they are made from."""

from random import random
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["choice", "choices", "randint", "randrange", "sample", "uniform"]


def choice(seq: Any) -> Any:
    if type(seq) not in (str, bytes, list, tuple, range):
        support.unmodelled("a random choice from this object")
    if not len(seq):
        raise IndexError("there is nothing to choose from")
    return support.drawn(seq)


def choices(population: Any, weights: Any = None, *, cum_weights: Any = None, k: Any = 1) -> Any:
    if weights is not None or cum_weights is not None or type(k) is not int or not 0 <= k < 1 << 62:
        support.unmodelled("these random choices")
    if type(population) not in (str, bytes, list, tuple, range) or not 0 < len(population) < 1 << 50:
        support.unmodelled("random choices from this object")
    return [support.drawn(population) for _ in range(k)]


def sample(population: Any, k: Any) -> Any:
    if type(population) not in (str, bytes, list, tuple, range) or type(k) is not int:
        support.unmodelled("this random sample")
    if not 0 <= k <= len(population):
        raise ValueError(support.roughly("the sample is larger than the population, or negative"))
    return [support.drawn(population) for _ in range(k)]


def randrange(start: Any, stop: Any = None, step: Any = None) -> Any:
    low, high = (0, start) if stop is None else (start, stop)
    if step is not None or type(low) is not int or type(high) is not int:
        support.unmodelled("a random number with a step, or between what are no ints,")
    if low >= high:
        raise ValueError("the range is empty")
    return support.drawn(range(low, high))


def randint(a: Any, b: Any) -> Any:
    return randrange(a, b + 1)


def uniform(a: Any, b: Any) -> Any:
    return a + (b - a) * random()
