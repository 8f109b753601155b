"""Reading out a whole catalog, and putting it back as it was. For admins alone."""

import itertools
from collections.abc import Iterable, Iterator

from polycat.core.caller import Caller
from polycat.core.errors import Conflict
from polycat.core.model import record_types
from polycat.core.model.accounts import Role
from polycat.core.model.record import Record
from polycat.core.model.usage import Usage
from polycat.core.storage import dump
from polycat.core.storage.dump import Life

_BATCH = 1000


class Backup:
    """Everything in the caller's snapshot."""

    def __init__(self, caller: Caller) -> None:
        caller.actor.require(Role.ADMIN)
        self._store = caller.store
        self.revision = caller.store.revision

    def lives(self, kind: type[Record]) -> Iterator[Life]:
        return dump.lives(self._store, kind)

    def files(self) -> set[str]:
        """The digests of the files that records keep alive."""
        keepers = (kind for kind in record_types().values() if kind.files is not Record.files)
        return {d for kind in keepers for record in self._store.scan(kind) for d in record.files()}


class Restore:
    """Fills an empty catalog within the caller's one transaction."""

    def __init__(self, caller: Caller, revision: int) -> None:
        """`revision` is the backup's: what is written afterwards must count on from it."""
        caller.actor.require(Role.ADMIN)
        self._transaction = caller.transaction
        for usage in list(caller.store.scan(Usage)):  # a server counts requests to an empty one too
            self._transaction.remove(usage)
        self._transaction.settle()
        if not dump.is_empty(caller.store):
            raise Conflict(
                "An archive is restored only into an empty catalog, and this one holds records."
            )
        self._transaction.revision = max(self._transaction.revision, revision + 1)
        self.files: set[str] = set()  # those that the restored records need
        self.records = 0

    def add(self, kind: type[Record], lives: Iterable[Life]) -> None:
        lives = iter(lives)
        while batch := list(itertools.islice(lives, _BATCH)):
            dump.put_back(self._transaction, kind, batch)
            records = [life.record for life in batch if life.record]
            self.files.update(digest for record in records for digest in record.files())
            self.records += len(records)
