"""Input filter for ratio.py:handle, written by filtergen.

On an accepted input the function raises nothing that was not allowed, and keeps within the limits
below. This holds for the code as it was analysed: run filtergen again when it changes.
"""

import functools

FORMAT = 1
KIND = "bytes"
MAX_ALLOC = 268_435_456
MAX_STEPS = 10_000_000


def accepts(data):
    if type(data) is not bytes:  # ratio.py:1 TypeError
        return False
    if len(data) <= 1:  # ratio.py:2 IndexError
        return False
    if data[1] == 0:  # ratio.py:2 ZeroDivisionError
        return False
    return True


def explain(data):
    """The check that fails and the line that it protects, or None if the input is accepted."""
    if type(data) is not bytes:  # ratio.py:1 TypeError
        return 'ratio.py:1 TypeError: needs that type(data) is bytes'
    if len(data) <= 1:  # ratio.py:2 IndexError
        return 'ratio.py:2 IndexError: needs that len(data) > 1'
    if data[1] == 0:  # ratio.py:2 ZeroDivisionError
        return 'ratio.py:2 ZeroDivisionError: needs that data[1] != 0'
    return None


class Rejected(ValueError):
    """Raised by a guarded function in place of running on a rejected input."""


def guard(function):
    """Decorates a function so that it runs only on input that `accepts` passes."""
    parameter = 'data'

    @functools.wraps(function)
    def guarded(*args, **kwargs):
        if parameter in kwargs:
            reason = explain(kwargs[parameter])
        else:
            reason = explain(args[0]) if len(args) > 0 else f"{parameter} is missing"
        if reason is not None:
            raise Rejected(reason)
        return function(*args, **kwargs)

    return guarded
