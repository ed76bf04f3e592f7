"""Templates of expressions, by type and then by family. `<type>` is a hole for an expression of that type.

One line is one template. The names are those of `definitions.py`. Whatever sizes a result is `<small>`.
"""

from analyzers.random_programs.integers import INTEGERS

LEAVES = {
    "int": ["a", "b", "c", "a", "b", "c", "0", "1", "2", "3", "7", "(-1)", "(-3)"],
    "small": ["(<int> % 4)", "(<int> & 3)", "(<int> % 5 - 1)", "(<int> % -3)", "1", "2"],
    "bool": ["a < b", "b % 2", "c > 3", "a & 1", "a == c", "b != 2", "xs", "s", "len(xs) > 2"],
    "float": ["ratio", "ratio", "0.5", "(-2.0)", "1e308"],
    "str": ["s", "t", "s", "t", "'a'", "'12'", "'a,b=3'"],
    "bytes": ["raw", "raw", "b'ab'", "b'\\x00\\x01\\x02'"],
    "list": ["xs", "ys", "xs", "ys", "[a, b]", "[1, 2, 3]"],
    "iterable": ["xs", "ys", "raw", "range(<small>)", "(a, b, c)"],
    "any": ["item", "item", "None", "a", "s"],
    "n": ["a", "b", "c"],
    "text": ["s", "t"],
    "items": ["xs", "ys"],
    "error": [
        "ValueError",
        "IndexError",
        "KeyError",
        "ZeroDivisionError",
        "LookupError",
        "ArithmeticError",
        "Exception",
        "Exception",
        "TypeError",
        "Bad",
        "(IndexError, ZeroDivisionError)",
        "(ValueError, AttributeError, StopIteration)",
    ],
}

_BOOL = {
    "arithmetic": """
        <int> < <int>
        <int> == <int>
        <int> <= <int> < <int>
        <int> % 3
    """,
    "floats": "<float> < <float>",
    "boolean operators": """
        (<bool> and <bool>)
        (<bool> or <bool>)
        (not <bool>)
    """,
    "methods": """
        <str>.startswith(('a', '1'))
        <str>.isdigit()
        <str> in <str>
        <int> in <list>
        <int> in table
        <int> not in seen
        <int> in <bytes>
    """,
    "re": "PAIR.match(<str>)",
    "aliasing": "xs is ys",
    "classes": """
        hasattr(other, 'label')
        isinstance(other, Crate)
        other == box
        other is box
        other
    """,
    "enums": "Mode(<int> % 3) is Mode.ON",
    "comprehensions": """
        any(k > <int> for k in <iterable>)
        all(<int> // k for k in <iterable>)
    """,
    "mixed types": """
        item is None
        isinstance(item, (str, list))
        item
        <any> == <any>
    """,
}

_FLOAT = {
    "floats": """
        (<int> / <int>)
        (<float> * <float>)
        (<float> - <int>)
        (<float> % <float>)
        (<float> / <float>)
        float(<str>)
        math.sqrt(<float>)
    """,
}

_STR = {
    "slicing": """
        <str>[<small>:]
        <str>[<small>:<int>]
        <str>[::<small>]
        <str>[<small>]
        (<str> + <str>)
        (<str> * <small>)
    """,
    "methods": """
        <str>.strip()
        <str>.upper()
        <str>.replace('a', '11')
        <str>.split(',')[<small>]
        <str>.partition('=')[2]
        <str>.zfill(<small>)
        <bytes>.decode()
        <bytes>.hex()
        chr(<int> % 200 - 2)
        ','.join(str(k) for k in <iterable>)
    """,
    "formatting": """
        f'{<n>}:{<text>!r}'
        f'{<n>:03d}{ratio:.1f}'
        ('%d=%s' % (<int>, <str>))
        '{},{k:>3}'.format(<int>, k=<str>)
        str(<int>)
        ('%c%x' % (<int>, <int>))
        format(<int>, '#06b')
    """,
    "re": """
        PAIR.search(<str>).group(1)
        re.sub(r'[0-9]', 'a', <str>)
    """,
    "boolean operators": "(<str> or <str>)",
}

_BYTES = {
    "slicing": """
        <bytes>[<small>:]
        <bytes>[:<int>]
        (<bytes> + <bytes>)
    """,
    "methods": """
        <str>.encode('ascii')
        <bytes>.lstrip(b'\\x00')
        <bytes>.split(b'\\x01')[<small>]
        bytes(<list>)
        bytes(buf)
        <int>.to_bytes(2, 'big')
    """,
    "struct": "struct.pack('<Bh', <int>, <int>)",
    "streams": """
        stream.read(<small>)
        stream.readline()
        stream.read()
    """,
}

_LIST = {
    "slicing": """
        <list>[<small>:]
        <list>[::-1]
        (<list> + <list>)
        ([<int>] * <small>)
        [<int>, *<iterable>]
        sorted(<iterable>)
        sorted(seen)
        list(table.values())
    """,
    "comprehensions": """
        [k + <int> for k in <iterable>]
        [<int> // k for k in <iterable> if k != <int>]
        [k - j for k in <iterable> for j in range(k % 3)]
        list({k % 3: <int> for k in <iterable>})
        sorted({k % 4 for k in <iterable>})
        [k * j % 9 for k, j in zip(<iterable>, <iterable>)]
    """,
    "generators": "list(running(<iterable>))",
    "functions": """
        sorted(<iterable>, key=lambda k: k % <int>)
        list(map(checked, <iterable>))
    """,
}

_ITERABLE = {
    "slicing": """
        <list>
        <bytes>
        reversed(<list>)
        range(<small>, <int> % 7, <small>)
    """,
    "aliasing": """
        table
        buf
    """,
    "generators": """
        lazy
        running(<iterable>)
        (k - <int> for k in <iterable>)
    """,
    "iterators": """
        Countdown(<int>)
        chained(<iterable>, <iterable>)
    """,
    "views": "view",
    "collections": "queue",
}

_ANY = {
    "mixed types": """
        <int>
        <str>
        <list>[:]
        (<any> if <bool> else <any>)
        (<any> or <any>)
        table.get(<small>)
    """,
}

EXPRESSIONS = {
    kind: [(family, line.strip()) for family, text in table.items() for line in text.strip().splitlines()]
    for kind, table in {
        "int": INTEGERS,
        "bool": _BOOL,
        "float": _FLOAT,
        "str": _STR,
        "bytes": _BYTES,
        "list": _LIST,
        "iterable": _ITERABLE,
        "any": _ANY,
    }.items()
}
