"""Files that the target opens by a name, other than the input itself."""

from typing import Any

from filtergen_analyzers.models import support
from filtergen_analyzers.models.failures_ import attempt, decoded, lines

_MODES = ("r", "w", "a", "x", "r+", "w+", "a+", "x+")


class File:
    _like_ = "io.TextIOWrapper io.BufferedReader io.FileIO"

    def __init__(self, name: Any, mode: str, encoding: Any, errors: Any) -> None:
        self.name, self._mode, self.closed = name, mode, False
        self._encoding, self._errors = encoding or "utf-8", errors or "strict"
        self._sort = "bytes" if "b" in mode else "str"
        self._untouched = True
        support.start()

    @property
    def mode(self) -> Any:
        """Python spells some binary modes in its own way."""
        return self._mode if self._mode in ("r", "w", "a", "rb", "wb", "ab") else support.roughly(self._mode)

    def _read(self, what: str) -> Any:
        return decoded(what, self._errors)

    def _check(self, letters: str) -> None:
        if self.closed or not (self._mode[0] in letters or "+" in self._mode):
            support.unmodelled("using a file that is closed, or against its mode,")

    def _send(self) -> None:
        """The disk may be full at any point where a buffer is emptied."""
        if self._mode[0] != "r" or "+" in self._mode:
            attempt(OSError)

    def read(self, size: Any = -1, /) -> Any:
        self._check("r")
        if size is not None and (not isinstance(size, int) or size < -1):
            support.unmodelled("this size of a read")
        untouched, self._untouched = self._untouched, False
        if size is not None and size != -1:
            # What a read does not fill is freed again, and the rest is an answer.
            if not (support.is_constant(size) and size <= 1 << 20):
                support.reserve(size)
        elif untouched:
            return support.whole("file", self._read(self._sort))
        return support.piece(self._read(self._sort))

    def readline(self, size: Any = -1, /) -> Any:
        support.settled("the length of a line", size)
        if type(size) is not int:
            support.unmodelled("this length of a line")
        return self.read(0)

    def readlines(self) -> Any:
        self._check("r")
        self._untouched = False
        return self._read(self._sort + " list")

    def __iter__(self) -> Any:
        self._check("r")
        self._untouched = False
        return lines(self._sort, self._errors)

    def __next__(self) -> Any:
        if line := self.readline():
            return line
        raise StopIteration

    def write(self, data: Any, /) -> int:
        self._check("wax")
        if not isinstance(data, (bytes, bytearray, memoryview) if "b" in self._mode else str):
            if not support.is_data(data):
                support.unmodelled("writing this object to a file")
            raise TypeError("the data does not suit the file's mode")
        if isinstance(data, str):
            if self._encoding in ("utf-8", "utf8", "UTF-8") and self._errors == "strict":
                support.demand("UnicodeEncodeError", "_is_bindable(_0)", data)
            else:
                data.encode(self._encoding, self._errors)
        support.hand_over(data)
        self._send()
        return len(data)

    def writelines(self, given: Any, /) -> None:
        self._check("wax")
        for line in given:
            self.write(line)

    def seek(self, offset: Any, whence: Any = 0, /) -> Any:
        self._check("rwax")
        support.settled("where a position in a file is counted from", whence)
        if type(whence) is not int or not 0 <= whence <= 2 or (whence and offset != 0):
            support.unmodelled("this position in a file")
        if not isinstance(offset, int) or not 0 <= offset < 1 << 40 or (offset and self._mode != "rb"):
            support.unmodelled("this position in a file")
        self._send()
        self._untouched = False
        support.start()
        return support.answer("count") if whence else offset

    def tell(self) -> Any:
        self._check("rwax")
        return support.answer("count")

    def truncate(self, size: Any = None, /) -> Any:
        self._check("wax")
        support.settled("the length of a file", size)
        self._send()
        return support.answer("count")

    def fileno(self) -> Any:
        self._check("rwax")
        return support.answer("count")

    def flush(self) -> None:
        self._check("rwax")
        self._send()

    def close(self) -> None:
        self.closed = True
        self._send()

    def __enter__(self) -> "File":
        self._check("rwax")
        return self

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        self.close()

    def __getattr__(self, name: str) -> Any:
        return support.unmodelled("this attribute of a file")


def print_to(file: Any, items: Any, sep: Any = None, end: Any = None, flush: Any = False) -> None:
    first = True
    for each in items:
        if not first:
            file.write(" " if sep is None else sep)
        file.write(str(each))
        first = False
    file.write("\n" if end is None else end)
    if flush:
        file.flush()


def open_as(mode: Any, buffering: Any, encoding: Any, errors: Any, newline: Any) -> None:
    support.settled("how a file is opened", (mode, buffering, encoding, errors, newline))
    if mode.replace("b", "", 1).replace("t", "", 1) not in _MODES or ("b" in mode and encoding):
        support.unmodelled("this mode of a file")


def open(
    file: Any,
    mode: Any = "r",
    buffering: Any = -1,
    encoding: Any = None,
    errors: Any = None,
    newline: Any = None,
) -> File:
    open_as(mode, buffering, encoding, errors, newline)
    return File(support.use_path(file, "file"), mode, encoding, errors)
