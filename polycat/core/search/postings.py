"""Which records hold each value of a field: the ground of facets and of relations."""

from collections import Counter

import orjson
from pyroaring import FrozenBitMap

from polycat.core.model.record import Record
from polycat.core.search import keys
from polycat.core.search.selection import FEW, NONE
from polycat.core.storage.snapshot import Snapshot

Postings = dict[str, FrozenBitMap]


def count_keys(
    store: Snapshot, kind: type[Record], field: str, found: FrozenBitMap
) -> Counter[str]:
    """How many of these records hold each key of the field."""
    if field == "number":
        if len(found) > 5000:
            store.expect_delay()
        return Counter(map(keys.key, found))
    if len(found) <= FEW:
        return Counter(key for index in store.indexes(kind, found) for key in {*index.keys(field)})
    counts = ((k, found.intersection_cardinality(v)) for k, v in _of(store, kind, field).items())
    return Counter({key: count for key, count in counts if count})


def _of(store: Snapshot, kind: type[Record], field: str) -> Postings:
    def load() -> Postings:
        store.settle()
        link = store.connection
        rows = link.stream(
            f"SELECT key, {link.GATHER} FROM term WHERE kind = ? AND field = ? GROUP BY key",
            (kind.kind.code, field),
        )
        return {key: FrozenBitMap(orjson.loads(numbers)) for key, numbers in rows}

    def patch(old: Postings, changed: set[int]) -> Postings:
        gone = FrozenBitMap(changed)
        new = old | {key: held - gone for key, held in old.items() if held.intersect(gone)}
        for index in store.indexes(kind, changed):
            for key in index.keys(field):
                new[key] = new.get(key, NONE) | FrozenBitMap([index.record.number])
        return new

    def size(postings: Postings) -> int:
        return 400 * len(postings) + 2 * sum(map(len, postings.values()))

    return store.remembered(store.memory.columns, (kind, field, ...), (kind,), load, size, patch)
