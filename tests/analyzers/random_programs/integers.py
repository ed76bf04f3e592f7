"""Templates of int expressions, by family, in the form that `expressions.py` describes."""

INTEGERS = {
    "arithmetic": """
        (<int> + <int>)
        (<int> - <int>)
        (<int> * <small>)
        (<int> // <int>)
        (<int> % <int>)
        (<int> // -3)
        (<int> << <small>)
        (<int> >> <small>)
        (<int> & <int>)
        (<int> | <int>)
        (<int> ^ ~<int>)
        (-<int>)
        abs(<int>)
        divmod(<int>, <int>)[<small>]
        min(<int>, <int>)
        max(<int>, <int>)
        (<small> ** 2)
        <int>.bit_length()
    """,
    "floats": """
        (int(<float>) % 50)
        (round(<float>) % 50)
        (math.floor(<float>) % 50)
    """,
    "indexing": """
        <list>[<small>]
        <list>[<int>]
        <bytes>[<small>]
        (a, b, 5)[<small>]
        ord(<str>[<small>])
        len(<list>)
        len(<str>)
        len(<bytes>)
        table[<small>]
        table.get(<int>, <int>)
        buf[<small>]
        len(seen)
    """,
    "methods": """
        int(<str>[:4])
        <str>.find(<str>)
        <str>.index('a')
        <str>.count('1')
        <list>.index(<int>)
        <list>.count(<int>)
        int.from_bytes(<bytes>[:2], 'little', signed=True)
        sum(<iterable>)
        max(<iterable>)
        min(<iterable>, default=<int>)
    """,
    "struct": """
        struct.unpack('>h', <bytes>[:2])[0]
        struct.unpack_from('Bb', <bytes>, <small>)[1]
        len(struct.unpack(f'{<small>}B', <bytes>[:2]))
    """,
    "re": """
        len(PAIR.search(<str>).group(2))
        int(re.search(r'(\\d\\d?)', <str>)[1])
        len(re.findall(r'[a-z]', <str>))
    """,
    "boolean operators": """
        (<int> or <int>)
        (<int> and <int>)
        (<int> if <bool> else <int>)
        (<int> + bool(<bool>))
    """,
    "aliasing": """
        <items>.pop()
        table.pop(<small>, 1)
        table.setdefault(<small>, <int>)
    """,
    "functions": """
        scale(<int>)
        scale(<int>, offset=<int>, by=<small>)
        gather(<int>, <int>, extra=<int>)
        gather(*<list>, **{'extra': <int>})
        push(<items>, <int>)
        checked(<int>)
        (lambda p, q=<int>: p - q)(<int>)
    """,
    "closures": """
        bump(<int>)
        adder(<int>)(<int>)
    """,
    "decorators": """
        halve(<int>)
        lenient(<int>)
    """,
    "classes": """
        box.value
        other.value
        box.size(<int>)
        other.size(<int>)
        other.inverse
        Crate.of(<int>).size(<int>)
        Box.clamp(<int>)
        other[<small>]
        len(other + box)
        getattr(other, 'label', <int>)
        box.label
    """,
    "dataclasses": """
        Span(<int>, <int>).width()
        Span(<int>).end
    """,
    "namedtuples": """
        Point(<int>, <int>).y
        Point(y=<int>, x=<int>)[<small>]
    """,
    "enums": """
        Mode(<small>).value
        len(Mode(<small>).name)
        (Level(<small>) + 1)
    """,
    "dispatch tables": """
        ACTIONS[<small>](<int>)
        ACTIONS.get(<int>, abs)(<int>)
        (Box, Crate)[<int> % 2](<int>).size(<int>)
    """,
    "generators": """
        next(lazy)
        next(lazy, <int>)
        sum(running(<iterable>))
        next((k for k in <iterable> if k > <int>), <int>)
    """,
    "recursion": """
        descend(<int> % 6, <int>)
        total(<list>)
    """,
    "streams": """
        stream.read(1)[0]
        len(stream.read(<small>))
        stream.tell()
    """,
    "mixed types": """
        (int(<any>) % 50)
        len(<any>)
        (item if isinstance(item, int) else <int>)
    """,
}
