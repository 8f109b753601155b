"""What the storage layer asks of a database, and the pool that lends out connections."""

import math
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, ClassVar

import orjson
from pyroaring import FrozenBitMap

from polycat.core.errors import Unavailable
from polycat.core.model.record import Box
from polycat.core.search.filters import Words
from polycat.core.storage.index import Index
from polycat.core.storage.migrations import HEAD

Row = Sequence[Any]
IdRange = tuple[int, int]
Terms = dict[str, dict[str, list[int]]]  # numbers by key, by field


class Overtime(Exception):
    """The work ran past `Connection.deadline`, or would have had to wait."""


class Connection(ABC):
    """Statements mark their parameters with `?`. Failures of the database raise `Unavailable`."""

    IN_LIST: ClassVar[str]  # follows a column, and takes `as_list(values)` as its parameter
    GATHER: ClassVar[str]  # turns the column `number` into the text of one JSON array

    deadline = math.inf  # on the monotonic clock
    hurried = False  # whether this is a first try, which must give up rather than wait

    @property
    def is_lost(self) -> bool:
        return False

    def check_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise Overtime

    def numbers(self, select: str, parameters: Row) -> FrozenBitMap:
        """The column `number` of a statement. One row of JSON is far cheaper than a row each."""
        gathered = self.rows(f"SELECT {self.GATHER} FROM ({select}) AS found", parameters)[0][0]
        return FrozenBitMap(orjson.loads(gathered or "[]"))

    def revision(self) -> int:
        return int(self.rows("SELECT revision FROM catalog")[0][0])

    @abstractmethod
    def begin_read(self) -> int:
        """Start a snapshot, and return the catalog's revision in it."""

    @abstractmethod
    def begin_write(self) -> int:
        """Wait to be the only writer in any process, and return the catalog's revision."""

    @abstractmethod
    def rollback(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...

    @abstractmethod
    def rows(self, statement: str, parameters: Row = ()) -> list[Row]: ...

    @abstractmethod
    def stream(self, statement: str, parameters: Row = ()) -> Iterator[Row]:
        """As `rows`, but never all in memory, and within the deadline."""

    @abstractmethod
    def for_each(self, statement: str, rows: Collection[Row]) -> None: ...

    @abstractmethod
    def insert(self, table: str, rows: Sequence[Row]) -> None: ...

    @abstractmethod
    def add_terms(self, code: int, terms: Terms) -> None:
        """In one statement and in the index's own order, which is several times faster."""

    @abstractmethod
    def as_list(self, values: Collection[str] | Collection[int]) -> object: ...

    @abstractmethod
    def add_to_search(self, indexes: Sequence[tuple[int, Index]]) -> None:
        """Enter these row ids into the word, substring and spatial indexes."""

    @abstractmethod
    def remove_from_search(self, indexes: Sequence[tuple[int, Index]]) -> None: ...

    @abstractmethod
    def clear_search(self) -> None: ...

    @abstractmethod
    def with_words(self, ids: IdRange, words: Words) -> FrozenBitMap: ...

    @abstractmethod
    def with_substring(
        self, ids: IdRange, fields: Collection[str], needle: str
    ) -> FrozenBitMap: ...

    @abstractmethod
    def overlapping(self, ids: IdRange, box: Box) -> FrozenBitMap: ...


class Database(ABC):
    """Holds idle connections. There are never more than the threads that work at once."""

    is_local: ClassVar[bool]  # whether a read never waits on a network

    def __init__(self) -> None:
        self._idle: list[Connection] = []
        self.interruptions = 0  # after each, the server may be another, or in an earlier state
        # Threads queue here, in turn, rather than poll the database's lock.
        self.writer = threading.Lock()

    def begin(self, *, write: bool) -> tuple[Connection, int]:
        """A connection inside a transaction, and the catalog's revision."""
        return self._lend(lambda link: link.begin_write() if write else link.begin_read())

    def revision(self) -> int:
        """In one statement, outside any transaction."""
        connection, revision = self._lend(Connection.revision)
        self._idle.append(connection)
        return revision

    def _lend(self, first: Callable[[Connection], int]) -> tuple[Connection, int]:
        while True:
            try:
                connection, fresh = self._idle.pop(), False
            except IndexError:
                connection, fresh = self.connect(), True
            try:
                return connection, first(connection)
            except Unavailable:
                died_idle = not fresh and connection.is_lost
                connection.close()
                self.interruptions += died_idle
                if not died_idle:
                    raise

    def end(self, connection: Connection) -> None:
        """Take a connection back, dropping whatever it has not committed."""
        connection.deadline, connection.hurried = math.inf, False
        try:
            connection.rollback()
        except Unavailable:
            self.interruptions += 1
            connection.close()
        else:
            self._idle.append(connection)

    def prepare(self) -> None:
        """Create or migrate the schema. Safe when several processes start together."""
        connection = self.connect()
        try:
            current = self.schema_version(connection)
        finally:
            connection.close()
        if current != HEAD:
            self.migrate()

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    @abstractmethod
    def connect(self) -> Connection: ...

    @abstractmethod
    def schema_version(self, connection: Connection) -> str | None: ...

    @abstractmethod
    def migrate(self) -> None: ...
