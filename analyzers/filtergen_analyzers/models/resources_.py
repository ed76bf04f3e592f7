"""The files that come with a package: importlib.resources, and pkgutil.get_data."""

import io
import os
from pathlib import Path
from typing import Any

from filtergen_analyzers.models import support

__all__ = ["files", "open_binary", "open_text", "read_binary", "read_text"]


def files(package: Any, /) -> Any:
    return Path(support.package_folder(package))


def _file(package: Any, resource: Any) -> Any:
    if type(resource) is not str or "/" in resource:
        support.unmodelled("this name of a resource")
    return files(package) / resource


def open_binary(package: Any, resource: Any) -> Any:
    return _file(package, resource).open("rb")


def open_text(package: Any, resource: Any, encoding: Any = "utf-8", errors: Any = "strict") -> Any:
    return _file(package, resource).open("r", -1, encoding, errors)


def read_binary(package: Any, resource: Any) -> Any:
    return open_binary(package, resource).read()


def read_text(package: Any, resource: Any, encoding: Any = "utf-8", errors: Any = "strict") -> Any:
    return open_text(package, resource, encoding, errors).read()


def get_data(package: Any, resource: Any) -> Any:
    if type(package) is not str or type(resource) is not str:
        support.unmodelled("this name of a resource")
    return open(f"{support.package_folder(package)}{os.sep}{resource}", "rb").read()


def opened(
    data: bytes,
    mode: Any = "r",
    buffering: Any = -1,
    encoding: Any = None,
    errors: Any = None,
    newline: Any = None,
) -> Any:
    """A file with these contents, while a module loads."""
    if mode == "rb" and buffering == -1 and encoding is errors is newline is None:
        return io.BytesIO(data)
    if mode not in ("r", "rt") or buffering != -1 or newline not in (None, "", "\n"):
        support.unmodelled("this mode of a file")
    if encoding is None and not data.isascii():
        support.assume("the default encoding of text files is UTF-8")
    try:
        return io.StringIO(data.decode(encoding or "utf-8", errors or "strict"), newline)
    except (UnicodeError, LookupError):
        return support.unmodelled("a file that cannot be decoded")
