"""Writing a pickle to a file. Reading one runs code, and is a sink."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.files_ import File

__all__ = ["dump"]


def dump(obj: Any, file: Any, protocol: Any = None) -> None:
    support.settled("the protocol of a pickle", protocol)
    if protocol not in (None, -1, 4, 5) or not isinstance(file, File) or not support.is_all_data(obj):
        support.unmodelled("pickling this, or to this place,")
    # A copy goes through the same parts, as deeply, and fails on the same ones.
    support.hand_over(support.deep_copy(obj))
    file.write(b"")
