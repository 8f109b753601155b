"""What one dialect writes, the others see."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from polycat.core.model.entry import Entry
from polycat.core.rights import ANONYMOUS
from polycat.core.search.query import Query
from tests.support.clients import CLIENTS, Agave, AppDB, Aps, Facts, GCat, newest, publish
from tests.support.needs import SAMPLES, needs_shared

WRITERS = (AppDB, GCat, Agave)  # APS changes an entry only by a new package


@pytest.mark.parametrize("born_in", CLIENTS)
def test_an_entry_and_its_changes_show_in_all_four_on_another_server(server, serve, admin, born_in):
    other = serve(**server.settings)
    readers = [dialect(other.http, admin) for dialect in CLIENTS]
    facts = Facts("Sea Ice", "Thin & <thick>, naïve 氷", () if born_in is Aps else ("ice", "polar"))
    entry = publish(server, born_in, admin, "sea-ice", facts)
    assert [reader.read(entry) for reader in readers] == [facts] * 4

    for dialect in (AppDB, GCat) if born_in is Agave else WRITERS:  # it updates no public copy
        # A package's own texts come from its metadata, so only its tags can change from outside.
        text = facts.description if born_in is Aps else f"Changed in {dialect.__name__}"
        facts = facts._replace(description=text, tags=("ice", dialect.__name__))
        dialect(server.http, admin).update(entry, facts).raise_for_status()
        assert [reader.read(entry) for reader in readers] == [facts] * 4

    assert [reader.list().titles for reader in readers] == [["Sea Ice"]] * 4
    born_in(server.http, admin).delete(entry).raise_for_status()
    assert [reader.list().titles for reader in readers] == [[]] * 4


@pytest.mark.parametrize("dialect", WRITERS)
def test_a_delete_through_any_dialect_hides_an_entry_born_in_any(server, admin, dialect):
    for number, born_in in enumerate(CLIENTS):
        entry = publish(server, born_in, admin, f"entry{number}", Facts(f"Entry {number}"))
        dialect(server.http, admin).delete(entry).raise_for_status()
        assert [reader(server.http, admin).list().titles for reader in CLIENTS] == [[]] * 4


def test_both_workers_answer_with_the_last_write(serve_process):
    server = serve_process("--workers", 2)
    editor = server.user("erin", "editor")
    server.http.headers["Connection"] = "close"  # so that requests spread over the workers
    entry, workers = publish(server, GCat, editor, "ice", Facts("Ice")), set()
    server.http.event_hooks["response"].append(lambda r: workers.add(r.headers["x-request-id"][:8]))
    for round_ in range(2000):
        facts = Facts("Ice", f"Round {round_}")
        GCat(server.http, editor).update(entry, facts).raise_for_status()
        assert [dialect(server.http, editor).read(entry) for dialect in CLIENTS] == [facts] * 4
        if len(workers) == 2 and round_ >= 20:
            break
    assert len(workers) == 2


PIECES = [
    "&",
    "<",
    ">",
    '"',
    "'",
    "&amp;",
    "]]>",
    "🙂",
    "Ωμέγα",
    "数据",
    "é",
    " ",
    "\n",
    "\r\n",
    "\t",
]
texts = st.lists(st.sampled_from([*PIECES, "a", "C++", "%41", "+"]), max_size=6).map("".join)
labels = texts.filter(str.strip)


def test_sending_back_what_was_read_changes_nothing(server, admin):
    numbers = itertools.count()

    def views(entry):
        return [
            dialect(server.http, admin).get(entry).raise_for_status().text for dialect in CLIENTS
        ]

    @settings(max_examples=40)
    @given(st.sampled_from(CLIENTS), labels, texts, st.lists(labels, max_size=3, unique=True))
    def check(born_in, title, description, tags):
        name = f"entry{next(numbers)}"
        if born_in is AppDB:  # its rule for names, and gCat's for tags, bind their own writes
            title = "C++ & (more)"
        if born_in is GCat:
            tags = ["Ωμέγα 数据", "a.b"]
        if born_in is AppDB:
            tags = list({tag.strip().lower(): tag for tag in tags}.values())
        facts = Facts(f"{name} {title}", description, tuple(tags))
        born_in(server.http, admin).create(name, facts).raise_for_status()
        entry = newest(server)
        before, revision = views(entry), server.revision
        for dialect in WRITERS:
            dialect(server.http, admin).resend(entry).raise_for_status()
            assert views(entry) == before, dialect
        assert server.revision == revision

    check()


def test_a_tag_that_gcat_forbids_survives_its_put(server, editor):
    entry = publish(server, AppDB, editor, "", Facts("Compiler", tags=("C++",)))
    gcat = GCat(server.http, editor)
    item = gcat.get(entry).json() | {"notes": "New"}
    gcat.send("PUT", f"/gcat/items/{entry.name}", json=item).raise_for_status()
    assert AppDB(server.http).read(entry) == Facts("Compiler", "New", ("C++",))


@needs_shared
def test_the_real_samples_page_through_all_four_and_survive_a_round_trip(server, admin, stranger):
    patterns = ("appdb/applications-list.xml", "gcat/ckan/*", "aps/*.xml", "agave/apps/*")
    server.cli("import", *(path for pattern in patterns for path in sorted(SAMPLES.glob(pattern))))
    seen = []
    for dialect in CLIENTS:
        pages = (dialect(server.http, stranger).list(page=n, size=7).titles for n in range(20))
        seen.append(sorted(title for page in itertools.takewhile(bool, pages) for title in page))
    with server.catalog.reading(ANONYMOUS) as caller:
        public = caller.records(caller.search(Query(Entry)))
    assert len(public) > 35
    assert seen == [sorted(entry.title for entry in public)] * 4

    revision = server.revision
    for entry, dialect in itertools.product(public, WRITERS):
        dialect(server.http, admin).resend(entry).raise_for_status()
        assert server.revision == revision, (entry.name, dialect)
