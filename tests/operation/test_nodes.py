"""Several servers on one catalog."""

import hashlib
import os
import random
import re
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.support.clients import Agave, AppDB, Aps, Facts, GCat, package, publish
from tests.support.needs import client_python
from tests.support.services import free_port, running
from tests.support.wording import refusal


def test_replicas_that_start_together_migrate_once_and_read_each_other(databases, serve_process):
    settings = databases.new(migrated=False)
    replicas = [serve_process(wait=False, **settings) for _ in range(3)]
    for replica in replicas:
        replica.wait_until_serving()
    editor = replicas[0].user("erin", "editor")
    for count, writer in enumerate(replicas, 1):
        entry = publish(writer, GCat, editor, f"entry{count}", Facts(f"Entry {count}"))
        for reader in replicas:
            assert AppDB(reader.http).list().total == count
            assert AppDB(reader.http).read(entry).title == f"Entry {count}"
    assert [replica.output.count("\n") for replica in replicas] == [1, 1, 1]


def test_sixteen_clients_change_one_entry_and_lose_nothing(serve_process):
    first = serve_process("--workers", 2)
    admin = first.user("root", "admin")
    entry = publish(first, GCat, admin, "shared", Facts("Shared"))
    item, application = "/gcat/items/shared", f"/rest/1.0/applications/{entry.number}"

    def patch(field):
        return lambda http, text: GCat(http, admin).send("PATCH", item, json={field: text})

    def post(element):
        def send(http, text):
            child = f"<application:{element}>{text}</application:{element}>"
            data = {"data": AppDB.document(f'id="{entry.number}"', child)}
            return AppDB(http, admin).send("POST", "/rest/1.0/applications", data=data)

        return send

    def tag(http, text):
        document = re.sub(":application(?=[ >])", ":tag", AppDB.document("", text))
        return AppDB(http, admin).send("PUT", f"{application}/tags", content=document)

    def resource(http, text):
        link = {"url": f"https://example.org/{text}"}
        return GCat(http, admin).send("POST", f"{item}/resources", json=link)

    def app(field):
        return lambda http, text: Agave(http, admin).send(
            "POST", "/apps/v2/shared", json={field: text}
        )

    replacing = [patch("version"), patch("maintainer"), patch("maintainer_email"), post("name")]
    replacing += [post("description"), post("abstract"), app("helpURI"), app("icon")]
    clients = replacing + [tag, resource] * 4

    def run(number):
        with httpx.Client(base_url=first.url, timeout=60, trust_env=False) as http:
            for round_ in range(10):
                clients[number](http, f"client{number}round{round_}").raise_for_status()

    with ThreadPoolExecutor(16) as pool:
        list(pool.map(run, range(16)))
    shown = GCat(first.http, admin).get(entry).text + Agave(first.http).get(entry).text
    last = {f"client{n}round9" for n in range(8)}
    added = {f"client{n}round{r}" for n in range(8, 16) for r in range(10)}
    assert set(re.findall(r"client\d+round\d", shown)) == last | added


@pytest.fixture
def bucket(monkeypatch):
    """moto's S3 server: its process, with `keys()` for what the bucket holds."""
    port = free_port()
    address = f"http://127.0.0.1:{port}"
    for name in [name for name in os.environ if name.startswith("AWS_") or "proxy" in name.lower()]:
        monkeypatch.delenv(name)
    # With keys given, the client never looks for any elsewhere.
    for name, value in {
        "ENDPOINT": address,
        "ALLOW_HTTP": "true",
        "REGION": "us-east-1",
        "ACCESS_KEY_ID": "test",
        "SECRET_ACCESS_KEY": "test",
    }.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    command = [client_python("tools"), "-m", "moto.server", "-H", "127.0.0.1", "-p", port]
    with running(command, port) as process:
        httpx.put(f"{address}/catalog").raise_for_status()
        process.keys = lambda: re.findall("<Key>(.*?)<", httpx.get(f"{address}/catalog").text)
        yield process


def test_nodes_share_files_through_a_bucket(bucket, serve):
    first = serve(files_url="s3://catalog/files")
    second, editor = serve(**first.settings), first.user("erin", "editor")
    bits = package(Facts("Shop"), payload=random.Random(1).randbytes(12_000_000))  # several parts
    upload = {"package": ("shop.app.zip", bits)}
    Aps(first.http, editor).send("POST", "/aps/all/", files=upload).raise_for_status()

    url = "/aps/all/Acme/Shop/1.0-1.aps"
    assert second.http.get(url).content == bits
    assert second.http.get(url, headers={"Range": "bytes=10-19"}).content == bits[10:20]
    assert second.http.get(url, headers={"Range": "bytes=-7"}).content == bits[-7:]
    assert f"files/{hashlib.sha256(bits).hexdigest()}" in bucket.keys()  # noqa: SIM118

    kept = publish(first, Aps, editor, "kept", Facts("Kept"))
    keys = bucket.keys()
    GCat(second.http, editor).send("PURGE", f"/gcat/items/{kept.name}").raise_for_status()
    assert len(bucket.keys()) == len(keys) - 1

    bucket.terminate()
    bucket.wait()
    assert refusal(Aps, second.http.get(url))[0] == 503
    assert refusal(Aps, Aps(first.http, editor).create("new", Facts("New")))[0] == 503
