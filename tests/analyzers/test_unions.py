"""Each common operation on a value that is of one sort or another, against CPython.

To try more: `FILTERGEN_PROGRAMS=3000 pytest tests/analyzers/test_unions.py`.
"""

import os
from random import Random

import pytest

from analyzers.random_programs.comparison import compare
from analyzers.test_corners import with_corpus

PROGRAMS = int(os.environ.get("FILTERGEN_PROGRAMS", "60"))
CLASSES = """
import collections, enum, io, itertools
class Down:
    def __init__(self, left): self.left = left
    def __iter__(self): return self
    def __next__(self):
        if not self.left: raise StopIteration
        self.left -= 1
        return self.left
class Bag:
    def __init__(self, n): self.n = n
    def __iter__(self): yield self.n; yield 2
    def __len__(self): return self.n
class Indexed:
    def __init__(self, n): self.n = n
    def __getitem__(self, at): return (self.n, 1)[at]
class Number:
    def __init__(self, n): self.n = n
    def __index__(self): return self.n
    def __bool__(self): return self.n > 1
    def __add__(self, other): return self.n
    def __radd__(self, other): return self.n + 1
    def __lt__(self, other): return self.n < 1
    def __eq__(self, other): return self.n == 1
    def __hash__(self): return 1
    def __contains__(self, item): return self.n == 2
    def __str__(self): return "x" * self.n
    def __call__(self): return self.n
class Converted:
    def __init__(self, n): self.n = n
    def __bytes__(self): return bytes(self.n)
    def __float__(self): return self.n / 1
    def __int__(self): return self.n
class Plain: pass
class Items(list): pass
class Colour(enum.IntEnum):
    RED = 0
    BLUE = 2
Pair = collections.namedtuple("Pair", "n m")
def counting(n):
    yield n
    yield 1
"""
VALUES = """
Down(n) ; Bag(n) ; Indexed(n) ; Number(n) ; Converted(n) ; Plain() ; Items([n, 1]) ; Pair(n, 1)
counting(n) ; Colour ; (Colour.RED if n else Colour.BLUE)
(n, 1) ; [1, n] ; {n: 1} ; data[:n] ; "a1"[:n] ; n ; n / 2 ; None
range(n) ; iter([n]) ; io.BytesIO(data[:n]) ; collections.deque([n]) ; map(abs, [n]) ; (lambda: n)
collections.OrderedDict({n: 1}) ; bytearray([n]) ; {n: 0}.values() ; frozenset([n])
"""
USES = """
[1 // x for x in v] ; sum(v) ; max(v) ; min(v, default=0) ; sorted(v)[0] ; list(v)[0] ; tuple(v)[1] ; len(v)
next(v) ; next(v, 0) ; next(iter(v)) ; (0 in v) ; v[0] ; v[-1] ; len(v[1:]) ; bool(v) ; (not v) ; any(v)
all(v) ; v + 1 ; 1 + v ; (v < 1) ; (v == 1) ; (v != (0, 1)) ; int(v) ; len(range(v)) ; (1, 0, 2)[v] ; v()
[*v][0] ; len({*v}) ; len(dict.fromkeys(v)) ; next(reversed(v)) ; len(list(zip(v, data))) ; v.n
next(enumerate(v))[1] ; min(itertools.chain([3], v)) ; len(list(filter(None, v))) ; sum(map(abs, v))
len(bytes(v)) ; len(b"".join(v)) ; len("".join(v)) ; {1: 0}.get(v, 1) ; (v in [1, None]) ; (v or 0)
isinstance(v, (int, tuple)) ; hasattr(v, "n") ; callable(v) ; (lambda x, y: x)(*v) ; len([1] * v)
[x for x, y in [v]][0] ; [x for x, *y in [v]][0] ; len([*v, *v]) ; len(list(itertools.islice(v, 1)))
len(bytearray(v)) ; int.from_bytes(v, "big") ; len("a".zfill(v)) ; data.find(1, v) ; len(data[:v]) ; float(v)
len(io.BytesIO(data).read(v)) ; len((0).to_bytes(v, "big")) ; len("%d" % v) ; len(data.split(b"1", v))
round(1.5, v) ; len(data * v) ; (v in data) ; len(dict(v)) ; len(collections.deque(v)) ; len([0] + list(v))
len(collections.Counter(v)) ; {0}.isdisjoint(v) ; len({0}.union(v)) ; abs(v) ; pow(2, v) ; (1 << v) ; -v
"""


def listed(text):
    return [each.strip() for line in text.strip().splitlines() for each in line.split(" ; ")]


def source(seed):
    chance = Random(seed)
    one, other = chance.choice(listed(VALUES)[:12]), chance.choice(listed(VALUES))
    return f"""{CLASSES}
def handle(data):
    if len(data) < 3: return
    n = data[1] % 3
    v = {one} if data[0] % 2 else {other}
    try: found = {chance.choice(listed(USES))}
    except {chance.choice(["TypeError", "TypeError", "()", "()", "()"])}: return
    return isinstance(found, int) and 1 // found
"""


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(PROGRAMS))
def test_the_filter_keeps_the_promise(tmp_path, seed):
    try:
        compare(with_corpus(source(seed), "bytes"), tmp_path / "union.py", 40)
    except Exception as error:
        error.add_note(source(seed).removeprefix(CLASSES))
        raise
