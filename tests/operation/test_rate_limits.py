"""Limits on requests and on wrong passwords."""

import asyncio
import collections
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.support.clients import Agave, AppDB, Aps, Facts, GCat, publish
from tests.support.wording import refusal

LISTS = {AppDB: "/rest/1.0/vos", GCat: "/gcat/items", Aps: "/aps/all.atom", Agave: "/apps/v2"}


def statuses(client, count):
    return [client.send("GET", LISTS[type(client)]).status_code for _ in range(count)]


@pytest.mark.parametrize("dialect", LISTS)
def test_the_anonymous_count_by_address_and_the_signed_by_account(serve, dialect):
    server = serve(rate_limit="3/hour,5/hour", trusted_proxies="127.0.0.1")
    anonymous, allowed = dialect(server.http), 401 if dialect is GCat else 200
    assert statuses(anonymous, 4) == [allowed] * 3 + [429]
    refused = anonymous.send("GET", LISTS[dialect])
    assert "3 per 1 hour" in refusal(dialect, refused)[1]
    assert 3500 < int(refused.headers["retry-after"]) <= 3600
    assert server.http.get("/healthz").is_success

    for name in ("ann", "bob"):
        assert statuses(dialect(server.http, server.user(name)), 6) == [200] * 5 + [429]
    for address, last in (("192.0.2.1", allowed), ("2001:db8::1", allowed), ("2001:db8::2", 429)):
        server.http.headers["X-Forwarded-For"] = address
        assert statuses(anonymous, 2)[-1] == last


def test_a_stranger_cannot_choose_the_address_that_is_counted(serve):
    http = serve(rate_limit="1/hour,1/hour").http
    forged = ({"X-Forwarded-For": f"192.0.2.{n}"} for n in range(2))
    assert [http.get("/apps/v2", headers=h).status_code for h in forged] == [200, 429]


def password_routes(server, user, password):
    """One request to each route that takes a password."""
    http, pair = server.http, {"username": user.name, "password": password}
    client = server.oauth_client
    appdb = {"username": user.name, "passwd": password, "apikey": user.token}
    return {
        "appdb": lambda: http.get("/rest/1.0/people/profile", params=appdb),
        "aps form": lambda: http.post("/aps/all/", auth=(user.name, password), data={"a": "b"}),
        "aps upload": lambda: http.post("/aps/packager/upload/", data=pair),
        "aps remove": lambda: http.post("/aps/packager/remove/", data=pair),
        "aps review": lambda: http.post("/aps/review/upload/", data=pair),
        "clients": lambda: http.get("/clients/v2", auth=(user.name, password)),
        "token": lambda: http.post("/token", auth=client, data={"grant_type": "password", **pair}),
    }


@pytest.mark.parametrize("limit", ["on", "off"])
def test_ten_wrong_passwords_close_every_password_route(serve, limit):
    server = serve(rate_limit=limit)
    ann, bob = server.user("ann", "editor"), server.user("bob", "editor")
    made = server.http.post("/clients/v2", auth=("bob", bob.password), data={"clientName": "c"})
    server.oauth_client = tuple(made.json()["result"][key] for key in ("key", "secret"))
    wrong = list(password_routes(server, ann, "wrong").values())
    assert {attempt().status_code for attempt in (wrong * 2)[:10]} <= {400, 401, 403}

    def closed(user):
        routes = password_routes(server, user, user.password)
        return [name for name, attempt in routes.items() if attempt().status_code == 429]

    assert len(closed(ann)) == (len(wrong) if limit == "on" else 0)
    assert closed(bob) == []
    assert statuses(GCat(server.http, ann), 1) == [200]


def test_servers_share_their_limits_through_redis_and_outlive_it(serve, redis):
    first = serve(rate_limit="4/hour,9/hour", redis_url=redis.url)
    clients = [Agave(server.http) for server in (first, serve(**first.settings))]
    assert statuses(clients[0], 3) + statuses(clients[1], 2) == [200] * 4 + [429]
    redis.terminate()
    redis.wait()
    assert statuses(clients[0], 5) == [200] * 4 + [429]


def test_the_default_limit_lets_a_panel_crawl(serve_process):
    """Four requests for each of 3,000 packages, 50 at once, as ISPConfig sends them."""
    server = serve_process(rate_limit="on")
    publish(server, Aps, server.user("erin", "editor"), "shop", Facts("Shop"))
    address, seen = httpx.URL(server.url), collections.Counter()

    async def crawl():
        reader, writer = await asyncio.open_connection(address.host, address.port)
        for _ in range(4 * 3000 // 50):
            writer.write(b"HEAD /aps/1.2.atom?vendor=Acme HTTP/1.1\r\nHost: panel\r\n\r\n")
            seen[(await reader.readuntil(b"\r\n\r\n")).split()[1]] += 1
        writer.close()

    async def crawlers():
        await asyncio.gather(*(crawl() for _ in range(50)))

    with ThreadPoolExecutor() as pool:  # Playwright may hold this thread's event loop
        pool.submit(asyncio.run, crawlers()).result()
    assert seen == {b"200": 12_000}
