"""The open catalog: a database, a file store and this process's caches."""

import logging
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType

from polycat.core.caller import Caller
from polycat.core.errors import Unavailable
from polycat.core.limits import Limits
from polycat.core.rights import OPERATOR, Actor
from polycat.core.storage import indexing
from polycat.core.storage.cache import Footprint, Memory
from polycat.core.storage.connection import Database
from polycat.core.storage.files import Files
from polycat.core.storage.snapshot import Snapshot
from polycat.core.storage.transaction import Transaction

log = logging.getLogger(__name__)


class Catalog:
    def __init__(self, database: Database, files: Files, limits: Limits) -> None:
        self.database = database
        self.files = files
        self.limits = limits
        self.memory = Memory(limits.cache_bytes)
        self.interruptions = 0
        database.prepare()
        with self.reading(OPERATOR) as caller:
            current = indexing.is_current(caller.store.connection)
        if not current:
            with self.writing(OPERATOR) as caller:
                caller.transaction.reindex()

    def reading(self, actor: Actor, seconds: float = math.inf) -> "Reading":
        """A snapshot. Past `seconds`, its calls raise `Overtime`."""
        return Reading(self, actor, seconds)

    @contextmanager
    def writing(self, actor: Actor) -> Iterator[Caller]:
        """One transaction, committed unless the block fails. All other writers wait for it."""
        with self.database.writer:
            connection, revision = self.database.begin(write=True)
            transaction = Transaction(connection, revision)
            try:
                yield Caller(actor, transaction, self.files, self.limits)
                transaction.commit()
            finally:
                self.database.end(connection)
                if transaction.loose_files:
                    self._sweep(transaction.loose_files)

    def _sweep(self, digests: set[str]) -> None:
        """Delete those that no record names, under the write lock so that no upload races it."""
        try:
            connection, revision = self.database.begin(write=True)
            try:
                transaction = Transaction(connection, revision)
                for digest in digests:
                    if not transaction.holds_file(digest):
                        self.files.delete(digest)
            finally:
                self.database.end(connection)
        except (Unavailable, OSError):  # the write itself is settled; a stray file harms nobody
            log.warning("Could not delete unused files.", exc_info=True)

    def is_untouched(self, footprint: Footprint, seconds: float) -> bool:
        """Whether a read that left this footprint would end the same now."""
        revision, database = self.database.revision(), self.database
        if revision != self.memory.log.revision or self.interruptions != database.interruptions:
            with self.reading(OPERATOR, seconds):
                pass  # it brings the log up to date
        return footprint.memory is self.memory and footprint.is_untouched()

    def forget(self) -> None:
        """Drop the caches: the database was, or may have been, put back to an earlier state."""
        interruptions, self.memory = self.database.interruptions, Memory(self.limits.cache_bytes)
        self.interruptions = interruptions

    def close(self) -> None:
        self.database.close()


class Reading:
    """A class rather than a generator, because every request makes one."""

    __slots__ = ("_actor", "_catalog", "_connection", "_seconds")

    def __init__(self, catalog: Catalog, actor: Actor, seconds: float) -> None:
        self._catalog, self._actor, self._seconds = catalog, actor, seconds

    def __enter__(self) -> Caller:
        catalog = self._catalog
        seen = catalog.memory.log.revision  # before the snapshot, which so cannot be older
        self._connection, revision = catalog.database.begin(write=False)
        if revision < seen or catalog.interruptions != catalog.database.interruptions:
            catalog.forget()
        memory = catalog.memory
        try:
            self._connection.hurried = self._seconds != math.inf
            self._connection.deadline = time.monotonic() + self._seconds
            memory.log.catch_up(self._connection, revision)
        except BaseException:
            catalog.database.end(self._connection)
            raise
        snapshot = Snapshot(self._connection, revision, memory)
        return Caller(self._actor, snapshot, catalog.files, catalog.limits)

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._catalog.database.end(self._connection)
