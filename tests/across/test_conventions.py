"""Errors, negotiation, conditional requests and CORS, in each dialect."""

import dataclasses

import feedparser
import httpx
import pytest
from lxml import etree

from polycat.core.model.record import now
from tests.support.clients import CLIENTS, Agave, AppDB, Aps, Facts, GCat, publish
from tests.support.wording import refusal

LISTS = {
    AppDB: ("/rest/1.0/applications?pagelength=2", "text/xml"),
    GCat: ("/gcat/items?limit=2", "application/json"),
    Aps: ("/aps/all.atom?package_type=record&pageSize=2", "application/atom+xml"),
    Agave: ("/apps/v2?limit=2", "application/json"),
}
CREATES = {
    AppDB: ("PUT", "/rest/1.0/applications", "application/xml", b"<appdb:appdb"),
    GCat: ("POST", "/gcat/items", "application/json", b'{"name": '),
    Aps: ("POST", "/aps/all/", "multipart/form-data; boundary=b", b"--b\r\nbroken"),
    Agave: ("POST", "/apps/v2", "application/json", b'{"name": '),
}


def get(client, url, **headers):
    """As the client would, with more headers."""
    client.http.headers.update(headers)
    try:
        path, _, query = url.partition("?")
        return client.send("GET", path, params=dict(httpx.QueryParams(query)))
    finally:
        for name in headers:
            del client.http.headers[name]


@pytest.mark.parametrize("dialect", CLIENTS)
def test_bad_requests_get_the_dialects_own_error_and_change_nothing(serve, dialect):
    server = serve(max_body_mb=0.01, max_upload_mb=0.01)
    editor = server.user("erin", "editor")
    client, revision = dialect(server.http, editor), server.revision
    method, url, media_type, broken = CREATES[dialect]
    server.http.headers["Content-Type"] = media_type

    assert refusal(dialect, client.send(method, url, content=broken))[0] == 400
    large = broken if dialect is not Aps else b"--b\r\n\r\n"
    for body in (large + b" " * 20_000, iter([large, b" " * 20_000])):  # announced, and chunked
        status, message = refusal(dialect, client.send(method, url, content=body))
        assert (status, "limit" in message) == (413, True)
    del server.http.headers["Content-Type"]

    forged = dialect(server.http, dataclasses.replace(editor, token="forged"))
    assert refusal(dialect, forged.create("new", Facts("New")))[0] == (
        403 if dialect is AppDB else 401
    )
    unknown = client.send("GET", url.rstrip("/") + "/no/such/route/at/all/here")
    assert refusal(dialect, unknown)[0] == (400 if dialect is AppDB else 404)
    wrong_verb = client.send("PATCH", url)
    assert (refusal(dialect, wrong_verb)[0], method in wrong_verb.headers["allow"]) == (405, True)
    assert server.revision == revision


@pytest.mark.parametrize("dialect", CLIENTS)
def test_a_list_comes_in_the_form_that_is_asked_for(server, editor, dialect):
    for number in range(3):
        publish(server, GCat, editor, f"entry{number}", Facts(f"Entry <{number}>"))
    client, (url, native) = dialect(server.http, editor), LISTS[dialect]
    for accept in ("*/*", "text/html, *; q=.2, */*; q=.2", f"image/png, {native};q=0.1"):
        reply = get(client, url, Accept=accept)
        assert reply.headers["content-type"].startswith(native), accept
        assert "Accept" in reply.headers["vary"]

    for ask in (
        lambda form, _: get(client, f"{url}&format={form}"),
        lambda _, media_type: get(client, url, Accept=media_type),
    ):
        assert ask("json", "application/json").json()
        assert len(etree.fromstring(ask("xml", "application/xml").content))
        feed = feedparser.parse(ask("atom", "application/atom+xml").content)
        assert (feed.bozo, len(feed.entries)) == (False, 2)
        (following,) = (link.href for link in feed.feed.links if link.rel == "next")
        assert editor.token not in following
        rest = feedparser.parse(get(client, following, Accept="application/atom+xml").content)
        titles = {entry.title for entry in feed.entries + rest.entries}
        assert titles == {f"Entry <{number}>" for number in range(3)}

    nothing_fits = get(client, url, Accept="image/png")
    assert nothing_fits.status_code == (406 if dialect is Agave else 200)
    assert nothing_fits.headers["content-type"].startswith(native)


@pytest.mark.parametrize("dialect", CLIENTS)
def test_etags_answer_conditional_reads_and_stop_stale_writes(server, editor, dialect):
    entry = publish(server, GCat, editor, "ice", Facts("Ice"))
    client, headers = dialect(server.http, editor), server.http.headers
    etag = headers["If-None-Match"] = client.get(entry).headers["etag"]
    assert (client.get(entry).status_code, client.get(entry).content) == (304, b"")
    GCat(server.http, editor).update(entry, Facts("Ice", "Newer")).raise_for_status()
    fresh = client.get(entry).raise_for_status().headers["etag"]
    del headers["If-None-Match"]
    if dialect is not Aps:
        headers["If-Match"], revision = etag, server.revision
        assert refusal(dialect, client.update(entry, Facts("Ice", "Lost")))[0] == 412
        assert refusal(dialect, client.delete(entry))[0] == 412
        assert server.revision == revision
        headers["If-Match"] = fresh
        client.update(entry, Facts("Ice", "Won")).raise_for_status()


@pytest.mark.parametrize("dialect", CLIENTS)
def test_browsers_may_call_from_any_origin(server, dialect):
    method, url, _, _ = CREATES[dialect]
    asking = {"Origin": "https://app.example", "Access-Control-Request-Method": method}
    preflight = server.http.options(url, headers=asking).raise_for_status()
    assert method in preflight.headers["access-control-allow-methods"]
    for reply in (preflight, server.http.get(LISTS[dialect][0]), server.http.request(method, url)):
        assert reply.headers["access-control-allow-origin"] == "*"


@pytest.mark.parametrize("dialect", CLIENTS)
def test_a_tokens_expiry_and_netfilters_hold(server, dialect):
    tokens = {
        "near": {"netfilters": ("10.0.0.0/8", "127.0.0.1")},
        "named": {"netfilters": ("localhost",)},
        "far": {"netfilters": ("10.0.0.0/8",)},
        "late": {"expires": now()},
    }
    clients = {k: dialect(server.http, server.user(k, "editor", **v)) for k, v in tokens.items()}
    accepted = {
        name for name, client in clients.items() if client.create(name, Facts(name)).is_success
    }
    assert accepted == {"near", "named"}
