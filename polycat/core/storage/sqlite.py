"""SQLite: one file in WAL mode, synced on every commit, with FTS5 and an R*Tree."""

import os
import sqlite3
import time
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import orjson
from pyroaring import FrozenBitMap

from polycat.core.errors import StorageFull, Unavailable
from polycat.core.model.record import Box
from polycat.core.search.filters import Words
from polycat.core.storage import migrations
from polycat.core.storage.connection import Connection, Database, IdRange, Overtime, Row, Terms
from polycat.core.storage.index import WORD_COLUMNS, Index, locate

_BUSY_SECONDS = 30
_STEPS_BETWEEN_CHECKS = 10_000
_NARROWING = 16  # characters; trigrams only narrow the search, and more narrow it no further
_ROWS_PER_INSERT = 200
# A batch that fits in the cache writes each page once. There is one writer, but many readers.
_WRITE_CACHE_KB = 64_000
_READ_CACHE_KB = 2_000
_WORDS = ", ".join(WORD_COLUMNS)
_FAILURES = {
    sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_CANTOPEN,
    sqlite3.SQLITE_CORRUPT,
    sqlite3.SQLITE_IOERR,
    sqlite3.SQLITE_NOTADB,
    sqlite3.SQLITE_PROTOCOL,
    sqlite3.SQLITE_READONLY,
}


class SQLite(Database):
    is_local = True

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path

    def connect(self) -> Connection:
        return _Connection(self._open())

    def schema_version(self, connection: Connection) -> str | None:
        if not connection.rows("SELECT 1 FROM sqlite_master WHERE name = 'alembic_version'"):
            return None
        return str(connection.rows("SELECT version_num FROM alembic_version")[0][0])

    def migrate(self) -> None:
        from sqlalchemy import NullPool, create_engine

        with create_engine("sqlite://", creator=self._open, poolclass=NullPool).begin() as link:
            link.exec_driver_sql("BEGIN IMMEDIATE")
            migrations.upgrade(link)

    def _open(self) -> sqlite3.Connection:
        if not self.path.exists():  # it holds hashes, so it is its owner's alone
            os.close(os.open(self.path, os.O_CREAT, 0o600))
        give_up = time.monotonic() + _BUSY_SECONDS
        while True:
            try:
                driver = sqlite3.connect(
                    self.path, _BUSY_SECONDS, isolation_level=None, check_same_thread=False
                )
                driver.executescript(
                    "PRAGMA page_size = 8192; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
                    "PRAGMA journal_size_limit = 67108864"
                )
            except sqlite3.Error as error:
                # The switch to WAL does not wait when two processes open a new file together.
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > give_up:
                    raise _translated(error) from error
                time.sleep(0.01)
            else:
                return driver


