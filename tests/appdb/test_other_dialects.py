"""Entries that were born elsewhere: how they read, and what a write leaves alone."""

from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from polycat.core.model.entry import Resource, Tag
from polycat.core.model.record import Extra
from tests.appdb.support import (
    PACKAGES,
    REAL,
    born_elsewhere,
    find,
    load,
    load_demo,
    markup,
    stored,
    text,
    texts,
)
from tests.support.needs import needs_shared

AWKWARD = st.lists(
    st.sampled_from(
        ["a", "B", " ", "\n", "\r", "\t", "&<>\"'", "😀", "Ελλάς", "C++", "word " * 50]
    ),
    max_size=4,
).map("".join)
RESOURCES = st.builds(
    Resource,
    url=AWKWARD,
    name=AWKWARD,
    role=st.sampled_from(["", "Website"]),
    format=st.just("csv"),
)


def test_gaps_are_filled_on_output_and_found_as_shown(server, anyone, member):
    description = "Opening words " + "and so on " * 30 + "finale"
    number = born_elsewhere(server, member, name="sea-ice", description=description).number
    shown = anyone.one(f"applications/{number}")
    filled = "application:name|application:category|discipline:discipline|application:status"
    assert texts(shown, filled) == ["sea-ice", "Applications", "Other", "In production"]
    (summary,) = texts(shown, "application:description")
    assert description.startswith(f"{summary} ")
    assert 190 < len(summary) <= 200
    for flt, found in {
        "sea-ice": True,
        "=category.id:1 | =discipline:other | status:6 | =metatype:0 | tool:false": True,
        "description:opening": True,
        f'="{summary}"': True,
        "description:finale": False,
        "=description:NULL =category:NULL category:tools subdiscipline:other": False,
    }.items():
        assert anyone.names(flt=flt) == ["sea-ice"] * found, flt
    assert stored(server, number).science is None


def test_sending_back_what_was_read_changes_nothing(server, owner, member):
    @settings(max_examples=40)
    @given(
        st.fixed_dictionaries(
            dict.fromkeys(("title", "summary", "description", "homepage", "icon"), AWKWARD)
            | {
                "tags": st.lists(AWKWARD.filter(bool).map(Tag), max_size=3, unique=True).map(tuple),
                "resources": st.lists(RESOURCES, max_size=3).map(tuple),
                "distribution": st.sampled_from([None, PACKAGES]),
            }
        )
    )
    def check(fields):
        entry = born_elsewhere(server, member, **fields)
        path = f"applications/{entry.number}"
        for mode in ("listing", "", "details"):
            (shown,) = owner.get("applications", flt=f"=id:{entry.number}", listmode=mode)
            owner.post("applications", markup(shown))
        trimmed = owner.one(path)
        for element in trimmed.iter():
            element.text = element.text and element.text.strip()
        owner.post("applications", markup(trimmed))
        assert stored(server, entry.number) == entry

    check()


def test_sending_back_an_application_of_its_own_changes_nothing(server, root):
    load_demo(server)
    before = server.revision
    for mode in ("", "details"):
        for shown in root.get("applications", listmode=mode):
            root.post("applications", markup(shown))
    assert server.revision == before


def test_changing_the_urls_keeps_what_appdb_cannot_see(server, owner, member):
    table = Resource(url="https://example.org/a.csv", name="Table", format="csv")
    entry = born_elsewhere(
        server,
        member,
        title="Linked",
        homepage="https://example.org/",
        resources=(table, Resource(url="https://example.org/old"), Resource(name="No URL")),
        extras=(Extra("key", "value"),),
        distribution=PACKAGES,
    )
    shown = owner.one(f"applications/{entry.number}")
    home, first, second, package = find(shown, "application:url")
    assert [url.get("type") for url in (home, first, package)] == ["Website", "Other", "Download"]
    assert package.text == f"{server.url}/aps/1.2/acme/blog/1-2.aps?packager=p"
    home.text, first.text = "https://example.org/new", "https://example.org/b.csv"
    home.set("title", "Home")
    shown.remove(second)
    (answer,) = owner.post("applications", markup(shown))
    assert texts(answer, "application:url") == [home.text, first.text, package.text]
    assert texts(answer, "application:url/@title")[0] == "Home"
    after = stored(server, entry.number)
    assert after.resources == (entry.resources[0].but(url=first.text), entry.resources[2])
    assert (after.homepage, after.extras, after.summary) == (home.text, entry.extras, "")
    assert after.science.categories == ()


@needs_shared
def test_lists_validate_against_the_original_schema(server, anyone, owner, member):
    load_demo(server)
    load(server, (REAL / "applications-list.xml").read_text())
    owner.create("Local", text("application:logo", "https://example.org/logo.png"))
    born_elsewhere(server, member, name="bare")
    born_elsewhere(server, member, title="<😀>", homepage="x", distribution=PACKAGES)
    schema = etree.XMLSchema(file=str(REAL / "xsd" / "appdb.xsd"))
    for client in (anyone, owner):
        listed = client.get("applications")
        assert len(listed) == 14
        schema.assertValid(listed)
