"""Locks on whole files."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import attempt
from filtergen_analyzers.models.files_ import File

__all__ = ["LOCK_EX", "LOCK_NB", "LOCK_SH", "LOCK_UN", "flock"]

LOCK_SH, LOCK_EX, LOCK_NB, LOCK_UN = 1, 2, 4, 8


def flock(fd: Any, operation: Any, /) -> None:
    support.descriptor(fd.fileno() if isinstance(fd, File) else fd)
    support.settled("how a file is locked", operation)
    if type(operation) is not int or operation & ~LOCK_NB not in (LOCK_SH, LOCK_EX, LOCK_UN):
        support.unmodelled("this way to lock a file")
    support.assume("nothing keeps a lock for long on a file that the target locks, not even the target")
    attempt(BlockingIOError, OSError)
