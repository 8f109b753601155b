"""An item's life: create, read, replace, patch, delete, restore and purge."""

import re
from concurrent.futures import ThreadPoolExecutor
from uuid import UUID

from polycat.core import announcements
from polycat.core.rights import OPERATOR
from tests.gcat.client import Client, extras, extras_of, item, named, names_of

TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{6}")
LINK = {"name": "data", "url": "https://example.org/data.csv", "format": "CSV"}


def test_a_bare_item_shows_every_key(server, erin):
    reply = erin.send("POST", "/items/", item("sea-ice", author="someone else", num_tags=7))
    assert reply.status_code == 201
    assert reply.headers["location"] == f"{server.url}/gcat/items/sea-ice"
    shown = reply.json()
    assert shown == erin.get("/items/sea-ice") == erin.get(f"/items/{shown['id']}")
    assert shown.pop("organization") == {
        key: value
        for key, value in erin.get("/organizations/default").items()
        if key
        not in ("display_name", "image_display_url", "extras", "revision_id", "package_count")
    }
    assert all(UUID(shown.pop(key)) for key in ("id", "revision_id"))
    assert all(TIME.fullmatch(shown.pop(f"metadata_{key}")) for key in ("created", "modified"))
    assert shown == {
        "name": "sea-ice",
        "title": "sea-ice",
        "notes": "",
        "url": None,
        "version": None,
        "type": "dataset",
        "state": "active",
        "private": False,
        "author": "erin",
        "author_email": "erin@example.org",
        "creator_user_id": erin.get("/users/erin")["id"],
        "maintainer": None,
        "maintainer_email": None,
        "license_id": "CC-BY-4.0",
        "license_title": "Creative Commons Attribution 4.0",
        "license_url": "https://creativecommons.org/licenses/by/4.0/",
        "isopen": True,
        "owner_org": erin.get("/organizations/default")["id"],
        "num_tags": 0,
        "tags": [],
        "groups": [],
        "extras": extras(("Item URL", f"{server.url}/entries/sea-ice")),
        "num_resources": 0,
        "resources": [],
        "relationships_as_object": [],
        "relationships_as_subject": [],
    }


def test_values_are_kept_as_they_were_sent(root, erin):
    polar = root.ok("POST", "/groups", {"name": "polar"})
    sent = [("k [1]", "b"), ("k [1]", "a"), ("empty", ""), ("null", None), ("json", {"n": [1]})]
    shown = erin.create(
        "ice",
        license_id="cc-by-sa-4.0",
        owner_org="default",
        tags=named("Sea Ice", "जलवायु", "Sea Ice", "v1.0_b-c"),
        groups=[{"id": polar["id"]}, {"name": "polar"}],
        extras=extras(*sent, ("Item URL", "https://old.example.org/ice")),
    )
    assert shown["license_id"] == "CC-BY-SA-4.0"
    assert names_of(shown["tags"]) == ["Sea Ice", "जलवायु", "v1.0_b-c"]
    assert names_of(shown["groups"]) == ["polar"]
    assert extras_of(shown) == [*sent[:3], ("null", ""), ("json", '{"n":[1]}')]
    assert [e["value"] for e in shown["extras"] if e["key"] == "Item URL"] == [
        f"{erin.server.url}/entries/ice"
    ]


