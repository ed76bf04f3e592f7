"""codecs, for text encodings."""

from typing import Any

from filtergen_analyzers.models import support

__all__ = ["decode", "encode", "lookup"]


def decode(obj: Any, encoding: str = "utf-8", errors: str = "strict") -> Any:
    if not isinstance(obj, (bytes, bytearray)):
        return support.unmodelled("this codec")
    support.primitive("_codec_name", encoding)  # The method does not look the codec up if there is no data.
    return obj.decode(encoding, errors)


def encode(obj: Any, encoding: str = "utf-8", errors: str = "strict") -> Any:
    return obj.encode(encoding, errors) if isinstance(obj, str) else support.unmodelled("this codec")


class CodecInfo:
    def __init__(self, name: str) -> None:
        self.name = name

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a codec")

    def __getitem__(self, at: Any) -> Any:
        return support.unmodelled("the functions of a codec")


def lookup(encoding: Any, /) -> CodecInfo:
    return CodecInfo(support.primitive("_codec_name", encoding))
