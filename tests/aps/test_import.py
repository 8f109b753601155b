"""Importing zips and bare metadata, and the demo."""

import io
import zipfile
from datetime import UTC, datetime

import pytest

from polycat.core.errors import Conflict
from polycat.core.model.entry import Score
from polycat.core.model.packages import Level, PackageType
from polycat.core.rights import OPERATOR
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.aps import importing
from polycat.dialects.aps.dialect import DIALECT
from tests.aps.packages import fetch, listed, metadata, package, remove, select, upload
from tests.support.needs import SAMPLES, needs_shared


def load(server, data, *, restricted=False, **facts):
    with server.catalog.writing(OPERATOR) as caller, caller.files.staged([data]) as staged:
        importer, known = Importer(caller), importing.Facts(**facts)
        importer.restricted = restricted
        if data.startswith(b"PK"):
            return importing.load_zip(importer, staged, known)
        return importing.load_metadata(importer, data, known)


@needs_shared
def test_real_metadata(server, http):
    files = sorted((SAMPLES / "aps").glob("*.xml"))
    assert "8 added" in server.cli("import", *files).stdout
    found = select(fetch(http, "/aps/all.atom?order=name,updated"), "atom:entry")
    fields = "a:repository, '|', a:vendor, '|', a:name, '|', a:version, '-', a:release"
    assert [select(entry, f"concat({fields}, '|', a:packager)") for entry in found] == [
        "1|www.contenido.org|CONTENIDO|4.9.7-4.9|www.contenido.org",
        "1.1|Dolibarr|Dolibarr ERP-CRM|3.1.0-1|Example Packager",
        "1.2|www.opencart.com|ocStore|1.5.5.1.2-1|Komtet",
        "1.2|phpMyFAQ Team|phpMyFAQ|2.6.14-1|phpMyFAQ Team",
        "1.2|phpMyFAQ Team|phpMyFAQ|2.6.15-1|phpMyFAQ Team",
        "1.2|Speedealing|Speedealing|3.1.0-1|Speedealing Team",
        "1.1|Speedealing|Speedealing ERP-CRM|3.1.0-1|Speedealing Team",
        "1.2|WordPress.org|WordPress|5.2.3-282|Plesk",
    ]
    served = {http.get(href).content for href in select(found[0], "//*[@a:type='meta']/@href")}
    assert served == {path.read_bytes() for path in files}
    assert select(found[0], "string(a:summary)").startswith("CONTENIDO, the successful")
    assert select(found[7], "string(a:summary)").startswith("WordPress is a state-of-the-art")
    assert select(found[3], "atom:link/@a:type") == ["meta", "eula"]
    assert select(found[7], "atom:link/@a:type") == ["meta"]
    assert http.get("/aps/all/WordPress.org/WordPress/5.2.3-282.aps").status_code == 404
    assert len(listed(http, "/aps/all.atom?framework=php&service=mysql&obsolete=hide")) == 8
    assert "ocStore 1.5.5.1.2-1" in listed(http, "/aps/all.atom?framework=apache")
    refused = server.cli("import", *(SAMPLES / "aps/rejected").glob("*.xml"), check=False)
    assert (refused.returncode, "APS 2" in refused.stdout + refused.stderr) == (1, True)


def test_a_zip_from_the_command_line(server, http, editor, tmp_path):
    (path := tmp_path / "shop.app.zip").write_bytes(package())
    assert "1 added" in server.cli("import", path, "--owner", "erin").stdout
    assert http.get("/aps/all/Acme/Shop/1.0-1.aps").content == package()
    remove(http, editor)
    assert "1 unchanged" in server.cli("import", path).stdout
    assert listed(http, "/aps/all.atom") == []


