"""json: streams, decoders, and the hooks that are called while a text is read."""

from io import StringIO
from json import dumps, loads
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.files_ import File

__all__ = ["JSONDecoder", "dump", "load"]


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
        self._plain = not (parse_float or parse_int or parse_constant)
        self._plain = self._plain and object_hook is None and object_pairs_hook is None
        self._strict, self._table, self._pairs = bool(strict), object_hook, object_pairs_hook
        self._float, self._int, self._constant = (
            parse_float or float,
            parse_int or int,
            parse_constant or float,
        )

    def __init_subclass__(cls) -> None:
        support.unmodelled("a subclass of JSONDecoder")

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
            if self._pairs is not None:
                return self._pairs(pairs)
            return dict(pairs) if self._table is None else self._table(dict(pairs))
        if not isinstance(token, bytes):
            return token
        number = token.decode("ascii")
        if number in ("NaN", "Infinity", "-Infinity"):
            return self._constant(number)
        return self._int(number) if number.lstrip("-").isdigit() else self._float(number)

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a JSONDecoder")

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            support.unmodelled("changing a JSONDecoder")
        support.set_field(self, name, value)


def loads_with(s: Any, *, cls: Any = None, **options: Any) -> Any:
    if cls is not None:
        return support.unmodelled("a decoder class")
    return JSONDecoder(**options)._read(s)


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
