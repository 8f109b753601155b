"""Groups, organizations, users and licences."""

import json

from tests.gcat.client import GCAT_SAMPLES, Client, extras, item, named, names_of
from tests.support.needs import needs_shared


def test_the_life_of_a_group_and_of_an_organization(server, root):
    for path, kind in [("/groups", "group"), ("/organizations", "organization")]:
        own = f"{path}/polar"
        sent = {"name": "polar", "title": "Polar", "description": "Cold", "extras": extras(a="1")}
        reply = root.send("POST", path, sent)
        made = reply.json()
        assert (reply.status_code, reply.headers["location"]) == (201, f"{server.url}/gcat{own}")
        assert made == root.get(f"{path}/{made['id']}") == root.ok("PUT", own, made)
        assert made == sent | {
            **{key: made[key] for key in ("id", "created", "revision_id")},
            "display_name": "Polar",
            "image_url": "",
            "image_display_url": "",
            "type": kind,
            "is_organization": kind == "organization",
            "state": "active",
            "approval_status": "approved",
            "package_count": 0,
        }
        patched = root.ok("PATCH", own, {"title": None})
        assert (patched["display_name"], patched["extras"]) == ("polar", extras(a="1"))
        replaced = root.ok("PUT", own, {"name": "polar"})
        assert (replaced["id"], replaced["description"], replaced["extras"]) == (made["id"], "", [])

        root.refused(409, "polar", "POST", path, sent)
        root.refused(400, "name", "POST", path, {"name": "Not a name"})
        root.refused(400, "name", "PUT", own, {"name": "renamed"})
        root.refused(400, "state", "PATCH", own, {"state": "draft"})

        assert [root.status("DELETE", own) for _ in range(2)] == [204, 404]
        assert (root.status("GET", own), "polar" in root.get(path)) == (404, False)
        root.refused(409, f"DELETE {path}/NAME?purge=true", "POST", path, sent)
        assert root.ok("PATCH", own, {"state": "active"})["id"] == made["id"]
        assert [root.status("PURGE", own) for _ in range(2)] == [204, 404]
        assert root.ok("POST", path, sent)["id"] != made["id"]


def test_no_name_or_id_is_another_s_address(root):
    root.refused(409, "name", "POST", "/items", item(root.create("first")["id"]))
    for path in ("/groups", "/organizations", "/users"):
        root.ok("POST", path, {"name": "first", "id": "its-id"})
        root.refused(409, "name 'its-id'", "POST", path, {"name": "its-id"})
        for taken in ("first", "its-id"):
            root.refused(409, f"The id '{taken}'", "POST", path, {"name": "second", "id": taken})


def test_editors_may_not_write_groups_organizations_or_users(erin):
    for path in ("/groups", "/organizations", "/users"):
        erin.refused(403, "Forbidden", "POST", path, {"name": "new"})
    erin.refused(403, "Forbidden", "PUT", "/users/erin", {"name": "erin"})
    erin.refused(403, "Forbidden", "PURGE", "/organizations/default")


def test_a_deleted_group_leaves_its_items(root):
    root.ok("POST", "/groups", {"name": "polar"})
    for name, more in [("open", {}), ("secret", {"private": True}), ("wip", {"state": "draft"})]:
        root.create(name, groups=named("polar"), **more)
    assert root.get("/groups/polar")["package_count"] == 1
    root.ok("PATCH", "/groups/polar", {"title": "Frozen"})
    assert root.get("/items/open")["groups"][0]["title"] == "Frozen"
    assert root.found("frozen") == ["open"]

    root.ok("DELETE", "/groups/polar")
    shown = root.get("/items/open")
    assert (shown["groups"], root.found("groups:polar")) == ([], [])
    root.refused(400, "groups[0]", "POST", "/items", item("new", groups=named("polar")))
    assert root.ok("PUT", "/items/open", shown) == shown
    root.ok("PATCH", "/groups/polar", {"state": "active"})
    assert names_of(root.get("/items/open")["groups"]) == ["polar"]

    root.ok("PURGE", "/groups/polar")
    assert root.ok("POST", "/groups", {"name": "polar"})["package_count"] == 0
    assert root.get("/items/open")["groups"] == []


