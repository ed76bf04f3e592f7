"""Templates of statements, by family.

A line that is `<block>` becomes a few statements, and `<loop>` the same with break and continue allowed.
`@` becomes a number that keeps the statement's own variables apart from those of others.
"""

SIMPLE = {
    "arithmetic": [
        "<n> = <int>",
        "<n> = <int>",
        "<n> = <int> % 11",
        "<n> += <int>",
        "<n> -= 1",
        "a, b = b, a",
        "a, b, c = <int>, c, a",
        "<n> = <n> = <int>",
        "<n> = <n> + (<n> := <int>)",
    ],
    "floats": ["ratio = <float>"],
    "slicing": ["<text> = <str>[:12]", "raw = <bytes>[:12]", "<items> = <list>[:8]", "a, *ys = <list>[:8]"],
    "indexing": ["b, c = <list>[:2]", "<items>[<small>] = <int>", "<items>[<small>] += <int>"],
    "aliasing": [
        "ys = xs",
        "xs, ys = ys, xs",
        "<items> = xs if <bool> else ys",
        "<items>.append(<int>)",
        "<items>.extend(<list>[:2])",
        "<items> += [<int>]",
        "<items>.insert(<small>, <int>)",
        "<items>.remove(<int>)",
        "<items>.sort()",
        "<items>.clear()",
        "<items>[<small>:<small>] = [<int>]",
        "del <items>[<small>]",
        "table[<small>] = <int>",
        "table[<small>] += 1",
        "del table[<small>]",
        "seen.add(<int>)",
        "seen.remove(<small>)",
        "buf.append(<int>)",
        "buf[<small>] = <int>",
        "buf += <bytes>[:2]",
        "rows@ = [xs, ys] * 2\nrows@[<small>].append(<int>)",
        "named@ = {'x': xs, 'y': [1]}\nnamed@['xy'[<int> % 2]].pop()",
    ],
    "classes": [
        "box.value = <int>",
        "other.value += <int>",
        "other.label = <int>",
        "other.inverse = <int>",
        "other = box",
        "other = Crate(<int>)",
        "box, other = Box(<int>), box",
        "made@ = [Box(k) for k in <iterable>]\nother = made@[<small>]",
    ],
    "dataclasses": ["span@ = Span(<int>, <int>)\nspan@.marks.append(<int>)\n<n> = span@.marks[<small>]"],
    "namedtuples": ["a, c = Point(<int>, <int>)._replace(x=<int>)"],
    "closures": ["bump(<int>)", "late@ = [lambda: k + a for k in <iterable>]\n<n> = late@[0]()"],
    "generators": ["lazy = running(<list>)", "lazy = (<int> // k for k in <list>)", "lazy = iter(<items>)"],
    "laziness": [
        "late@ = draining(<items>)\n<items>.append(<int>)\n<n> = next(late@)",
        "late@ = (6 // k for k in xs)\nxs[<small>] = <int>\nxs = ys\n<n> = sum(late@)",
        "late@ = (k // a for k in <list>)\na = <int>\n<n> = next(late@, 1)",
    ],
    "streams": ["stream.seek(<small>)", "stream.seek(<small>, 1)", "stream = io.BytesIO(<bytes>)"],
    "mixed types": ["item = <any>"],
    "branches": ["assert <bool> or <bool>"],
    "inheritance": [
        "other = Both(<int>)",
        "stack@ = Stack(<list>)\nstack@.append(<int>)\nstack@ += [<int>]\n<n> = stack@[<small>]",
    ],
    "attributes": [
        "bag.z = <int>",
        "bag.__dict__['xyz'[<small>]] = <int>",
        "setattr(bag, 'xyz'[<small>], <int>)",
        "kept@ = Clamped()\nkept@.value = <int>\n<n> = kept@.value",
    ],
    "operators": ["sum@ = same@ = Amount(<int>)\nsum@ += <int>\n<n> = same@.value"],
    "caches": [
        "sheet@ = Sheet(<int>)\nif <bool>:\n    <n> = sheet@.share\nsheet@.value = <int>\n<n> = sheet@.share",
    ],
    "sets": [
        "seen -= {<int>}",
        "seen |= set(<iterable>)",
        "seen.discard(<int>)",
        "same@ = seen\nsame@ &= {1, <int>}",
    ],
    "collections": [
        "queue.appendleft(<int>)",
        "queue.extend(<list>)",
        "counts[<small>] += <int>",
        "table.update({<small>: <int>})",
        "table = {**table, <small>: <int>}",
    ],
    "views": ["view = view[<small>:]", "view = memoryview(<bytes>)", "raw = view[:<int>].tobytes()"],
    "iterators": [
        "lazy = Countdown(<int>)",
        "lazy = map(checked, <list>)",
        "a, b = itertools.islice(lazy, 2)",
    ],
    "rare": ["vars(bag).update(x=<int>)", "del other.label", "<items>.remove(Residue(<int>))"],
    "output": [
        "print(<int>, <str>, sep=<str>)",
        "print('%d' % <any>)",
        "LOG.debug('%s of %s', <int>, <str>)",
        "LOG.info(f'{<n>:d}')",
    ],
}

