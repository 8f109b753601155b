"""Each default limit, just under and just over, in a server whose memory is capped."""

import gzip
import io
import itertools
import resource
import socket
import zipfile

import httpx
import orjson
import pytest

from polycat.core import entries
from polycat.core.limits import MB
from polycat.core.model.entry import Entry, Origin
from polycat.core.rights import OPERATOR
from tests.support.clients import Agave, AppDB, Aps, Facts, GCat, newest, package, publish
from tests.support.wording import refusal

MOST_MEMORY_KB = 500 * 1024


@pytest.fixture
def server(serve_process):
    """The client's time-out is the cap on time."""
    server = serve_process()
    if not hasattr(resource, "prlimit"):
        pytest.skip("it needs Linux's prlimit")
    resource.prlimit(server.process.pid, resource.RLIMIT_DATA, (1024 * MB, 1024 * MB))
    yield server
    with open(f"/proc/{server.process.pid}/status") as status:
        peak = next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
    assert peak < MOST_MEMORY_KB


def test_the_size_of_a_body(server, editor):
    gcat = GCat(server.http, editor)

    def item(name, size):
        start = orjson.dumps({"name": name, "license_id": "MIT", "notes": ""})[:-2]
        return (start + b"sea ice " * (size // 8))[: size - 2] + b'"}'

    assert gcat.send("POST", "/gcat/items", content=item("under", 10 * MB)).status_code == 201
    revision = server.revision
    for body in (item("over", 10 * MB + 1), gzip.compress(item("bomb", 100 * MB), 1)):
        assert refusal(GCat, gcat.send("POST", "/gcat/items", content=body))[0] == 413
    assert server.revision == revision
    assert AppDB(server.http).list("sea").total == 1


def test_the_size_of_an_upload(server, editor, tmp_path):
    head = b'--b\r\nContent-Disposition: form-data; name="package"; filename="p.zip"\r\n\r\n'
    tail, bits = b"\r\n--b--\r\n", package(Facts("Shop"))

    def upload(size):
        # A zip is read from its end, so what comes before it only adds to its size.
        whole, rest = divmod(size - len(head + bits + tail), MB)
        chunks = itertools.chain(
            [head, bytes(rest)], itertools.repeat(bytes(MB), whole), [bits, tail]
        )
        return server.http.post(
            "/aps/all/",
            content=chunks,
            auth=("erin", editor.token),
            headers={
                "Content-Type": "multipart/form-data; boundary=b",
                "Content-Length": str(size),
            },
            timeout=300,
        )

    assert refusal(Aps, upload(1024 * MB + 1))[0] == 413
    assert upload(1024 * MB).status_code == 201
    GCat(server.http, editor).send("PURGE", f"/gcat/items/{newest(server).name}").raise_for_status()


def test_the_size_of_a_zip_member(server, editor):
    def upload(size):
        with zipfile.ZipFile(io.BytesIO(package(Facts("Shop")))) as plain:
            metadata = plain.read("APP-META.xml").replace(
                b"<presentation>", b'<presentation><icon path="i.png"/>'
            )
        with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("APP-META.xml", metadata)
            archive.writestr("i.png", bytes(size))
        files = {"package": ("p.zip", buffer.getvalue())}
        return Aps(server.http, editor).send("POST", "/aps/all/", files=files)

    status, message = refusal(Aps, upload(20 * MB + 1))
    assert (status in (400, 413), "i.png" in message) == (True, True)
    assert upload(20 * MB).status_code == 201


def test_nesting(server, editor):
    entry = publish(server, GCat, editor, "ice", Facts("Ice"))
    appdb, gcat, agave = (dialect(server.http, editor) for dialect in (AppDB, GCat, Agave))

    def json(depth):
        value = "[" * (depth - 1) + "]" * (depth - 1)
        return agave.send("POST", "/meta/v2/data", content=f'{{"name": "n", "value": {value}}}')

    def xml(depth):
        data = AppDB.document(f'id="{entry.number}"', "<a>" * (depth - 2) + "</a>" * (depth - 2))
        return appdb.send("POST", "/rest/1.0/applications", data={"data": data})

    def solr(depth):
        return gcat.send("GET", "/gcat/items", params={"q": f"{'(' * depth}title:ice{')' * depth}"})

    def mongo(depth):
        q = '{"value":' + '{"$not":' * (depth - 2) + '{"$eq":1}' + "}" * (depth - 1)
        return agave.send("GET", "/meta/v2/data", params={"q": q})

    for dialect, send in ((Agave, json), (AppDB, xml), (GCat, solr), (Agave, mongo)):
        send(64).raise_for_status()
        for depth in (65, 700):
            assert refusal(dialect, send(depth))[0] == 400, send


def test_the_length_of_a_query(server, editor):
    asked = {
        AppDB: ("/rest/1.0/applications", "flt"),
        GCat: ("/gcat/items", "q"),
        Aps: ("/aps/all.atom", "name"),
        Agave: ("/apps/v2", "label.like"),
    }
    publish(server, Aps, editor, "shop", Facts("Shop"))
    for (dialect, (url, name)), unit in itertools.product(asked.items(), ("ab", "a ", "a*")):
        client = dialect(server.http, editor)
        longest = client.send("GET", url, params={name: unit * 4000})
        assert longest.is_success or (unit != "ab" and "8000" not in refusal(dialect, longest)[1])
        assert longest.status_code in (200, 400)
        status, message = refusal(
            dialect, client.send("GET", url, params={name: unit * 4000 + "x"})
        )
        assert (status, "8000" in message) == (400, True)


def test_the_size_of_a_head(server):
    assert server.http.get("/healthz", headers={"X-Long": "x" * 100_000}).status_code == 200
    address = httpx.URL(server.url)
    with socket.create_connection((address.host, address.port), 30) as client:
        client.sendall(b"GET /healthz HTTP/1.1\r\nX-Long: " + b"x" * 131_100)
        assert client.recv(1000).startswith(b"HTTP/1.1 400")


def test_inputs_whose_cost_could_grow_with_the_square_of_their_size(server, editor):
    slow_codec = {"Content-Type": "application/json; charset=punycode", **editor.bearer}
    reply = server.http.post("/gcat/items", content=b"a-" + b"a" * 5 * MB, headers=slow_codec)
    assert "punycode" in refusal(GCat, reply)[1]
    long_paths = orjson.dumps({"k" * 4 * MB: [0] * 500_000, "last": "\b"})
    reply = server.http.post("/gcat/items", content=long_paths, headers=editor.bearer)
    assert refusal(GCat, reply) == (400, "last holds a control character.")


def test_the_entries_in_one_reply(server, editor, tmp_path):
    def add(numbers):
        lines = (
            orjson.dumps({"name": f"n{n}", "title": "T", "license_id": "MIT"}) for n in numbers
        )
        (tmp_path / "items.jsonl").write_bytes(b"\n".join(lines))
        server.cli("import", tmp_path / "items.jsonl")

    def items(**query):
        return GCat(server.http, editor).send("GET", "/gcat/items", params={"limit": -1, **query})

    add(range(10_000))
    assert len(items(all_fields=True).json()) == 10_000
    add([10_000])
    assert "10000" in refusal(GCat, items(all_fields=True))[1].replace(",", "")
    assert len(items().json()) == 10_001
    titles, total = AppDB(server.http).list(size=10_001)
    assert (len(titles), total) == (10_000, 10_001)


def test_the_time_of_a_search(serve):
    """No search of a small catalog takes two seconds, so this one is given no time at all."""
    server = serve(max_search_seconds=1e-9)
    with server.catalog.writing(OPERATOR) as caller:
        entries.create(caller, Entry(origin=Origin.DATASET, title="a" * 5000))
    slow = {"flt": "~(a+)+b"}  # it would take a backtracking engine for ever
    assert "seconds" in refusal(AppDB, server.http.get("/rest/1.0/applications", params=slow))[1]
    patient = serve(**server.settings | {"max_search_seconds": 2})
    assert AppDB(patient.http).list(slow["flt"]).total == 0
