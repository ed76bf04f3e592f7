"""What templates may name. A program gets only the definitions that it uses, in this order."""

MODULE = {
    **{
        name: f"import {name}"
        for name in [
            "collections",
            "contextlib",
            "dataclasses",
            "enum",
            "functools",
            "io",
            "math",
            "re",
            "struct",
        ]
    },
    "PAIR": "PAIR = re.compile(r'([a-z])?=?([0-9]{1,3})')",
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
    "Box": """
class Box:
    limit = 5
    def __init__(self, value):
        self.value = value
        if value % 4:
            self.label = value + 1
    def size(self, extra):
        return self.value + extra % self.limit
    @property
    def inverse(self):
        return 12 // self.value
    @inverse.setter
    def inverse(self, value):
        self.value = value - 1
    @classmethod
    def of(cls, value):
        return cls(value + cls.limit)
    @staticmethod
    def clamp(value):
        return max(0, min(value, 3))
    def __getitem__(self, at):
        return (self.value, 1, 2)[at]
    def __len__(self):
        return self.value % 7 - 1
    def __add__(self, right):
        return Box(self.value + right.value)
    def __eq__(self, right):
        return self.value == right.value
""",
    "Crate": """
class Crate(Box):
    limit = 3
    def __init__(self, value):
        super().__init__(value - 1)
    def size(self, extra):
        return super().size(extra) * 2
""",
    "Scope": """
class Scope:
    def __init__(self, log, quiet):
        self.log, self.quiet = log, bool(quiet)
    def __enter__(self):
        return len(self.log)
    def __exit__(self, kind, error, trace):
        self.log.append(1 if kind is None else 2)
        return self.quiet
""",
    "Span": """
@dataclasses.dataclass
class Span:
    start: int
    end: int = 4
    marks: list = dataclasses.field(default_factory=list)
    def __post_init__(self):
        self.marks.append(self.start)
    def width(self):
        return self.end - self.start
""",
    "Point": "Point = collections.namedtuple('Point', 'x y')",
    "Mode": """
class Mode(enum.Enum):
    OFF = 0
    ON = 1
    AUTO = 2
""",
    "Level": """
class Level(enum.IntEnum):
    LOW = 0
    MIDDLE = 1
    HIGH = 2
""",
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