COMPOUND = {
    "branches": [
        "if <bool>:\n    <block>",
        "if <bool>:\n    <block>\nelse:\n    <block>",
        "if <bool>:\n    <block>\nelif <bool>:\n    <block>\nelse:\n    <block>",
        "if <bool>:\n    only@ = <int>\n<block>\nif <bool>:\n    <n> = only@",
    ],
    "match": [
        "match <small>:\n    case 0:\n        <block>\n    case 1 | -1 if <bool>:\n        <block>",
        "match <list>:\n    case [a]:\n        <block>\n    case [b, *_, c] if <bool>:\n        <block>",
        "match item:\n    case int():\n        <block>\n    case str(t) | [str(t)]:\n        <block>\n"
        "    case _:\n        <block>",
        "match table:\n    case {1: a, 2: b}:\n        <block>\n    case {0: c}:\n        <block>",
        "match other:\n    case Crate(value=a):\n        <block>\n    case Box(label=b):\n        <block>",
    ],
    "for": [
        "for <n> in <iterable>:\n    <loop>",
        "for <n> in <iterable>:\n    <loop>\nelse:\n    <block>",
        "for b, c in enumerate(<iterable>):\n    <loop>",
        "for <text> in <str>.split(','):\n    <loop>",
        "for a, c in table.items():\n    <loop>",
        "for other in (box, Crate(<int>)):\n    <loop>",
    ],
    "while": [
        "left@ = <int> % 5\nwhile left@ > 0:\n    left@ -= 1\n    <loop>\nelse:\n    <block>",
        "at@ = 0\nwhile at@ < len(raw) and <bool>:\n    at@ += 1 + raw[at@] % 3\n    <loop>",
        "left@ = 3\nwhile True:\n    left@ -= 1\n    if left@ < 0:\n        break\n    <loop>",
        "while xs:\n    <n> = xs.pop()\n    <loop>",
    ],
    "try": [
        "try:\n    <block>\nexcept <error>:\n    <block>",
        "try:\n    <n> = <int> // <small>\n    <block>\nexcept <error>:\n    <block>\nelse:\n    <block>",
        "try:\n    <block>\nexcept <error> as error@:\n    <block>\nexcept <error>:\n    <block>",
        "try:\n    <block>\nexcept <error>:\n    <block>\n    if <bool>:\n        raise",
        "try:\n    <n> = checked(<int>)\nexcept Bad as error@:\n    <n> = error@.code\n    <block>",
    ],
    "finally": [
        "try:\n    <block>\nfinally:\n    <block>",
        "try:\n    <block>\nexcept <error>:\n    <block>\nelse:\n    <block>\nfinally:\n    <block>",
    ],
    "with": [
        "with contextlib.suppress(<error>):\n    <block>",
        "with Scope(<items>, <bool>) as <n>:\n    <block>",
    ],
    "re": ["if found@ := PAIR.search(<str>):\n    t = found@[1] or ''\n    <n> = found@.end(2)\n    <block>"],
    "closures": [
        "def inner@(step=<int>):\n    nonlocal a, b, c\n    <function>\n    return step\n<n> = inner@()",
    ],
    "generators": [
        "def source@(a, b, c):\n    yield <int>\n    for a in <list>:\n        if <bool>:\n"
        "            return\n        yield <int>\nfor <n> in source@(a, b, c):\n    <loop>",
    ],
    "sets": ["for <n> in sorted(seen):\n    <loop>", "for <n> in set(<iterable>):\n    <loop>"],
    "iterators": ["for a, b in zip(<iterable>, <iterable>):\n    <loop>"],
    "rare": ["with logged(<items>) as <n>:\n    <block>"],
    "grammars": [
        "for size@ in <bytes>[:3]:\n    for <n> in stream.read(size@ % 3):\n        <loop>",
        "while head@ := stream.read(1):\n    <n> = len(stream.read(head@[0] % 3))\n    <loop>",
    ],
}

# These ask for nothing or for more memory than there is, so CPython answers at once. They stand in no block:
# a handler would catch the MemoryError and make harmless an input that the filter must reject.
GREEDY = [
    "<n> = len('ab' * (<small> << 60))",
    "<n> = len([0] * (<small> << 59))",
    "<n> = len(bytes(<small> << 60))",
    "<n> = 1 << (<small> << 61)",
]

# The filter refuses unequal lengths at once. So these stand in no block either, and run to their end.
STRICT = [
    "<n> = sum(k - j for k, j in zip(<list>[:2], <bytes>[:2], strict=True))",
    "for a, b in zip(<list>[:2], <bytes>[:2], strict=True):\n    c += <int>",
]

LEAVING = ["return <int>", "return 6 // (<int> % 4)", "raise Bad(<int>)", "raise IndexError"]
LEAVING_A_LOOP = ["break", "continue"]

# A program ends by dividing by a digest of some of these, so a filter that miscomputes one is found out.
DIGESTS = {
    "a": "a",
    "b": "b * 2",
    "c": "c * 3",
    "s": "len(s)",
    "t": "len(t)",
    "raw": "len(raw)",
    "xs": "sum(xs) + len(xs)",
    "ys": "sum(ys)",
    "ratio": "(ratio > 1)",
    "table": "sum(table.values())",
    "seen": "len(seen)",
    "buf": "sum(buf)",
    "box": "box.value",
    "other": "other.value",
    "lazy": "next(lazy, 1)",
    "stream": "stream.tell()",
    "view": "len(view)",
    "bag": "bag.x + bag.z",
    "queue": "sum(queue)",
    "counts": "len(counts) + counts[1]",
    "item": "(not item)",
}
