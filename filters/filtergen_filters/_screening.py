"""Decides about one HTTP request, whatever the protocol between server and application.

A filter's proof is about a value, and a request is bytes. So a request passes only if every usual way to
decode it gives the one value that the filter saw, and a route covers every spelling that a router may
take for it.
"""

import io
import json
import logging
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any, NoReturn, Protocol
from urllib.parse import unquote

_LOG = logging.getLogger("filtergen.middleware")
_KINDS = ("bytes", "stream", "text", "json")
_ROUTE = re.compile(r"(?:([A-Za-z]+(?:,\s*[A-Za-z]+)*)\s+)?(/.*)")
_PARAMETER = re.compile(r"(\{[^{}]*\}|<[^<>]*>)")
_TOKEN = r"[a-z0-9!#$%&'*+.^_`|~-]+"
_MEDIA = re.compile(rf'({_TOKEN}/{_TOKEN})((?:[ \t]*;[ \t]*{_TOKEN}=(?:{_TOKEN}|"[^"\\;]*"))*)[ \t]*;?')
_JSON_MEDIA = re.compile(r"application/(?:.+\+)?json")
_AGREE_ON_ASCII = frozenset(["us-ascii", "ascii", "iso-8859-1", "latin-1", "latin1", "windows-1252"])


class Filter(Protocol):
    """A module that `filtergen analyze` wrote."""

    KIND: str

    def accepts(self, value: Any, /) -> bool: ...

    def explain(self, value: Any, /) -> str | None: ...


class Refusal(Exception):
    """The client is told the `message`. Only the log has the `detail`, which may quote the code."""

    def __init__(self, status: int, message: str, detail: str | None = None) -> None:
        super().__init__(f"{message}: {detail}" if detail else message)
        self.status = HTTPStatus(status)
        self.body = json.dumps({"error": message}).encode()
        self.headers = [("content-type", "application/json"), ("content-length", str(len(self.body)))]


@dataclass(frozen=True)
class Request:
    """`paths` are the ways to read its path. `header` gives all values of a lower-case name, with commas."""

    method: str
    paths: Sequence[str]
    header: Callable[[str], str]


@dataclass(frozen=True)
class _Route:
    methods: frozenset[str]
    pattern: re.Pattern[str]
    filter: Filter


class Screen:
    def __init__(self, routes: Mapping[str, Filter], max_body: int, monitor: bool) -> None:
        if not isinstance(routes, Mapping) or not routes:
            raise ValueError(
                f'routes is {routes!r}; expected a mapping like {{"POST /orders": order_filter}}'
            )
        if type(max_body) is not int or max_body < 0:
            raise ValueError(f"max_body is {max_body!r}; expected a number of bytes")
        if type(monitor) is not bool:
            raise ValueError(f"monitor is {monitor!r}; expected True or False")
        self._routes = [_route(name, module) for name, module in routes.items()]
        self.max_body = max_body
        self._monitor = monitor

    def filters(self, request: Request) -> list[Filter]:
        """Of every route that the request may reach, since only the router knows which one wins."""
        method = request.method.upper()
        routes = [each for each in self._routes if not each.methods or method in each.methods]
        paths = {each for path in request.paths for each in _spellings(path)} if routes else set()
        return [each.filter for each in routes if any(map(each.pattern.fullmatch, paths))]

    def declared_length(self, request: Request) -> int | None:
        if not (length := request.header("content-length").strip()):
            return None
        if not re.fullmatch(r"[0-9]{1,19}", length):
            raise Refusal(400, "Content-Length is not one number")
        self.require_room(int(length))
        return int(length)

    def require_room(self, length: int) -> None:
        if length > self.max_body:
            raise Refusal(413, f"the body is larger than {self.max_body} bytes")

    def inspect(self, request: Request, filters: Iterable[Filter], body: bytes) -> None:
        """Raises a `Refusal` unless every filter accepts."""
        if request.header("content-encoding").strip().lower() not in ("", "identity"):
            raise Refusal(415, "the body must have no Content-Encoding")
        if request.header("transfer-encoding").strip().lower() not in ("", "chunked"):
            raise Refusal(400, "the only Transfer-Encoding allowed is chunked")
        for module in filters:
            value = _value(module.KIND, request.header("content-type"), body)
            try:
                if module.accepts(value) is True:
                    continue
                reason = module.explain(value)
            except Exception as error:
                raise Refusal(500, "the input cannot be checked", repr(error)) from error
            raise Refusal(422, "the input was rejected", reason)

    def enforces(self, request: Request, refusal: Refusal) -> bool:
        """Logs the refusal, and tells whether to act on it."""
        verb = "would refuse" if self._monitor else "refused"
        _LOG.warning(
            "%s %a with %d: %s",
            verb,
            f"{request.method} {request.paths[0]}"[:200],
            refusal.status,
            ascii(str(refusal))[1:-1] if not str(refusal).isprintable() else str(refusal),
        )
        return not self._monitor


