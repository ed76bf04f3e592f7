"""Gathers single inputs into shards, and turns shards into bytes for the disk or for a worker."""

import marshal
import pickle
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from filtergen._errors import FiltergenError
from filtergen.corpus import Malformed, Sample, Shard

_MOST_INPUTS = 256
_MOST_BYTES = 1 << 20
# Later versions mark shared objects, so that a value's size would depend on who else holds it.
_MARSHAL = 2
_MARSHALLED, _PICKLED, _MALFORMED = b"mp!"


def gathered(items: Iterable[Sample | Malformed | Shard]) -> Iterator[Shard]:
    """In the same order. If reading fails, what came before is yielded first."""
    names: list[str] = []
    records: list[bytes] = []
    size = 0
    try:
        for item in items:
            if not isinstance(item, Shard):
                names.append(item.name)
                records.append(_record(item))
                size += len(records[-1])
            if names and (isinstance(item, Shard) or len(names) == _MOST_INPUTS or size >= _MOST_BYTES):
                yield Shard(_item, names, records)
                names, records, size = [], [], 0
            if isinstance(item, Shard):
                yield item
    except FiltergenError:
        if names:
            yield Shard(_item, names, records)
        raise
    if names:
        yield Shard(_item, names, records)


def is_gathered(shard: Shard) -> bool:
    """If so, its keys are the names of its inputs."""
    return shard.decode is _item


def decoded(shard: Shard) -> Iterator[Sample | Malformed]:
    return map(shard.decode, shard.keys, shard.records)


def part(shard: Shard, offsets: Sequence[int]) -> Shard:
    return Shard(shard.decode, [shard.keys[at] for at in offsets], [shard.records[at] for at in offsets])


def packed(shard: Shard) -> bytes:
    return _pickled(shard, "a reader's shard")


def unpacked(data: bytes) -> Shard:
    """Only for what `packed` made in this run."""
    shard: Shard = pickle.loads(data)
    return shard


def _record(item: Sample | Malformed) -> bytes:
    if isinstance(item, Malformed):
        return b"%c%b" % (_MALFORMED, marshal.dumps(item.cause, _MARSHAL))
    try:
        # Unlike pickle, marshal copes with JSON as deep as the readers allow.
        return b"%c%b" % (_MARSHALLED, marshal.dumps(item.value, _MARSHAL))  # type: ignore[arg-type]
    except ValueError:
        return b"%c%b" % (_PICKLED, _pickled(item.value, item.name))


def _item(name: str, record: bytes) -> Sample | Malformed:
    contents = memoryview(record)[1:]
    value: Any = pickle.loads(contents) if record[0] == _PICKLED else marshal.loads(contents)
    return Malformed(name, value) if record[0] == _MALFORMED else Sample(name, value)


def _pickled(value: object, name: str) -> bytes:
    try:
        return pickle.dumps(value, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, TypeError, AttributeError, RecursionError) as error:
        raise FiltergenError(f"{name}: cannot be pickled: {error}") from error
