"""What templates may name. A program gets only the definitions that it uses, in this order."""

from analyzers.random_programs.classes import CLASSES

MODULE = {
    **{
        name: f"import {name}"
        for name in [
            "abc",
            "base64",
            "binascii",
            "codecs",
            "collections",
            "contextlib",
            "copy",
            "dataclasses",
            "datetime",
            "decimal",
            "enum",
            "functools",
            "hashlib",
            "io",
            "itertools",
            "json",
            "logging",
            "math",
            "operator",
            "re",
            "struct",
            "typing",
            "zlib",
        ]
    },
    "PAIR": "PAIR = re.compile(r'([a-z])?=?([0-9]{1,3})')",
    "FIELDS": "FIELDS = re.compile(r'(?P<key>[a-z]*)(?:=(?P<value>\\d)|(,))?')",
    "NESTED": "NESTED = re.compile(r'([a1]+)+,')",
    "LOG": "LOG = logging.getLogger('program')",
    "Bad": """
class Bad(ValueError):
    def __init__(self, code):
        super().__init__('bad')
        self.code = code
""",
    "scale": """
def scale(value, by=2, *, offset=1):
    return value * by + offset
""",
    "gather": """
def gather(first, *rest, **named):
    return first + len(rest) + named.get('extra', 0)
""",
    "push": """
def push(items, value):
    items.append(value)
    return len(items)
""",
    "checked": """
def checked(value):
    if value % 5 == 4:
        raise Bad(value)
    return value + 1
""",
    "adder": """
def adder(amount):
    return lambda value: value + amount
""",
    "shifted": """
def shifted(function):
    @functools.wraps(function)
    def wrapper(*args, **kwargs):
        return function(*args, **kwargs) - 1
    return wrapper
""",
    "halve": """
@shifted
def halve(value):
    return value // 2
""",
    "fallback": """
def fallback(default):
    def decorate(function):
        def wrapper(value):
            try:
                return function(value)
            except ArithmeticError:
                return default
        return wrapper
    return decorate
""",
    "lenient": """
@fallback(3)
def lenient(value):
    return (4, 5, 6, 7)[6 // (value % 7)]
""",
    **CLASSES,
    "ACTIONS": "ACTIONS = {0: scale, 1: checked, 2: lambda value: 9 // value, -1: abs}",
    "running": """
def running(values):
    so_far = 0
    for value in values:
        so_far += value
        if so_far % 7 == 6:
            return
        yield 20 // (so_far % 9 - 4)
""",
    "draining": """
def draining(items):
    while items:
        yield 12 // items.pop()
""",
    "unwrap": """
def unwrap(encoded):
    return json.loads(base64.b64decode(encoded).decode())
""",
    "descend": """
def descend(levels, value):
    if levels <= 0:
        return value
    return descend(levels - 1, value + levels) + 8 // (value % 9 - 5)
""",
    "total": """
def total(values):
    return values[0] + total(values[1:8]) if values else 0
""",
    "even": """
def even(value):
    return 1 if value == 0 else odd(value - 1)
def odd(value):
    return 6 // (value - 5) if value % 5 == 0 else even(value - 1)
""",
    "nested": """
def nested(source):
    head = source.read(1)
    if not head or head[0] % 3 == 0:
        return len(head)
    return sum([nested(source) for _ in range(head[0] % 3)]) + 4 // (head[0] - 7)
""",
    "chained": """
def chained(first, second):
    yield from first
    yield 0
    yield from running(second)
""",
    "logged": """
@contextlib.contextmanager
def logged(log):
    log.append(1)
    try:
        yield len(log)
    finally:
        log.pop(0)
""",
    "remembered": """
@functools.lru_cache(maxsize=8)
def remembered(value):
    return 9 // (value % 5)
""",
    "memoised": """
_KNOWN = {}
def memoised(key):
    if key not in _KNOWN:
        _KNOWN[key] = 8 // (key - 2)
    return _KNOWN[key]
""",
    "checksum": """
def checksum(values):
    state = 0xFF
    for value in values:
        state ^= value
        for _ in range(2):
            state = (state >> 1) ^ 0x8C if state & 1 else state >> 1
    return state
""",
}

LOCALS = {
    "a": "a = raw[0] if raw else 0",
    "b": "b = len(s)",
    "c": "c = sum(raw) % 7",
    "t": "t = s[1:]",
    "xs": "xs = list(raw[:4])",
    "ys": "ys = [b, 1]",
    "ratio": "ratio = a / 2",
    "table": "table = {0: a, 1: 2, 2: c}",
    "seen": "seen = {1, c}",
    "buf": "buf = bytearray(raw)",
    "box": "box = Box(a)",
    "other": "other = Crate(b) if c % 2 else box",
    "lazy": "lazy = (k + 1 for k in raw)",
    "stream": "stream = io.BytesIO(raw)",
    "view": "view = memoryview(raw)",
    "bag": "bag = Bag(x=a, y=1)",
    "queue": "queue = collections.deque(raw[:3])",
    "counts": "counts = collections.defaultdict(int)",
    "item": "item = (None, a, s)[c % 3]",
    "bump": "def bump(step):\n    nonlocal c\n    c += step % 3\n    return c",
}

# The parameter, and what each kind defines in place of or before the locals above.
KINDS = {
    "bytes": ("data: bytes", {"raw": "raw = data", "s": "s = data.decode('latin-1')"}),
    "text": ("data: str", {"raw": "raw = bytes(ord(k) % 16 for k in data)", "s": "s = data"}),
    "stream": (
        "data",
        {"raw": "raw = data.read(4)", "s": "s = raw.decode('latin-1')", "stream": "stream = data"},
    ),
    "path": (
        "data",
        {"raw": "raw = stream.read(4)", "s": "s = raw.decode('latin-1')", "stream": ""},
    ),
    "json": (
        "data",
        {
            "raw": "raw = bytes(data['values'])",
            "s": "s = data['name']",
            "a": "a = data['count']",
            "item": "item = data.get('extra')",
        },
    ),
}
