"""What one process remembers between requests, and how it knows what has gone stale.

Nothing is evicted on a write. Each value carries the revision at which it was true, and the log
says which records have changed since; the reader then reuses, patches or recomputes it.
"""

import itertools
import math
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import Any, NamedTuple

from polycat.core.model import record_types
from polycat.core.storage.connection import Connection

_LONGEST_LOG = 50_000
_MOST_VIEWS = 1000
_ZEROS = itertools.repeat(0)
_OVERHEAD = 300  # bytes for a key, its tuple and its place in the dictionary


class Cache:
    """The most recently used values, within a budget of bytes."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._used = 0
        self._items: OrderedDict[Hashable, tuple[int, Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> tuple[int, Any, int] | None:
        """The revision, the value and its size."""
        item = self._items.get(key)
        if item is not None:
            try:  # noqa: SIM105 - `suppress` would double the cost of the hottest call
                self._items.move_to_end(key)
            except KeyError:  # another thread has just evicted it
                pass
        return item

    def put(self, key: Hashable, revision: int, value: object, size: int) -> None:
        size += _OVERHEAD
        if size * 2 > self._budget:
            return
        with self._lock:
            if (old := self._items.get(key)) is not None:
                if old[0] > revision:
                    return
                self._used -= old[2]
            self._items[key] = (revision, value, size)
            self._used += size
            while self._used > self._budget:
                self._used -= self._items.popitem(last=False)[1][2]


class ChangeLog:
    """The last revision at which each record changed, complete from `floor` on."""

    def __init__(self) -> None:
        self.revision = -1
        self.floor = 0
        self.names = 0  # the last change of a record that others' renderings name
        self.rows: dict[int, int] = {}
        self.kinds: dict[int, int] = {}
        self._recent: dict[int, list[tuple[int, int]]] = {}
        self._length = 0
        self._lock = threading.Lock()

    def catch_up(self, connection: Connection, revision: int) -> None:
        since = self.revision
        if revision <= since:
            return
        changes = None
        if since >= 0:
            changes = connection.rows(
                "SELECT id, revision FROM record WHERE revision > ? ORDER BY revision LIMIT ?",
                (since, _LONGEST_LOG),
            )
        with self._lock:
            if revision <= self.revision:
                return
            if changes is None or self._length + len(changes) >= _LONGEST_LOG:
                self.floor = self.names = revision
                self.rows.clear()  # in place and after the floor, as readers take no lock
                self.kinds.clear()
                self._recent, self._length = {}, 0
            else:
                for row, changed in changes:
                    if changed > self.revision:
                        self._note(row, changed)
            self.revision = revision

    def _note(self, row: int, revision: int) -> None:
        code = row >> 32
        self.rows[row] = self.kinds[code] = revision
        self._recent.setdefault(code, []).append((revision, row & 0xFFFFFFFF))
        self._length += 1
        if code in record_types() and record_types()[code].named_by_others:
            self.names = revision

    def last_change(self, codes: Iterable[int]) -> int:
        """Of any record of these kinds; 0 if none has changed since the floor."""
        return max(map(self.kinds.get, codes, _ZEROS), default=0)

    def changed_since(self, code: int, revision: int, most: int) -> set[int] | None:
        """The numbers of one kind that changed after `revision`; None if unknown or too many."""
        with self._lock:
            if revision < self.floor:
                return None
            changed: set[int] = set()
            for at, number in reversed(self._recent.get(code, ())):
                if at <= revision:
                    break
                changed.add(number)
                if len(changed) > most:
                    return None
            return changed


class Memory:
    """One process's caches. Apart, so that a crawl of all records evicts no index."""

    def __init__(self, budget: int) -> None:
        self.log = ChangeLog()
        self.records = Cache(budget // 8)
        self.results = Cache(budget // 4)  # sets of numbers, listings and counts
        self.columns = Cache(budget // 8)
        self.renderings = Cache(budget // 2)  # of records, and of whole replies
        self.building = threading.RLock()  # one thread builds a column, and the others reuse it
        self._views: dict[Hashable, int] = {}
        self._view_numbers = itertools.count(1)

    def view_prefix(self, view: Hashable) -> int:
        """A number to add to a row id. As a key it is smaller than a tuple, and quicker."""
        if (prefix := self._views.get(view)) is None:
            if len(self._views) >= _MOST_VIEWS:  # numbers are never reused, so forgetting is safe
                self._views.clear()
            prefix = self._views[view] = next(self._view_numbers) << 40
        return prefix


class Glimpse(NamedTuple):
    """A part of a cached value. It may stay the same though the records behind the value change."""

    key: Hashable  # in `Memory.results`
    kinds: Collection[int]
    is_same: Callable[[Any], bool]


class Footprint:
    """What was read in one snapshot. While none of it changes, the same read ends the same."""

    __slots__ = ("glimpses", "kinds", "memory", "revision", "rows", "until")

    def __init__(self, memory: Memory, revision: int) -> None:
        self.memory = memory
        self.revision = revision
        self.rows: set[int] = set()
        self.kinds: set[int] = set()  # of which any record may matter
        self.glimpses: list[Glimpse] = []
        self.until = math.inf  # in seconds since 1970

    def is_untouched(self) -> bool:
        """As far as the log has come."""
        log, since = self.memory.log, self.revision
        if time.time() >= self.until:
            return False
        return log.revision == since or (
            all(map(self._still_shows, self.glimpses))  # first, so that all held at this moment
            and max(map(log.rows.get, self.rows, _ZEROS), default=0) <= since
            and log.last_change(self.kinds) <= since
            and log.names <= since  # last, and never below the floor: the log may just be reset
        )

    def _still_shows(self, glimpse: Glimpse) -> bool:
        """Only a value that another request has brought up to date can tell."""
        changed = self.memory.log.last_change(glimpse.kinds)
        if changed <= self.revision:
            return True
        cached = self.memory.results.get(glimpse.key)
        return cached is not None and changed <= cached[0] and glimpse.is_same(cached[1])

    def size(self) -> int:
        return 600 + 100 * len(self.rows) + 1500 * len(self.glimpses)
