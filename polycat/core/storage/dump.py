"""The stored records with their history, as a backup reads and writes them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import msgspec

from polycat.core.model.history import Event
from polycat.core.model.record import Record
from polycat.core.storage.index import id_range, row_id
from polycat.core.storage.snapshot import Snapshot, decoder
from polycat.core.storage.transaction import Transaction

_BATCH = 500
_encode = msgspec.json.Encoder(order="deterministic").encode


class Change(NamedTuple):
    event: Event
    previous: Record | None


class Life(NamedTuple):
    """A record and its history, oldest first. A purged record leaves only its number."""

    number: int
    record: Record | None
    history: Sequence[Change] = ()


def lives(store: Snapshot, kind: type[Record]) -> Iterator[Life]:
    link, decode = store.connection, decoder(kind)
    first, last = id_range(kind)
    after = first
    while rows := link.rows(
        "SELECT id, document FROM record WHERE id > ? AND id <= ? ORDER BY id LIMIT ?",
        (after, last, _BATCH),
    ):
        histories: dict[int, list[Change]] = {}
        for row, event, previous in link.rows(
            "SELECT record, event, previous FROM history"
            " WHERE record > ? AND record <= ? ORDER BY record, position",
            (after, after := rows[-1][0]),
        ):
            change = Change(decoder(Event)(event), decode(previous) if previous else None)
            histories.setdefault(row, []).append(change)
        for row, document in rows:
            yield Life(row - first, decode(document) if document else None, histories.get(row, ()))


def put_back(transaction: Transaction, kind: type[Record], batch: Sequence[Life]) -> None:
    """Store records as they are, in place of any with their numbers."""
    for life in batch:
        transaction.put_back(kind, life.number, life.record)
    transaction.settle()
    replace_history(transaction, kind, batch)


def replace_history(transaction: Transaction, kind: type[Record], batch: Sequence[Life]) -> None:
    link = transaction.connection
    rows = [row_id(kind, life.number) for life in batch]
    link.rows(f"DELETE FROM history WHERE record {link.IN_LIST}", (link.as_list(rows),))
    link.insert(
        "history",
        [
            (row, position, _encode(event), _encode(previous) if previous else None)
            for row, life in zip(rows, batch, strict=True)
            for position, (event, previous) in enumerate(life.history, 1)
        ],
    )


def is_empty(store: Snapshot) -> bool:
    return not store.connection.rows("SELECT 1 FROM record WHERE document IS NOT NULL LIMIT 1")
