"""Walking `_links` from the top of every collection."""

import re
import socket

from polycat.gateway import demo
from tests.agave.support import Agave, add_dataset, result
from tests.support.server import PASSWORD

TOPS = ("apps", "systems", "profiles", "notifications", "monitors", "clients")


def hrefs(value):
    if isinstance(value, dict):
        yield from [value["href"]] if value.get("href") else []
        value = list(value.values())
    for item in value if isinstance(value, list) else ():
        yield from hrefs(item)


def crawl(http, base, token, login):
    """Every URL that can be reached, each of which must answer 200."""
    seen = {f"{base}/{top}/v2" for top in TOPS} | {
        f"{base}/meta/v2/{x}" for x in ("data", "schemas")
    }
    queue = list(seen)
    for url in queue:
        assert url.startswith(f"{base}/")
        bearer = {"headers": {"Authorization": f"Bearer {token}"}}
        reply = http.get(url, **({"auth": login} if "/clients/" in url else bearer))
        assert reply.status_code == 200, url
        fresh = set(hrefs(reply.json())) - seen
        queue += fresh
        seen |= fresh
    return seen


def test_no_link_is_dead(serve):
    server = serve(public_url="{url}/catalog", outbound_allow="127.0.0.1/32")
    base, mona, sven = f"{server.url}/catalog", server.user("mona"), server.user("sven@example.org")
    owner, root = Agave(server.http, mona), Agave(server.http, server.user("root", "admin"))

    def post(path, body=None, status=201):
        return result(owner.send("POST", path, body), status)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        storage = {"host": "127.0.0.1", "port": listener.getsockname()[1]}
        post("/systems/v2", {"id": "own", "name": "Own", "type": "STORAGE", "storage": storage})
        monitor = post("/monitors/v2", {"target": "own"})
        post(f"/monitors/v2/{monitor['id']}/checks", status=200)
    app = owner.add("w(c)", executionSystem="own", deploymentSystem="own")
    owner.share(app["id"], sven, "READ")
    root.act(app["id"], "publish", 202)
    post("/systems/v2/own/roles", {"username": sven.name, "role": "USER"})
    schema = post("/meta/v2/schemas", {"type": "object"})
    about = {"associationIds": [app["uuid"], monitor["id"]], "schemaId": schema["uuid"]}
    item = post("/meta/v2/data", {"name": "note", "value": {}, **about})
    post(f"/meta/v2/data/{item['uuid']}/pems/world", {"permission": "READ"})
    hook = {"url": "mona@example.org", "event": "*", "associatedUuid": app["uuid"]}
    post("/notifications/v2", hook)
    add_dataset(server, mona, name="ontology")
    login = ("mona", PASSWORD)
    result(server.http.post("/clients/v2", json={"clientName": "a b"}, auth=login), 201)

    seen = crawl(server.http, base, mona.token, login)
    reached = {re.sub(r"[0-9]{16,}-[0-9a-f-]+", "UUID", url.removeprefix(base)) for url in seen}
    assert reached >= {
        *("/apps/v2/w(c)-1.0/pems/sven%40example.org", "/apps/v2/w(c)-1.0u1/history/UUID"),
        *("/systems/v2/own/credentials", "/monitors/v2/UUID/checks/UUID", "/profiles/v2/root"),
        *("/meta/v2/data/UUID/pems/public", "/meta/v2/schemas/UUID/pems/mona"),
        *("/notifications/v2/UUID/attempts", "/clients/v2/a%20b/subscriptions"),
    }


def test_the_demo_has_apps_and_no_dead_link(server, visitor):
    password, token = demo.fill(server.catalog)
    assert len(visitor.ids(executionSystem="hpc.example.org")) == 8
    seen = crawl(server.http, server.url, token, (demo.ADMIN, password))
    assert f"{server.url}/systems/v2/hpc.example.org" in seen