class _Connection(Connection):
    IN_LIST = "IN (SELECT value FROM json_each(?))"
    GATHER = "json_group_array(number)"

    def __init__(self, driver: sqlite3.Connection) -> None:
        self._driver = driver
        self._wrote = False
        driver.set_progress_handler(lambda: time.monotonic() > self.deadline, _STEPS_BETWEEN_CHECKS)

    def begin_read(self) -> int:
        self.rows("BEGIN")
        return self.revision()

    def begin_write(self) -> int:
        self.rows("BEGIN IMMEDIATE")
        self.rows(f"PRAGMA cache_size = -{_WRITE_CACHE_KB}")
        self._wrote = True
        return self.revision()

    def rollback(self) -> None:
        if self._driver.in_transaction:
            self.rows("ROLLBACK")
        if self._wrote:
            self._wrote = False
            self.rows(f"PRAGMA cache_size = -{_READ_CACHE_KB}")

    def close(self) -> None:
        self._driver.close()

    def rows(self, statement: str, parameters: Row = ()) -> list[Row]:
        try:
            return self._driver.execute(statement, parameters).fetchall()
        except sqlite3.Error as error:
            raise _translated(error) from error

    def stream(self, statement: str, parameters: Row = ()) -> Iterator[Row]:
        cursor = self._driver.cursor()
        try:
            cursor.execute(statement, parameters)
            while batch := cursor.fetchmany(100):
                yield from batch
                self.check_time()
        except sqlite3.Error as error:
            raise _translated(error) from error
        finally:
            cursor.close()  # an open cursor would hold its snapshot past the transaction

    def for_each(self, statement: str, rows: Collection[Row]) -> None:
        try:
            self._driver.executemany(statement, rows)
        except sqlite3.Error as error:
            raise _translated(error) from error

    def insert(self, table: str, rows: Sequence[Row]) -> None:
        if not rows:
            return
        marks = f"({', '.join('?' * len(rows[0]))})"
        # Many rows to a statement take half the time of a statement for each.
        whole = len(rows) - len(rows) % _ROWS_PER_INSERT
        for start in range(0, whole, _ROWS_PER_INSERT):
            values = [value for row in rows[start : start + _ROWS_PER_INSERT] for value in row]
            self.rows(f"INSERT INTO {table} VALUES {', '.join([marks] * _ROWS_PER_INSERT)}", values)
        self.for_each(f"INSERT INTO {table} VALUES {marks}", rows[whole:])

    def add_terms(self, code: int, terms: Terms) -> None:
        self.rows(
            "INSERT INTO term SELECT ?, field.key, held.key, number.value"
            " FROM json_each(?) AS field, json_each(field.value) AS held,"
            " json_each(held.value) AS number",
            (code, orjson.dumps(terms, option=orjson.OPT_SORT_KEYS).decode()),
        )

    def as_list(self, values: Collection[str] | Collection[int]) -> object:
        return orjson.dumps(list(values)).decode()

    def add_to_search(self, indexes: Sequence[tuple[int, Index]]) -> None:
        self.insert("trigrams (rowid, text)", _trigram_rows(indexes))
        self.insert(f"words (rowid, {_WORDS})", _word_rows(indexes))
        boxes = ((row, index.record.box()) for row, index in indexes)
        self.insert("boxes", [(row, b.west, b.east, b.south, b.north, *b) for row, b in boxes if b])

    def remove_from_search(self, indexes: Sequence[tuple[int, Index]]) -> None:
        # An FTS5 table that keeps no content forgets a row when told again what the row held.
        self.insert(
            f"words (words, rowid, {_WORDS})", [("delete", *r) for r in _word_rows(indexes)]
        )
        trigrams = [("delete", *row) for row in _trigram_rows(indexes)]
        self.insert("trigrams (trigrams, rowid, text)", trigrams)
        self.for_each("DELETE FROM boxes WHERE record = ?", [(row,) for row, _ in indexes])

    def clear_search(self) -> None:
        self.rows("INSERT INTO words (words) VALUES ('delete-all')")
        self.rows("INSERT INTO trigrams (trigrams) VALUES ('delete-all')")
        self.rows("DELETE FROM boxes")

    def with_words(self, ids: IdRange, words: Words) -> FrozenBitMap:
        columns, spelling = locate(words)
        names = " ".join(WORD_COLUMNS[column] for column in columns)
        return self.numbers(
            "SELECT rowid - ?1 AS number FROM words"
            " WHERE words MATCH ?3 AND rowid BETWEEN ?1 AND ?2",
            (*ids, f"{{{names}}}: {_quoted(spelling)}{' *' if words.prefix else ''}"),
        )

    def with_substring(self, ids: IdRange, fields: Collection[str], needle: str) -> FrozenBitMap:
        parameters = [*ids, needle, self.as_list(fields)]
        among, field = "BETWEEN ?1 AND ?2", "+field"  # one scan beats a seek for each record
        if len(needle) >= 3:
            among = f"IN (SELECT rowid FROM trigrams WHERE trigrams MATCH ?5 AND rowid {among})"
            field = "field"
            parameters.append(_quoted(needle[:_NARROWING]))
        return self.numbers(
            f"SELECT record - ?1 AS number FROM passage WHERE record {among}"
            f" AND {field} IN (SELECT value FROM json_each(?4)) AND instr(text, ?3)",
            parameters,
        )

    def overlapping(self, ids: IdRange, box: Box) -> FrozenBitMap:
        # The tree rounds outwards, so the exact edges have the last word.
        return self.numbers(
            "SELECT record - ?1 AS number FROM boxes WHERE +record BETWEEN ?1 AND ?2"
            " AND max_x >= ?3 AND max_y >= ?4 AND min_x <= ?5 AND min_y <= ?6"
            " AND east >= ?3 AND north >= ?4 AND west <= ?5 AND south <= ?6",
            (*ids, *box),
        )


def _word_rows(indexes: Sequence[tuple[int, Index]]) -> list[Row]:
    return [(row, *index.words) for row, index in indexes if index.words]


def _trigram_rows(indexes: Sequence[tuple[int, Index]]) -> list[Row]:
    return [(row, "".join(index.texts.values())) for row, index in indexes if index.texts]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _translated(error: sqlite3.Error) -> Exception:
    code = getattr(error, "sqlite_errorcode", 0) & 0xFF
    if code == sqlite3.SQLITE_INTERRUPT:
        return Overtime()
    if code == sqlite3.SQLITE_FULL:
        return StorageFull("The disk is full.")
    if code in _FAILURES:
        return Unavailable(f"The database is not available: {error}.")
    return RuntimeError(f"SQLite refused a statement: {error}")
