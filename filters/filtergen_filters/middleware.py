"""ASGI and WSGI middleware that run filters on the bodies of requests.

An accepted body reaches the application byte for byte. Any other request to a listed route is answered
here, and logged on the logger `filtergen.middleware`.
"""

import asyncio
import io
from collections import deque
from collections.abc import Awaitable, Callable, Iterable, Mapping, MutableMapping
from typing import Any
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from filtergen_filters._screening import Filter, Refusal, Request, Screen

__all__ = ["ASGIMiddleware", "WSGIMiddleware"]

_Message = MutableMapping[str, Any]
_Receive = Callable[[], Awaitable[_Message]]
_Send = Callable[[_Message], Awaitable[None]]
_MAX_BODY = 1 << 20
_PIECE = 1 << 16


class ASGIMiddleware:
    """For FastAPI, Starlette, Quart, Django and the like.

    Args:
        app: The application to protect.
        routes: A filter module for each route, as in `{"POST /orders/{id}": order_filter}`.
        max_body: The longest body, in bytes, that those routes take.
        monitor: Only log what would be refused, and pass every request on.
    """

    def __init__(
        self,
        app: Callable[[Any, Any, Any], Awaitable[None]],
        routes: Mapping[str, Filter],
        *,
        max_body: int = _MAX_BODY,
        monitor: bool = False,
    ) -> None:
        self._app = app
        self._screen = Screen(routes, max_body, monitor)

    async def __call__(self, scope: _Message, receive: _Receive, send: _Send) -> None:
        if scope["type"] != "http" or not (filters := self._screen.filters(request := _asgi_request(scope))):
            return await self._app(scope, receive, send)
        body = bytearray()
        pending: deque[_Message] = deque()
        more, begun = True, False
        try:
            self._screen.declared_length(request)
            while more:
                message = await receive()
                if message["type"] != "http.request":
                    pending.append(message)
                    raise Refusal(400, "the body was cut short")
                body += message.get("body", b"")
                more, begun = message.get("more_body", False), True
                self._screen.require_room(len(body))
            await _aside(lambda: self._screen.inspect(request, filters, bytes(body)))
        except Refusal as refusal:
            if self._screen.enforces(request, refusal):
                return None if pending else await _answer(refusal, send)
        if begun:
            pending.appendleft({"type": "http.request", "body": bytes(body), "more_body": more})

        async def replay() -> _Message:
            return pending.popleft() if pending else await receive()

        return await self._app(scope, replay, send)


def _asgi_request(scope: _Message) -> Request:
    def header(name: str) -> str:
        values = (value for key, value in scope["headers"] if key.lower() == name.encode())
        return b",".join(values).decode("latin-1")

    # Servers differ on whether `path` starts with `root_path`.
    path, root = scope["path"], scope.get("root_path", "")
    return Request(scope["method"], [path, path.removeprefix(root), root + path], header)


async def _aside(work: Callable[[], None]) -> None:
    """A filter may take its whole budget of steps, and other requests should not wait for that."""
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return work()
    return await asyncio.to_thread(work)


async def _answer(refusal: Refusal, send: _Send) -> None:
    headers = [(name.encode(), value.encode()) for name, value in refusal.headers]
    await send({"type": "http.response.start", "status": refusal.status.value, "headers": headers})
    await send({"type": "http.response.body", "body": refusal.body})


class WSGIMiddleware:
    """For Flask, Django and the like. Its arguments are those of `ASGIMiddleware`."""

    def __init__(
        self,
        app: WSGIApplication,
        routes: Mapping[str, Filter],
        *,
        max_body: int = _MAX_BODY,
        monitor: bool = False,
    ) -> None:
        self._app = app
        self._screen = Screen(routes, max_body, monitor)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        request = _wsgi_request(environ)
        if not (filters := self._screen.filters(request)):
            return self._app(environ, start_response)
        try:
            self._screen.inspect(request, filters, self._read(environ, request))
        except Refusal as refusal:
            if self._screen.enforces(request, refusal):
                start_response(f"{refusal.status.value} {refusal.status.phrase}", refusal.headers)
                return [refusal.body]
        return self._app(environ, start_response)

    def _read(self, environ: WSGIEnvironment, request: Request) -> bytes:
        """The body. Whatever happens, it leaves a stream in `environ` that gives the same bytes again."""
        stream, length = environ["wsgi.input"], self._screen.declared_length(request)
        chunked = bool(request.header("transfer-encoding"))
        if environ.get("wsgi.input_terminated") and (chunked or length is None):
            length = None
        elif chunked:
            raise Refusal(411, "this server needs a Content-Length")
        else:
            length = length or 0
        most = self._screen.max_body + 1 if length is None else length
        body = bytearray()
        environ["wsgi.input"] = io.BufferedReader(_Resumed(body, stream))
        try:
            while len(body) < most and (piece := stream.read(min(_PIECE, most - len(body)))):
                body += piece
        except (OSError, ValueError) as error:
            raise Refusal(400, "the body cannot be read", str(error)) from error
        self._screen.require_room(len(body))
        environ["wsgi.input"] = io.BytesIO(body)
        if length is not None and len(body) < length:
            raise Refusal(400, "the body was cut short")
        # A framework that ignores chunks would otherwise hand over an empty body, which was not checked.
        environ["CONTENT_LENGTH"] = str(len(body))
        if request.header("transfer-encoding").strip().lower() == "chunked":
            del environ["HTTP_TRANSFER_ENCODING"]
        return bytes(body)


def _wsgi_request(environ: WSGIEnvironment) -> Request:
    def header(name: str) -> str:
        key = name.upper().replace("-", "_")
        return str(environ.get(key if key in ("CONTENT_TYPE", "CONTENT_LENGTH") else f"HTTP_{key}") or "")

    root, path = (
        environ.get(key, "").encode("latin-1", "replace").decode(errors="replace")
        for key in ("SCRIPT_NAME", "PATH_INFO")
    )
    return Request(environ["REQUEST_METHOD"], [root + path, path], header)


class _Resumed(io.RawIOBase):
    """What was taken from a stream, and then the rest of it."""

    def __init__(self, taken: bytearray, rest: InputStream) -> None:
        self._taken, self._rest = taken, rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self._taken[: len(buffer)] or self._rest.read(len(buffer))
        del self._taken[: len(buffer)]
        buffer[: len(piece)] = piece
        return len(piece)
