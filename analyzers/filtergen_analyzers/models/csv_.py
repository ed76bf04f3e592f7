"""The reader and the writer of csv, for dialects that neither escape nor convert numbers."""

from io import StringIO
from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.files_ import File
from filtergen_analyzers.models.partial_ import Partial

__all__ = [
    "QUOTE_ALL",
    "QUOTE_MINIMAL",
    "QUOTE_NONE",
    "QUOTE_NONNUMERIC",
    "Error",
    "field_size_limit",
    "reader",
    "register_dialect",
    "unregister_dialect",
    "writer",
]

QUOTE_MINIMAL, QUOTE_ALL, QUOTE_NONNUMERIC, QUOTE_NONE = range(4)
_ABSENT = object()
_LONGEST = 131072
_OPTIONS = (
    *("delimiter", "quotechar", "doublequote", "skipinitialspace"),
    *("strict", "quoting", "escapechar", "lineterminator"),
)
_START, _PLAIN, _QUOTED, _AFTER_QUOTE, _ENDED = "start", "plain", "quoted", "after a quote", "ended"


class Error(Exception):
    pass


class _Dialect:
    """The options come first, then the attributes of `base`, then those of Excel."""

    def __init__(self, base: Any = None, /, **options: Any) -> None:
        self.delimiter = options.get("delimiter", getattr(base, "delimiter", ","))
        self.quotechar = options.get("quotechar", getattr(base, "quotechar", '"'))
        self.doublequote = options.get("doublequote", getattr(base, "doublequote", True))
        self.skipinitialspace = options.get("skipinitialspace", getattr(base, "skipinitialspace", False))
        self.strict = options.get("strict", getattr(base, "strict", False))
        self.quoting = options.get("quoting", getattr(base, "quoting", QUOTE_MINIMAL))
        self.escapechar = options.get("escapechar", getattr(base, "escapechar", None))
        self.lineterminator = options.get("lineterminator", getattr(base, "lineterminator", "\r\n"))
        self.modelled = (
            all(name in _OPTIONS for name in options)
            and _is_mark(self.delimiter)
            and _is_mark(self.quotechar)
            and self.quotechar not in (self.delimiter, " ")
            and type(self.doublequote) is type(self.skipinitialspace) is type(self.strict) is bool
            and not (self.skipinitialspace and self.delimiter == " ")
            and type(self.quoting) is int
            and self.quoting in (QUOTE_MINIMAL, QUOTE_ALL, QUOTE_NONE)
            and self.escapechar is None
            and self.lineterminator in ("\r\n", "\n", "\r")
        )


def _is_mark(mark: Any) -> bool:
    return type(mark) is str and len(mark) == 1 and mark not in "\r\n"


class _Changes:
    """Its fields are what the target has set."""


_dialects, _limits = _Changes(), _Changes()
_BUILT_IN = {
    "excel": _Dialect(),
    "excel-tab": _Dialect(delimiter="\t"),
    "unix": _Dialect(quoting=QUOTE_ALL, lineterminator="\n"),
}


def field_size_limit(new_limit: Any = None) -> Any:
    if new_limit is not None and (type(new_limit) is not int or not _LONGEST <= new_limit < 1 << 63):
        support.set_field(_limits, "lowered", True)
    return support.unmodelled("the limit on the size of a field")


def register_dialect(name: Any, dialect: Any = None, /, **options: Any) -> None:
    """The module itself registers the built-in ones, and may be loaded after the target has."""
    made = _dialect(dialect, options)
    if name not in _BUILT_IN:
        support.set_field(_dialects, name, made)
    elif made is None or any(getattr(made, each) != getattr(_BUILT_IN[name], each) for each in _OPTIONS):
        support.set_field(_dialects, name, None)
    if (made is None or type(name) is not str) and not support.must_succeed():
        support.unmodelled("registering this dialect of CSV")


def unregister_dialect(name: Any) -> None:
    support.set_field(_dialects, name, None)
    if not support.must_succeed():
        support.unmodelled("removing a dialect of CSV")


def _dialect(base: Any, options: dict[str, Any]) -> Any:
    """None if it has no model."""
    if isinstance(base, str) and (base := support.get_field(_dialects, base, _BUILT_IN.get(base))) is None:
        return None
    made = _Dialect(base, **options)
    return made if made.modelled else None


