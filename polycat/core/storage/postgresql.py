"""PostgreSQL, for several nodes: a tsvector, pg_trgm and GiST."""

import math
import re
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

import orjson
import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from pyroaring import FrozenBitMap

from polycat.core.errors import Invalid, StorageFull, Unavailable
from polycat.core.model.record import Box
from polycat.core.search.filters import Words
from polycat.core.storage import migrations
from polycat.core.storage.connection import Connection, Database, IdRange, Overtime, Row, Terms
from polycat.core.storage.index import WORD_COLUMNS, Index, locate

_MIGRATION_LOCK = 0x706F6C79  # any number that every node agrees on
_WORTH_COPYING = 20  # rows
# Without these, a database that vanishes without a word would hold requests for many minutes.
_DEFAULTS = {"connect_timeout": 5, "tcp_user_timeout": 15_000, "keepalives_idle": 10}
_SETTINGS = {
    "plan_cache_mode": "force_custom_plan",  # one made for a word can be very wrong for the next
    "jit": "off",
    "lock_timeout": "'30s'",  # as on SQLite
    # So that the server frees the write lock of a node that has vanished.
    "tcp_keepalives_idle": 10,
    "tcp_keepalives_interval": 5,
    "tcp_keepalives_count": 3,
}


class PostgreSQL(Database):
    is_local = False

    def __init__(self, url: str) -> None:
        super().__init__()
        try:
            given = conninfo_to_dict(re.sub(r"^postgres(ql)?\+\w+:", "postgresql:", url))
        except psycopg.Error:  # its message may quote the password
            raise Invalid("The database URL is not a valid postgresql:// URL.") from None
        self._address = make_conninfo("", **(_DEFAULTS | given | {"client_encoding": "UTF8"}))

    def connect(self) -> Connection:
        with _translating():
            return _Connection(psycopg.connect(self._address, autocommit=True))

    def schema_version(self, connection: Connection) -> str | None:
        if connection.rows("SELECT to_regclass('alembic_version')")[0][0] is None:
            return None
        return str(connection.rows("SELECT version_num FROM alembic_version")[0][0])

    def migrate(self) -> None:
        from sqlalchemy import NullPool, create_engine, exc

        engine = create_engine(
            "postgresql+psycopg://",
            creator=lambda: psycopg.connect(self._address),
            poolclass=NullPool,
        )
        try:
            with engine.begin() as link:
                link.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_MIGRATION_LOCK})")
                migrations.upgrade(link)
        except exc.DBAPIError as error:
            cause = str(error.orig).splitlines()[0]
            raise Unavailable(f"The schema could not be created: {cause}.") from error