def test_every_refusal_names_its_field_and_stores_nothing(erin):
    erin.create("old")
    faults = [
        ("license_id", {"license_id": None}),
        ("license_id", {"license_id": "mine"}),
        ("title", {"title": 5}),
        ("notes", {"notes": "a\x00b"}),
        ("version", {"version": "1" * 101}),
        ("private", {"private": "perhaps"}),
        ("state", {"state": "asleep"}),
        ("owner_org", {"owner_org": "elsewhere"}),
        ("tags", {"tags": "ice"}),
        ("tags[0]", {"tags": ["ice"]}),
        ("tags[1].name", {"tags": named("ok", "C++")}),
        ("tags[0].name", {"tags": named("x")}),
        ("tags[0].name", {"tags": named("   ")}),
        ("groups[0].name", {"groups": named("nowhere")}),
        ("groups[0].id", {"groups": [{"id": "nowhere"}]}),
        ("groups[0].name", {"groups": [{}]}),
        ("extras[0].key", {"extras": [{"value": "v"}]}),
        ("spatial", {"extras": extras(spatial='{"type": "Point"}')}),
        ("resources[1].url", {"resources": [LINK, {"name": "no url"}]}),
        ("resources[0].url", {"resources": [{"url": "data.csv"}]}),
        ("resources[0].size", {"resources": [LINK | {"size": "big"}]}),
        ("resources[0].created", {"resources": [LINK | {"created": "today"}]}),
    ]
    for field, fault in faults:
        erin.refused(400, field, "POST", "/items", item("new") | fault)
        erin.refused(400, field, "PUT", "/items/old", item("old") | fault)
        erin.refused(400, field, "PATCH", "/items/old", fault)
    for name in (None, "", "x", "Upper", "a b", "a" * 101, "ok\n", 12):
        erin.refused(400, "name", "POST", "/items", item(name))
        erin.refused(400, "name", "PUT", "/items/old", item(name))
    erin.refused(400, "name", "PATCH", "/items/old", {"name": "renamed"})
    erin.refused(409, "'old'", "POST", "/items", item("old"))


def test_put_replaces_and_patch_merges(root, erin):
    root.ok("POST", "/groups", {"name": "polar"})
    lists = {"tags": named("ice"), "groups": named("polar"), "extras": extras(year="2020")}
    first = erin.create("ice", title="Ice", notes="Cold", private=True, resources=[LINK], **lists)

    patched = root.ok("PATCH", "/items/ice", {"notes": None, "tags": named("snow")})
    assert patched["metadata_modified"] > first["metadata_modified"]
    assert (patched["notes"], names_of(patched["tags"])) == ("", ["snow"])
    changed = {key for key in first if first[key] != patched[key]}
    assert changed == {"notes", "tags", "metadata_modified", "revision_id"}

    replaced = root.ok("PUT", "/items/ice", item("ice"))
    assert [replaced[key] for key in ("tags", "groups", "resources")] == [[], [], []]
    assert (replaced["title"], extras_of(replaced)) == ("ice", [])
    assert (replaced["private"], replaced["author"]) == (True, "erin")


def test_a_read_item_can_be_posted_under_another_name(erin):
    original = erin.create("ice", resources=[LINK], tags=named("ice"))
    copy = erin.ok("POST", "/items", original | {"name": "copy"})
    assert copy["id"] != original["id"]
    assert copy["resources"][0]["id"] != original["resources"][0]["id"]
    assert copy["resources"][0]["url"] == LINK["url"]


def test_a_name_cannot_capture_the_id_of_another_item(erin, sven):
    uuid = erin.create("ice")["id"]
    sven.refused(409, "the id of another", "POST", "/items", item(uuid))
    assert erin.get(f"/items/{uuid}")["name"] == "ice"


def test_delete_restore_and_purge(erin):
    first = erin.create("ice", resources=[LINK])
    assert erin.status("DELETE", "/items/ice", purge="false") == 204
    assert (erin.found(), erin.get("/trash")) == ([], ["ice"])
    for method, body in [("GET", None), ("DELETE", None), ("PUT", item("ice")), ("PATCH", {})]:
        erin.refused(404, "item 'ice'", method, "/items/ice", body)
    erin.refused(404, "'ice'", "GET", "/items/ice/resources")
    advice = erin.refused(409, "deleted", "POST", "/items", item("ice"))
    assert 'PATCH /items/NAME with {"state": "active"}' in advice
    assert "DELETE /items/NAME?purge=true" in advice

    restored = erin.ok("PATCH", "/items/ice", {"state": "active"})
    assert (restored["id"], restored["resources"]) == (first["id"], first["resources"])
    for state in ("deleted", "draft", "deleted", "active"):
        assert erin.ok("PUT", "/items/ice", item("ice", state=state))["state"] == state

    for method, query in [("PURGE", {}), ("DELETE", {"purge": "TRUE"})]:
        for deleted_first in (False, True):
            assert not deleted_first or erin.status("DELETE", "/items/ice") == 204
            assert erin.status(method, "/items/ice", **query) == 204
            assert erin.status(method, "/items/ice", **query) == 404
            assert erin.create("ice")["id"] != first["id"]


