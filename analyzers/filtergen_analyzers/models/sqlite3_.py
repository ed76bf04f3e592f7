"""Connections and cursors: SQLite's, and those of other drivers of the DB-API."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import attempt

__all__ = [
    "Connection",
    "Cursor",
    "DataError",
    "DatabaseError",
    "Error",
    "IntegrityError",
    "InterfaceError",
    "InternalError",
    "NotSupportedError",
    "OperationalError",
    "ProgrammingError",
    "Row",
    "connect",
]


class Error(Exception):
    def __str__(self) -> str:
        return support.roughly("the database's own words for what went wrong")

    __repr__ = __str__

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a database's error")


class InterfaceError(Error):
    pass


class DatabaseError(Error):
    pass


class OperationalError(DatabaseError):
    pass


class IntegrityError(DatabaseError):
    pass


class ProgrammingError(DatabaseError):
    pass


class DataError(DatabaseError):
    pass


class InternalError(DatabaseError):
    pass


class NotSupportedError(DatabaseError):
    pass


_USUAL = OperationalError, IntegrityError, DataError, ProgrammingError
_FAILURES = (*_USUAL, InternalError, NotSupportedError, InterfaceError, DatabaseError)


def _attempt() -> None:
    attempt(*_FAILURES)


class Row:
    def __getitem__(self, column: Any) -> Any:
        support.column(column)
        return support.answer("cell")

    def keys(self) -> Any:
        return support.answer("str list")

    def __iter__(self) -> Any:
        return iter(support.answer("row"))

    def __bool__(self) -> bool:
        return True

    def __len__(self) -> Any:
        return support.answer("count")

    def __eq__(self, other: object) -> Any:
        return support.answer("found")

    def __hash__(self) -> Any:
        return support.unmodelled("the hash of a row")


def _bind(query: str, parameters: Any) -> None:
    if not isinstance(parameters, (dict, list, tuple)):
        support.unmodelled("parameters that are no list, tuple or dict")
    named = isinstance(parameters, dict)
    support.demand(
        "sqlite3.ProgrammingError", "_takes(_0, _1)", query, tuple(parameters) if named else len(parameters)
    )
    if not named and support.VERSION >= (3, 14):
        support.demand("sqlite3.ProgrammingError", "_takes(_0, None)", query)
    known = support.each_value(parameters)
    if known is not None:
        support.bind(query, known)
    elif named:
        support.demand(
            "sqlite3.ProgrammingError", "all(_suits(_0, each) for each in _1.values())", query, parameters
        )
    else:
        support.demand("sqlite3.ProgrammingError", "all(_suits(_0, each) for each in _1)", query, parameters)


class Cursor:
    def __init__(self, connection: Any) -> None:
        support.set_field(self, "connection", connection)
        self.row_factory, self._closed, self._has_a_row = connection.row_factory, False, False

    def _check(self) -> None:
        if self._closed or self.connection._closed:
            support.unmodelled("using a connection or a cursor that is closed")

    def _run(self, query: Any, formatted: bool) -> None:
        if not isinstance(query, str):
            raise TypeError("the query must be a str")
        self._check()
        dialect = self.connection._dialect
        support.sink("sql", "formatted" if formatted and dialect != "sqlite" else dialect, query)
        support.demand("ValueError", "_is_query(_0)", query)
        self._has_a_row = False
        _attempt()
        support.start()

    def execute(self, query: Any, parameters: Any = (), /) -> "Cursor":
        self._run(query, parameters is not None and len(parameters) > 0)
        if self.connection._dialect == "sqlite":
            _bind(query, parameters)
        elif parameters is not None:
            named = isinstance(parameters, dict)
            support.demand(
                "TypeError", "_fills(_0, _1)", query, tuple(parameters) if named else len(parameters)
            )
            for each in parameters.values() if named else parameters:
                support.demand(
                    "ValueError", "_is_bindable(_0) and (type(_0) is not str or _is_text(_0))", each
                )
        self._has_a_row = support.gives_a_row(query)
        return self

    def executemany(self, query: Any, rows: Any, /) -> "Cursor":
        self._run(query, True)
        for parameters in rows:
            if self.connection._dialect == "sqlite":
                _bind(query, parameters)
            else:
                self.execute(query, parameters)._has_a_row = False
        return self

    def executescript(self, script: Any, /) -> "Cursor":
        self._run(script, False)
        return self

    def _has_tuples(self) -> bool:
        self._check()
        factory = self.row_factory
        return factory is None or (factory is not Row and support.unmodelled("this row factory"))

    def fetchone(self) -> Any:
        _attempt()
        row = support.answer("row") if self._has_tuples() else Row()
        certain, self._has_a_row = self._has_a_row, False
        return row if certain or support.piece(support.answer("found")) else None

    def fetchall(self) -> Any:
        _attempt()
        return self._rows()

    def _rows(self) -> Any:
        self._has_a_row = False
        rows = support.answer("rows")
        if self._has_tuples():
            return rows
        found = support.answer("empty list")
        for _ in rows:
            found.append(Row())
        return found

    def fetchmany(self, size: Any = 1) -> Any:
        support.demand("TypeError", "type(_0) is int and abs(_0) < 2**31", size)
        if size < 0 and support.VERSION >= (3, 13):
            support.unmodelled("fetching a negative number of rows")  # Releases differ.
        return self.fetchall()

    def __iter__(self) -> Any:
        return support.streamed(self._rows(), *_FAILURES)

    @property
    def rowcount(self) -> Any:
        return support.answer("count") - 1

    @property
    def lastrowid(self) -> Any:
        return support.answer("count")

    @property
    def description(self) -> Any:
        return [(name, None, None, None, None, None, None) for name in support.answer("str list")]

    def close(self) -> None:
        self._closed = True

    def __enter__(self) -> "Cursor":
        return self if self.connection._dialect != "sqlite" else support.unmodelled("a cursor in `with`")

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.close()

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a cursor")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("row_factory", "_closed", "_has_a_row"):
            support.set_field(self, name, value)
        elif not (name == "arraysize" and type(value) is int and 0 <= value < 1 << 31):
            support.unmodelled("setting this attribute of a cursor")


class Connection:
    row_factory = None

    def __init__(self, dialect: str) -> None:
        self._dialect, self._closed = dialect, False

    def cursor(self) -> Cursor:
        return Cursor(self)

    def execute(self, query: Any, parameters: Any = (), /) -> Cursor:
        return Cursor(self).execute(query, parameters)

    def executemany(self, query: Any, rows: Any, /) -> Cursor:
        return Cursor(self).executemany(query, rows)

    def executescript(self, script: Any, /) -> Cursor:
        return Cursor(self).executescript(script)

    def commit(self) -> None:
        Cursor(self)._check()
        _attempt()

    rollback = commit

    def close(self) -> None:
        self._closed = True

    @property
    def total_changes(self) -> Any:
        return support.answer("count")

    def __call__(self, query: Any) -> Any:
        return support.unmodelled("calling a connection")

    def __enter__(self) -> "Connection":
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.commit()

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a connection")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in ("row_factory", "_dialect", "_closed"):
            support.set_field(self, name, value)
        elif self._closed or not _is_a_setting(self._dialect, name, value):
            support.unmodelled("setting this attribute of a connection")


def _is_a_setting(dialect: str, name: str, value: Any) -> bool:
    """Whether the driver takes it, and it changes nothing that the model shows."""
    if dialect != "sqlite":
        return name == "autocommit" and type(value) is bool
    if name == "isolation_level":
        return value is None or (type(value) is str and value in ("", "DEFERRED", "IMMEDIATE", "EXCLUSIVE"))
    return name == "text_factory" and value is str


def foreign_connection() -> Connection:
    _attempt()
    return Connection("portable")


def foreign_cursor() -> Cursor:
    return Cursor(Connection("portable"))


def connect(
    database: Any,
    *given: Any,
    timeout: Any = 5.0,
    isolation_level: Any = "",
    check_same_thread: Any = True,
    cached_statements: Any = 128,
    uri: Any = False,
    detect_types: Any = 0,
    factory: Any = None,
) -> Connection:
    if len(given) > (support.VERSION < (3, 15)):
        support.unmodelled("giving these options of a connection by position")
    options = given[0] if given else timeout, isolation_level, check_same_thread, cached_statements
    support.settled("an option of a connection", options)
    if factory is not None or detect_types:
        support.unmodelled("this option of a connection")
    if uri:
        support.settled("the address of a database", database)
    support.use_path(database, "file")
    _attempt()
    return Connection("sqlite")