def test_an_organization_with_items_stays(root, sven):
    path = "/organizations/elsewhere"
    sven.create("theirs", private=True)
    for method, body in [("DELETE", None), ("PURGE", None), ("PATCH", {"state": "deleted"})]:
        root.refused(409, "still owns", method, path, body)
    sven.ok("DELETE", "/items/theirs")
    for method in ("DELETE", "PURGE"):
        assert root.status(method, path) == 204
        sven.refused(409, "organization", "POST", "/items", item("more"))
        sven.refused(409, "organization", "PUT", "/profiles/P", '<metadataformat type="P"/>')
    assert "sven" in root.server.cli("user", "list").stdout


def test_a_user_s_life(server, root, mona):
    sent = {"name": "ann_lee", "fullname": "Ann M. Lee", "email": "ann@example.org", "about": "Hi"}
    reply = root.send("POST", "/users", sent | {"password": "open sesame", "sysadmin": True})
    made = reply.json()
    assert (reply.status_code, reply.headers["location"]) == (
        201,
        f"{server.url}/gcat/users/ann_lee",
    )
    assert made == sent | {
        **{key: made[key] for key in ("id", "created")},
        "display_name": "Ann M. Lee",
        "state": "active",
        "sysadmin": False,
    }
    assert made == root.get(f"/users/{made['id']}") == root.ok("PUT", "/users/ann_lee", made)
    assert [user.get("email") for user in root.get("/users")] == [
        f"{name}@example.org" for name in ("ann", "mona", "root")
    ]
    assert [user.get("email") for user in mona.get("/users")] == [None, "mona@example.org", None]
    assert "email" not in mona.get("/users/ann_lee")
    assert mona.get("/users", count="true") == {"count": 3}

    bare = root.ok("PUT", "/users/ann_lee", {"name": "ann_lee"})
    assert (bare["display_name"], bare["about"], bare["email"]) == ("ann_lee", None, sent["email"])
    assert mona.get("/users")[0]["fullname"] is None

    root.refused(409, "ann_lee", "POST", "/users", sent)
    root.refused(400, "name", "POST", "/users", {"name": "Ann"})
    root.refused(400, "password", "POST", "/users", {"name": "bob", "password": "abc"})
    root.refused(400, "email", "POST", "/users", {"name": "bob", "email": "none"})
    root.refused(400, "name", "PUT", "/users/ann_lee", {"name": "bob"})


def test_a_deleted_user_s_tokens_stop_and_their_items_stay(root, erin):
    erin.create("ice")
    assert [root.status("DELETE", "/users/erin") for _ in range(2)] == [204, 404]
    assert erin.status("GET", "/items") == 401
    assert (names_of(root.get("/users")), root.get("/items/ice")["author"]) == (["root"], "erin")


def test_the_operator_can_make_lists_default_to_the_token_s_organization(serve):
    server = serve(gcat_own_organization=True)
    erin, sven = (
        Client(server, server.user(n, "editor", org=f"{n}-vre")) for n in ("erin", "sven")
    )
    erin.create("ours")
    sven.create("theirs")
    assert (erin.found(), sven.found()) == (["ours"], ["theirs"])
    assert erin.found(fq="organization:sven-vre") == ["theirs"]
    assert erin.found(fq="organization:*") == ["theirs", "ours"]


@needs_shared
def test_licences_hold_the_facts_of_the_open_knowledge_list(mona):
    served = {terms["id"]: terms for terms in mona.get("/licenses")}
    facts = ("url", "status", "osd_conformance", "domain_content", "domain_data", "domain_software")
    for key, listed in json.loads((GCAT_SAMPLES / "licenses.json").read_text()).items():
        terms = served.pop(key)
        assert [terms[fact] for fact in facts] == [listed[fact] for fact in facts]
        assert terms["title"] == listed["title"]
        assert terms["is_okd_compliant"] == (listed["od_conformance"] == "approved")
        assert terms["is_osi_compliant"] == (listed["osd_conformance"] == "approved")
    assert " ".join(served) == "cc-by cc-by-sa cc-nc cc-zero gfdl odc-by odc-odbl odc-pddl uk-ogl"
