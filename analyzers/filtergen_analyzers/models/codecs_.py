"""codecs, for text encodings, hexadecimal, base64 and files in UTF-8."""

import base64
import binascii
import codecs
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.files_ import File
from filtergen_analyzers.models.partial_ import Partial

__all__ = ["decode", "encode", "getincrementaldecoder", "iterdecode", "lookup", "open"]

_HEX, _BASE64 = ("hex", "hex_codec"), ("base64", "base64_codec")


def decode(obj: Any, encoding: str = "utf-8", errors: str = "strict") -> Any:
    if support.is_constant(encoding) and encoding in _HEX and errors == "strict":
        return binascii.a2b_hex(obj)
    if not isinstance(obj, (bytes, bytearray)) or (support.is_importing() and not obj):
        return support.unmodelled("this codec")
    if support.is_constant(encoding) and encoding in _BASE64 and errors == "strict":
        return base64.decodebytes(obj)
    support.primitive("_codec_name", encoding)  # The method does not look the codec up if there is no data.
    return obj.decode(encoding, errors)


def encode(obj: Any, encoding: str = "utf-8", errors: str = "strict") -> Any:
    if support.is_constant(encoding) and encoding in _HEX and errors == "strict":
        return binascii.b2a_hex(obj)
    return obj.encode(encoding, errors) if isinstance(obj, str) else support.unmodelled("this codec")


def iterdecode(iterator: Any, encoding: Any, errors: Any = "strict") -> Any:
    """Each piece is decoded alone, so none may end inside a character."""
    support.settled("how a stream is decoded", (encoding, errors))
    codec = support.primitive("_codec_name", encoding)
    if errors != "strict" or codec not in ("utf-8", "utf-8-sig", "ascii", "iso8859-1", "cp1252"):
        support.unmodelled("this way to decode in pieces")
    for piece in iterator:
        if type(piece) is not bytes or (codec[:3] == "utf" and not piece[-1:].isascii() and _is_cut(piece)):
            support.unmodelled("a piece that is no bytes, or may end inside a character,")
        text = piece.decode(codec)
        codec = "utf-8" if piece and codec == "utf-8-sig" else codec
        if text:
            yield text


def _is_cut(piece: bytes) -> bool:
    return piece[-4:].decode("utf-8", "replace").endswith("\ufffd")


class _Decoder(Partial):
    """It keeps the start of a character that a piece ends in."""

    _like_ = "encodings.utf_8.IncrementalDecoder"

    def __init__(self, errors: Any = "strict") -> None:
        if errors not in ("strict", "replace", "ignore"):
            support.unmodelled("this way to decode in pieces")
        self._errors, self._kept = errors, b""

    def decode(self, input: Any, final: Any = False) -> Any:
        data = self._kept + input
        text, taken = codecs.utf_8_decode(data, self._errors, final)
        self._kept = data[taken:]
        return text

    def reset(self) -> None:
        self._kept = b""


def getincrementaldecoder(encoding: Any) -> Any:
    support.settled("how a stream is decoded", encoding)
    return (
        _Decoder if lookup(encoding).name == "utf-8" else support.unmodelled("this way to decode in pieces")
    )


class CodecInfo:
    _steady_ = True

    def __init__(self, name: str) -> None:
        self.name = name

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a codec")

    def __getitem__(self, at: Any) -> Any:
        return support.unmodelled("the functions of a codec")


def lookup(encoding: Any, /) -> CodecInfo:
    return CodecInfo(support.primitive("_codec_name", encoding))


class _Recoded(File):
    _like_ = "codecs.StreamReaderWriter"

    def write(self, data: Any, /) -> Any:
        super().write(data)

    def writelines(self, given: Any, /) -> None:
        self.write("".join(given))

    @property
    def mode(self) -> Any:
        return support.unmodelled("the mode of a file of codecs")


def open(filename: Any, mode: Any = "r", encoding: Any = None, errors: Any = "strict") -> Any:
    support.settled("how a file is opened", (mode, encoding, errors))
    plain = mode in ("r", "w", "a", "rb", "wb", "ab") and encoding in ("utf-8", "utf8", "UTF-8")
    if not plain or support.is_importing() or support.is_input_path(filename):
        support.unmodelled("this use of codecs.open")
    return _Recoded(support.use_path(filename, "file"), mode[0], encoding, errors)
