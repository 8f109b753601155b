"""Nothing that was acknowledged is lost, and service resumes by itself."""

import hashlib
import itertools
import random
import resource
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import orjson
import pytest

from tests.support.clients import CLIENTS, Agave, AppDB, Aps, Facts, GCat, package, publish
from tests.support.databases import POSTGRESQL, needs_postgresql
from tests.support.server import wait_until
from tests.support.services import Relay, is_listening
from tests.support.wording import refusal


def bits(name):
    return package(Facts(name), payload=random.Random(name).randbytes(300_000))


def test_every_acknowledged_write_outlives_twenty_kills(serve_process):
    server, rng = serve_process(), random.Random(20)
    editor = server.user("erin", "editor")
    acknowledged = {dialect: [] for dialect in CLIENTS}

    def write(dialect, round_):
        with httpx.Client(base_url=server.url, trust_env=False) as http:
            for count in itertools.count():
                name = f"{dialect.__name__.lower()}{round_}x{count}x"
                try:
                    if dialect is Aps:
                        upload = {"package": ("p.app.zip", bits(name))}
                        reply = Aps(http, editor).send("POST", "/aps/all/", files=upload)
                    else:
                        reply = dialect(http, editor).create(name, Facts(name, name, (name,)))
                except httpx.TransportError:
                    return
                acknowledged[dialect].append(reply.raise_for_status() and name)

    def total():
        return sum(map(len, acknowledged.values()))

    for round_ in range(20):
        with ThreadPoolExecutor(4) as pool:
            enough = total() + rng.randint(4, 16)
            writers = [pool.submit(write, dialect, round_) for dialect in CLIENTS]
            try:
                wait_until(lambda enough=enough: total() >= enough, "some writes")
            finally:
                server.kill()
        assert [writer.result() for writer in writers] == [None] * 4
        server = serve_process(**server.settings)

    assert all(acknowledged.values())
    gcat, appdb = GCat(server.http, editor), AppDB(server.http, editor)
    stored = appdb.list(size=10_000).titles
    assert set(stored) >= {name for names in acknowledged.values() for name in names}
    for name in stored:  # one that got no answer is either whole or absent
        if name.startswith("aps"):
            assert server.http.get(f"/aps/all/Acme/{name}/1.0-1.aps").content == bits(name)
        else:
            assert gcat.list(f"tags:{name} AND notes:{name}") == ([name], 1)
        assert appdb.list(name) == ([name], 1)
    for file in Path(server.settings["data"], "files").glob("??/*"):
        assert hashlib.sha256(file.read_bytes()).hexdigest() == file.name


@needs_postgresql
def test_callers_get_503_while_the_database_is_away(databases, serve):
    direct = urlsplit(databases.new()["database_url"])
    relay = Relay((urlsplit(POSTGRESQL).hostname, urlsplit(POSTGRESQL).port or 5432))
    user = direct.netloc.rpartition("@")[0]
    relayed = direct._replace(netloc=f"{user}@127.0.0.1:{relay.port}".lstrip("@")).geturl()
    with relay:
        server = serve(database_url=relayed)
        editor = server.user("erin", "editor")
        entry = publish(server, GCat, editor, "ice", Facts("Ice"))
    clients = [dialect(server.http, editor) for dialect in CLIENTS]

    for client in clients:
        for reply in (client.get(entry), client.create("new", Facts("New"))):
            assert (refusal(type(client), reply)[0], reply.headers["retry-after"]) == (503, "5")
    probes = [server.http.get(url).status_code for url in ("/healthz", "/readyz", "/")]
    assert probes == [200, 503, 503]

    with relay:
        assert server.http.get("/readyz").is_success
        for number, client in enumerate(clients):
            assert client.read(entry).title == "Ice"
            client.create(f"new{number}", Facts(f"New {number}")).raise_for_status()


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="it needs Linux's prlimit")
def test_a_full_disk_refuses_writes_and_loses_nothing(databases, serve_process):
    """A limit on the size of the server's files stands in for the disk."""
    server = serve_process(**databases.new(postgresql=False))
    editor = server.user("erin", "editor")
    entry = publish(server, GCat, editor, "ice", Facts("Ice"))
    clients, revision = [dialect(server.http, editor) for dialect in CLIENTS], server.revision
    usual = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)

    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (40_000, usual[1]))
    for client in clients:
        assert refusal(type(client), client.create("new", Facts("New")))[0] in (503, 507)
        assert client.read(entry).title == "Ice"
    upload = clients[2].send("POST", "/aps/all/", files={"package": ("p.app.zip", bits("Shop"))})
    assert refusal(Aps, upload) == (507, "The disk is full.\n")
    assert server.revision == revision
    assert not [
        path for path in Path(server.settings["data"], "files").rglob("*") if path.is_file()
    ]

    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, usual)
    for number, client in enumerate(clients):
        client.create(f"new{number}", Facts(f"New {number}")).raise_for_status()


def test_a_request_under_way_is_finished_before_the_server_stops(serve_process):
    server = serve_process()
    editor, port = server.user("erin", "editor"), urlsplit(server.url).port
    body = orjson.dumps({"name": "last", "license_id": "MIT"})
    head = f"POST /gcat/items HTTP/1.1\r\nHost: h\r\ngcube-token: {editor.token}\r\n"
    with socket.create_connection(("127.0.0.1", port), 30) as client:
        client.sendall(
            f"{head}Content-Length: {len(body)}\r\nExpect: 100-continue\r\n\r\n".encode()
        )
        assert client.recv(1000).startswith(b"HTTP/1.1 100")
        server.process.send_signal(signal.SIGTERM)
        wait_until(lambda: not is_listening(port), "the server to stop listening")
        client.sendall(body)
        assert client.recv(1000).startswith(b"HTTP/1.1 201")
    server.process.wait(30)
    assert Agave(serve_process(**server.settings).http).list().titles == ["last"]
