"""codecs, for text encodings."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["decode", "encode"]


def decode(obj: Any, encoding: str = "utf-8", errors: str = "strict") -> Any:
    return (
        obj.decode(encoding, errors)
        if isinstance(obj, (bytes, bytearray))
        else support.unmodelled("this codec")
    )


def encode(obj: Any, encoding: str = "utf-8", errors: str = "strict") -> Any:
    return obj.encode(encoding, errors) if isinstance(obj, str) else support.unmodelled("this codec")