def test_a_second_run_only_fills_gaps(server, http):
    outcomes = [load(server, data) for data in (metadata(), package())]
    revision = server.revision
    outcomes += [load(server, data) for data in (metadata(), package())]
    assert outcomes == [Outcome.ADDED, Outcome.UPDATED, Outcome.UNCHANGED, Outcome.UNCHANGED]
    for other in (metadata(summary="Other"), package(members={"more": b""})):
        with pytest.raises(Conflict):
            load(server, other)
    assert server.revision == revision
    assert http.get("/aps/all/Acme/Shop/1.0-1.aps").content == package()


def test_another_catalogs_facts_are_kept(server, http):
    facts = {
        "updated": datetime(2011, 2, 3, 4, 5, 6, tzinfo=UTC),
        "url": "http://example.org/a.zip",
        "package_type": PackageType.TEMPLATE,
        "commercial_name": "Emporium",
        "certificate": b"signed",
        "level": Level.GOLD,
        "tags": ("x", "y"),
        "featured": 2,
        "score": Score(count=2, total=9),
    }
    assert [load(server, metadata(), **facts) for _ in "12"] == [Outcome.ADDED, Outcome.UNCHANGED]
    (entry,) = select(fetch(http, "/aps/all.atom?type=PVT&name=empor&cert=gold"), "atom:entry")
    shown = "concat(atom:updated, ' ', .//@a:tags, ' ', .//@a:featured, ' ', a:rating)"
    assert select(entry, shown) == "2011-02-03T04:05:06Z x,y 2 4.5"
    assert http.get("/aps/all/Acme/Shop/1.0-1.certificate").content == b"signed"
    assert http.get("/aps/all/Acme/Shop/1.0-1.aps").headers["location"] == facts["url"]


def test_a_later_packages_tags_leave_the_earlier_ones_date(server, http):
    for year, tag in [(2011, "x"), (2012, "y")]:
        updated = datetime(year, 1, 1, tzinfo=UTC)
        load(server, metadata(version=str(year)), updated=updated, tags=(tag,))
    found = select(fetch(http, "/aps/all.atom"), "atom:entry")
    assert [select(entry, "concat(atom:updated, ' ', .//@a:tags)") for entry in found] == [
        "2012-01-01T00:00:00Z x,y",
        "2011-01-01T00:00:00Z x,y",
    ]


def test_a_restricted_package_stays_unseen(server, http, editor, admin):
    upload(http, editor, package())
    load(server, metadata(version="2"), restricted=True)
    load(server, metadata("Blog"), restricted=True)
    load(server, metadata("Blog", "2"))
    assert listed(http, "/aps/all.atom") == ["Shop 1.0-1"]
    assert len(listed(http, "/aps/all.atom?name=blog", headers=admin.bearer)) == 2


def test_the_demo_can_be_installed(server, http):
    with server.catalog.writing(OPERATOR) as caller:
        DIALECT.demo(Importer(caller))
    feed = fetch(http, "/aps/all.atom?latest=1")
    assert set(select(feed, "//a:repository/text()")) == {"1", "1.1", "1.2"}
    found = select(feed, "atom:entry")
    assert len(found) == 8
    for entry in found:
        bits, icon = (select(entry, f"string(*[@a:type='{k}']/@href)") for k in ("aps", "icon"))
        archive = zipfile.ZipFile(io.BytesIO(http.get(bits).content))
        assert archive.read("images/icon.png") == http.get(icon).content
    assert listed(http, DIALECT.example)


def test_one_batch_sees_its_own_packages(server, http):
    with server.catalog.writing(OPERATOR) as caller:
        importer = Importer(caller)
        documents = [
            metadata("Shop", "1", identifier="urn:shop"),
            metadata("Store", "3", identifier="urn:shop", upgrade="/application/version = 1"),
            metadata("Shop", "2", packager="Others"),
            metadata("Shop", "2", packager="Others"),
        ]
        outcomes = [importing.load_metadata(importer, document) for document in documents]
    assert outcomes == [Outcome.ADDED] * 3 + [Outcome.UNCHANGED]
    assert listed(http, "/aps/all.atom?obsolete=hide") == ["Shop 2-1", "Store 3-1"]
    assert listed(http, "/aps/all.atom?package_type=record") == []
