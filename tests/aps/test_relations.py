"""Updates, add-ons and masters."""

from polycat.core import entries
from polycat.core.model.entry import Entry
from polycat.core.rights import OPERATOR
from tests.aps.packages import fetch, listed, package, remove, select, upload, upload_waiting

CURRENT = "/aps/all.atom?obsolete=hide&order=updated"


def delete(server, name):
    with server.catalog.writing(OPERATOR) as caller:
        entries.delete(caller, caller.find(Entry, "name", name))


def test_what_updates_what(http, editor):
    for archive in [
        package("Shop", "1.5.1"),
        package("Shop", "1.0"),
        package("Shop", "2", upgrade="/application/version >= '1.5'"),
        package("Shop", "3"),
        package("Shop", "4", aps="1.1", extra='<patchable-from version="2" release="1"/>'),
        package("Shop", "5", packager="Others", upgrade="true"),
        package("Shop", "6", upgrade="nonsense"),
    ]:
        upload(http, editor, archive)
    cases = {
        "all/Acme/Shop/1.0-1/updates.atom": [],
        "all/Acme/Shop/1.5.1-1/updates.atom?packager=packers": ["Shop 2-1"],
        "all/Acme/Shop/1.5.1-1/updates.atom?cert=gold": [],
        "all/Acme/Shop/2-1/updates.atom": ["Shop 4-1"],
        "1.2/Acme/Shop/2-1/updates.atom": [],
        "all/Acme/Shop/4-1/updates.atom": [],
        "all.atom?obsolete=hide": ["Shop 6-1", "Shop 5-1", "Shop 4-1", "Shop 1.0-1"],
        "1.2.atom?obsolete=hide": ["Shop 6-1", "Shop 5-1", "Shop 3-1", "Shop 2-1", "Shop 1.0-1"],
    }
    assert {url: listed(http, f"/aps/{url}") for url in cases} == cases
    assert http.get("/aps/all/Acme/Shop/2-1/updates.atom?packager=Others").status_code == 404


def test_only_a_visible_package_makes_another_obsolete(server, http, editor):
    upload(http, editor, package("Shop", "2", upgrade="true", identifier="urn:shop"))
    upload(http, editor, package("Shop", "1", identifier="urn:shop"))
    assert listed(http, CURRENT) == ["Shop 2-1"]
    upload_waiting(http, editor, package("Shop", "3", upgrade="true"))
    remove(http, editor, version="2-1")
    assert listed(http, CURRENT) == ["Shop 1-1"]
    renamed = package("Store", "4", vendor="Heirs", upgrade="true", identifier="urn:shop")
    upload(http, editor, renamed)
    assert listed(http, CURRENT) == ["Store 4-1"]
    assert listed(http, "/aps/1.2/Acme/Shop/1-1/updates.atom") == ["Store 4-1"]
    delete(server, "store")
    assert listed(http, CURRENT) == ["Shop 1-1"]
    assert listed(http, "/aps/1.2/Acme/Shop/1-1/updates.atom") == []


def test_addons_and_masters(server, http, editor):
    def replies():
        found = select(fetch(http, "/aps/all.atom?order=updated"), "atom:entry")
        return [select(entry, "string(atom:link[@rel='replies']/@a:type)") for entry in found]

    def anchors(path):
        index = fetch(http, f"/aps/1.2/Acme/{path}/")
        return select(index, "//h:p[@class='packagerList']/h:a/@id")

    for version in ("1", "2"):
        upload(http, editor, package("Shop", version, identifier="urn:shop"))
    assert replies() == ["", ""]
    master = '<package id="urn:shop" match="/application/version = 2"/><package id="urn:gone"/>'
    upload(http, editor, package("Theme", extra=f"<master-package>{master}</master-package>"))
    assert replies() == ["", "addons", "masters"]
    hrefs = select(fetch(http, "/aps/all.atom"), "//atom:link[@rel='replies']/@href")
    assert [listed(http, href) for href in hrefs] == [["Shop 2-1"], ["Theme 1.0-1"]]
    assert listed(http, "/aps/all/Acme/Shop/1-1/addons.atom") == []
    assert list(map(anchors, ["Shop/1-1", "Shop/2-1", "Theme/1.0-1"])) == [
        [],
        ["addons"],
        ["masters"],
    ]
    delete(server, "theme")
    assert (replies(), anchors("Shop/2-1")) == (["", ""], [])
