"""Standard modules whose source is there, but which some systems or builds of Python cannot import."""

import functools
import importlib
import warnings

_DELICATE = (
    *("asyncio.unix_events", "asyncio.windows_events", "asyncio.windows_utils"),
    *("compression.bz2", "compression.gzip", "compression.lzma", "compression.zlib", "compression.zstd"),
    *("dbm.gnu", "dbm.ndbm", "dbm.sqlite3", "distutils._msvccompiler", "distutils.msvc9compiler"),
    *("encodings.mbcs", "encodings.oem", "encodings.bz2_codec", "encodings.zlib_codec"),
    *("multiprocessing.popen_forkserver", "multiprocessing.popen_spawn_win32"),
    *("bz2", "crypt", "ctypes", "curses", "gzip", "lzma", "msilib"),
    *("pty", "sqlite3", "ssl", "tkinter", "tty"),
)
"""Importing one of these has no effect but to define it."""
_NEEDS = {"idlelib": "tkinter", "turtle": "tkinter", "turtledemo": "tkinter"}


@functools.cache
def failure(name: str) -> type[ImportError] | None:
    """What importing the standard module raises here."""
    name = _NEEDS.get(name.partition(".")[0], name)
    for each in (each for each in _DELICATE if f"{name}.".startswith(f"{each}.")):
        try:
            with warnings.catch_warnings(action="ignore"):
                importlib.import_module(each)
        except ImportError as error:
            return ModuleNotFoundError if isinstance(error, ModuleNotFoundError) else ImportError
    return None
