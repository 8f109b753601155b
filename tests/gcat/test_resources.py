"""Resources, on their own and within an item."""

from tests.gcat.client import item

FULL = {
    "name": "data",
    "url": "https://example.org/data.csv",
    "description": "All of it",
    "format": "CSV",
    "mimetype": "text/csv",
    "size": 12,
    "hash": "md5:0",
    "resource_type": "file",
    "url_type": "upload",
    "created": "2020-01-02T03:04:05.000000",
    "last_modified": "2021-01-02T03:04:05.678900",
    "wms_layer": "ice",
}
BARE = {"url": "ftp://example.org/bare"}


def test_a_resource_s_life(server, erin):
    owner = erin.create("ice")
    erin.create("other")
    reply = erin.send("POST", "/items/ice/resources", FULL | {"package_id": "ice"})
    made = reply.json()
    path = f"/items/ice/resources/{made['id']}"
    assert (reply.status_code, reply.headers["location"]) == (201, f"{server.url}/gcat{path}")
    assert made.items() >= (FULL | {"package_id": owner["id"], "position": 0}).items()
    second = erin.ok("POST", "/items/ice/resources", FULL)
    assert erin.get("/items/ice/resources") == [made, second] == erin.get("/items/ice")["resources"]
    assert erin.get("/items/ice/resources", count="true") == {"count": 2}
    assert erin.get(path) == made == erin.ok("PUT", path, made)

    modified = erin.get("/items/ice")["metadata_modified"]
    replaced = erin.ok("PUT", path, BARE)
    assert erin.get("/items/ice")["metadata_modified"] > modified
    assert replaced.pop("revision_id") != made["revision_id"]
    assert replaced == BARE | {
        **{key: made[key] for key in ("id", "package_id", "position", "created", "state")},
        **dict.fromkeys(["description", "format", "hash"], ""),
        **dict.fromkeys(["name", "mimetype", "size", "last_modified", "resource_type", "url_type"]),
    }

    erin.refused(400, "url", "PUT", path, {"name": "no url"})
    erin.refused(400, "url", "POST", "/items/ice/resources", {"url": "/relative"})
    erin.refused(400, "id", "PUT", path, BARE | {"id": second["id"]})
    erin.refused(400, "package_id", "POST", "/items/ice/resources", BARE | {"package_id": "other"})
    erin.refused(404, made["id"], "GET", path.replace("/ice/", "/other/"))
    erin.refused(405, "PATCH", "PATCH", path, BARE)

    assert [erin.status("DELETE", path) for _ in range(2)] == [204, 404]
    assert erin.get("/items/ice/resources") == [second | {"position": 0}]


def test_put_keeps_listed_ids_and_drops_the_rest(erin):
    kept, dropped = erin.create("ice", resources=[FULL, FULL])["resources"]
    body = item("ice", resources=[BARE, kept | {"name": "renamed"}])
    new, renamed = erin.ok("PUT", "/items/ice", body)["resources"]
    assert new["id"] not in (kept["id"], dropped["id"])
    assert (renamed["id"], renamed["name"], renamed["position"]) == (kept["id"], "renamed", 1)
    erin.refused(400, "resources[0].id", "PUT", "/items/ice", item("ice", resources=[dropped]))
    erin.refused(400, "resources[1].id", "PUT", "/items/ice", item("ice", resources=[kept, kept]))


def test_a_patch_never_drops_a_resource_s_fields(erin):
    [before] = erin.create("ice", resources=[FULL])["resources"]
    assert erin.ok("PATCH", "/items/ice", {"title": "Ice"})["resources"] == [before]
    change = {"id": before["id"], "name": "renamed", "hash": None}
    [after] = erin.ok("PATCH", "/items/ice", {"resources": [change]})["resources"]
    assert after == before | {"name": "renamed", "hash": "", "revision_id": after["revision_id"]}
