"""Importing saved replies."""

from lxml import etree

from polycat.core.transfer.importing import Outcome
from tests.appdb.support import (
    PACKAGES,
    REAL,
    Client,
    application,
    born_elsewhere,
    document,
    find,
    load,
    load_demo,
    markup,
    nil,
    text,
    texts,
)
from tests.support.needs import needs_shared

NAMED = text("application:name", "Old") + text("application:description", "Saved")


def person(element, number, first, more=""):
    names = text("person:firstname", first) + text("person:lastname", "Lee")
    return f'<{element} id="{number}" cname="the.{first.lower()}">{names}{more}</{element}>'


@needs_shared
def test_the_real_list_comes_back(server, anyone):
    assert "3 added" in server.cli("import", REAL / "applications-list.xml").stdout
    real = etree.parse(REAL / "applications-list.xml").getroot()
    facts = "@id|@cname|@guid|@metatype|@rating|@ratingCount|@hitcount"
    facts += "|@popularity|@relcount|@sitecount|@validated"
    inner = "*[not(self::application:permalink)]"
    paths = (facts, inner, *(f"{inner}/@{name}" for name in ("id", "type", "title", "primary")))
    served = anyone.get("applications", flt="phenomenal biosigner")
    for saved, shown in zip(real, served, strict=True):
        for path in paths:
            assert sorted(texts(shown, path)) == sorted(texts(saved, path)), path
        for path in ("application:url", "application:url/@ord"):
            assert texts(shown, path) == texts(saved, path)
    assert set(load(server, markup(real))) == {Outcome.UNCHANGED}


def test_a_copy_of_another_catalog_reads_the_same(server, serve, owner, other, root, member):
    load_demo(server)
    number = owner.create(
        "Local",
        '<regional:country id="10392"/><middleware:middleware id="5">Mine</middleware:middleware>',
    )
    other.put(f"applications/{number}/tags", text("application:tag", "theirs"))
    owner.update(number, text("application:name", "Renamed"))
    born_elsewhere(server, member, title=" <😀> ", description="word " * 99, distribution=PACKAGES)
    paths = ("applications", "people", "vos", "sites", "va_providers/all")
    for reader in (Client(server), root):
        copy = serve()
        pages = [markup(reader.get(path, listmode="details")) for path in paths]
        for page in pages:
            load(copy, page)
        copier = Client(copy, copy.user("copier") if reader.user else None)
        for path, page in zip(paths, pages, strict=True):
            copied = copier.get(path, listmode="details", flt='-=name:"Copier Tester"')
            inner = markup(copied).partition(">")[2]
            assert inner.replace(copy.url, server.url) == page.partition(">")[2], path
        before = copy.revision
        assert {outcome for page in pages for outcome in load(copy, page)} == {Outcome.UNCHANGED}
        assert copy.revision == before


def test_each_form_adds_to_what_the_others_brought(server, anyone):
    listed = application(NAMED + '<application:category id="2"/>', id=7)
    whole = application(
        NAMED
        + person("application:owner", 9, "Ann")
        + person("application:addedby", 9, "Ann")
        + '<application:category id="34"/><application:category id="700" parentid="34">New'
        + '</application:category><vo:vo id="5" name="five">About</vo:vo>'
        + '<application:contact xsi:nil="true" id="0"/>'
        + '<application:tag ownerid="11">kept</application:tag>',
        id=7,
        tagPolicy=1,
    )
    short = application(text("application:name", "Old") + '<application:category id="1"/>', id=7)
    assert load(server, listed + whole + short) == list(Outcome)
    facts = "application:addedby/@cname|application:category|vo:vo|application:tag/@ownerid"
    assert texts(anyone.one("applications/7"), facts) == [
        *("the.ann", "Virtual Appliances", "New", "About", "11")
    ]
    load(server, listed)
    assert texts(anyone.one("applications/7"), facts) == ["the.ann", "Tools", "About", "11"]
    load(server, application(NAMED, id=7, tagPolicy=1))
    assert not find(anyone.one("applications/7"), "vo:vo|application:tag")


