"""`/profiles/v2`"""

import re

from tests.agave.support import error, result

PROFILES = "/profiles/v2"
ANN = {"username": "ann", "password": "s3cret word", "email": "ann@example.org"}


def test_reading(server, owner, member, stranger):
    me = owner.get(f"{PROFILES}/me")
    assert re.fullmatch(r"\d{14}Z", me["create_time"])
    assert me == owner.get(f"{PROFILES}/mona")
    assert me == {
        "username": "mona",
        "email": "mona@example.org",
        "phone": "",
        "mobile_phone": "",
        "first_name": "Mona",
        "firstName": "Mona",
        "last_name": "Tester",
        "lastName": "Tester",
        "full_name": "Mona Tester",
        "status": "Active",
        "uid": member.person,
        "create_time": me["create_time"],
        "_links": {"self": {"href": f"{server.url}{PROFILES}/mona"}},
    }
    error(owner.send("GET", f"{PROFILES}/nobody"), 404)
    for query, expected in {
        "": ["sven", "mona"],
        "username=mona": ["mona"],
        "username=mon": [],
        "email=sven@example.org": ["sven"],
        "name=Mona Tester": ["mona"],
        "first_name=Sven&last_name=Tester": ["sven"],
        "status=Active&limit=1": ["sven"],
        "status=Inactive": [],
    }.items():
        assert [p["username"] for p in owner.get(f"{PROFILES}?{query}")] == expected, query


def test_an_admin_manages_users(http, root):
    def signs_in(password):
        return http.get("/clients/v2", auth=("ann", password)).status_code == 200

    created = root.send("POST", PROFILES, ANN | {"firstName": "Ann", "role": "admin"})
    ann = result(created, 201)
    assert (ann["first_name"], "s3cret" in created.text) == ("Ann", False)
    assert signs_in(ANN["password"])
    assert result(root.send("PUT", f"{PROFILES}/ann", ann)) == ann
    renamed = result(root.send("POST", f"{PROFILES}/ann", ann | {"lastName": "Lee", "phone": "1"}))
    assert (renamed["full_name"], renamed["phone"]) == ("Ann Lee", "1")
    assert result(root.send("PUT", f"{PROFILES}/ann", data={"password": "new one"})) == renamed
    assert (signs_in(ANN["password"]), signs_in("new one")) == (False, True)
    assert result(root.send("DELETE", f"{PROFILES}/ann")) == {}
    assert not signs_in("new one")
    assert root.status("GET", f"{PROFILES}/ann") == 404
    assert [profile["username"] for profile in root.get(PROFILES)] == ["root"]


def test_refusals(server, root, owner):
    before = server.revision
    for method, path in (("POST", ""), ("PUT", "/mona"), ("DELETE", "/root")):
        error(owner.send(method, PROFILES + path, ANN), 403)
    for cause, change in [
        *((key, {key: ""}) for key in ANN),
        ("taken", {"username": "mona"}),
        *(("not allowed", {"username": name}) for name in ("me", "public", "world", "a b")),
        ("email", {"email": "none"}),
        ("first_name", {"first_name": 5}),
    ]:
        assert cause in error(root.send("POST", PROFILES, ANN | change), 400)
    error(root.send("PUT", f"{PROFILES}/nobody", {}), 404)
    assert server.revision == before
