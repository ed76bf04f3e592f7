"""Where a stand-in could differ from the real thing, the analysis must not take its word."""

import pytest

from analyzers.random_programs.running import Target
from analyzers.test_corners import with_corpus

PRELUDE = """\
import contextlib, csv, dataclasses, enum, functools, hashlib, logging, operator, sys, threading, typing
import array, bisect, collections, copy, ctypes, heapq, json, pathlib, re, sqlite3, stat, struct
import decimal, warnings, zlib
class Text(str):
    def __iter__(self): return iter([1])
    def __str__(self): return "other"
class Empty(bytes):
    def __len__(self): return 0
class Shy(bytes):
    def __index__(self): raise TypeError
class Lone(set):
    def __len__(self): return 0
class Items(list):
    def __iter__(self): return iter([None])
class Number(int):
    def __int__(self): return 9
class Colour(enum.Enum):
    RED = 1
@dataclasses.dataclass
class Record:
    pass
Pair = collections.namedtuple("Pair", "a b")
class Holder:
    item = operator.itemgetter(0)
    either = any
    def __divmod__(self, other): return 1, 2
    told = property(lambda self: 1, doc='told')
    def __getitem__(self, at): return [1][at]
def handle(data):
    if data[0] % 4 == 1:
"""
RAISING = [
    "Holder().item()",
    "Holder().either()",
    "Holder.__init__()",
    "super(Holder, 1)",
    "any.x = 1",
    "array.array('B').__bytes__()",
    "max(1, 2, key=abs, default=1)",
    "isinstance(1, threading.RLock)",
    "zlib.decompressobj().eof = 1",
    "csv.reader([]).line_num = 1",
    "collections.deque([], 1).__getattr__",
    "1 // (threading.local.__module__ != '_thread')",
    "{__import__('contextvars').ContextVar('a').set(1)}",
    "sys.float_info.max = 1",
    "sys.version_info._asdict()",
    "hashlib.md5()._data",
    "vars(functools.partial(abs))['_func']",
    "operator.itemgetter(1).__name__",
    "operator.itemgetter(1)(value=[1, 2])",
    "dataclasses.field(default=1, default_factory=list)",
    "logging.getLogger().setLevel('LOUD')",
    "typing.TypeVar('T', int)",
    "typing.overload(lambda: 1)()",
    "typing.runtime_checkable(Holder)",
    "heapq.heapify({})",
    "heapq.heappush(bytearray(), 1)",
    "bisect.bisect(collections.defaultdict(int), 1)",
    "1 // (bisect.bisect([1], 2, 0, -1) - 1)",
    "stat.S_ISDIR(-1)",
    "stat.S_IMODE(1 << 32)",
    "collections.OrderedDict().__module__",
    "1 // hasattr(hashlib.md5(), '__slots__')",
    "1 // (array.array('B').__hash__ is not None)",
    "1 // (len(vars(Colour.RED)) < 3)",
    "Colour.name",
    "1 // (Record.__doc__ is None)",
    "1 // (Pair(1, 2).__module__ == 'builtins')",
    "1 // ((lambda: 1).__name__ == 'lambda')",
    "1 // (struct.Struct('B') == struct.Struct('B'))",
    "copy.deepcopy(memoryview(b'a'))",
    "dict(Text(''))",
    "next(reversed(Empty(b'a')))",
    "b'a'.hex(Empty(b'a'))",
    "1 // (operator.index(Number(1)) - 1)",
    "1 // (pathlib.PurePath(Text('a')).name == 'a') if sys.version_info < (3, 12) else 1 // 0",
    "{1} | typing.List[int] if sys.version_info < (3, 12) else 1 // 0",
    "operator.getitem(list[int], 0)",
    "operator.mod()",
    "operator.truth()",
    "csv.unregister_dialect('absent')",
    "csv.register_dialect('odd', delimiter='-' * (data[0] + 1))",
    "array.array.x = 1",
    "decimal.Decimal('sNaN') == 1",
    "sorted(key=abs)",
    "sorted(1, 2, key=abs)",
    "type.__init__(int)",
    "object.__init_subclass__(None)",
    "dataclasses.dataclass(frosen=True)",
    "functools.lru_cache(abs, None)",
    "delattr(zlib.decompressobj(), 'eof')",
    "delattr(functools.partial(abs), '__dict__')",
    "ctypes.c_int(1)._objects = None",
    "sqlite3.connect(':memory:').isolation_level = 'now'",
    "sqlite3.connect(':memory:').cursor().execute = None",
    "path = pathlib.PurePath('a'); path._drv = path._str = 1; str(path) + ''",
    "table = collections.OrderedDict(a=1, b=2); dict.pop(table, 'a'); list(table.values())",
    "table = collections.OrderedDict(); put = dict.__setitem__; put(table, 1, 1); list(table)[0]",
    "items = [1, 2]; items.sort(key=lambda each: items.append(1) or items.pop())",
    "items = [1, 2]; items.sort(key=functools.cmp_to_key(lambda a, b: items.append(1) or 0))",
    "items = [1, 2]; items.sort(key=functools.cmp_to_key(lambda a, b: items[0]))",
    "glue = bytearray(b','); glue.join(glue.clear() or b'a' for _ in 'ab')",
    "1 // (Holder.told.__doc__ is None)",
    "1 // (functools.wraps(max)(lambda: 1).__name__ != 'max')",
    "1 // (data[0] + 10**5000 < 10**5000 + 1)",
]
RETURNING = [
    "Holder().either([1])",
    "contextlib.closing(1).thing",
    "sys.version_info.n_fields",
    "len(sys.float_info)",
    "enum.auto().value",
    "functools.cached_property(abs).attrname",
    "functools.cache(functools.partial(abs, 1))()",
    "logging.NullHandler(1)",
    "re.sub('a', Text('b'), 'a')",
    "array.array('B', Items([1]))",
    "warnings.catch_warnings(record=True)",
    "SystemExit(1).code",
    "Lone([1]).pop()",
    "divmod(Holder(), Holder())",
    "divmod(Holder(), Colour.RED)",
    "delattr(json.JSONDecoder(), 'strict')",
    "delattr(Holder(), '__dict__')",
    "bytearray(Shy(b'a'))",
]
HANDLED = "try:\n            {}\n        except Exception:\n            return\n        6 // 0"


@pytest.mark.parametrize("code", [*RAISING, *map(HANDLED.format, RETURNING)], ids=[*RAISING, *RETURNING])
def test_a_branch_that_does_harm_is_not_accepted(derive, code):
    source = f"{PRELUDE}        {code}\n"
    assert Target(source, "bytes").failure(b"\1") is not None
    found = derive(source, with_corpus(source, "bytes").corpus, entry="handle")
    assert found.result.verdict == "proved"
    assert found.accepts(b"\2") and not found.accepts(b"\1")


@pytest.mark.parametrize(
    "setting",
    [
        "base.isolation_level = None",
        "base.text_factory = str",
        "cursor.arraysize = 50",
        "cursor.row_factory = None",
    ],
)
def test_a_usual_setting_of_a_database_is_followed(derive, setting):
    source = f"""
        import sqlite3
        def handle(text):
            base = sqlite3.connect(":memory:")
            cursor = base.cursor()
            {setting}
            cursor.execute(f"select '{{text}}'")
    """
    found = derive(source, ["a"])
    assert found.result.verdict == "proved"
    assert found.accepts("b") and not found.accepts("b' or '")
    assert found.handle("b") is None
