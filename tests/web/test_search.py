"""The home page and its feed."""

import feedparser

from polycat.core import announcements, entries, ratings
from polycat.core.model.entry import Origin
from polycat.core.model.record import Visibility
from tests.web.client import add_entry, add_numbered


def test_an_empty_catalog_says_how_to_fill_it(visitor):
    assert "polycat import" in visitor().open("/").text


def test_words_phrases_and_relevance(server, editor, visitor):
    add_entry(server, editor, "Glacier fronts", description="Ice at the sea.")
    add_entry(server, editor, "Sea ice", description="Measured beside glaciers in São Tomé.")
    add_entry(server, editor, "Reef fish", tags=["glacier"])
    client = visitor()
    for asked, titles in {
        "glaciers": ["Glacier fronts", "Reef fish", "Sea ice"],
        "glac": ["Glacier fronts", "Reef fish", "Sea ice"],
        "ICE sea": ["Sea ice", "Glacier fronts"],
        '"sea ice"': ["Sea ice"],
        "“sea ice”": ["Sea ice"],
        "sao tome": ["Sea ice"],
        'reef "': ["Reef fish"],
        "  ": ["Reef fish", "Sea ice", "Glacier fronts"],
        "fish ice": [],
        "%*'\0": [],
    }.items():
        assert client.open("/", q=asked).titles == titles, asked


def test_facets_count_narrow_and_widen(server, editor, stranger, visitor):
    add_entry(server, editor, "Ice", tags=["polar", "C++ & co"], license="CC-BY-4.0")
    add_entry(server, editor, "Snow", tags=["polar"], origin=Origin.SOFTWARE)
    add_entry(server, stranger, "Sand", tags=["C++ & co"], license="CC-BY-4.0")
    home = visitor().open("/")
    assert home.facet("Tags") == {"polar": "2", "C++ & co": "2"}
    assert home.facet("Organization") == {"default": "2", "elsewhere": "1"}
    assert home.facet("Licence") == {"CC-BY-4.0": "2"}
    assert home.facet("Type") == {"Dataset": "2", "Software": "1"}
    narrowed = home.follow("C++ & co").follow("default")
    assert (narrowed.titles, narrowed.facet("Licence")) == (["Ice"], {"CC-BY-4.0": "1"})
    assert narrowed.follow("Name").follow("CC-BY-4.0").titles == ["Ice"]
    switched_off = narrowed.all("//aside//a[@aria-current and span='default']/@href")[0]
    assert home.client.open(switched_off).titles == ["Sand", "Ice"]
    add_entry(server, editor, "Hail", tags=["polar"])
    assert home.client.open("/").facet("Tags")["polar"] == "3"


def test_odd_arguments_find_nothing_and_break_nothing(server, editor, visitor):
    add_entry(server, editor, "Ice")
    client = visitor()
    for name in ("organization", "category", "type", "license", "tag"):
        for value in ("x", "9" * 30, "-1", "²", "4000000000"):
            page = client.open("/", **{name: value})
            assert (page.status, page.titles) == (200, []), (name, value)
    for name in ("page", "sort", "done"):
        assert client.open("/", **{name: "<x>"}).titles == ["Ice"]
    assert "A search may have" in client.open("/", q="ice " * 300).text
    assert client.open("/", tag=list(range(21))).status == 400
    assert "past the end" in client.open("/", page="9" * 30).text


def test_sorting_and_paging(server, editor, visitor):
    add_numbered(server, 44)
    loved = add_entry(server, editor, "Survey 0030b")
    with server.catalog.writing(editor.actor) as caller:
        ratings.rate(caller, loved, 4)
    add_entry(server, editor, "Zebra survey")
    client = visitor()
    assert client.open("/").titles[0] == "Zebra survey"
    assert client.open("/").follow("Rating").titles[0] == "Survey 0030b"
    first = client.open("/", q="survey").follow("Name")
    last = first.follow("Next →").follow("Next →")
    seen = first.titles + last.follow("← Previous").titles + last.titles
    assert seen == sorted(set(seen))
    assert len(seen) == 46
    assert "Next" not in last.text


def test_what_is_hidden_is_in_no_list_count_or_announcement(server, editor, stranger, visitor):
    add_entry(server, editor, "Open")
    for title in ("Withdrawn", "Deleted"):
        entry = add_entry(server, editor, title, tags=[title])
        with server.catalog.writing(editor.actor) as caller:
            announcements.announce(caller, entry)
        assert f"{title} was published" in visitor().open("/").text
        with server.catalog.writing(editor.actor) as caller:
            if title == "Deleted":
                entries.delete(caller, entry)
            else:
                entries.update(caller, entry.but(visibility=Visibility.ORGANIZATION))
    for client in (visitor(), visitor(stranger)):
        for path in ("/", "/feed.atom", "/sitemap.xml", "/catalog.jsonld"):
            text = client.get(path).text.lower()
            assert "entries/open" in text
            assert "withdrawn" not in text
            assert "deleted" not in text
        for path in ("withdrawn", "deleted", "withdrawn?format=jsonld"):
            assert client.get(f"/entries/{path}").status_code == 404
    own = visitor(editor)
    assert own.open("/", mine=1).titles == ["Withdrawn", "Open"]
    assert "withdrawn" not in own.get("/sitemap.xml").text + own.get("/catalog.jsonld").text
    assert visitor(stranger).open("/", mine=1).titles == []


def test_a_search_has_a_feed_with_paging(server, editor, visitor):
    add_numbered(server, 25)
    add_entry(server, editor, "Other <thing>", tags=["a & b"], description="<b>not bold</b>")
    client = visitor()
    url = client.open("/", q="survey", page=2).all("//link[@rel='alternate']/@href")[0]
    reply = client.get(url)
    feed = feedparser.parse(reply.content)
    assert (feed.bozo, feed.version, len(feed.entries)) == (False, "atom10", 20)
    assert feed.feed.updated_parsed == feed.entries[0].updated_parsed
    following = next(link.href for link in feed.feed.links if link.rel == "next")
    rest = feedparser.parse(client.get(following).content).entries
    assert [item.title for item in rest] == [f"Survey 000{n}" for n in (4, 3, 2, 1, 0)]
    assert client.get(url, headers={"if-none-match": reply.headers["etag"]}).status_code == 304
    assert not feedparser.parse(client.get("/feed.atom?q=nothing").content).bozo
    (item,) = feedparser.parse(client.get("/feed.atom", params={"tag": "a & b"}).content).entries
    assert (item.title, item.content[0].value) == ("Other <thing>", "<b>not bold</b>")


def test_no_feed_repeats_a_credential_in_its_links(server, http, editor):
    add_entry(server, editor, "Ice")
    names = ("AccessToken", "access_token", "gcube-token", "Password", "TOKEN")
    query = {"format": "atom", "colour": "blue"} | dict.fromkeys(names, editor.token)
    for path in ("/feed.atom", "/rest/1.0/applications", "/gcat/items", "/aps/all.atom"):
        reply = http.get(path, params=query, headers=editor.bearer)
        assert 'rel="self"' in reply.text, path
        assert "colour=blue" in reply.text, path
        assert editor.token not in reply.text, path
