"""Good requests with one value swapped for an odd one. Every list must still parse afterwards."""

import copy
import os
import random
import re

import orjson
from lxml import etree

from polycat.dialects.wire.urls import segment
from tests.hostile.odd import JSON_VALUES, TEXTS
from tests.support.clients import CLIENTS, Agave, AppDB, Aps, Facts, GCat, package

ROUNDS = int(os.environ.get("POLYCAT_TEST_EXAMPLES", "3"))
FIRST_ITEMS = {
    "/gcat/items?all_fields=true": "name",
    "/gcat/users": "name",
    "/apps/v2?filter=*&executionSystem.like=*": "name",
    "/systems/v2?filter=*&type=EXECUTION": "id",
    "/meta/v2/data": "name",
    "/profiles/v2": "username",
}
OTHER_BODIES = {
    "/gcat/groups": {"name": "g", "title": "G", "extras": [{"key": "k", "value": "v"}]},
    "/meta/v2/schemas": {"type": "object", "properties": {"a": {"pattern": "a", "$ref": "#"}}},
    "/notifications/v2": {
        "url": "https://hook.invalid/${EVENT}",
        "event": "NEVER",
        "associatedUuid": "*",
        "policy": {"retryStrategy": "DELAYED", "retryLimit": 1, "retryRate": 1},
    },
}


def places(value):
    """Each container in a JSON value, with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            if key != "_links":
                yield value, key
                yield from places(value[key])


def lists_still_parse(server, admin):
    assert all(dialect(server.http, admin).list().titles for dialect in CLIENTS)
    for url in (
        "applications?listmode=details",
        "people?listmode=details",
        "applications?format=atom",
    ):
        assert len(etree.fromstring(server.http.get(f"/rest/1.0/{url}").raise_for_status().content))
    for url in (
        "/",
        "/catalog.jsonld",
        "/aps/all.atom?pageSize=1000",
        "/aps/all/",
        "/aps/categories",
    ):
        server.http.get(url).raise_for_status()
    for url in FIRST_ITEMS:
        assert server.http.get(
            f"{url}{'&' if '?' in url else '?'}limit=250", headers=admin.bearer
        ).json()


def test_json_bodies(server, admin):
    rng, statuses = random.Random(1), set()
    bodies = [(url, body, "name") for url, body in OTHER_BODIES.items()]
    for url, key in FIRST_ITEMS.items():
        listed = server.http.get(url, headers=admin.bearer).json()
        first = (listed["result"] if isinstance(listed, dict) else listed)[0]
        bodies.append((url.partition("?")[0], first, key))
    for url, good, key in bodies:
        for count in range(ROUNDS * 20):
            body = copy.deepcopy(good) | {key: f"odd{count}"}
            container, place = rng.choice(list(places(body)))
            container[place] = rng.choice(JSON_VALUES)
            reply = server.http.post(url, content=orjson.dumps(body), headers=admin.bearer)
            assert reply.status_code < 500, (url, place, container[place])
            statuses.add(reply.status_code)
    assert {201, 400} <= statuses
    lists_still_parse(server, admin)


def mutated(document, rng):
    root = etree.fromstring(document)
    element = rng.choice(list(root.iterdescendants()))
    text = re.sub("[\x00\x1b\uffff]", "", rng.choice(TEXTS))
    if rng.random() < 0.1:
        element.getparent().remove(element)
    elif element.attrib and rng.random() < 0.7:
        element.set(rng.choice(element.keys()), text)
    else:
        element.text = text
    return etree.tostring(root)


def test_xml_bodies(server, admin):
    rng, appdb, statuses = random.Random(2), AppDB(server.http, admin), set()
    for resource in ("applications", "people"):
        query = {"listmode": "details", "pagelength": 1, "orderby": "id"}
        good = appdb.send("GET", f"/rest/1.0/{resource}", query).content
        for _ in range(ROUNDS * 40):
            data = mutated(good, rng)
            reply = appdb.send("POST", f"/rest/1.0/{resource}", data={"data": data.decode()})
            assert reply.status_code < 500, data
            statuses.add(reply.status_code)
    assert {200, 400} <= statuses
    lists_still_parse(server, admin)


def test_packages(server, admin):
    rng, aps, statuses = random.Random(3), Aps(server.http, admin), set()
    links = etree.fromstring(server.http.get("/aps/1.2.atom").content).xpath("//@href")
    good = server.http.get(next(link for link in links if ".meta?" in link)).content
    for count in range(ROUNDS * 20):
        metadata = mutated(good.replace(b"<release>", b"<release>%d." % count), rng)
        bits = bytearray(package(Facts(f"Broken {count}")))
        bits[rng.randrange(len(bits))] = rng.randrange(256)
        for form in (
            {"files": {"meta": ("m.xml", metadata)}, "data": {"url": "https://example.org/p.zip"}},
            {"files": {"package": ("p.zip", bytes(bits))}},
        ):
            reply = aps.send("POST", "/aps/all/", **form)
            assert reply.status_code < 500, form
            statuses.add(reply.status_code)
    assert {201, 400} <= statuses
    lists_still_parse(server, admin)


def test_query_arguments_and_path_segments(server, admin):
    rng, tried = random.Random(4), 0
    for api in server.app.apis:
        client = {"appdb": AppDB, "aps": Aps, "gcat": GCat}.get(api.name, Agave)(server.http, admin)
        mount = f"/{api.mounts[0]}" if api.mounts else ""
        for route in (route for route in api.routes if "GET" in route.handlers):
            names = [*route.query, "q", "page", "format"]
            for _ in range(ROUNDS * (len(names) if route.query else 1)):
                segments = ["all", "1000000", "demo", segment(rng.choice(TEXTS)[:300]) or "-"]
                path = re.sub(r"\{[^}]*\}", lambda _, s=segments: rng.choice(s), route.path)
                name = rng.choice(names) + rng.choice(
                    ["", "", "", ".gt", ".between", ".like", ".on"]
                )
                reply = client.send("GET", mount + path, params={name: rng.choice(TEXTS)})
                assert reply.status_code < 500, reply.url
                tried += 1
    assert tried > 500
