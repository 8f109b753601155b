"""Metadata, schemas and uuids."""

import json

import pytest

from tests.agave.services.support import (
    DATA,
    JOB,
    MONITORS,
    SCHEMAS,
    SYSTEMS,
    add_item,
    create,
    delete,
    storage,
    subscribe,
    update,
)
from tests.agave.support import APPS, Agave, error, result
from tests.support.needs import SAMPLES, needs_shared

PLANT = {"type": "object", "required": ["species"], "properties": {"species": {"type": "string"}}}


def at(item):
    return f"{DATA}/{item['uuid']}"


@needs_shared
def test_real_items_come_back_whole(owner):
    paths = sorted(SAMPLES.glob("agave/metadata/*.json"))
    assert len(paths) == 4
    for path in paths:
        sent = json.loads(path.read_text())
        item = owner.get(at(create(owner, DATA, sent)))
        assert json.dumps(item["value"]) == json.dumps(sent["value"])
        assert item["associationIds"] == sent.get("associationIds", [])
        assert (item["name"], item["owner"]) == (sent["name"], "mona")
        assert item["uuid"] != sent.get("uuid")


def test_any_value_but_null_comes_back_as_sent(owner):
    for value in ["", 0, False, 1.0, [], {}, [None], {"z": 1, "a.b": {"$x": "<&\\u0000> 🌾"}}]:
        item = add_item(owner, value)
        assert repr(update(owner, at(item), owner.get(at(item)))["value"]) == repr(value)
    form = {"name": "color", "value": "red", "associationIds": JOB}
    item = result(owner.send("POST", DATA, data=form), 201)
    assert (item["value"], item["associationIds"]) == ("red", [JOB])


def test_an_integer_is_kept_exactly_or_refused(server, owner):
    for value in (2**64 - 1, -(2**63), 1e30, f"[{2**64}]"):
        assert repr(owner.get(at(add_item(owner, value)), filter="value")["value"]) == repr(value)
    before = server.revision
    for number in (2**64, -(2**63) - 1, 10**40):
        for path, field, body in [
            (DATA, "value", {"name": "n", "value": number}),
            (DATA, "value.a[1]", {"name": "n", "value": {"a": [0, number]}}),
            (SCHEMAS, "maximum", {"maximum": number}),
        ]:
            for sent in ({"body": body}, {"files": {"fileToUpload": json.dumps(body, indent=1)}}):
                message = error(owner.send("POST", path, **sent), 400)
                assert message.startswith(f"{field} is an integer beyond 64 bits")
    assert server.revision == before


def test_a_bad_item_names_its_field(server, owner):
    item = add_item(owner)
    before = server.revision
    for field, change in [
        ("name", {"name": ""}),
        ("name", {"name": "x" * 257}),
        ("value", {"value": None}),
        ("associationIds", {"associationIds": ["12"]}),
        ("associationIds", {"associationIds": [1]}),
        ("associationIds", {"associationIds": [JOB] * 1001}),
        ("schemaId", {"schemaId": JOB}),
        ("uuid", {"uuid": JOB}),
    ]:
        assert field in error(owner.send("POST", at(item), item | change), 400), change
    assert server.revision == before


def test_items_and_schemas_are_private_until_shared(owner, other, root):
    for path, body in [(DATA, {"name": "n", "value": 1}), (SCHEMAS, PLANT)]:
        url = f"{path}/{create(owner, path, body)['uuid']}"
        for method in ("GET", "POST", "DELETE"):
            assert other.status(method, url, body) == 403
        assert (other.get(path), root.get(path, privileged="false")) == ([], [])
        assert len(root.get(path)) == 1
        create(owner, f"{url}/pems/world", {"permission": "READ"})
        assert len(other.get(path)) == len(root.get(path, privileged="false")) == 1
        assert other.status("POST", url, body) == other.status("DELETE", url) == 403
        create(owner, f"{url}/pems/sven", {"permission": "READ_WRITE"})
        assert update(other, url, body)["owner"] == "mona"
        delete(other, url)
        assert owner.status("GET", url) == 404


def test_links_to_associations_last_as_long_as_their_targets(owner):
    app, system = owner.add(), create(owner, SYSTEMS, storage())
    item = add_item(owner, associationIds=[app["uuid"], system["uuid"], JOB])
    assert owner.get(DATA) == [owner.get(at(item))] == [item]
    assert item["_links"]["associationIds"] == [
        {"rel": app["uuid"], "href": app["_links"]["self"]["href"], "title": "app"},
        {"rel": system["uuid"], "href": system["_links"]["self"]["href"], "title": "system"},
        {"rel": JOB, "href": None, "title": "job"},
    ]
    assert owner.get(system["_links"]["metadata"]["href"]) == [item]
    delete(owner, f"{APPS}/wc-1.0")
    for shown in (owner.get(at(item)), *owner.get(DATA)):
        assert shown["_links"]["associationIds"][0]["href"] is None


def test_order(owner, other, root):
    first = add_item(other, name="b")
    add_item(owner, name="a")
    add_item(root, name="c")
    update(other, at(first), first)
    for query, names in {
        "": "bca",
        "order=ASC": "acb",
        "orderBy=name&order=asc": "abc",
        "orderBy=created": "cab",
        "orderBy=uuid&order=asc": "bac",
        "orderBy=owner&order=asc&offset=1": "cb",
    }.items():
        assert "".join(item["name"] for item in root.get(f"{DATA}?{query}")) == names, query
    assert "orderBy" in error(root.send("GET", f"{DATA}?orderBy=value"), 400)


