"""How packages and their entry follow each other, and entries that have no package."""

import feedparser

from polycat.core import entries
from polycat.core.caller import ANY_STATE
from polycat.core.model.entry import Entry, Origin, Tag
from polycat.core.model.record import Flag, Visibility
from polycat.core.rights import ANONYMOUS, OPERATOR
from polycat.dialects.aps import links
from polycat.dialects.wire import urls
from tests.aps.packages import (
    ICON,
    fetch,
    listed,
    package,
    post,
    remove,
    select,
    stored_files,
    upload,
    upload_waiting,
)

VERSION = "all/Acme/Shop/1.0-1"
STORAGE = "storage/Acme/Shop/1.0-1/Packers/undefined/undefined/undefined"
RECORDS = "/aps/all.atom?package_type=record"


def shop(server):
    with server.catalog.reading(OPERATOR) as caller:
        return caller.find(Entry, "name", "shop", ANY_STATE)


def change(server, **fields):
    with server.catalog.writing(OPERATOR) as caller:
        entries.update(caller, caller.find(Entry, "name", "shop", ANY_STATE).but(**fields))


def assert_hidden(http, **options):
    for path in [
        *(f"{VERSION}{ending}" for ending in (".aps", ".meta", ".atom", "/", "/resources/")),
        *(f"{VERSION}/updates.atom", "all/Acme/Shop/reviews.atom", "all/Acme/", "all/Acme"),
        *(f"{STORAGE}/{name}" for name in ("a.app.zip", "resources/images/icon.png")),
    ]:
        assert http.get(f"/aps/{path}", **options).status_code == 404, path
    for path in ("all/", "all-app/", "vendors", "categories", "feed.atom", "all.atom?type=record"):
        text = http.get(f"/aps/{path}", **options).text
        assert not any(word in text for word in ("Shop", "Acme", "Packers")), path


def test_a_hidden_entry_hides_its_packages_everywhere(server, http, editor, stranger):
    upload_waiting(http, editor, package())
    assert shop(server).flags == {Flag.WAITING}
    assert_hidden(http)
    assert_hidden(http, headers=editor.bearer)
    upload(http, editor, package())
    shown = {"flags": frozenset(), "visibility": Visibility.PUBLIC}
    states = [{"flags": frozenset({flag})} for flag in Flag if flag is not Flag.WAITING]
    for state in [*states, *({"visibility": v} for v in list(Visibility)[1:])]:
        change(server, **shown)
        assert listed(http, "/aps/feed.atom") == ["Shop 1.0-1"]
        change(server, **state)
        files = stored_files(server)
        assert_hidden(http)
        assert_hidden(http, headers=stranger.bearer)
        upload(http, stranger, package(version="2"), 403)
        remove(http, stranger, expect=404)
        assert stored_files(server) == files
    assert http.get(f"/aps/{VERSION}.aps", headers=editor.bearer).content == package()


def test_the_entry_follows_its_owners_highest_published_package(server, http, editor, stranger):
    def state():
        entry = shop(server)
        return entry.summary, entry.version, [d.version for d in entry.distribution.downloads]

    upload(http, editor, package(version="2", summary="two"))
    upload(http, editor, package(version="1", summary="one"))
    upload_waiting(http, editor, package(version="9", summary="nine"))
    assert state() == ("two", "2", ["1", "2"])
    upload(http, stranger, package(version="10", summary="theirs"))
    assert state() == ("two", "10", ["1", "2", "10"])
    upload(http, editor, package(version="3", summary="three"))
    remove(http, stranger, version="10-1")
    assert state() == ("three", "3", ["1", "2", "3"])
    entry = shop(server)
    assert (entry.title, entry.owner, entry.origin) == ("Shop", editor.person, Origin.PACKAGE)
    bits = urls.package_bits(server.url, entry.distribution, entry.distribution.downloads[0])
    assert http.get(bits).content == package(version="1", summary="one")
    assert len(listed(http, links.locate(entry))) == 3
    with server.catalog.reading(ANONYMOUS) as caller:
        pictures = links.pictures(caller, server.url, entry)
    assert ("/3-1/" in pictures.icon, http.get(pictures.icon).content) == (True, ICON)
    assert [caption for _, caption in pictures.screenshots] == ["Front"]
    remove(http, editor, version="3-1")
    assert state() == ("two", "2", ["1", "2"])
    change(server, summary="edited")
    remove(http, editor, version="2-1")
    assert state() == ("edited", "1", ["1"])


