"""Real FastAPI and Flask applications, on loopback servers that the tests start."""

import asyncio
import gzip
import http.client
import io
import json
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from types import ModuleType, SimpleNamespace
from wsgiref.util import setup_testing_defaults

import fastapi
import flask
import pytest
import uvicorn
from werkzeug.serving import make_server

import filtergen
from filtergen_filters.middleware import ASGIMiddleware, WSGIMiddleware

TARGETS = """\
def share(order):
    return order["total"] // order["count"]

def first(data: bytes):
    return 100 // data[0]

def number(text: str):
    return int(text)

def head(stream):
    return stream.read(1)[0]
"""
BENIGN, HARMFUL = b'{ "total": 9,\r\n"count": 3, "to": "Zo\xc3\xab"}', b'{"total": 9, "count": 0}'
JSON = {"Content-Type": "application/json"}
CAP = 200_000


@pytest.fixture(scope="module")
def routes(tmp_path_factory):
    file = tmp_path_factory.mktemp("targets") / "targets.py"
    file.write_text(TARGETS)

    def derived(entry, value):
        module = ModuleType(entry)
        exec(filtergen.analyze(file, [value] * 3, entry=entry).source, vars(module))
        return module

    share = derived("share", json.loads(BENIGN))
    return {
        "POST /share": share,
        "post, put /shops/{shop}/share": share,
        "POST /tree/<path:rest>": share,
        "POST /café": share,
        "POST /first": derived("first", b"a"),
        "POST /number": derived("number", "12"),
        "POST /head": derived("head", io.BytesIO(b"a")),
    }


@contextmanager
def fastapi_server(seen, **options):
    app = fastapi.FastAPI()
    app.add_middleware(ASGIMiddleware, **options)

    async def handler(request: fastapi.Request):
        seen.append(await request.body())

    for path in ("/share", "/shops/{shop}/share", "/tree/{rest:path}", "/café", "/first", "/number", "/head"):
        app.post(path)(handler)
    app.post("/free")(handler)
    server = uvicorn.Server(uvicorn.Config(app, log_config=None))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        yield listener.getsockname()[1]
        server.should_exit = True
        thread.join()


@contextmanager
def flask_server(seen, **options):
    app = flask.Flask("shop")
    app.wsgi_app = WSGIMiddleware(app.wsgi_app, **options)

    def handler(**_):
        seen.append(flask.request.get_data())
        return ""

    for path in ("/share", "/shops/<shop>/share", "/tree/<path:rest>", "/café", "/first", "/number", "/head"):
        app.post(path)(handler)
    app.post("/free")(handler)
    server = make_server("127.0.0.1", 0, app, threaded=True)
    thread = threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True)
    thread.start()
    yield server.port
    server.shutdown()
    thread.join()


@pytest.fixture(scope="module", params=[fastapi_server, flask_server], ids=["fastapi", "flask"])
def servers(request, routes):
    seen = []
    with (
        request.param(seen, routes=routes, max_body=CAP) as enforcing,
        request.param(seen, routes=routes, max_body=CAP, monitor=True) as monitoring,
    ):
        yield SimpleNamespace(seen=seen, ports=(enforcing, monitoring))