def test_a_reference_never_overwrites_but_names_the_nameless(server, anyone):
    load(server, person("person:person", 9, "Ann") + '<vo:vo id="5" name="five"/>')
    load(server, application(NAMED + '<application:tag ownerid="11">a</application:tag>', id=7))
    contacts = person("application:contact", 9, "Stale") + person("application:contact", 11, "Bo")
    load(server, application(NAMED + contacts + '<vo:vo id="5" name="stale"/>', id=8))
    shown = anyone.one("applications/8")
    assert texts(shown, "vo:vo/@name|application:contact/@cname") == ["five", "the.ann", "the.bo"]
    load(server, person("person:person", 9, "Anna", nil("regional:country")))
    assert texts(anyone.one("applications/8"), "*/person:firstname") == ["Anna", "Bo"]


def test_an_imported_owner_is_not_the_account_with_that_number(server, owner, member):
    load(server, application(NAMED + person("application:owner", member.person, "Ann"), id=7))
    assert texts(owner.one("applications/7"), "application:owner/@cname") == ["the.ann"]
    owner.delete("applications/7", 403)
    owner.put("applications/7/tags", text("application:tag", "no policy was stated"), 403)


def test_two_catalogs_with_one_id_stay_apart_and_the_hidden_stay_hidden(server, anyone, root):
    load(server, application(NAMED, id=7, guid="a") + application(NAMED, id=7, guid="b"))
    assert anyone.ids("applications") == ["7", "1000000"]
    reason = text("application:moderationReason", "spam")
    load(server, application(NAMED + reason, id=8, moderated="true"))
    load(server, application(NAMED, id=9, deleted="true") + application(NAMED, id=9))
    assert anyone.get("applications").get("count") == "2"
    assert texts(root.one("applications/8"), "application:moderationReason") == ["spam"]


def test_related_applications_and_dissemination_logs(server, root):
    load(
        server,
        f"<application:relatedapp>{application(NAMED, id=7)}</application:relatedapp>"
        '<dissemination:dissemination id="3"><dissemination:subject>Hello</dissemination:subject>'
        "<dissemination:filter>vo:five</dissemination:filter>"
        "<dissemination:sentOn>2013-01-02T03:04:05</dissemination:sentOn>"
        f"{person('dissemination:recipient', 9, 'Ann')}</dissemination:dissemination>",
    )
    assert root.ids("applications") == ["7"]
    shown = root.one("dissemination/3")
    assert texts(shown, "*")[1:4] == ["Hello", "vo:five", "2013-01-02T03:04:05"]
    assert texts(shown, "dissemination:recipient/@id") == ["9"]


def test_figures_outlast_an_update_and_malformed_ones_are_dropped(server, root):
    url = '<application:url id="4" type="Website" ord="2">https://example.org</application:url>'
    load(server, application(NAMED + url, id=7, popularity="0.5", relcount="many", validated="no"))
    shown = root.update(7, url + text("application:abstract", "New"), popularity=9)
    assert texts(shown, "@popularity|@relcount|@validated|application:url/@ord") == ["0.5", "2"]


def test_a_bad_record_is_refused_and_the_rest_is_kept(server, anyone, tmp_path):
    bad = application(NAMED, id="x") + application(id=8) + "<dataset:dataset/>"
    (tmp_path / "list.xml").write_text(document(bad + "<appdb:site/>" + application(NAMED, id=7)))
    done = server.cli("import", tmp_path / "list.xml", check=False)
    said = " ".join((done.stdout + done.stderr).split())
    for cause in (
        "whole number",
        "application:name",
        "does not serve",
        "needs an id",
        "4 refused",
    ):
        assert cause in said
    assert anyone.ids("applications") == ["7"]