def test_each_has_a_trash_of_their_own(root, erin, sven, mona):
    for client, name in [(erin, "e2"), (erin, "e1"), (erin, "e3"), (sven, "s1")]:
        client.create(name)
        client.ok("DELETE", f"/items/{name}")
    erin.create("alive")
    assert erin.get("/trash", limit=2, offset=1) == ["e2", "e3"]
    assert (mona.get("/trash"), root.get("/trash", count="true")) == ([], {"count": 4})
    assert sven.status("PATCH", "/items/e1", {"state": "active"}) == 404
    assert mona.status("DELETE", "/trash") == 403
    assert erin.status("DELETE", "/trash") == 202
    assert (root.get("/trash"), root.found()) == (["s1"], ["alive"])


def test_who_may_change_an_item(server, root, erin, mona, sven):
    colleague = Client(server, server.user("cole", "editor"))
    link = f"/items/ice/resources/{erin.create('ice', resources=[LINK])['resources'][0]['id']}"
    writes = [
        *((method, "/items/ice", item("ice")) for method in ("PUT", "PATCH", "DELETE", "PURGE")),
        ("PUT", "/items/ice", {"name": "even when invalid"}),
        ("POST", "/items/ice/resources", LINK),
        ("PUT", link, LINK),
        ("DELETE", link, None),
    ]
    for client in (mona, sven, colleague):
        for write in writes:
            assert client.refused(403, "", *write) == "HTTP 403 Forbidden"
    mona.refused(403, "Forbidden", "POST", "/items", item("mine"))
    assert root.status("PURGE", "/items/ice") == 204


def test_who_sees_private_items_and_drafts(root, erin, mona, sven):
    erin.create("open")
    erin.create("secret", private="TRUE", resources=[LINK])
    erin.create("unready", state="draft")
    sight = [
        (root, ["open", "secret", "unready"], 200, 200),
        (erin, ["open", "secret", "unready"], 200, 200),
        (mona, ["open", "secret"], 200, 404),
        (sven, ["open"], 403, 404),
    ]
    both = {"include_private": "true", "include_drafts": "True"}
    for client, names, private, draft in sight:
        assert client.found("open OR secret OR unready OR capacity:* OR state:draft") == ["open"]
        assert client.found(sort="name asc", **both) == names
        assert client.get("/items", count="true", **both) == {"count": len(names)}
        assert client.status("GET", "/items/secret") == private
        assert client.status("GET", "/items/secret/resources") == private
        assert client.status("GET", "/items/unready") == draft
    assert erin.found("capacity:private", **both) == ["secret"]
    assert erin.found("state:draft", **both) == ["unready"]
    assert erin.ok("PATCH", "/items/unready", {"title": "Soon"})["state"] == "draft"
    erin.ok("PATCH", "/items/unready", {"state": "active"})
    erin.ok("PATCH", "/items/secret", {"private": False})
    assert sven.found() == ["secret", "unready", "open"]


def test_social_post_announces_public_items(server, erin):
    erin.create("told")
    erin.create("secret", private=True)
    erin.ok("POST", "/items", item("quiet"), social_post="False")
    with server.catalog.reading(OPERATOR) as caller:
        assert [entry.name for _, entry in announcements.recent(caller, 10)] == ["told"]


def test_racing_writers_lose_nothing(erin):
    erin.create("ice")
    with ThreadPoolExecutor(6) as pool:
        made = pool.map(lambda _: erin.status("POST", "/items", item("race")), range(6))
        assert sorted(made) == [201, *[409] * 5]
        list(pool.map(lambda _: erin.ok("POST", "/items/ice/resources", LINK), range(12)))
    assert erin.get("/items/ice")["num_resources"] == 12
