"""A consistent view of the stored records. It checks no rights: `Caller` does."""

import functools
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import msgspec

from polycat.core.errors import TooSlow
from polycat.core.model.history import Event
from polycat.core.model.record import Record, Value
from polycat.core.search import keys
from polycat.core.search.query import R
from polycat.core.storage.cache import Cache, Footprint, Memory
from polycat.core.storage.connection import Connection, Overtime
from polycat.core.storage.index import Index, id_range, row_id
from polycat.core.text import clean

T = TypeVar("T")

TRACKED_ROWS = 100  # a read of more depends on their whole kind
_MOST_PATCHED = 200  # changed records; past this, computing afresh is as quick
_BATCH = 500
_DECODED = 4  # bytes in memory for each byte of JSON


@functools.cache
def decoder(kind: type[T]) -> Callable[[bytes], T]:
    return msgspec.json.Decoder(kind).decode


class Snapshot:
    keeps_results = True  # whether what it computes outlives it

    def __init__(self, connection: Connection, revision: int, memory: Memory) -> None:
        self.connection = connection
        self.revision = revision
        self.memory = memory
        self.footprint = Footprint(memory, revision)
        self._log = memory.log

    # Records

    def get(self, kind: type[R], number: int | None) -> R | None:
        if number is None or not 0 < number < 2**31:
            return None
        row = row_id(kind, number)
        self.footprint.rows.add(row)
        cached = self.memory.records.get(row)
        if cached is not None and self.unchanged(row, cached[0]):
            return cached[1]  # type: ignore[no-any-return]
        found = self.connection.rows("SELECT document FROM record WHERE id = ?", (row,))
        if not found or found[0][0] is None:
            return None
        record: R = decoder(kind)(found[0][0])
        self.memory.records.put(row, self.revision, record, len(found[0][0]) * _DECODED)
        return record

    def find(self, kind: type[R], field: str, value: Value) -> R | None:
        """The record with this value in a field that is unique."""
        lookup = (kind, field, keys.key(clean(value) if isinstance(value, str) else value))
        cached = self.memory.records.get(lookup)
        if cached is not None and self.unchanged(row_id(kind, cached[1]), cached[0]):
            return self.get(kind, cached[1])
        number = self._holder(*lookup)
        if number is None:
            self.footprint.kinds.add(kind.kind.code)
        else:
            self.memory.records.put(lookup, self.revision, number, 0)
        return self.get(kind, number)

    def _holder(self, kind: type[Record], field: str, key: str) -> int | None:
        found = self.connection.rows(
            "SELECT number FROM term WHERE kind = ? AND field = ? AND key = ? LIMIT 1",
            (kind.kind.code, field, key),
        )
        return int(found[0][0]) if found else None

    def load(self, kind: type[R], numbers: Iterable[int]) -> Iterator[R]:
        """These records in this order, less those that are gone. It leaves the cache alone."""
        rows = [row_id(kind, number) for number in numbers]
        self._note_read(kind, rows)
        link, decode = self.connection, decoder(kind)
        for start in range(0, len(rows), _BATCH):
            batch = rows[start : start + _BATCH]
            select = f"SELECT id, document FROM record WHERE id {link.IN_LIST}"
            documents = {found[0]: found[1] for found in link.rows(select, (link.as_list(batch),))}
            for row in batch:
                link.check_time()
                if document := documents.get(row):
                    yield decode(document)

    def scan(self, kind: type[R]) -> Iterator[R]:
        """Every record of a kind, by number."""
        after, last = id_range(kind)
        self.footprint.kinds.add(kind.kind.code)
        while batch := self.connection.rows(
            "SELECT id, document FROM record WHERE id > ? AND id <= ? ORDER BY id LIMIT ?",
            (after, last, _BATCH),
        ):
            yield from (decoder(kind)(document) for _, document in batch if document)
            after = batch[-1][0]

    def indexes(self, kind: type[Record], numbers: Iterable[int]) -> Iterator[Index]:
        """For the few records that a patch or a short list looks at, often many times over."""
        for number in numbers:
            self.connection.check_time()
            row = row_id(kind, number)
            self.footprint.rows.add(row)
            cached = self.memory.records.get(-row)
            if cached is not None and self.unchanged(row, cached[0]):
                yield cached[1]
            elif (record := self.get(kind, number)) is not None:
                size = len(msgspec.json.encode(record)) * _DECODED * 3
                self.memory.records.put(-row, self.revision, index := Index(record), size)
                yield index

    def history(self, record: Record) -> list[Event]:
        """Oldest first."""
        self.footprint.kinds.add(record.kind.code)
        found = self.connection.rows(
            "SELECT position, event FROM history WHERE record = ? ORDER BY position",
            (row_id(type(record), record.number),),
        )
        return [decoder(Event)(event).but(position=position) for position, event in found]

    def before(self, record: R, position: int) -> R | None:
        """The record as it was before an event of its history: itself, if that is yet to come."""
        self.footprint.kinds.add(record.kind.code)
        found = self.connection.rows(
            "SELECT previous FROM history WHERE record = ? AND position = ?",
            (row_id(type(record), record.number), position),
        )
        if not found:
            return record
        return decoder(type(record))(found[0][0]) if found[0][0] else None

    def _note_read(self, kind: type[Record], rows: Sequence[int]) -> None:
        if len(rows) <= TRACKED_ROWS:
            self.footprint.rows.update(rows)
        else:
            self.footprint.kinds.add(kind.kind.code)

    @contextmanager
    def footprint_aside(self) -> Iterator[None]:
        """For work whose caller knows better what its outcome depends on."""
        own, self.footprint = self.footprint, Footprint(self.memory, self.revision)
        try:
            yield
        finally:
            self.footprint = own

    # Values computed from records

    def unchanged(self, row: int, since: int) -> bool:
        """Whether a row is the same here as it was at that revision."""
        changed = self._log.rows.get(row) or self._log.floor
        return changed <= since and changed <= self.revision

    def _kind_unchanged(self, kind: type[Record], since: int) -> bool:
        changed = self._log.kinds.get(kind.kind.code) or self._log.floor
        return changed <= since and changed <= self.revision

    def remembered(
        self,
        cache: Cache,
        key: Hashable,
        kinds: Sequence[type[Record]],
        compute: Callable[[], T],
        size: Callable[[T], int],
        patch: Callable[[T, set[int]], T] | None = None,
    ) -> T:
        """A value that depends on records of these kinds alone.

        `patch` gets an older value and the changed numbers of the first kind, the others being
        unchanged. It must leave the older value as it is: other snapshots may be reading it.
        """
        changed = None
        self.footprint.kinds.update([kind.kind.code for kind in kinds])
        if (cached := cache.get(key)) is not None:
            since, value, _ = cached
            if since == self.revision or all(self._kind_unchanged(k, since) for k in kinds):
                return value  # type: ignore[no-any-return]
            if since < self.revision and all(self._kind_unchanged(k, since) for k in kinds[1:]):
                changed = self._log.changed_since(kinds[0].kind.code, since, _MOST_PATCHED)
        fresh = patch(value, changed) if patch and changed is not None else compute()
        cache.put(key, self.revision, fresh, size(fresh))
        return fresh

    def rendered(
        self, kind: type[R], numbers: Sequence[int], view: Hashable, render: Callable[[R], bytes]
    ) -> list[bytes]:
        """Each record's bytes in one view, made again only when it or a name in it has changed."""
        if len(numbers) > _BATCH:
            self.expect_delay()
        cache, base, log = self.memory.renderings, row_id(kind, 0), self._log
        prefix, changes, revision = self.memory.view_prefix(view), log.rows.get, self.revision
        self._note_read(kind, [base + number for number in numbers[: TRACKED_ROWS + 1]])
        parts: list[Any] = []
        missing: dict[int, int] = {}
        for number in numbers:
            cached = cache.get(prefix + base + number)
            changed = changes(base + number, 0)
            if changed < log.names:  # which is never below the floor
                changed = log.names
            if cached is not None and changed <= cached[0] and changed <= revision:
                parts.append(cached[1])
            else:
                missing[number] = len(parts)
                parts.append(None)
        if missing:
            for record in self.load(kind, missing):
                # The copy sheds the spare room that serializers leave in their buffers.
                part = parts[missing[record.number]] = bytes(memoryview(render(record)))
                cache.put(prefix + base + record.number, revision, part, len(part))
        return parts

    # Time

    def expect_delay(self) -> None:
        """Call before work that a deadline cannot interrupt, so a hurried snapshot gives up now."""
        if self.connection.hurried:
            raise Overtime

    @contextmanager
    def time_limit(self, seconds: float) -> Iterator[None]:
        link = self.connection
        outer, own = link.deadline, time.monotonic() + seconds
        if outer <= own:
            yield
            return
        link.deadline = own
        try:
            yield
        except Overtime:
            raise TooSlow(f"The search took more than {seconds:g} seconds: narrow it.") from None
        finally:
            link.deadline = outer

    def settle(self) -> None:
        """Call before asking the indexes directly."""