class Reader(Partial):
    __slots__ = ("_delimiter", "_doubles", "_lines", "_quote", "_skips", "_strict", "line_num")

    def __init__(self, lines: Any, dialect: _Dialect) -> None:
        support.reserve(4096)  # The letters of its buffer for a field.
        self._delimiter, self._doubles = dialect.delimiter, dialect.doublequote
        self._skips, self._strict = dialect.skipinitialspace, dialect.strict
        self._quote = None if dialect.quoting == QUOTE_NONE else dialect.quotechar
        self._lines, self.line_num = lines, 0

    def __iter__(self) -> "Reader":
        return self

    def __next__(self) -> list[str]:
        line = self._counted(next(self._lines))
        if self._quote is not None and self._quote in line:
            return self._with_quotes(line)
        text = line.rstrip("\r\n")
        if "\r" in text or "\n" in text:
            raise Error(support.roughly("a line ends inside a field that has no quotes"))
        fields = text.split(self._delimiter) if text else []
        return [field.lstrip(" ") for field in fields] if self._skips else fields

    def _counted(self, line: Any) -> str:
        if type(line) is not str or len(line) > _LONGEST or support.get_field(_limits, "lowered", False):
            support.unmodelled("a line of CSV that is no text, or may pass the limit on a field,")
        self.line_num += 1
        return line  # type: ignore[no-any-return]

    def _with_quotes(self, line: str) -> list[str]:
        fields: list[str] = []
        field: list[str] = []
        state = _START
        while True:
            for mark in line:
                if state == _QUOTED:
                    if mark != self._quote:
                        field.append(mark)
                    else:
                        state = _AFTER_QUOTE if self._doubles else _PLAIN
                elif mark in "\r\n":
                    state = _ENDED
                elif state == _ENDED:
                    raise Error(support.roughly("a line ends inside a field that has no quotes"))
                elif mark == self._delimiter:
                    fields.append("".join(field))
                    field, state = [], _START
                elif mark == self._quote and state != _PLAIN:
                    if state == _AFTER_QUOTE:
                        field.append(mark)
                    state = _QUOTED
                elif state == _AFTER_QUOTE and self._strict:
                    raise Error(support.roughly("a field goes on after its closing quote"))
                elif not (state == _START and mark == " " and self._skips):
                    field.append(mark)
                    state = _PLAIN
                if len(field) > _LONGEST:
                    support.unmodelled("a field of CSV that may pass the limit")
            if state != _QUOTED:
                break
            try:
                following = next(self._lines)
            except StopIteration:
                if self._strict:
                    raise Error(support.roughly("the data ends inside quotes")) from None
                break
            line = self._counted(following)
        fields.append("".join(field))
        return fields


def reader(lines: Any, given: Any = _ABSENT, /, *, dialect: Any = _ABSENT, **options: Any) -> Any:
    support.assume("no other module changes the dialects of csv, or lowers its limit on a field")
    lines = iter(lines)
    if dialect is not _ABSENT and given is not _ABSENT:
        raise TypeError("the dialect is given twice")
    chosen = _dialect(given if dialect is _ABSENT else dialect, options)
    return support.unmodelled("this dialect of CSV") if chosen is None else Reader(lines, chosen)


class Writer(Partial):
    """Nothing that the target can see shows how the fields are set apart in the file."""

    def __init__(self, file: File, marks: str) -> None:
        self._file, self._marks = file, marks

    def writerow(self, row: Any, /) -> Any:
        fields = _fields(row)
        self._file.write(self._marks)
        for each in fields:
            self._file.write(str(each))
        return support.answer("count")

    def writerows(self, rows: Any, /) -> None:
        for row in rows:
            self.writerow(row)


class _ExactWriter(Writer):
    def __init__(self, file: Any, dialect: _Dialect) -> None:
        self._file, self._always = file, dialect.quoting == QUOTE_ALL
        self._delimiter, self._quote, self._end = dialect.delimiter, dialect.quotechar, dialect.lineterminator

    def writerow(self, row: Any, /) -> Any:
        texts = [self._field(each) for each in _fields(row)]
        line = self._delimiter.join(texts)
        return self._file.write((self._quote * 2 if texts and not line else line) + self._end)

    def _field(self, field: Any) -> Any:
        if isinstance(field, str) and type(field) is not str:
            support.unmodelled("a field of a class derived from str")
        text = "" if field is None else str(field)
        if self._always or self._delimiter in text or self._quote in text or self._end[-1] in text:
            return self._quote + text.replace(self._quote, self._quote * 2) + self._quote
        if "\r" in text or "\n" in text:
            if self._end != "\r\n":  # Versions of Python differ on whether it is quoted.
                support.unmodelled("a field with another line end than the dialect's")
            return self._quote + text + self._quote
        return text


def _fields(row: Any) -> Any:
    try:
        return iter(row)
    except TypeError:
        raise Error(support.roughly("a row must be iterable")) from None


def writer(file: Any, /, dialect: Any = None, **options: Any) -> Any:
    support.assume("no other module changes the dialects of csv, or lowers its limit on a field")
    chosen = _dialect(dialect, options)
    if chosen is None or chosen.quoting == QUOTE_NONE or not chosen.doublequote:
        return support.unmodelled("writing CSV in this dialect")
    if not isinstance(file, File):
        return _ExactWriter(file, chosen) if type(file) is StringIO else support.unmodelled("this CSV file")
    return Writer(file, chosen.delimiter + chosen.quotechar)
