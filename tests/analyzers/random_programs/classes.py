"""The classes that templates may name, in the form that `definitions.py` describes."""

CLASSES = {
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
    "Left": """
class Left(Box):
    def size(self, extra):
        return super().size(extra + 1) - 1
""",
    "Both": """
class Both(Left, Crate):
    limit = 4
""",
    "Packed": """
class Packed:
    __slots__ = ('low', 'high')
    def __init__(self, *values):
        for name, value in zip(self.__slots__, values):
            setattr(self, name, value)
""",
    "Bag": """
class Bag:
    z = 3
    def __init__(self, **fields):
        self.__dict__.update(fields)
""",
    "Proxy": """
class Proxy:
    def __init__(self, inner):
        self.inner = inner
    def __getattr__(self, name):
        return getattr(self.inner, name)
""",
    "Clamped": """
class Clamped:
    def __setattr__(self, name, value):
        object.__setattr__(self, name, 6 // (value % 7))
""",
    "Field": """
class Field:
    def __set_name__(self, owner, name):
        self.name = '_' + name
    def __get__(self, instance, owner):
        return getattr(instance, self.name) + 1
    def __set__(self, instance, value):
        setattr(instance, self.name, checked(value))
""",
    "Record": """
class Record:
    width = Field()
    def __init__(self, width):
        if width % 6:
            self.width = width
""",
    "Residue": """
@functools.total_ordering
class Residue:
    def __init__(self, value):
        self.value = value
    def __eq__(self, right):
        if not isinstance(right, (int, Residue)):
            return NotImplemented
        return (self.value - int(right)) % 3 == 0
    def __lt__(self, right):
        return self.value % 3 < int(right) % 3
    def __hash__(self):
        return self.value % 3
    def __int__(self):
        return self.value
""",
    "Amount": """
class Amount:
    def __init__(self, value):
        self.value = value
    def __radd__(self, left):
        return left - self.value
    def __iadd__(self, right):
        self.value += right
        return self
    def __neg__(self):
        return 5 // self.value
    def __index__(self):
        return self.value % 3
    def __bool__(self):
        return self.value % 2 == 0
    def __call__(self, right):
        return right % self.value
    def __contains__(self, right):
        return right > self.value
    def __format__(self, spec):
        return 'ab'[self.value % 3] + spec
    def __str__(self):
        return 'a' * (self.value % 4)
""",
    "Countdown": """
class Countdown:
    def __init__(self, left):
        self.left = left % 5
    def __iter__(self):
        return self
    def __next__(self):
        if not self.left:
            raise StopIteration
        self.left -= 1
        return self.left
""",
    "Stack": """
class Stack(list):
    def top(self):
        return self[-1]
    def append(self, value):
        super().append(value + 1)
""",
    "Sparse": """
class Sparse(dict):
    def __missing__(self, key):
        return 4 // key
""",
    "Token": """
class Token(int):
    def __new__(cls, value):
        made = super().__new__(cls, value % 9)
        made.rest = value // 9
        return made
""",
    "Registry": """
class Registry(type):
    kinds = {}
    def __new__(meta, name, bases, namespace):
        made = super().__new__(meta, name, bases, {**namespace, 'width': len(name)})
        meta.kinds[made.tag] = made
        return made
class First(metaclass=Registry):
    tag = 0
    def weigh(self, value):
        return value + self.width
class Second(First):
    tag = 1
""",
    "Measured": """
class Measured(type):
    def __new__(meta, name, bases, namespace):
        return super().__new__(meta, name, bases, {**namespace, 'width': len(name)})
""",
    "Ping": """
class Ping(metaclass=Measured):
    def weigh(self, value):
        return value + self.width
""",
    "Reply": """
class Reply(Ping):
    def weigh(self, value):
        return self.width // value
""",
    "Codec": """
class Codec:
    def __init_subclass__(cls, step=1):
        cls.step = step
    def apply(self, value):
        return value // self.step
""",
    "Plain": "class Plain(Codec):\n    pass",
    "Wide": """
class Wide(Codec, step=2):
    def apply(self, value):
        return self.step % value
""",
    "Shape": """
class Shape(abc.ABC):
    @abc.abstractmethod
    def sides(self): ...
""",
    "Square": """
class Square(Shape):
    def sides(self):
        return 4
""",
    "Visitor": """
class Visitor:
    def on_a(self, value):
        return value + 1
    def on_1(self, value):
        return 7 // value
    def on_(self, value):
        return -value
    def otherwise(self, value):
        return value % 3
""",
    "Sheet": """
class Sheet:
    def __init__(self, value):
        self.value = value
    @functools.cached_property
    def share(self):
        return 12 // self.value
""",
    "Version": """
@dataclasses.dataclass(frozen=True, order=True)
class Version:
    major: int
    minor: int = 0
""",
    "Header": """
class Header(typing.NamedTuple):
    kind: int
    size: int = 2
    def end(self):
        return self.kind + self.size
""",
    "LEVELS": "LEVELS = {Level.LOW: 4, Level.HIGH: 0, 1: 7}",
}
