"""An actor's view of the catalog, for one read or one write. Every core call takes it first."""

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import TypeVar

from polycat.core.errors import Hidden, NotFound, Stale, Unauthenticated
from polycat.core.limits import Limits
from polycat.core.model.record import Flag, Record, Value
from polycat.core.rights import OPERATOR, Actor
from polycat.core.search import keys
from polycat.core.search.engine import Engine
from polycat.core.search.filters import Filter
from polycat.core.search.query import WHOLE, Page, Query, R, Sort, Window
from polycat.core.storage.cache import Footprint
from polycat.core.storage.files import Files, Staged
from polycat.core.storage.snapshot import Snapshot
from polycat.core.storage.transaction import Transaction

T = TypeVar("T")

LIVE: frozenset[Flag] = frozenset()
ANY_STATE = frozenset(Flag)


class Caller:
    """Its methods show only what the actor may read. `store` and `transaction` are core's alone."""

    def __init__(self, actor: Actor, store: Snapshot, files: Files, limits: Limits) -> None:
        self.actor = actor
        self.store = store
        self.files = files
        self.limits = limits
        # The numbers and revisions that the caller believes current; None: it has not said.
        self.expected: frozenset[tuple[int, int]] | None = None

    @property
    def footprint(self) -> Footprint:
        return self.store.footprint

    @property
    def transaction(self) -> Transaction:
        if not isinstance(self.store, Transaction):
            raise TypeError("this caller can only read")
        return self.store

    def acting_as(self, actor: Actor) -> "Caller":
        return Caller(actor, self.store, self.files, self.limits)

    @property
    def operator(self) -> "Caller":
        """For core's own bookkeeping, which must see past the actor's rights."""
        return self.acting_as(OPERATOR)

    def expect_delay(self) -> None:
        """Call before slow work in a read: one that is being tried in a hurry starts again."""
        self.store.expect_delay()

    def holds_until(self, moment: datetime) -> None:
        """Say that this read may end otherwise from then on, even if no record changes."""
        self.footprint.until = min(self.footprint.until, moment.timestamp())

    # One record

    def get(self, kind: type[R], number: int | None, admit: frozenset[Flag] = LIVE) -> R:
        return self._readable(kind, self.store.get(kind, number), number, admit)

    def find(self, kind: type[R], field: str, value: Value, admit: frozenset[Flag] = LIVE) -> R:
        """By one of the kind's unique fields."""
        return self._readable(kind, self.store.find(kind, field, value), value, admit)

    def lookup(self, kind: type[R], number: int | None, admit: frozenset[Flag] = LIVE) -> R | None:
        """As `get`, but None where that would refuse."""
        return self._shown(self.store.get(kind, number), admit)

    def lookup_by(
        self, kind: type[R], field: str, value: Value, admit: frozenset[Flag] = LIVE
    ) -> R | None:
        return self._shown(self.store.find(kind, field, value), admit)

    def lookup_each(self, kind: type[R], numbers: Iterable[int]) -> list[R]:
        return [record for number in numbers if (record := self.lookup(kind, number))]

    def _shown(self, record: R | None, admit: frozenset[Flag]) -> R | None:
        return record if record and self.actor.viewer.may_read(record, admit) else None

    def _readable(self, kind: type[R], record: R | None, key: Value, admit: frozenset[Flag]) -> R:
        if record is not None and self.actor.viewer.may_read(record, admit):
            return record
        if record is None or record.flags:
            raise NotFound(f"There is no {kind.kind.name} '{key}'.")
        raise Hidden(f"You may not read this {kind.kind.name}.")

    # Many records

    def search(self, query: Query[R], window: Window = WHOLE) -> Page[R]:
        return self._engine().page(query, window)

    def records(self, page: Page[R]) -> list[R]:
        return list(self.store.load(page.kind, page.numbers))

    def all(
        self,
        kind: type[R],
        where: Filter,
        order: tuple[Sort, ...] = (),
        admit: frozenset[Flag] = LIVE,
    ) -> list[R]:
        """Every match at once, for sets that are known to be small."""
        return self.records(self.search(Query(kind, where, order, admit=admit)))

    def count(self, query: Query[Record]) -> int:
        return len(self._engine().found(query))

    def facet(
        self, query: Query[Record], field: str, most: int | None = None
    ) -> list[tuple[str | int | float | bool | None, int]]:
        """The field's values among the matches and how many hold each, the most common first."""
        counts = self._engine().facet(query, field)
        ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
        return [(keys.value(key), count) for key, count in ranked[:most]]

    def _engine(self) -> Engine:
        return Engine(self.store, self.actor.viewer, self._search_seconds())

    def _search_seconds(self) -> float:
        return math.inf if self.actor is OPERATOR else self.limits.search_seconds

    @contextmanager
    def timed(self) -> Iterator[Callable[[], None]]:
        """For slow work on a query: call what it yields now and then, to stop at the limit."""
        with self.store.time_limit(self._search_seconds()):
            yield self.store.connection.check_time

    # Cached output

    def rendered(self, page: Page[R], view: Hashable, render: Callable[[R], bytes]) -> list[bytes]:
        """Each record of the page as bytes, shared by all callers who ask for the same view.

        The bytes may depend on the record, on `view`, and on records of kinds that are
        `named_by_others`. Put all else into `view`: the form, the base URL, being signed in.
        """
        return self.store.rendered(page.kind, page.numbers, view, render)

    def rendered_one(self, record: R, view: Hashable, render: Callable[[R], bytes]) -> bytes:
        if not self.store.keeps_results:  # it may be one that this write has just removed
            return render(record)
        return self.store.rendered(type(record), (record.number,), view, render)[0]

    def memo(
        self,
        key: Hashable,
        kinds: Sequence[type[Record]],
        compute: Callable[[], T],
        size: Callable[[T], int],
    ) -> T:
        """A value kept for this viewer until a record of one of these kinds changes."""
        full_key = ("memo", key, self.actor.viewer)
        return self.store.remembered(self.store.memory.results, full_key, kinds, compute, size)

    # Writing

    def require_current(self, record: Record) -> None:
        if self.expected is not None and (record.number, record.revision) not in self.expected:
            raise Stale(f"The {record.kind.name} has changed since you read it.")
        self.expected = None  # what follows in this write builds on what it has checked

    def keep_file(self, file: Staged) -> str:
        """Store a file and return its digest. It stays only if a record's `files` names it."""
        self.transaction.loose_files.add(file.digest)
        self.files.keep(file)
        return file.digest

    def require_person(self) -> int:
        if self.actor.person is None:
            raise Unauthenticated("This needs credentials.")
        return self.actor.person
