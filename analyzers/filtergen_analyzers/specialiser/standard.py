"""What is known of the standard modules without following them: which are closed, and what each has here."""

import functools
import importlib
import warnings
from types import ModuleType

from filtergen_analyzers.domain.entities import Module
from filtergen_analyzers.specialiser.machine import Machine

# The standard library's source for these is not followed: it wraps C, or the state of the process.
_CLOSED = frozenset(
    [
        "abc",
        "asyncio",
        "builtins",
        "codecs",
        "contextlib",
        "ctypes",
        "dataclasses",
        "datetime",
        "decimal",
        "enum",
        "functools",
        "hashlib",
        "importlib",
        "inspect",
        "io",
        "json",
        "logging",
        "multiprocessing",
        "operator",
        "os",
        "pathlib",
        "random",
        "re",
        "shutil",
        "socket",
        "sqlite3",
        "struct",
        "subprocess",
        "sys",
        "tempfile",
        "threading",
        "types",
        "typing",
        "warnings",
        "weakref",
    ]
)
OPEN = ("importlib.metadata", "logging.config", "logging.handlers")
"""Parts of those that are plain Python."""
_SETTLED = (
    "contextlib",
    "dataclasses",
    "datetime",
    "enum",
    "functools",
    "itertools",
    "math",
    "operator",
    "types",
    "typing",
    "warnings",
)
"""Which names these have depends on the version of Python alone."""
# Modules whose names are those of another.
ALIASES = {
    **{f"_{name}": name for name in ("codecs", "csv", "io", "operator", "socket", "struct", "weakref")},
    "_thread": "threading",
    "importlib.resources": "resources",
    "json.decoder": "json",
    "xml.etree.ElementTree": "_elementtree",
}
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
_INJECTED = ("curses", "signal", "ssl")
"""Their source is followed, but compiled code or `enum` puts more names into them."""
_NEEDS = {"idlelib": "tkinter", "turtle": "tkinter", "turtledemo": "tkinter"}


def is_closed(module: Module) -> bool:
    source = module.source
    return (
        source is None
        or (source.path is None and not source.is_package)
        or (
            source.is_stdlib and module.name.partition(".")[0] in _CLOSED and not module.name.startswith(OPEN)
        )
    )


def lacks(m: Machine, module: Module, name: str) -> bool:
    """Whether it is a standard module that is not followed, and has no such name here."""
    if not (module.source and module.is_standard):
        return False
    if module.name not in (*_CLOSED, *ALIASES) and (module.source.path or module.name == "readline"):
        return False
    real = _real(module)
    return real is not None and not hasattr(real, name) and not m.program.finder.find(f"{module.name}.{name}")


def exports(module: Module, name: str) -> bool:
    """Whether it is a standard module that is not followed, and a star takes the name from it here."""
    real = _real(module) if module.is_standard and module.name in _CLOSED else None
    return real is not None and name in getattr(real, "__all__", vars(real))


def has_after_all(module: Module, name: str) -> bool:
    """Whether it is a standard module that has the name here, though no statement of it binds that."""
    real = _real(module) if module.is_standard and module.name in _INJECTED else None
    return real is not None and not isinstance(vars(real).get(name, real), ModuleType)


def _real(module: Module) -> ModuleType | None:
    try:
        return importlib.import_module(module.name)
    except ImportError:  # This Python was built without it.
        return None


def surely_has(module: Module, name: str) -> bool | None:
    """None unless the version of Python alone decides it."""
    is_settled = module.is_standard and module.name in _SETTLED
    return hasattr(importlib.import_module(module.name), name) if is_settled else None


@functools.cache
def import_failure(name: str) -> type[ImportError] | None:
    """What importing the standard module raises here."""
    name = _NEEDS.get(name.partition(".")[0], name)
    for each in (each for each in _DELICATE if f"{name}.".startswith(f"{each}.")):
        try:
            with warnings.catch_warnings(action="ignore"):
                importlib.import_module(each)
        except ImportError as error:
            return ModuleNotFoundError if isinstance(error, ModuleNotFoundError) else ImportError
    return None
