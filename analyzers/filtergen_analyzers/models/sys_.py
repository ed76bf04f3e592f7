"""The interpreter's version, and the limits of floats, which are IEEE 754 doubles wherever CPython runs."""

from typing import Any, NamedTuple

from filtergen_analyzers.models import support
from filtergen_analyzers.models.partial_ import Partial

__all__ = [
    "audit",
    "flags",
    "float_info",
    "getdefaultencoding",
    "getfilesystemencoding",
    "getrecursionlimit",
    "implementation",
    "version_info",
]


class _FloatInfo(Partial):
    _steady_ = True
    _like_ = "tuple"
    max, min, epsilon = 1.7976931348623157e308, 2.2250738585072014e-308, 2.220446049250313e-16
    mant_dig, dig, radix, max_exp, min_exp, max_10_exp, min_10_exp = 53, 15, 2, 1024, -1021, 308, -307

    def __getitem__(self, at: Any) -> Any:
        return support.unmodelled("using sys.float_info as a tuple")

    __add__ = __radd__ = __mul__ = __rmul__ = __lt__ = __le__ = __gt__ = __ge__ = __getitem__

    def __len__(self) -> int:
        return 11


class _Flags(Partial):
    _steady_ = True
    _like_ = "tuple"

    def __getattr__(self, name: str) -> Any:
        if name not in ("ignore_environment", "isolated", "optimize", "bytes_warning", "debug", "verbose"):
            return support.unmodelled("this flag of the interpreter")
        support.assume(f"sys.flags.{name} is 0")
        return 0

    def __getitem__(self, *args: Any) -> Any:
        return support.unmodelled("using sys.flags as a tuple")

    __add__ = __radd__ = __mul__ = __rmul__ = __lt__ = __le__ = __gt__ = __ge__ = __len__ = __getitem__


class _Version(NamedTuple):
    major: int
    minor: int
    micro: int
    releaselevel: str
    serial: int


class _Implementation(Partial):
    _steady_ = True
    name = support.IMPLEMENTATION[0]
    version = _Version(*support.VERSION)


float_info, implementation, version_info = _FloatInfo(), _Implementation(), _Version(*support.VERSION)
flags = _Flags()


def getrecursionlimit() -> int:
    support.assume("the limit of recursion is the usual 1,000")
    return 1000


def getdefaultencoding() -> str:
    return "utf-8"


def getfilesystemencoding() -> str:
    support.assume("file names are encoded in UTF-8")
    return "utf-8"


def audit(event: str, /, *args: Any) -> None:
    support.assume("audit hooks return without raising")


def write(text: Any, to_output: bool) -> int:
    """The method of standard output or error. Only the second escapes what it cannot encode."""
    support.assume("standard output and error are open, and take UTF-8")
    if not isinstance(text, str):
        raise TypeError(support.roughly("write() takes a str"))
    if to_output:
        print(text, end="")
    return len(text)
