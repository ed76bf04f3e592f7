"""json: streams, decoders, and the hooks that are called while a text is read."""

from io import StringIO
from json import dumps, loads
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.files_ import File

__all__ = ["JSONDecoder", "dump", "load"]

_HOOKS = ("object_hook", "object_pairs_hook", "parse_float", "parse_int", "parse_constant")
_RESERVED = (
    *("_plain", "_strict", "_float", "_int", "_constant", "_read", "_built"),
    *("raw_decode", "scan_once", "memo", "strict", "parse_object", "parse_array", "parse_string"),
    *("__getattr__", "__getattribute__", "__setattr__", "__init_subclass__", *_HOOKS),
)
"""The attributes through which a decoder or its model reads."""


class JSONDecoder:
    def __init__(
        self,
        *,
        object_hook: Any = None,
        parse_float: Any = None,
        parse_int: Any = None,
        parse_constant: Any = None,
        strict: Any = True,
        object_pairs_hook: Any = None,
    ) -> None:
        numbers = not (parse_float or parse_int or parse_constant)
        support.set_field(self, "_plain", numbers and object_hook is None and object_pairs_hook is None)
        support.set_field(self, "_strict", bool(strict))
        support.set_field(self, "object_hook", object_hook)
        support.set_field(self, "object_pairs_hook", object_pairs_hook)
        support.set_field(self, "_float", parse_float or float)
        support.set_field(self, "_int", parse_int or int)
        support.set_field(self, "_constant", parse_constant or float)

    def __init_subclass__(cls) -> None:
        for name in vars(cls):
            if len(cls.__bases__) > 1 or (name in _RESERVED and name not in _HOOKS[:2]):
                support.unmodelled("a subclass of JSONDecoder that changes how it reads")

    def decode(self, s: Any) -> Any:
        return self._read(s) if isinstance(s, str) else support.unmodelled("decoding what is not text")

    def raw_decode(self, s: Any, idx: int = 0) -> Any:
        if not (self._plain and isinstance(s, str) and type(idx) is int):
            support.unmodelled("raw_decode with hooks, or of what is not text")
        return support.primitive("_json_start", s, self._strict, idx)

    def _read(self, text: Any) -> Any:
        if self._plain:
            return support.primitive("_json_lax", text, self._strict)
        try:
            tokens = support.primitive("_json_tokens", text, self._strict)
        except Exception:
            return support.unmodelled("calling hooks on the first part of malformed JSON")
        try:
            return self._built(tokens)
        except StopIteration:
            return support.unmodelled("a hook that raises StopIteration")

    def _built(self, token: Any) -> Any:
        if isinstance(token, list):
            return [self._built(each) for each in token]
        if isinstance(token, tuple):
            pairs = [(key, self._built(each)) for key, each in token]
            if self.object_pairs_hook is not None:
                return self.object_pairs_hook(pairs)
            return dict(pairs) if self.object_hook is None else self.object_hook(dict(pairs))
        if not isinstance(token, bytes):
            return token
        number = token.decode("ascii")
        if number in ("NaN", "Infinity", "-Infinity"):
            return self._constant(number)
        return self._int(number) if number.lstrip("-").isdigit() else self._float(number)

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a JSONDecoder")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in _RESERVED:
            support.unmodelled("changing a JSONDecoder")
        support.set_field(self, name, value)


def loads_with(s: Any, *, cls: Any = None, **options: Any) -> Any:
    if cls is None or cls is JSONDecoder:
        return JSONDecoder(**options)._read(s)
    if type(s) is not str or s.startswith("\ufeff"):
        return support.unmodelled("giving a decoder class what is not plain text")
    return cls(
        **{name: each for name, each in options.items() if each is not None or name not in _HOOKS}
    ).decode(s)


def dump(obj: Any, fp: Any, **options: Any) -> None:
    """The real one writes piece by piece, which shows only in a stream in memory, and after an error."""
    if isinstance(fp, File):
        fp.flush()
        fp.write(dumps(obj, **options))
        return
    if type(fp) is not StringIO or fp.closed:
        support.unmodelled("json.dump into this object")
    try:
        text = dumps(obj, **options)
    except Exception as error:
        if support.is_handled(error):
            support.unmodelled("a stream into which json.dump has failed")
        raise
    fp.write(text)


def load(fp: Any, **options: Any) -> Any:
    return loads(fp.read(), **options)
