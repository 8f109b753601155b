"""Entries that other dialects wrote: gCat shows them, and loses nothing that it cannot see."""

import itertools

from hypothesis import given, settings
from hypothesis import strategies as st

from polycat.core import entries
from polycat.core.model.distribution import Distribution, Download
from polycat.core.model.entry import Entry, Origin, Resource
from polycat.core.model.record import Extra, Flag, Visibility
from polycat.core.rights import OPERATOR
from polycat.core.transfer.importing import Importer
from polycat.dialects.gcat.dialect import DIALECT
from tests.gcat.client import extras, extras_of, item, names_of

TEXTS = st.text(st.sampled_from("aZ +&<>\"'\n\t🧊жé"), max_size=6)
LINKS = st.builds(Resource, url=TEXTS, name=TEXTS, role=TEXTS, description=TEXTS, format=TEXTS)
EXTRAS = st.builds(Extra, st.sampled_from(["summary", "spatial", " k: "]), TEXTS)
PROSE = ("title", "summary", "description", "version", "homepage", "icon", "maintainer", "license")
ENTRIES = st.builds(
    Entry,
    origin=st.sampled_from(Origin),
    visibility=st.sampled_from(Visibility),
    resources=st.lists(LINKS, max_size=2).map(tuple),
    extras=st.lists(EXTRAS, max_size=3).map(tuple),
    **dict.fromkeys(PROSE, TEXTS),
)


def add(client, draft):
    with client.server.catalog.writing(client.user.actor) as caller:
        return entries.create(caller, draft)


def stored(client, entry):
    with client.server.catalog.reading(OPERATOR) as caller:
        return caller.get(Entry, entry.number)


def test_what_is_read_can_be_sent_back(erin):
    numbers = itertools.count()

    @settings(max_examples=40)
    @given(ENTRIES, st.lists(TEXTS, max_size=3))
    def send_back(draft, tags):
        entry = add(erin, draft.but(name=f"entry-{next(numbers)}").with_tags(tags))
        path = f"/items/{entry.name}"
        shown = erin.get(path)
        assert erin.ok("PUT", path, shown) == erin.ok("PATCH", path, shown) == shown
        for link in shown["resources"]:
            assert erin.ok("PUT", f"{path}/resources/{link['id']}", link) == link
        assert stored(erin, entry) == entry
        erin.ok("PUT", path, shown | {"maintainer_email": "new@example.org"})
        after = stored(erin, entry)
        assert (
            after.but(maintainer_email="", revision=entry.revision, modified=entry.modified)
            == entry
        )

    send_back()


def test_gaps_are_filled_and_unseen_fields_survive(erin):
    manual = Resource(url="https://example.org/manual", role="Documentation")
    draft = Entry(origin=Origin.SOFTWARE, title="Tool", summary="Short", icon="https://e.org/i.png")
    entry = add(erin, draft.but(resources=(manual,)).with_tags(["C++"]))
    shown = erin.get("/items/tool")
    assert (shown["license_id"], extras_of(shown)) == ("notspecified", [("summary", "Short")])
    assert names_of(shown["resources"]) == ["Documentation"]
    shown["resources"][0]["format"] = "PDF"
    shown["tags"].append({"name": "new"})
    erin.ok("PUT", "/items/tool", shown | {"extras": extras(summary="Shorter")})
    after = stored(erin, entry)
    assert (after.summary, after.extras, after.icon, after.license) == (
        "Shorter",
        (),
        entry.icon,
        "",
    )
    assert after.tag_texts == ["C++", "new"]
    assert after.resources == (entry.resources[0].but(format="PDF"),)


def test_packages_are_resources_that_cannot_be_changed(erin):
    download = Download(package=1, format_version="1.2", version="2.0", release="3", packager="p")
    packages = Distribution(
        vendor="example.org", application="Blog", published=1, downloads=(download,)
    )
    add(erin, Entry(origin=Origin.PACKAGE, title="Blog", distribution=packages))
    shown = erin.get("/items/blog")
    [link] = shown["resources"]
    assert link["url"] == f"{erin.server.url}/aps/1.2/example.org/Blog/2.0-3.aps?packager=p"
    assert erin.found("num_resources:1 res_format:APS") == ["blog"]
    path = f"/items/blog/resources/{link['id']}"
    elsewhere = erin.send("GET", path, headers={"host": "other.example.org"}).json()
    assert elsewhere["url"].startswith("http://other.example.org/")
    assert elsewhere["revision_id"] == link["revision_id"]
    assert erin.ok("PUT", "/items/blog", shown) == shown
    assert erin.ok("PUT", path, link) == link
    assert erin.ok("PUT", "/items/blog", item("blog"))["resources"] == [link]
    erin.refused(400, "APS package", "PUT", path, link | {"name": "renamed"})
    erin.refused(400, "APS package", "DELETE", path)


def test_restricted_and_disabled_entries(root, erin, mona):
    add(erin, Entry(origin=Origin.APP, title="Own", visibility=Visibility.RESTRICTED))
    add(erin, Entry(origin=Origin.APP, title="Off", flags=frozenset({Flag.DISABLED})))
    assert erin.ok("PUT", "/items/own", item("own", private=True))["private"]
    assert (mona.status("GET", "/items/own"), mona.found(include_private="true")) == (403, [])
    erin.refused(403, "Forbidden", "PATCH", "/items/own", {"private": False})
    assert not root.ok("PATCH", "/items/own", {"private": False})["private"]
    assert erin.status("GET", "/items/off") == 404
    erin.refused(404, "'off'", "PATCH", "/items/off", {"state": "active"})


def test_the_demo_can_be_searched(server, mona):
    with server.catalog.writing(OPERATOR) as caller:
        DIALECT.demo(Importer(caller))
    assert mona.get("/items", count="true") == {"count": 8}
    manual_s_example = {"q": "Pollution", "ext_bbox": "-7.535093,49.208494,3.890688,57.372349"}
    assert mona.get("/items", **manual_s_example) == ["north-sea-plastic-pollution-survey"]
