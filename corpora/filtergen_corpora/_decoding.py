"""From stored bytes to values. Nothing is repaired: the filter must see what the target would."""

import json


class Undecodable(Exception):
    """The cause, and its line counted from the start of what was being decoded."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.line = line


def text(data: bytes) -> str:
    """UTF-8, with line ends, white space and any byte-order mark kept."""
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        raise _misencoded(error, "; save it as UTF-8, or use --as bytes") from None


def json_source(data: bytes) -> str:
    """Decoded as `json.loads` decodes bytes: UTF-8, -16 or -32, without the byte-order mark."""
    try:
        return data.decode(json.detect_encoding(data), "surrogatepass")
    except UnicodeDecodeError as error:
        raise _misencoded(error, "; save it as UTF-8") from None


def json_value(source: str) -> object:
    if not source.strip():
        raise Undecodable("not valid JSON: it is empty")
    try:
        return json.loads(source)
    except json.JSONDecodeError as error:
        cause = f"not valid JSON: {error.msg.removesuffix(' at')} at column {error.colno}"
        raise Undecodable(cause, error.lineno) from None
    except RecursionError:
        raise Undecodable("JSON nested too deeply for Python to read") from None
    except ValueError:
        raise Undecodable("JSON with an integer too long for Python to read") from None


def _misencoded(error: UnicodeDecodeError, advice: str) -> Undecodable:
    line = error.object[: error.start].decode(error.encoding, "replace").count("\n") + 1
    if error.object.startswith((b"\xff\xfe", b"\xfe\xff")) and error.encoding == "utf-8":
        return Undecodable(f"not UTF-8: it starts with the byte-order mark of UTF-16{advice}", line)
    return Undecodable(f"not {error.encoding.upper()}: byte 0x{error.object[error.start]:02x}{advice}", line)
