"""What a panel gets after changes in other dialects, wherever the catalog is mounted."""

from datetime import UTC, datetime
from urllib.parse import urljoin

import pytest
from lxml import etree

from polycat.core.rights import OPERATOR
from polycat.core.transfer.importing import Importer
from polycat.dialects.aps import importing
from tests.aps.packages import fetch, listed, metadata, package, select, upload

HOST = "apscatalog.example"
KNOWN = {"If-Modified-Since": "Wed, 01 Jan 2020 00:00:00 GMT"}


def test_a_polling_panel_learns_of_changes_to_the_entry(server, http, admin):
    def patch(name, **fields):
        reply = http.patch(f"/gcat/items/{name}", json={"name": name, **fields}, headers=bearer)
        reply.raise_for_status()

    bearer, facts = admin.bearer, importing.Facts(updated=datetime(2020, 1, 1, tzinfo=UTC))
    with server.catalog.writing(OPERATOR) as caller:
        for name in ("described", "featured", "rated", "reopened", "tagged"):
            importing.load_metadata(Importer(caller), metadata(name), facts)
    patch("described", notes="A package keeps its own texts.")
    assert http.get("/aps/all.atom", headers=KNOWN).status_code == 304
    server.cli("package", "feature", "featured", 3)
    server.cli("package", "rate", "rated", 4.5)
    patch("reopened", private=True)
    patch("reopened", private=False)
    patch("tagged", tags=[{"name": "cms"}])
    news = select(fetch(http, "/aps/all.atom?order=name", headers=KNOWN), "atom:entry")
    shown = "concat(a:name, '|', .//@a:featured, '|', a:rating, '|', a:tags)"
    assert [select(entry, shown) for entry in news] == [
        "featured|3||",
        "rated|0|4.5|",
        "reopened|0||",
        "tagged|0||cms",
    ]
    assert listed(http, "/aps/all.atom?tag=cms") == ["tagged 1.0-1"]


@pytest.mark.parametrize("host", [None, HOST])
def test_every_link_works_under_a_path_prefix(serve, host):
    server = serve(public_url="{url}/shelf", aps_host=HOST)
    location = upload(server.http, server.user("erin", "editor"), package()).headers["location"]
    assert location == f"{server.url}/shelf/aps/1.2/Acme/Shop/1.0-1/?packager=Packers"
    origin, headers = (f"http://{host}", {"Host": host}) if host else (server.url, {})
    root = f"{origin}/" if host else f"{origin}/shelf/aps/"
    seen, ahead = set(), {root}
    while ahead:
        seen.add(url := ahead.pop())
        assert url.startswith(root)
        reply = server.http.get(url.removeprefix(origin), headers=headers)
        assert reply.status_code == 200, url
        if reply.headers["content-type"].startswith(("text/html", "application/atom")):
            hrefs = etree.fromstring(reply.content).xpath("//@href | //@action")
            ahead |= {urljoin(url, href) for href in hrefs} - seen
    assert f"{root}1.2/Acme/Shop/1.0-1.aps?packager=Packers" in seen
    assert any(url.endswith("/resources/images/icon.png") for url in seen)
