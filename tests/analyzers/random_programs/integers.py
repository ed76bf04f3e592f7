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
        next(draining(<items>), <int>)
        sum(itertools.islice(draining(<items>), <small>))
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
    "inheritance": """
        Both(<int>).size(<int>)
        (Left, Both, Crate)[<small>].of(<int>).size(<int>)
        Stack(<list>).top()
        Sparse(table)[<small>]
        (Square, Square, Shape)[<int> % 3]().sides()
    """,
    "attributes": """
        Packed(*<list>).high
        bag.x
        bag.z
        bag.__dict__['xyz'[<small>]]
        other.__dict__.get('label', <int>)
        Proxy(other).label
        Proxy(box).size(<int>)
        getattr(Visitor(), 'on_' + <str>[:1])(<int>)
        getattr(Visitor(), f'on_{<n>}', Visitor().otherwise)(<int>)
        operator.attrgetter('value')(other)
    """,
    "operators": """
        (<int> + Amount(<int>))
        (-Amount(<int>))
        Amount(<int>)(<int>)
        (<int> if Amount(<int>) else <int>)
        (<int> in Amount(<int>))
        len(f'{Amount(<n>):x}{Amount(<n>)!s}')
    """,
    "equality": """
        (Residue(<int>) in <list>)
        (<int> in [Residue(<int>), 2])
        ([Residue(<int>), 1] == [<int>, 1])
        ((Residue(<int>), a) < (Residue(<int>), b))
        (Residue(<int>) >= Residue(<int>))
        (other in [box, Box(<int>)])
    """,
    "class hooks": """
        (Ping, Reply)[<small>]().weigh(<int>)
        (Plain, Wide)[<small>]().apply(<int>)
        (Plain, Wide)[<int> % 2].step
    """,
    "records": """
        (Version(<int>, <int>) < Version(<int>))
        (Span(<int>) == Span(<int>))
        Header(*<list>[:2]).end()
        Header._make(<list>[:2])._asdict()['size']
        LEVELS[Level(<small>)]
        LEVELS[<small>]
        (5, 0, 2)[Level(<small>)]
        table[Level(<small>)]
        Mode[('ON', 'OFF', 'on')[<int> % 3]].value
    """,
    "caches": """
        remembered(<int>)
        memoised(<int>)
        Sheet(<int>).share
        functools.partial(scale, by=<small>)(<int>)
    """,
    "sets": """
        sorted(seen - {<int>})[0]
        len(seen & {<int>, 1})
        len(seen | set(<iterable>))
        (seen <= {1, <int>, <int>})
        len(frozenset(<iterable>) ^ seen)
        seen.isdisjoint(<iterable>)
        (<str> in {'a', '12', ''})
    """,
    "collections": """
        queue.popleft()
        collections.Counter(<list>)[<small>]
        copy.copy(<items>).pop()
        queue[<small>]
        counts[<small>]
        collections.OrderedDict(table).popitem()[1]
        copy.deepcopy([xs, ys])[<small>].pop()
        dict(zip(<iterable>, <iterable>))[<small>]
    """,
    "views": """
        view[<small>]
        len(view[<small>:<int>])
        (view[:2] == <bytes>)
        struct.unpack_from('<H', view, <small>)[0]
        int.from_bytes(view[:2], 'big')
    """,
    "iterators": """
        sum(Countdown(<int>))
        next(Countdown(<int>))
        sum(chained(<iterable>, <iterable>))
        len(list(zip(lazy, <iterable>)))
        sum(itertools.islice(<iterable>, <small>))
        max(itertools.chain(<iterable>, <iterable>))
        sum(itertools.takewhile(lambda k: k != <int>, <iterable>))
        sum(k + j for k, j in itertools.zip_longest(<iterable>, <iterable>, fillvalue=1))
        functools.reduce(operator.sub, <iterable>)
        next(filter(None, <iterable>))
    """,
    "grammars": """
        even(<int> % 8)
        nested(stream)
        checksum(<iterable>)
        (zlib.crc32(<bytes>) & 15)
        hashlib.sha256(<bytes>).digest()[<small>]
        len(FIELDS.match(<str>)['value'] or <str>)
        FIELDS.match(<str>).lastindex
        sum(k.end() for k in FIELDS.finditer(<str>))
        len(FIELDS.sub(lambda k: k['key'] * 2, <str>))
        len(re.split(r'(,)|=', <str>)[<small>])
        (NESTED.match(<str>) is None)
        len(re.search(r'(\\d*)\\d*$', <str>)[1])
    """,
    "encodings": """
        len(base64.b64decode(<str>))
        base64.b64decode(base64.b64encode(<bytes>)[<small>:])[0]
        len(binascii.unhexlify(<bytes>.hex()[<small>:]))
        len(bytes.fromhex(<str>[:2]))
        len(<bytes>.decode('utf-16-le'))
        len(codecs.decode(<bytes>, 'utf-8'))
        len(<str>.encode('ascii', 'ignore'))
        len(zlib.decompress(zlib.compress(<bytes>)[:<int> % 9 + 11]))
        len(json.loads('[' + <str>[:<small>] + ']'))
        json.loads(json.dumps({'k': <list>}))['k'][<small>]
        len(json.dumps(<any>, allow_nan=False))
        unwrap(base64.b64encode(b'[1,' + <str>[:<small>].encode() + b'2]'))[<small>]
        unwrap(base64.b64encode(json.dumps(<list>).encode()))[<small>]
    """,
    "quantities": """
        datetime.date(2023, <int> % 14, <int> % 9 + 23).weekday()
        (datetime.datetime(9999, 12, 29) + datetime.timedelta(days=<small>)).day
        datetime.timedelta(seconds=<float>).seconds
        datetime.datetime.strptime(<str>[:2], '%d').day
        datetime.time.fromisoformat(f'{<n>:02}:30').hour
        (int(decimal.Decimal(<str>[:2])) % 50)
        int(decimal.Decimal(<int>) / <int>)
        (decimal.Decimal(('1.5', 'NaN', '-Inf')[<int> % 3]) < <int>)
        math.isfinite(<float>)
        (int((math.nan, math.inf, ratio, 2.5)[<int> % 4]) % 50)
        (<float> * math.inf == <float> * math.inf)
        int(math.log(<int>))
        math.isqrt(<int>)
        math.gcd(<int>, <int>)
    """,
    "powers": """
        pow(<int>, <small>, <int>)
        (len(str(10 ** (<int> % 4 * 1500))) % 7)
        (2.0 ** (<int> % 4 * 400) > <float>)
        ((1 << <int> % 4 * 400) / 3 > <float>)
    """,
    # Each of these tends to leave a site open, which leaves no promise to test, so they are kept rare.
    "rare": """
        (Token(<int>) + Token(<int>).rest)
        len(vars(bag))
        Record(<int>).width
        <list>[Amount(<int>)]
        sum(list(Box(<int>)))
        [1, Residue(<int>), 5].index(<int>)
        <list>.count(Residue(<int>))
        len({Residue(<int>), Residue(<int>)})
        {Residue(0): 1, Residue(1): 2}[Residue(<int>)]
        int(max(Residue(<int>), Residue(<int>)))
        sorted([Residue(<int>), Residue(<int>)])[0].value
        Registry.kinds[<small>]().weigh(<int>)
        Registry.kinds.get(<int>, Registry.kinds[0]).width
        len({Version(<small>), Version(1)})
        min(seen - {<int>})
        collections.Counter(<iterable>)[<small>]
        copy.copy(other).value
        memoryview(<bytes>).cast('H')[0]
        len(codecs.decode(<bytes>, ('utf-8', 'ascii', 'latin-1', 'none')[<int> % 4]))
        len(zlib.decompressobj(-15).decompress(<bytes>, 9))
    """,
}
