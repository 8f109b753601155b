"""One write: documents, indexes, history and the catalog's revision, all or nothing."""

import itertools
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

import msgspec

from polycat.core.errors import Conflict, Invalid
from polycat.core.model import record_types
from polycat.core.model.history import Event
from polycat.core.model.record import FIRST_NUMBER, Record, Value
from polycat.core.search import keys
from polycat.core.search.query import R
from polycat.core.storage import indexing
from polycat.core.storage.cache import Cache, Memory
from polycat.core.storage.connection import Connection, Row
from polycat.core.storage.index import Index, id_range, row_id
from polycat.core.storage.snapshot import Snapshot
from polycat.core.text import clean

T = TypeVar("T")

_encode = msgspec.json.Encoder(order="deterministic").encode
_UNSTORABLE_JSON = re.compile(rb"(?<!\\)(?:\\\\)*\\(?:u00[01]|[bf])|\xef\xbf[\xbe\xbf]")
_BATCH = 1000
_Lookup = tuple[type[Record], str, str]  # a kind, a field and a key


class _Write(NamedTuple):
    stored: Index | None  # what the database holds now
    fresh: Index | None  # None: purged
    document: bytes | None


class Transaction(Snapshot):
    """Reads see its own writes, which reach the database in batches. It shares no cache."""

    keeps_results = False

    def __init__(self, connection: Connection, revision: int) -> None:
        super().__init__(connection, revision + 1, Memory(0))
        self.loose_files: set[str] = set()  # files that may have lost their last record
        self._known: dict[int, Record | None] = {}
        self._holders: dict[_Lookup, int | None] = {}  # who has a unique key, pending writes too
        self._probed: set[_Lookup] = set()  # keys that this write has given to some record
        self._writes: dict[int, _Write] = {}
        self._events: list[tuple[int, bytes, bytes | None]] = []
        self._positions: dict[int, int] = {}
        self._last_numbers: dict[type[Record], int] = {}
        self._undo: list[tuple[type[Record], int, Record | None]] | None = None
        self._written = False

    # Reading

    def get(self, kind: type[R], number: int | None) -> R | None:
        row = row_id(kind, number or 0)
        if row not in self._known or not 0 < (number or 0) < 2**31:
            return self._fetch(kind, number)
        return self._known[row]  # type: ignore[return-value]

    def _fetch(self, kind: type[R], number: int | None) -> R | None:
        record = super().get(kind, number)
        if record is not None:
            self._known[row_id(kind, record.number)] = record
        return record

    def find(self, kind: type[R], field: str, value: Value) -> R | None:
        key = keys.key(clean(value) if isinstance(value, str) else value)
        number = self._held_by((kind, field, key))
        return None if number is None else self.get(kind, number)

    def _held_by(self, lookup: _Lookup) -> int | None:
        if lookup not in self._holders:
            self._holders[lookup] = self._holder(*lookup)
        return self._holders[lookup]

    def may_hold(self, kind: type[Record], field: str, value: Value) -> bool:
        """False only if no record has the value. Unlike a search, it leaves the batch pending."""
        lookup = (kind, field, keys.key(value))
        return lookup in self._probed or self._holder(*lookup) is not None

    def unused(self, kind: type[Record], field: str, random: str) -> str:
        """Note that a key was just drawn at random, so the index need not be asked about it."""
        self._holders.setdefault((kind, field, keys.key(random)), None)
        return random

    def load(self, kind: type[R], numbers: Iterable[int]) -> Iterator[R]:
        self.settle()
        return super().load(kind, numbers)

    def scan(self, kind: type[R]) -> Iterator[R]:
        self.settle()
        return super().scan(kind)

    def history(self, record: Record) -> list[Event]:
        self._write_events()
        return super().history(record)

    def remembered(
        self,
        cache: Cache,
        key: Hashable,
        kinds: Sequence[type[Record]],
        compute: Callable[[], T],
        size: Callable[[T], int],
        patch: Callable[[T, set[int]], T] | None = None,
    ) -> T:
        return compute()

    def is_free(self, kind: type[Record], number: int) -> bool:
        """Whether no record has, or ever had, this number."""
        row = row_id(kind, number)
        return row not in self._writes and not self.connection.rows(
            "SELECT 1 FROM record WHERE id = ?", (row,)
        )

    # Writing

    def next_number(self, kind: type[Record]) -> int:
        number = self._last_numbers[kind] = self._last_number(kind) + 1
        self._known[row_id(kind, number)] = None
        return number

    def _last_number(self, kind: type[Record]) -> int:
        if kind not in self._last_numbers:
            first, last = id_range(kind)
            found = self.connection.rows(
                "SELECT id FROM record WHERE id BETWEEN ? AND ? ORDER BY id DESC LIMIT 1",
                (first + FIRST_NUMBER, last),
            )
            self._last_numbers[kind] = found[0][0] - first if found else FIRST_NUMBER - 1
        return self._last_numbers[kind]

    def put(self, record: R) -> R:
        """Store a record under its number, or the next one."""
        kind = type(record)
        record = record.but(number=record.number or self.next_number(kind), revision=self.revision)
        index, document = Index(record), _document(record)
        for lookup in index.unique_keys:
            if self._held_by(lookup) not in (None, record.number):
                _, field, key = lookup
                raise Conflict(
                    f"The {field} '{keys.value(key)}' is taken by another {kind.kind.name}."
                )
        self._last_numbers[kind] = max(self._last_number(kind), record.number)
        self._note(kind, record.number, index, document)
        return record

    def put_back(self, kind: type[Record], number: int, record: Record | None) -> None:
        """Store a record as it once was, revision and all. None: it was absent or purged."""
        if record is None:
            self._note(kind, number, None, None)
        else:
            self._note(kind, number, Index(record), _document(record))

    def remove(self, record: Record) -> None:
        """Purge a record and its history."""
        self._note(type(record), record.number, None, None)

    def log(self, record: Record, event: Event, previous: Record | None) -> None:
        row = row_id(type(record), record.number)
        if previous is None:  # a new record, so there is no need to ask where its history ends
            self._positions.setdefault(row, 0)
        self._events.append((row, _document(event), _encode(previous) if previous else None))

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Take back what the block stored if it fails, and keep the rest. It must purge nothing."""
        outer, events = self._undo, len(self._events)
        undo: list[tuple[type[Record], int, Record | None]] = []
        self._undo = undo
        try:
            yield
        except Exception:
            self._undo = None
            for kind, number, was in reversed(undo):
                self.put_back(kind, number, was)
                write = self._writes[row_id(kind, number)]
                if write.stored is None and write.fresh is None:  # it never got to the database
                    del self._writes[row_id(kind, number)]
            del self._events[events:]
            raise
        else:
            if outer is not None:
                outer += undo
        finally:
            self._undo = outer

    def _note(
        self, kind: type[Record], number: int, index: Index | None, doc: bytes | None
    ) -> None:
        row, was = row_id(kind, number), self.get(kind, number)
        pending = self._writes.get(row)
        stored = pending.stored if pending else (Index(was) if was else None)
        self._writes[row] = _Write(stored, index, doc)
        self._known[row] = index.record if index else None
        if self._undo is not None:
            self._undo.append((kind, number, was))
        if given_up := pending.fresh if pending else stored:
            self._holders.update(dict.fromkeys(given_up.unique_keys))
        if index is not None:
            self._holders.update(dict.fromkeys(index.unique_keys, number))
            self._probed.update((kind, f, key) for f in kind.probed_fields for key in index.keys(f))
        if was is not None:
            self.loose_files |= set(was.files()) - set(index.record.files() if index else ())

    def settle(self) -> None:
        if not self._writes:
            return
        writes, link = sorted(self._writes.items()), self.connection
        self._writes, self._holders, self._known, self._written = {}, {}, {}, True
        link.for_each(
            "INSERT INTO record VALUES (?, ?, ?) ON CONFLICT (id)"
            " DO UPDATE SET revision = excluded.revision, document = excluded.document",
            [(row, self.revision, write.document) for row, write in writes],
        )
        purged = {row for row, write in writes if write.fresh is None}
        link.for_each("DELETE FROM history WHERE record = ?", [(row,) for row in purged])
        if purged and self._undo is None:
            self._events = [event for event in self._events if event[0] not in purged]
        indexing.apply(link, [(row, write.stored, write.fresh) for row, write in writes])

    def _write_events(self) -> None:
        self.settle()
        rows: list[Row] = []
        for row, event, previous in self._events:
            if row not in self._positions:
                last = "SELECT coalesce(max(position), 0) FROM history WHERE record = ?"
                self._positions[row] = self.connection.rows(last, (row,))[0][0]
            self._positions[row] += 1
            rows.append((row, self._positions[row], event, previous))
        self._events = []
        self.connection.insert("history", rows)
        self._written |= bool(rows)

    def holds_file(self, digest: str) -> bool:
        self.settle()
        link = self.connection
        select = f"SELECT 1 FROM term WHERE kind {link.IN_LIST} AND field = 'file' AND key = ?"
        return bool(
            link.rows(f"{select} LIMIT 1", (link.as_list(record_types()), keys.key(digest)))
        )

    def reindex(self) -> None:
        """Rebuild every index from the documents, unless this version of the code built them."""
        if indexing.is_current(self.connection):
            return
        indexing.clear(self.connection)
        for kind in record_types().values():
            changes = ((row_id(kind, r.number), None, Index(r)) for r in self.scan(kind))
            while batch := list(itertools.islice(changes, _BATCH)):
                indexing.apply(self.connection, batch)
        indexing.mark_current(self.connection)
        self._written = True

    def commit(self) -> None:
        self._write_events()
        if self._written:
            self.connection.rows("UPDATE catalog SET revision = ?", (self.revision,))
            self.connection.rows("COMMIT")


def _document(value: Record | Event) -> bytes:
    """The last guard: one record with such text would break every XML list that holds it."""
    try:
        document = _encode(value)
    except (UnicodeEncodeError, OverflowError) as error:
        raise Invalid("A value is half of a surrogate pair or too large a number.") from error
    suspect = b"\\u00" in document or b"\\b" in document or b"\\f" in document
    if (suspect or b"\xef\xbf" in document) and _UNSTORABLE_JSON.search(document):
        raise Invalid("The text holds a control character, which the catalog cannot store.")
    return document
