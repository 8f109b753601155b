"""Behind a proxy: public URLs, prefixes, the HTTPS redirect, gzip and the nginx site."""

import re

import httpx
import pytest

from tests.support.clients import CLIENTS, Agave, AppDB, Aps, Facts, GCat, package, publish
from tests.support.needs import PROJECT, program
from tests.support.services import free_port, running
from tests.support.wording import refusal


def own_links(text):
    return set(re.findall(r"https?://(?:127\.0\.0\.1|catalog\.example)[^\"<\s]*", text))


@pytest.mark.parametrize("dialect", CLIENTS)
def test_links_keep_a_path_prefix_whether_or_not_the_proxy_cuts_it(serve, dialect):
    server = serve(public_url="{url}/under/here")
    editor = server.user("erin", "editor")
    entry = publish(server, Aps, editor, "shop", Facts("Shop"))
    cut = dialect(server.http, editor).get(entry).text
    server.http.base_url = f"{server.url}/under/here"
    assert dialect(server.http, editor).get(entry).text == cut
    assert own_links(cut)
    assert {link.startswith(f"{server.url}/under/here/") for link in own_links(cut)} == {True}


def test_plain_requests_are_sent_to_the_https_url(serve):
    settings = {"public_url": "https://catalog.example/c", "aps_host": "aps.example"}
    http, secure = serve(**settings).http, {"X-Forwarded-Proto": "https"}
    moved = http.get("/apps/v2?name=a%20b", headers=secure)  # but the peer is not trusted
    assert (moved.status_code, moved.headers["location"]) == (
        301,
        "https://catalog.example/c/apps/v2?name=a%20b",
    )
    assert http.post("/c/gcat/items").status_code == 308
    assert {http.get(url).status_code for url in ("/healthz", "/readyz", "/metrics")} == {200}
    assert (
        "http://aps.example/all.atom" in http.get("/all.atom", headers={"Host": "aps.example"}).text
    )

    trusting = serve(**settings, trusted_proxies="127.0.0.0/8").http
    assert trusting.get("/apps/v2", headers=secure).status_code == 200


def test_a_host_header_never_becomes_markup(http):
    assert refusal(AppDB, http.get("/rest/1.0/vos", headers={"Host": 'a"><b'}))[0] == 400


def test_gzip_goes_to_those_who_ask(server, editor):
    publish(server, GCat, editor, "ice", Facts("Ice"))
    plain, packed, declined = (
        server.http.get("/rest/1.0/applications", headers={"Accept-Encoding": coding})
        for coding in ("identity", "br, gzip", "gzip;q=0")
    )
    codings = [reply.headers.get("content-encoding") for reply in (plain, packed, declined)]
    assert (codings, packed.content) == ([None, "gzip", None], plain.content)
    assert packed.num_bytes_downloaded < len(plain.content) / 2
    known = {"If-None-Match": packed.headers["etag"]}
    assert server.http.get("/rest/1.0/applications", headers=known).status_code == 304


def test_the_nginx_site_serves_every_dialect(serve, certificate, tmp_path):
    plain, secure = free_port(), free_port()
    public = f"https://127.0.0.1:{secure}"
    server = serve(public_url=public, trusted_proxies="127.0.0.1", aps_host="aps.example.org")
    site = (PROJECT / "deploy/nginx.conf").read_text()
    for shipped, here in {
        "127.0.0.1:8080": server.url.removeprefix("http://"),
        "listen 80": f"listen 127.0.0.1:{plain}",
        "listen 443": f"listen 127.0.0.1:{secure}",
        "/etc/ssl/polycat/fullchain.pem": certificate.chain,
        "/etc/ssl/polycat/privkey.pem": certificate.key,
        "/var/log/nginx": tmp_path,
    }.items():
        assert shipped in site
        site = site.replace(shipped, str(here))
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {tmp_path}/{kind};" for kind in kinds)
    main = f"daemon off; master_process off; pid {tmp_path}/pid; events {{}}"
    (tmp_path / "nginx.conf").write_text(f"{main} http {{ {scratch} {site} }}")
    editor = server.user("erin", "editor")

    with (
        running([program("nginx"), "-e", "stderr", "-c", tmp_path / "nginx.conf"], secure),
        httpx.Client(base_url=public, verify=certificate.trust, trust_env=False) as http,
    ):
        bits = package(Facts("Shop"), payload=bytes(3_000_000))  # past nginx's own default limit
        made = Aps(http, editor).send("POST", "/aps/all/", files={"package": ("p.app.zip", bits)})
        assert made.headers["location"].startswith(f"{public}/aps/1.2/Acme/Shop/")
        assert [dialect(http, editor).list().titles for dialect in CLIENTS] == [["Shop"]] * 4

        panel = {"Host": "aps.example.org"}
        assert (
            http.get(f"http://127.0.0.1:{plain}/1.2/Acme/Shop/1.0-1.aps", headers=panel).content
            == bits
        )
        assert (
            http.get(f"http://127.0.0.1:{plain}/apps/v2").headers["location"] == f"{public}/apps/v2"
        )
        assert http.get("/metrics").status_code == 404

        http.headers["X-Forwarded-For"] = "192.0.2.7"
        far = server.user("far", netfilters=("192.0.2.7",))
        assert Agave(http, far).send("GET", "/apps/v2").status_code == 401
    log = (tmp_path / "polycat.log").read_text()
    assert ("/rest/1.0/applications" in log, editor.token in log) == (True, False)