class _Connection(Connection):
    IN_LIST = "= ANY(?)"
    GATHER = "json_agg(number)::text"

    def __init__(self, driver: psycopg.Connection[Row]) -> None:
        self._driver = driver
        self._timed_until = math.inf
        self._cursors = 0
        driver.execute("; ".join(f"SET {name} = {value}" for name, value in _SETTINGS.items()))

    @property
    def is_lost(self) -> bool:
        return self._driver.closed

    def begin_read(self) -> int:
        return self._begin("ISOLATION LEVEL REPEATABLE READ READ ONLY", "")

    def begin_write(self) -> int:
        return self._begin("ISOLATION LEVEL READ COMMITTED", " FOR UPDATE")

    def _begin(self, mode: str, lock: str) -> int:
        with _translating():  # both statements in one round trip
            cursor = self._driver.execute(f"BEGIN {mode}; SELECT revision FROM catalog{lock}")
            cursor.nextset()
            return int(cursor.fetchall()[0][0])

    def rollback(self) -> None:
        self._timed_until = math.inf
        with _translating():
            self._driver.rollback()

    def close(self) -> None:
        self._driver.close()

    def rows(self, statement: str, parameters: Row = ()) -> list[Row]:
        with _translating():
            self._pass_on_deadline()
            cursor = self._driver.execute(_marked(statement), parameters)
            return cursor.fetchall() if cursor.rownumber is not None else []

    def stream(self, statement: str, parameters: Row = ()) -> Iterator[Row]:
        self._cursors += 1
        with _translating():
            self._pass_on_deadline()
            with self._driver.cursor(f"stream{self._cursors}") as cursor:
                cursor.execute(_marked(statement), parameters)
                while batch := cursor.fetchmany(1000):
                    yield from batch
                    self.check_time()

    def for_each(self, statement: str, rows: Collection[Row]) -> None:
        if rows:
            with _translating():
                self._driver.cursor().executemany(_marked(statement), rows)

    def insert(self, table: str, rows: Sequence[Row]) -> None:
        if len(rows) >= _WORTH_COPYING:
            with _translating(), self._driver.cursor().copy(f"COPY {table} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        elif rows:
            marks = ", ".join([f"({', '.join('?' * len(rows[0]))})"] * len(rows))
            self.rows(f"INSERT INTO {table} VALUES {marks}", [v for row in rows for v in row])

    def add_terms(self, code: int, terms: Terms) -> None:
        self.rows(
            "INSERT INTO term SELECT ?, field.key, held.key, number::integer"
            " FROM json_each(?::json) AS field, json_each(field.value) AS held,"
            " json_array_elements_text(held.value) AS number",
            (code, orjson.dumps(terms, option=orjson.OPT_SORT_KEYS).decode()),
        )

    def as_list(self, values: Collection[str] | Collection[int]) -> object:
        return list(values)

    def add_to_search(self, indexes: Sequence[tuple[int, Index]]) -> None:
        # Stems hold no quote or backslash, so they can be written into a tsvector as they are.
        stems = ((row, index.words) for row, index in indexes if index.words)
        self.insert("words", [(row, *words, "".join(words)) for row, words in stems])
        boxes = ((row, index.record.box()) for row, index in indexes)
        self.insert("boxes", [(row, *box) for row, box in boxes if box])

    def remove_from_search(self, indexes: Sequence[tuple[int, Index]]) -> None:
        for table in ("words", "boxes") if indexes else ():
            self.rows(f"DELETE FROM {table} WHERE record = ANY(?)", ([row for row, _ in indexes],))

    def clear_search(self) -> None:
        self.rows("DELETE FROM words")
        self.rows("DELETE FROM boxes")

    def with_words(self, ids: IdRange, words: Words) -> FrozenBitMap:
        # The tsvector narrows; it keeps too few positions to settle a phrase or a column.
        columns, spelling = locate(words)
        needle = f" {spelling}" if words.prefix else f" {spelling} "
        in_column = " OR ".join(f"strpos({WORD_COLUMNS[column]}, ?) > 0" for column in columns)
        query = " & ".join(spelling.split()) + (":*" if words.prefix else "")
        return self._numbers(
            ids, "words", f"stems @@ ?::tsquery AND ({in_column})", query, *[needle] * len(columns)
        )

    def with_substring(self, ids: IdRange, fields: Collection[str], needle: str) -> FrozenBitMap:
        pattern = "%" + re.sub(r"[\\%_]", r"\\\g<0>", needle) + "%"
        return self._numbers(ids, "passage", "field = ANY(?) AND text LIKE ?", [*fields], pattern)

    def overlapping(self, ids: IdRange, box: Box) -> FrozenBitMap:
        # `&&` allows for rounding, so the exact edges have the last word.
        return self._numbers(
            ids,
            "boxes",
            "box(point(west, south), point(east, north)) && box(point(?, ?), point(?, ?))"
            " AND east >= ? AND north >= ? AND west <= ? AND south <= ?",
            *map(float, (*box, *box)),
        )

    def _numbers(self, ids: IdRange, table: str, where: str, *parameters: object) -> FrozenBitMap:
        select = f"SELECT record - ? AS number FROM {table} WHERE record BETWEEN ? AND ?"
        return self.numbers(f"{select} AND {where}", (ids[0], *ids, *parameters))

    def _pass_on_deadline(self) -> None:
        if self.deadline != self._timed_until:
            left = self.deadline - time.monotonic()
            milliseconds = 0 if left == math.inf else max(1, round(left * 1000))
            self._driver.execute(f"SET LOCAL statement_timeout = {milliseconds}", prepare=False)
            self._timed_until = self.deadline


def _marked(statement: str) -> str:
    return statement.replace("?", "%s")


@contextmanager
def _translating() -> Iterator[None]:
    try:
        yield
    except psycopg.errors.QueryCanceled as error:
        raise Overtime from error
    except psycopg.errors.DiskFull as error:
        raise StorageFull("The database's disk is full.") from error
    except (psycopg.OperationalError, psycopg.errors.ReadOnlySqlTransaction) as error:
        # The cause names hosts and users, so it goes to the log and not to the caller.
        raise Unavailable("The database is not available.") from error
