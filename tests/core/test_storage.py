"""The schema, transactions and files."""

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import NullPool, create_engine

from polycat.core import changes, entries
from polycat.core.errors import Conflict, Invalid, NotFound, Unavailable
from polycat.core.model.entry import Entry, Origin
from polycat.core.rights import OPERATOR
from polycat.core.search.filters import contains, equals, every, phrase
from polycat.core.search.query import Query
from polycat.core.storage import migrations, tables


def add(caller, **fields):
    return entries.create(caller, Entry(origin=Origin.DATASET, **fields))


def test_the_migrations_make_the_declared_tables(install):
    settings = install().settings
    url = settings.get("database_url", f"sqlite:///{settings['data']}/catalog.sqlite3")
    engine = create_engine(url.replace("postgresql:", "postgresql+psycopg:"), poolclass=NullPool)

    def shared(name, kind, _):
        return not (name or "").startswith(("words", "trigrams", "boxes"))

    with engine.connect() as connection:
        options = {"include_name": shared, "compare_type": True}
        context = MigrationContext.configure(connection, opts=options)
        assert compare_metadata(context, tables.SQLModel.metadata) == []
    assert ScriptDirectory(migrations.__path__[0]).get_current_head() == migrations.HEAD


def test_a_database_from_a_newer_release_is_refused(install):
    place = install()
    with place.catalog.writing(OPERATOR) as caller:
        caller.store.connection.rows("UPDATE alembic_version SET version_num = '9999'")
        add(caller, name="commits-the-change")
    with pytest.raises(Unavailable, match="newer polycat"):
        _ = install(**place.settings).catalog


def test_indexes_of_another_version_are_rebuilt_on_start(install):
    place = install()
    with place.catalog.writing(OPERATOR) as caller:
        add(caller, name="ice", title="Sea ice")
        caller.store.settle()
        caller.store.connection.rows("UPDATE catalog SET index_version = 'old'")
        caller.store.connection.rows("DELETE FROM term WHERE field = 'name'")
    query = Query(Entry, every(equals("name", "ice"), phrase("seas"), contains("title", "a ic")))
    with install(**place.settings).catalog.reading(OPERATOR) as caller:
        assert caller.search(query).total == 1


def test_caches_are_dropped_when_the_database_goes_back_in_time(install):
    catalog = install().catalog
    for name in ("first", "second"):
        with catalog.writing(OPERATOR) as caller:
            entry = add(caller, name=name)
    with catalog.reading(OPERATOR) as caller:
        assert caller.lookup(Entry, entry.number) == entry
    with catalog.writing(OPERATOR) as caller:
        rows = caller.store.connection.rows
        rows("DELETE FROM record WHERE revision = ?", (entry.revision,))
        rows("UPDATE catalog SET revision = ?", (entry.revision - 1,))
        rows("COMMIT")
    with catalog.reading(OPERATOR) as caller:
        assert caller.lookup(Entry, entry.number) is None


def test_sqlite_syncs_every_commit(install, databases):
    with install(**databases.new(postgresql=False)).catalog.reading(OPERATOR) as caller:
        rows = caller.store.connection.rows
        assert (rows("PRAGMA journal_mode"), rows("PRAGMA synchronous")) == ([("wal",)], [(2,)])


def test_a_failed_write_leaves_no_record_and_no_file(install):
    place = install()
    before = place.revision

    def write_and_fail(file):
        with place.catalog.writing(OPERATOR) as caller:
            add(caller, name="twice")
            caller.keep_file(file)
            assert place.catalog.files.read_all(file.digest) == b"bits"
            add(caller, name="twice")

    with place.catalog.files.staged([b"bits"]) as file, pytest.raises(Conflict):
        write_and_fail(file)
    assert place.revision == before
    with pytest.raises(NotFound):
        place.catalog.files.read(file.digest)


@pytest.mark.parametrize("settled", [False, True])
def test_a_failed_attempt_is_taken_back_and_the_rest_stays(install, settled):
    catalog = install().catalog

    def attempt(caller, kept):
        with caller.transaction.attempt():
            entries.update(caller, kept.but(title="changed"))
            add(caller, name="dropped")
            if settled:
                caller.store.settle()
            add(caller, name="kept")

    with catalog.writing(OPERATOR) as caller:
        kept = add(caller, name="kept", title="first")
        with pytest.raises(Conflict):
            attempt(caller, kept)
        add(caller, name="dropped", title="again")
    with catalog.reading(OPERATOR) as caller:
        found = caller.records(caller.search(Query(Entry)))
        assert [(e.name, e.title) for e in found] == [("kept", "first"), ("dropped", "again")]
        assert [len(changes.history(caller, entry)) for entry in found] == [1, 1]
        assert caller.search(Query(Entry, phrase("changed"))).total == 0


@pytest.mark.parametrize("text", ["\x00", "a\x0cb", "\\\x08", "\ud800", "\uffff"])
def test_text_that_xml_cannot_hold_is_never_stored(install, text):
    with install().catalog.writing(OPERATOR) as caller:
        with pytest.raises(Invalid):
            add(caller, name="bad", description=text)
        assert add(caller, name="bad", description="C:\\files\\bin\\u0000").number


def test_derived_keys_take_a_suffix_on_a_clash(install):
    with install().catalog.writing(OPERATOR) as caller:
        made = [add(caller, title=title) for title in ("Mý Grid-App", "my grid app", "数据")]
    assert [(entry.name, entry.handle, entry.app_id) for entry in made] == [
        ("my-grid-app", "my.grid.app", "my-grid-app"),
        ("my-grid-app-2", "my.grid.app.2", "my-grid-app-2"),
        ("entry-1000002", "entry.1000002", "entry-1000002"),
    ]