@pytest.fixture
def post(servers):
    """Gives the status, and the bodies that reached a handler."""

    def post(path, body, headers=JSON, *, chunked=False, monitor=False, method="POST"):
        servers.seen.clear()
        if chunked:
            step = max(7, len(body) // 9)
            pieces = [body[at : at + step] for at in range(0, len(body), step)]
            body = b"".join(b"%x\r\n%s\r\n" % (len(each), each) for each in [*pieces, b""])
        framing = ("Transfer-Encoding", "chunked") if chunked else ("Content-Length", len(body))
        connection = http.client.HTTPConnection("127.0.0.1", servers.ports[monitor], timeout=60)
        connection.putrequest(method, path)
        for header in (*(headers.items() if isinstance(headers, dict) else headers), framing):
            connection.putheader(*header)
        connection.endheaders(body)
        response = connection.getresponse()
        post.answer = response.read()
        connection.close()
        return response.status, list(servers.seen)

    return post


@pytest.mark.parametrize("chunked", [False, True], ids=["whole", "chunked"])
@pytest.mark.parametrize(
    ("path", "benign", "harmful"),
    [
        ("/share", BENIGN, HARMFUL),
        ("/first", bytes(range(1, 256)) * 700, b"\0" * 30),
        ("/number", "１２".encode(), "²".encode()),  # noqa: RUF001
        ("/head", b"\xff\r\n", b""),
    ],
    ids=["json", "bytes", "text", "stream"],
)
def test_benign_arrives_unchanged_and_harmful_never(post, path, benign, harmful, chunked):
    assert post(path, benign, chunked=chunked) == (200, [benign])
    assert post(path, harmful, chunked=chunked) == (422, [])
    assert post("/free", harmful, chunked=chunked) == (200, [harmful])


def test_only_the_log_learns_of_the_code(post, caplog):
    post("/share", HARMFUL)
    assert json.loads(post.answer) == {"error": "the input was rejected"}
    assert "refused 'POST /share' with 422: the input was rejected: targets.py:2" in caplog.text


@pytest.mark.parametrize("chunked", [False, True], ids=["whole", "chunked"])
def test_the_cap_is_exact(post, chunked):
    assert post("/first", b"a" * CAP, chunked=chunked) == (200, [b"a" * CAP])
    assert post("/first", b"a" * (CAP + 1), chunked=chunked) == (413, [])


@pytest.mark.parametrize("chunked", [False, True], ids=["whole", "chunked"])
@pytest.mark.parametrize(
    ("body", "status"),
    [(HARMFUL, 422), (b"{", 400), (bytes(range(256)) * 2000, 413)],
    ids=["harmful", "broken", "large"],
)
def test_monitoring_only_logs(post, caplog, body, status, chunked):
    assert post("/share", body, chunked=chunked, monitor=True) == (200, [body])
    assert f"would refuse 'POST /share' with {status}" in caplog.text


def test_a_body_that_could_be_read_in_two_ways_is_refused(post):
    def typed(value):
        return {"Content-Type": value}

    for path, body, headers, status in [
        ("/share", b'{"total": 9, "count": 0, "c\\u006funt": 3}', JSON, 400),
        ("/share", b'{"total": NaN, "count": 3}', JSON, 400),
        ("/share", b"\xef\xbb\xbf" + BENIGN, JSON, 400),
        ("/share", '{"total": 9, "count": 3}'.encode("utf-16-le"), JSON, 400),
        ("/share", b"[" * 100_000, JSON, 400),
        ("/share", b"9" * 5000, JSON, 400),
        ("/share", b"", JSON, 400),
        ("/share", gzip.compress(BENIGN), {**JSON, "Content-Encoding": "gzip"}, 415),
        (
            "/first",
            gzip.compress(b"\0"),
            [("Content-Encoding", "identity"), ("Content-Encoding", "gzip")],
            415,
        ),
        ("/share", BENIGN, {}, 415),
        ("/share", BENIGN, typed("application/x-www-form-urlencoded"), 415),
        ("/share", BENIGN, typed("application/json; charset=latin-1"), 415),
        ("/share", BENIGN, typed("application/json; charset=utf-8; charset=utf-7"), 415),
        ("/share", BENIGN, typed("application/json; charset*=utf-8''utf-7"), 415),
        ("/share", BENIGN, typed("application/json, text/plain"), 415),
        ("/number", b"12", typed("text/plain; CHARSET=utf-16"), 415),
        ("/number", b"1\xff", {}, 400),
    ]:
        assert post(path, body, headers) == (status, []), (body[:50], headers)
    for value in ('Application/JSON;charset="UTF-8"', "application/merge-patch+json; v=1"):
        assert post("/share", BENIGN, typed(value)) == (200, [BENIGN])
    assert post("/number", b"12", typed("text/plain; charset=ISO-8859-1")) == (200, [b"12"])


def test_every_spelling_of_a_route_is_filtered(post):
    reaching = ["/share?a=/b", "/%73hare", "/shops/7/share", "/shops/../share", "/shops/;/share"]
    reaching += ["/shops/%0A/share", "/shops/%252F/share", "/tree/a/../../b", "/caf%C3%A9"]
    for path in reaching:
        assert post(path, BENIGN) == (200, [BENIGN]), path
    others = ["/share/", "/share%0A", "//share", "/SHARE", "/./share", "/a/../share", "/share;v=1", "/tree/"]
    for path in [*reaching, *others, "/shops//7/share", "/shops%2F7/share"]:
        assert post(path, HARMFUL) == (422, []), path
    assert post("/share", HARMFUL, method="post") in [(422, []), (400, [])]
    assert post("/shops/7/share", HARMFUL, method="PUT") == (422, [])
    assert post("/share", HARMFUL, method="PUT") == (405, [])
    assert post("/shared", HARMFUL) == (404, [])


def wsgi(routes, body, **environ):
    """A status, or the body that an application which goes by CONTENT_LENGTH reads."""
    answers = []

    def app(environ, start_response):
        answers.append(environ["wsgi.input"].read(int(environ.get("CONTENT_LENGTH") or 0)))

    environ = {"REQUEST_METHOD": "POST", "PATH_INFO": "/first", "wsgi.input": io.BytesIO(body), **environ}
    setup_testing_defaults(environ)
    WSGIMiddleware(app, routes)(environ, lambda status, headers: answers.append(int(status[:3])))
    return answers


def test_wsgi_framing(routes):
    chunked = {"HTTP_TRANSFER_ENCODING": "chunked"}
    assert wsgi(routes, b"abc", CONTENT_LENGTH="2") == [b"ab"]
    assert wsgi(routes, b"abc", **chunked, **{"wsgi.input_terminated": True}) == [b"abc"]
    assert wsgi(routes, b"abc", **chunked) == [411]
    assert wsgi(routes, b"abc") == [422]
    for length in ("4", "-1", "3, 3", "0x3"):
        assert wsgi(routes, b"abc", CONTENT_LENGTH=length) == [400]
    assert wsgi(routes, b"\0", CONTENT_LENGTH="1", SCRIPT_NAME="/api") == [422]
    assert wsgi(routes, b"\0", CONTENT_LENGTH="1", SCRIPT_NAME="/first", PATH_INFO="") == [422]


def asgi(routes, messages, **scope):
    answers = []

    async def receive():
        return messages.pop(0)

    async def send(message):
        answers.extend([message["status"]] if "status" in message else [])

    async def app(scope, receive, send):
        answers.append("reached")

    scope = {"type": "http", "method": "POST", "path": "/first", "headers": [], **scope}
    asyncio.run(ASGIMiddleware(app, routes)(scope, receive, send))
    return answers


def test_asgi_framing(routes):
    start = {"type": "http.request", "body": b"a", "more_body": True}
    assert asgi(routes, [start, {"type": "http.request"}]) == ["reached"]
    assert asgi(routes, [start, {"type": "http.disconnect"}]) == []
    assert asgi(routes, [{"type": "http.request"}], path="/api/first", root_path="/api") == [422]
    assert asgi(routes, [], headers=[(b"content-length", b"99999999")]) == [413]
    assert asgi(routes, [], type="websocket") == ["reached"]


def test_a_filter_that_raises_refuses():
    broken = {"/first": SimpleNamespace(KIND="bytes", accepts=lambda value: 1 // 0, explain=str)}
    assert wsgi(broken, b"") == asgi(broken, [{"type": "http.request"}]) == [500]


@pytest.mark.parametrize("middleware", [ASGIMiddleware, WSGIMiddleware])
def test_a_mistake_in_the_arguments_is_named_at_once(routes, middleware):
    module = routes["POST /first"]
    for arguments, cause in [
        ({"routes": {}}, "expected a mapping"),
        ({"routes": {"first": module}}, "is not like"),
        ({"routes": {"/files/*": module}}, "variable part"),
        ({"routes": {"/first": module.accepts}}, "expected a module"),
        ({"routes": {"/first": SimpleNamespace(KIND="path")}}, "use its guard"),
        ({"routes": routes, "max_body": "1MiB"}, "number of bytes"),
        ({"routes": routes, "monitor": "false"}, "True or False"),
    ]:
        with pytest.raises((ValueError, TypeError), match=cause):
            middleware(None, **arguments)


def test_importing_loads_nothing_heavy():
    code = "import sys, filtergen_filters.middleware; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert "filtergen_filters.middleware" in loaded.split()
    assert {"z3", "libcst", "numpy", "typer"}.isdisjoint(loaded.split())
