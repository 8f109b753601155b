"""Who may see and change an app."""

from tests.agave.support import APPS, Agave, add_dataset, definition, error, result

WC = f"{APPS}/wc-1.0"
PEMS = f"{WC}/pems"


def test_a_private_app_is_closed_to_others(server, owner, other, visitor, editor, http):
    owner.add(label="Secret")
    colleague = Agave(http, editor)
    before = server.revision
    for caller, status in ((other, 403), (colleague, 403), (visitor, 401)):
        assert caller.ids() == caller.ids(label="Secret") == caller.ids(f"{APPS}/name/wc") == []
        for method, path, body in [
            *(("GET", path, None) for path in (WC, PEMS, f"{PEMS}/mona", f"{WC}/history")),
            *(("DELETE", path, None) for path in (WC, PEMS, f"{PEMS}/mona")),
            *(("POST", path, definition()) for path in (APPS, WC)),
            ("POST", f"{PEMS}/sven", {"permission": "ALL"}),
            ("PUT", WC, {"action": "disable"}),
        ]:
            assert "Secret" not in error(caller.send(method, path, body), status)
    assert server.revision == before


def test_each_value_gives_its_rights(owner, other, stranger):
    owner.add()
    for value, rights in {
        "READ": "r",
        "write": "w",
        "EXECUTE": "x",
        "READ_WRITE": "rw",
        "READ_EXECUTE": "rx",
        "WRITE_EXECUTE": "wx",
        "ALL": "rwx",
    }.items():
        granted = owner.share("wc-1.0", stranger, value)
        expected = {"read": "r" in rights, "write": "w" in rights, "execute": "x" in rights}
        assert (granted["username"], granted["permission"]) == ("sven", expected)
        assert owner.get(f"{PEMS}/sven") == owner.get(PEMS)[1] == granted
        assert other.ids() == ([] if rights == "x" else ["wc-1.0"])
        assert other.status("POST", WC, definition()) == (201 if "w" in rights else 403)
        onward = other.status("POST", f"{PEMS}/sven", {"permission": value})
        assert onward == (201 if "w" in rights else 403)
    assert other.status("DELETE", WC) == 200


def test_revoking(owner, other, root, stranger, editor):
    owner.add()
    for revoke in (
        lambda: owner.send("POST", f"{PEMS}/sven", data={"permission": "NONE"}),
        lambda: owner.send("POST", PEMS, {"username": "sven", "permission": ""}),
        lambda: owner.send("DELETE", f"{PEMS}/sven"),
        lambda: root.send("DELETE", PEMS),
    ):
        owner.share("wc-1.0", stranger, "READ")
        result(revoke())
        assert (other.status("GET", WC), owner.status("GET", f"{PEMS}/sven")) == (403, 404)
    result(owner.send("DELETE", f"{PEMS}/mona"))
    owner.share("wc-1.0", editor, "READ")
    result(root.send("DELETE", "/profiles/v2/erin"))
    result(owner.send("DELETE", f"{PEMS}/erin"))
    [own] = owner.get(PEMS)
    assert (own["username"], all(own["permission"].values())) == ("mona", True)
    assert set(own["_links"]) == {"self", "profile", "app"}
    assert owner.get(WC)["revision"] == 1


def test_bad_grants(server, owner, stranger):
    owner.add()
    owner.share("wc-1.0", stranger, "READ")
    before = server.revision
    for status, cause, body in [
        (400, "permission", {"username": "sven", "permission": "OWN"}),
        (400, "permission", {"username": "sven", "permision": "ALL"}),
        (400, "username", {"permission": "READ"}),
        (404, "nobody", {"username": "nobody", "permission": "READ"}),
        (404, "public", {"username": "public", "permission": "READ"}),
    ]:
        assert cause in error(owner.send("POST", PEMS, body), status)
    assert server.revision == before


def test_a_user_name_that_is_an_address_is_kept_from_visitors(server, http, visitor, owner):
    ann = server.user("ann@example.org")
    add_dataset(server, ann, name="sea-ice")
    assert owner.get(f"{APPS}/sea-ice")["owner"] == "ann@example.org"
    probe = {"owner.like": "ann@*"}
    assert (owner.ids(**probe), visitor.ids(**probe)) == (["sea-ice"], [])
    assert "@" not in visitor.send("GET", f"{APPS}/sea-ice").text
