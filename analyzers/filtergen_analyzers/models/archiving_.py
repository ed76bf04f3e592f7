"""Making zip and tar archives on the disk."""

import os
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.files_ import File
from filtergen_analyzers.models.partial_ import Partial
from filtergen_analyzers.models.warnings_ import FILTERS

__all__: list[str] = []

_ENTRY = 1024
"""What the archive keeps in memory for a member, and the steps of its Python code for one."""
_NAME = "_is_text(_0) and 0 < len(_0) < 16_000 and posixpath.normpath(_0).strip('/') != ''"


class _Archive(Partial):
    def __init__(self, file: Any) -> None:
        self._owns = isinstance(file, (str, os.PathLike))
        if not (self._owns or isinstance(file, File)):
            support.unmodelled("writing an archive to anything but a file")
        self._file = open(file, "wb") if self._owns else file  # noqa: SIM115
        self._open = True

    def _add(self, size: int) -> None:
        if not self._open:
            support.unmodelled("using an archive that is closed")
        support.reserve(_ENTRY + size)
        support.work(64 + size // 2)
        self._file.write(b"")

    def close(self) -> None:
        if self._open:
            self._add(0)
            self._open = False
            if self._owns:
                self._file.close()

    def __enter__(self) -> Any:
        self._add(0)
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.close()


class Zip(_Archive):
    _like_ = "zipfile.ZipFile"

    def __init__(self, file: Any, mode: Any, compression: Any = 0, *, compresslevel: Any = None) -> None:
        support.settled("how an archive is compressed", (compression, compresslevel))
        if compression not in (0, 8) or compresslevel not in (None, *range(10)):
            support.unmodelled("this compression of an archive")
        support.rely_on(FILTERS)  # A name may come twice.
        support.assume("the files that go into a zip archive are from 1980 to 2107, and so is the clock")
        super().__init__(file)

    def write(self, filename: Any, arcname: Any = None) -> None:
        path = support.use_path(filename, "folder")
        name = path if arcname is None else os.fspath(arcname)
        if support.is_constant(name):
            support.demand("IndexError", _NAME, name)
        else:  # What a folder lists is known to meet this.
            support.demand("IndexError", "_is_path(_0, of_file=True)", name)
        support.hand_over(name)
        self._add(0)

    def writestr(self, zinfo_or_arcname: Any, data: Any) -> None:
        if not support.is_data(zinfo_or_arcname) or not isinstance(data, (str, bytes)):
            support.unmodelled("this member of an archive")
        raw = data.encode() if isinstance(data, str) else data
        support.demand("IndexError", _NAME, zinfo_or_arcname)
        support.hand_over((zinfo_or_arcname, raw))
        self._add(len(raw))


class Tar(_Archive):
    _like_ = "tarfile.TarFile"

    def add(self, name: Any, arcname: Any = None, recursive: Any = True) -> None:
        support.settled("whether a folder is added whole", recursive)
        path = support.use_path(name, "folder")
        if arcname is not None:
            support.demand("TypeError", "_is_text(_0) and len(_0) < 4096", os.fspath(arcname))
        support.hand_over((path, arcname))
        self._add(0)