def _route(name: str, module: Filter) -> _Route:
    if not isinstance(name, str) or not (parts := _ROUTE.fullmatch(name.strip())) or "?" in name:
        raise ValueError(f'the route {name!r} is not like "POST /orders" or "PUT,PATCH /orders/{{id}}"')
    kind = getattr(module, "KIND", None)
    if kind == "path":
        raise ValueError(f"the filter for {name!r} takes a file's path, not a body; use its guard instead")
    if kind not in _KINDS or not all(
        callable(getattr(module, each, None)) for each in ("accepts", "explain")
    ):
        raise TypeError(f"the filter for {name!r} is {module!r}; expected a module that filtergen wrote")
    methods = frozenset(re.findall("[A-Z]+", (parts[1] or "").upper()))
    pattern = ""
    for at, piece in enumerate(_PARAMETER.split(re.sub("/+", "/", parts[2]).rstrip("/"))):
        if at % 2 == 0:
            if re.search("[{}<>*]", piece):
                raise ValueError(f"in the route {name!r}, write a variable part as {{name}} or {{name:path}}")
            pattern += re.escape(piece)
        else:
            pattern += ".*" if piece.endswith(":path}") or piece.startswith("<path:") else "[^/]*"
    # Routers answer HEAD with the handler of GET.
    methods |= {"HEAD"} if "GET" in methods else set()
    return _Route(methods, re.compile(f"{pattern}/?", re.IGNORECASE | re.DOTALL), module)


def _spellings(path: str) -> set[str]:
    """As it is, and as routers tidy it. Even a final newline matters: `$` in a pattern matches before it."""
    found = {path, unquote(path)}
    found |= {each.rstrip() for each in found}
    found |= {re.sub(";[^/]*", "", each.replace("\\", "/")) for each in found}
    found |= {re.sub("/+", "/", f"/{each}/") for each in found}
    return found | {_resolved(each) for each in found}


def _resolved(path: str) -> str:
    kept: list[str] = []
    for part in path.split("/"):
        if part == "..":
            del kept[-1:]
        elif part not in ("", "."):
            kept.append(part)
    return "/" + "".join(f"{part}/" for part in kept)


def _value(kind: str, content_type: str, body: bytes) -> object:
    if kind in ("bytes", "stream"):
        return body if kind == "bytes" else io.BytesIO(body)
    media = _MEDIA.fullmatch(content_type.strip().lower() or "text/plain")
    if media is None:
        raise Refusal(415, "Content-Type is not one media type")
    # Under another type a framework hands over raw bytes, a form or nothing.
    if kind == "json" and not _JSON_MEDIA.fullmatch(media[1]):
        raise Refusal(415, "Content-Type must be application/json")
    for charset in re.findall(r'charset[^=;]*="?([^";\s]*)', media[2]):
        if charset not in ("utf-8", "utf8") and not (charset in _AGREE_ON_ASCII and body.isascii()):
            raise Refusal(415, "the charset must be utf-8")
    try:
        text = body.decode()
    except UnicodeDecodeError:
        raise Refusal(400, "the body is not UTF-8") from None
    if kind == "text":
        return text
    try:
        return json.loads(text, object_pairs_hook=_object, parse_constant=_constant)
    except (ValueError, RecursionError) as error:
        raise Refusal(400, "the body is not JSON", str(error)) from None


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(found := dict(pairs)) < len(pairs):
        raise Refusal(400, "a JSON object repeats a key")
    return found


def _constant(name: str) -> NoReturn:
    raise ValueError(f"it holds {name}")
