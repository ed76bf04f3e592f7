"""Opening an archive. One that lies on the disk has its path checked, and is not followed."""

from tarfile import TarFile
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["open"]


def open(name: Any = None, mode: Any = "r", fileobj: Any = None, *more: Any, **options: Any) -> Any:
    if name is None or fileobj is not None:
        return TarFile.open(name, mode, fileobj, *more, **options)
    support.use_path(name, "file")
    return support.unmodelled("an archive on the disk")
