"""The tables that both databases share.

The word, substring and spatial indexes differ by database. The migrations create them, and
`sqlite.py` and `postgresql.py` use them.
"""

from sqlalchemy import BigInteger, Column, Integer, LargeBinary, SmallInteger, Text
from sqlmodel import Field, SQLModel

_BYTE_ORDER = Text().with_variant(Text(collation="C"), "postgresql")
_ROW_ID = BigInteger().with_variant(Integer(), "sqlite")  # only INTEGER is SQLite's own row id
_CLUSTERED = {"sqlite_with_rowid": False}


class Catalog(SQLModel, table=True):
    """One row. Every write locks it and raises its revision."""

    id: int = Field(sa_column=Column(Integer, primary_key=True, autoincrement=False))
    revision: int = Field(sa_type=BigInteger)
    index_version: str = Field(sa_type=Text)


class Record(SQLModel, table=True):
    """`id` joins the kind's code and the number.

    A purged record keeps its row, without a document, so that other processes learn of the purge
    and the number stays taken.
    """

    id: int = Field(sa_column=Column(_ROW_ID, primary_key=True, autoincrement=False))
    revision: int = Field(sa_type=BigInteger, index=True)
    document: bytes | None = Field(sa_type=LargeBinary)


class History(SQLModel, table=True):
    """`previous` is the record's document before the event."""

    __table_args__ = _CLUSTERED

    record: int = Field(sa_type=BigInteger, primary_key=True)
    position: int = Field(primary_key=True)
    event: bytes = Field(sa_type=LargeBinary)
    previous: bytes | None = Field(sa_type=LargeBinary)


class Term(SQLModel, table=True):
    """The index of exact values. `search.keys` makes the keys."""

    __table_args__ = _CLUSTERED

    kind: int = Field(sa_type=SmallInteger, primary_key=True)
    field: str = Field(sa_column=Column(_BYTE_ORDER, primary_key=True))
    key: str = Field(sa_column=Column(_BYTE_ORDER, primary_key=True))
    number: int = Field(primary_key=True)


class Passage(SQLModel, table=True):
    """A text field's values in lower case, for substrings and patterns."""

    __table_args__ = _CLUSTERED

    record: int = Field(sa_type=BigInteger, primary_key=True)
    field: str = Field(sa_column=Column(_BYTE_ORDER, primary_key=True))
    text: str = Field(sa_type=Text)