def test_a_waiting_packages_text_never_shows(server, http, editor, stranger):
    upload_waiting(http, editor, package(version="2", summary="unapproved"))
    upload(http, stranger, package(summary="approved"))
    assert (shop(server).summary, shop(server).version, shop(server).flags) == (
        "approved",
        "1.0",
        set(),
    )


def test_a_waiting_package_leaves_a_public_entry_alone(server, http, editor):
    upload(http, editor, package())
    before = shop(server)
    upload_waiting(http, editor, package(version="2"))
    remove(http, editor, version="2-1")
    assert shop(server) == before


def test_packages_show_the_entrys_tags_and_their_own_texts(server, http, editor):
    upload(http, editor, package())
    assert listed(http, "/aps/all.atom?tag=C%2B%2B") == []
    change(server, tags=(Tag("C++"), Tag("a & b")), summary="Edited")
    feed = fetch(http, "/aps/all.atom?tag=C%2B%2B")
    assert select(feed, "//a:tag/text() | //@a:tags") == ["C++,a & b", "C++", "a & b"]
    assert select(feed, "//a:summary/text()") == ["A shop."]
    assert select(fetch(http, "/aps/all/"), "//h:select[@id='tag']/*/@value") == [
        "",
        "a & b",
        "C++",
    ]


def test_deleting_reviving_and_purging(server, http, editor, stranger):
    upload(http, editor, package())
    number = shop(server).number
    remove(http, editor)
    assert shop(server).flags == {Flag.DELETED}
    upload(http, stranger, package(version="2"))
    assert (shop(server).number, shop(server).flags) == (number, set())
    change(server, flags=frozenset({Flag.DELETED}))
    upload(http, editor, package())
    assert sorted(listed(http, "/aps/all.atom")) == ["Shop 1.0-1", "Shop 2-1"]
    post(http, editor, "review/upload", vendor="Acme", name="Shop", version="2-1", rating="3")
    with server.catalog.writing(OPERATOR) as caller:
        entries.purge(caller, caller.get(Entry, number))
    assert_hidden(http)
    assert stored_files(server) == []


def test_entries_without_packages_are_records(server, http, editor, stranger):
    upload(http, editor, package())
    made = {}
    for actor, title, tags in [
        (stranger.actor, "Sea <ice> & 雪", (Tag("polar"),)),
        (OPERATOR, "Orphan", ()),
        (editor.actor, "Tides", ()),
    ]:
        with server.catalog.writing(actor) as caller:
            draft = Entry(origin=Origin.DATASET, title=title, description="a < b", tags=tags)
            made[title] = entries.create(caller, draft)
    ice, orphan, tides = made
    assert listed(http, "/aps/all.atom?package_type=") == ["Shop 1.0-1"]
    cases = {
        "": [tides, orphan, ice],
        "&order=name": [orphan, ice, tides],
        "&order=vendor": [tides, ice, orphan],
        "&order=-vendor": [orphan, ice, tides],
        "&name=ICE&tag=polar&arch=undefined&cert=none&latest=1": [ice],
        "&nameMatch=t*s": [tides],
        "&application=Tides": [tides],
        "&vendor=elsewhere&vendor=unknown": [orphan, ice],
        "&vendorSubstring=FAULT": [tides],
        "&vendorMatch=un*": [orphan],
        "&category=Web": [],
        "&cert=gold": [],
    }
    assert {query: listed(http, RECORDS + query) for query in cases} == cases
    assert listed(http, "/aps/1.2.atom?package_type=record") == []
    assert listed(http, "/aps/all/elsewhere.atom?type=record&vendor=other") == [ice]
    assert http.get("/aps/all/nobody.atom?type=record").status_code == 404
    assert http.get(f"{RECORDS}&type=aps").status_code == 400
    (entry,) = select(fetch(http, links.locate(made[ice])), "atom:entry")
    assert select(entry, "atom:link/@href") == [f"{server.url}/entries/sea-ice"]
    assert (
        select(entry, "concat(a:vendor, '|', a:description, '|', a:tags)")
        == "elsewhere|a < b|polar"
    )
    assert not feedparser.parse(http.get(RECORDS).content).bozo
