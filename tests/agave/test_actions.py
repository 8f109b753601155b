"""Publishing, cloning, disabling and deleting apps, and their history."""

from tests.agave.support import APPS, add_dataset, definition, error, result, stored

WC, PUBLIC = f"{APPS}/wc-1.0", f"{APPS}/wc-1.0u1"


def test_publishing_makes_a_public_copy(owner, root, visitor):
    private = owner.add(label="Word count", tags=["text"], inputs=[{"id": "in"}])
    error(owner.send("PUT", WC, {"action": "publish"}), 403)
    public = root.act("wc-1.0", "publish", 202)
    assert visitor.get(PUBLIC) == public
    differing = {key for key in private if private[key] != public[key]} - {"lastModified"}
    assert differing == {"id", "uuid", "isPublic", "_links"}
    assert owner.get(WC) == private
    again = root.act("wc-1.0", "publish", 202, executionSystem="open.example.org", name="")
    assert (again["id"], again["executionSystem"]) == ("wc-1.0u2", "open.example.org")
    assert root.act("wc-1.0", "publish", 202, name="count", version="2.0")["id"] == "count-2.0u1"
    assert root.status("DELETE", f"{APPS}/wc-1.0u2") == 200
    assert root.act("wc-1.0", "publish", 202)["revision"] == 3
    assert "public already" in error(root.send("PUT", PUBLIC, {"action": "publish"}), 400)
    assert "version" in error(root.send("PUT", WC, {"action": "publish", "version": "x"}), 400)
    assert owner.events("wc-1.0")[:3] == ["CREATED", "PUBLISHED", "REPUBLISHED"]


def test_a_published_app_cannot_be_changed(server, owner, root, stranger):
    owner.add()
    public = root.act("wc-1.0", "publish", 202)
    before = server.revision
    for caller in (owner, root):
        error(caller.send("POST", PUBLIC, public | {"label": "New"}), 403)
        error(caller.send("POST", f"{PUBLIC}/pems/sven", {"permission": "ALL"}), 400)
    error(owner.send("DELETE", PUBLIC), 403)
    error(owner.send("PUT", PUBLIC, {"action": "disable"}), 403)
    assert result(root.send("POST", PUBLIC, public), 201) == public
    assert [grant["username"] for grant in owner.get(f"{PUBLIC}/pems")] == ["mona"]
    assert server.revision == before


def test_admins_alone_change_a_published_app_through_another_dialect(owner, root, visitor):
    owner.add()
    root.act("wc-1.0", "publish", 202)
    assert owner.status("PATCH", "/gcat/items/wc-1-0u1", {"title": "Mine"}) == 403
    assert root.status("PATCH", "/gcat/items/wc-1-0u1", {"title": "Mended"}) == 200
    assert visitor.get(PUBLIC)["label"] == "Mended"


def test_cloning(owner, other, root, stranger):
    owner.add(label="Word count")
    owner.add(label="Word count")
    error(other.send("PUT", WC, {"action": "clone", "name": "mine"}), 403)
    owner.share("wc-1.0", stranger, "READ")
    clone = other.act("wc-1.0", "clone", 202, name="mine", version="0.1", deploymentPath="me")
    shown = [clone[key] for key in ("id", "owner", "revision", "label", "deploymentPath")]
    assert shown == ["mine-0.1", "sven", 1, "Word count", "me"]
    error(owner.send("GET", f"{APPS}/mine-0.1"), 403)
    assert "taken" in error(other.send("PUT", WC, {"action": "clone"}), 400)
    assert "mine" not in owner.send("GET", f"{WC}/history").text
    assert owner.events("wc-1.0")[-1] == "CLONED"
    root.act("wc-1.0", "publish", 202)
    of_public = root.act("wc-1.0u1", "clone", 202, name="roots")
    assert [of_public[key] for key in ("id", "owner", "isPublic")] == ["roots-1.0", "root", False]


def test_disabling(owner, other, stranger):
    owner.add()
    owner.add("other")
    owner.share("wc-1.0", stranger, "READ")
    error(other.send("PUT", WC, {"action": "disable"}), 403)
    assert owner.act("wc-1.0", "disable")["available"] is False
    assert owner.get(WC)["available"] is False
    assert owner.ids() == owner.ids(available=True) == ["other-1.0"]
    assert (owner.ids(available=False), other.ids(available=False)) == (["wc-1.0"], [])
    error(other.send("GET", WC), 404)
    error(other.send("POST", APPS, definition()), 403)
    assert owner.act("wc-1.0", "Enable")["available"] is True
    assert other.ids() == ["wc-1.0"]
    assert owner.events("wc-1.0")[-2:] == ["DISABLED", "RESTORED"]
    for body in ({}, {"action": "explode"}):
        assert error(owner.send("PUT", WC, body), 400).startswith("action ")


def test_deleting(server, owner, root, admin, visitor):
    first = owner.add()
    root.act("wc-1.0", "publish", 202)
    assert result(owner.send("DELETE", WC)) == {}
    assert root.status("GET", WC) == 404
    assert owner.add()["uuid"] != first["uuid"]
    assert result(root.send("DELETE", PUBLIC)) == {}
    assert (owner.status("GET", PUBLIC), visitor.status("GET", PUBLIC)) == (404, 404)
    assert (owner.ids(available=False), root.ids(available=False)) == ([], ["wc-1.0u1"])
    assert root.get(PUBLIC)["available"] is False
    root.act("wc-1.0u1", "enable")
    assert visitor.ids() == ["wc-1.0u1"]
    error(owner.send("PUT", WC, {"action": "erase"}), 403)
    assert root.act("wc-1.0u1", "erase") == {}
    assert stored(server, admin, "wc-1.0u1") is None


def test_another_dialects_entry_is_deleted_softly(server, owner, member, root):
    add_dataset(server, member, name="sea-ice")
    path = f"{APPS}/sea-ice"
    assert "not registered as an app" in error(owner.send("PUT", path, {"action": "clone"}), 400)
    result(owner.send("DELETE", path))
    for caller in (owner, root):
        assert caller.status("GET", path) == caller.status("DELETE", path) == 404
        assert caller.ids(available=False) == []
    assert stored(server, member, "sea-ice").flags == {"deleted"}


def test_history(owner, other, stranger):
    owner.add()
    error(other.send("GET", f"{WC}/history"), 403)
    owner.share("wc-1.0", stranger, "ALL")
    other.add()
    owner.send("DELETE", f"{WC}/pems/sven")
    events = owner.get(f"{WC}/history")
    assert [(event["status"], event["createdBy"]) for event in events] == [
        *(("PERMISSION_REVOKE", "mona"), ("UPDATED", "sven")),
        *(("PERMISSION_GRANT", "mona"), ("CREATED", "mona")),
    ]
    assert owner.get(f"{WC}/history", offset=1, limit=2) == events[1:3]
    for event in events:
        assert event["id"].endswith("-026")
        assert set(event["_links"]) == {"self", "app", "profile"}
        assert owner.get(f"{WC}/history/{event['id']}") == event
    error(owner.send("GET", f"{WC}/history/1"), 404)
