"""Records, their history and their indexes."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_SQLITE = (
    """CREATE VIRTUAL TABLE words USING fts5(
        title, labels, description, other, scoped, content='', columnsize=0, tokenize='ascii')""",
    """CREATE VIRTUAL TABLE trigrams USING fts5(
        text, content='', columnsize=0, tokenize='trigram case_sensitive 1')""",
    """CREATE VIRTUAL TABLE boxes USING rtree(
        record, min_x, max_x, min_y, max_y, +west, +south, +east, +north)""",
)
_POSTGRESQL = (
    "CREATE EXTENSION IF NOT EXISTS pg_trgm",
    """CREATE TABLE words (
        record bigint PRIMARY KEY, title text NOT NULL, labels text NOT NULL,
        description text NOT NULL, other text NOT NULL, scoped text NOT NULL,
        stems tsvector NOT NULL)""",
    "CREATE INDEX words_stems ON words USING gin (stems)",
    "CREATE INDEX trigrams ON passage USING gin (text gin_trgm_ops)",
    """CREATE TABLE boxes (
        record bigint PRIMARY KEY, west float8 NOT NULL, south float8 NOT NULL,
        east float8 NOT NULL, north float8 NOT NULL)""",
    "CREATE INDEX boxes_area ON boxes USING gist (box(point(west, south), point(east, north)))",
)


def upgrade() -> None:
    byte_order = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
    row_id = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    op.create_table(
        "catalog",
        sa.Column("id", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("revision", sa.BigInteger, nullable=False),
        sa.Column("index_version", sa.Text, nullable=False),
    )
    op.execute("INSERT INTO catalog VALUES (1, 0, '')")
    op.create_table(
        "record",
        sa.Column("id", row_id, primary_key=True, autoincrement=False),
        sa.Column("revision", sa.BigInteger, nullable=False, index=True),
        sa.Column("document", sa.LargeBinary),
    )
    op.create_table(
        "history",
        sa.Column("record", sa.BigInteger, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("event", sa.LargeBinary, nullable=False),
        sa.Column("previous", sa.LargeBinary),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "term",
        sa.Column("kind", sa.SmallInteger, primary_key=True),
        sa.Column("field", byte_order, primary_key=True),
        sa.Column("key", byte_order, primary_key=True),
        sa.Column("number", sa.Integer, primary_key=True),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "passage",
        sa.Column("record", sa.BigInteger, primary_key=True),
        sa.Column("field", byte_order, primary_key=True),
        sa.Column("text", sa.Text, nullable=False),
        sqlite_with_rowid=False,
    )
    for statement in _SQLITE if op.get_bind().dialect.name == "sqlite" else _POSTGRESQL:
        op.execute(statement)