def test_a_schema_binds_values_on_create_and_update(owner, other):
    schema = create(owner, SCHEMAS, PLANT)
    url, bound = f"{SCHEMAS}/{schema['uuid']}", {"schemaId": schema["uuid"]}
    assert update(owner, url, schema)["schema"] == PLANT
    assert len(owner.get(SCHEMAS, q='{"schema.required": "species"}')) == 1
    item = add_item(owner, {"species": "rye"}, **bound)
    bad = item | {"value": {"species": 3}}
    for path in (DATA, at(item)):
        assert "value.species" in error(owner.send("POST", path, bad), 400)
    error(other.send("POST", DATA, item), 403)
    create(owner, f"{at(item)}/pems/sven", {"permission": "ALL"})
    error(other.send("POST", at(item), bad), 400)
    update(other, at(item), item | {"value": {"species": "oat"}})
    delete(owner, url)
    update(owner, at(item), owner.get(at(item)))
    assert "schemaId" in error(owner.send("POST", at(item), item), 400)


def test_the_keywords_that_replace_the_librarys_own(owner):
    schema = {
        "properties": {
            "id": {"pattern": r"^\u00e9\d+$"},
            "all": {"uniqueItems": True},
            "one": {"oneOf": [{"minimum": 2}, {"maximum": 4}]},
            "any": {"anyOf": [{"type": "null"}, {"type": "array"}]},
        },
        "patternProperties": {"^x-": {"$ref": "#/definitions/count"}},
        "additionalProperties": False,
        "definitions": {"count": {"type": "integer"}},
    }
    item = {"name": "n", "schemaId": create(owner, SCHEMAS, schema)["uuid"]}
    for value, status in [
        ({"id": "é12", "x-a": 1, "all": [1, True, {"a": 1}]}, 201),
        ({"one": 5, "any": []}, 201),
        ({"one": 3}, 400),
        ({"any": 3}, 400),
        ({"id": "e12"}, 400),
        ({"x-a": "1"}, 400),
        ({"y": 1}, 400),
        ({"all": [{"a": 1, "b": 2}, {"b": 2.0, "a": 1}]}, 400),
    ]:
        assert owner.status("POST", DATA, item | {"value": value}) == status, value


def test_an_invalid_schema_is_refused(owner):
    for schema, cause in [
        ({"type": "plant"}, "schema.type"),
        ({"required": "a"}, "schema.required"),
        ({"properties": {"a": {"pattern": "("}}}, "regular expression"),
        ({"items": [{"patternProperties": {"(?=a)": {}}}]}, "regular expression"),
        (None, "required"),
    ]:
        assert cause in error(owner.send("POST", SCHEMAS, schema), 400), schema


@pytest.fixture
def hurried(serve):
    server = serve(max_search_seconds=0.3)
    return Agave(server.http, server.user("hugo"))


def test_no_schema_stalls_or_crashes_the_server_or_makes_it_fetch(hurried, receiver):
    doubling = {f"d{n}": {"allOf": [{"$ref": f"#/definitions/d{n + 1}"}] * 2} for n in range(60)}
    evil, text = "^(a+)+$", "a" * 100 + "!"
    modern = {"$schema": "http://json-schema.org/draft-07/schema#", "pattern": evil}
    for schema, value, cause in [
        ({"pattern": evil}, text, "does not match"),
        ({"allOf": [modern]}, text, "does not match"),
        ({"patternProperties": {evil: {}}, "additionalProperties": False}, {text: 1}, "allowed"),
        ({"$ref": "#"}, 1, "circle"),
        ({"not": {"$ref": "#"}}, 1, "circle"),
        ({"$ref": "#/definitions/d0", "definitions": doubling | {"d60": {}}}, 1, "seconds"),
        ({"$ref": f"{receiver.url}/schema.json"}, 1, "not inside"),
        ({"id": f"{receiver.url}/", "items": {"$ref": "other.json"}}, [1], "not inside"),
        ({"$ref": "#/title", "title": "text"}, 1, "cannot be applied"),
        ({"$ref": "#/default", "default": {"type": "plant"}}, 1, "cannot be applied"),
        ({"$ref": 5}, 1, "cannot be applied"),
    ]:
        item = {"name": "n", "value": value, "schemaId": create(hurried, SCHEMAS, schema)["uuid"]}
        assert cause in error(hurried.send("POST", DATA, item), 400), schema
    assert receiver.connections == 0


def test_a_uuid_leads_to_its_resource(owner, other, visitor):
    app, system = owner.add(), create(owner, SYSTEMS, storage())
    things = {
        "app": app,
        "system": system,
        "metadata": add_item(owner),
        "schema": create(owner, SCHEMAS, PLANT),
        "notification": owner.get(subscribe(owner, app["uuid"], "ann@example.org")),
        "monitor": create(owner, MONITORS, {"target": "store"}),
    }
    uuids = [thing.get("uuid") or thing["id"] for thing in things.values()]
    for uuid, (name, thing) in zip(uuids, things.items(), strict=True):
        brief = {"uuid": uuid, "type": name, "_links": {"self": thing["_links"]["self"]}}
        assert other.get(f"/uuids/v2/{uuid}") == other.get(f"/uuid/v2/{uuid}") == brief
        assert owner.get(f"/uuids/v2/{uuid}", expand="true") == thing
        error(other.send("GET", f"/uuids/v2/{uuid}?expand=true"), 403)
    assert [found["type"] for found in other.get("/uuids/v2", uuids=",".join(uuids))] == [*things]
    delete(owner, f"{SYSTEMS}/store")
    for path, status in [("", 400), ("/12", 400), (f"/{JOB}", 404), (f"/{uuids[1]}", 404)]:
        error(other.send("GET", f"/uuids/v2{path}"), status)
    assert visitor.status("GET", f"/uuids/v2/{uuids[0]}") == 401
