"""What holds on every route: the wrapper, bodies, paging, errors and CORS."""

import json
import re
from datetime import timedelta

import feedparser
from lxml import etree

from polycat.core import entries
from polycat.core.model.entry import Entry, Origin
from polycat.core.model.record import now
from polycat.dialects.agave.dialect import DIALECT
from tests.agave.support import APPS, Agave, definition, error, result

WC = f"{APPS}/wc-1.0"


def test_wrapper_naked_and_pretty(owner):
    app = owner.add()
    reply = owner.send("GET", WC)
    assert reply.headers["content-type"] == "application/json"
    assert list(reply.json()) == ["status", "message", "version", "result"]
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ", app["lastModified"])
    assert owner.send("GET", f"{WC}?naked=True").json() == app
    pretty = owner.send("GET", f"{WC}?pretty=TRUE")
    assert pretty.text.startswith('{\n  "status"')
    assert pretty.json() == reply.json()
    assert "nothing" in error(owner.send("GET", f"{APPS}/nothing?naked=true&pretty=true"), 404)
    assert owner.send("DELETE", f"{WC}?naked=true").json() == {}


def test_filter_picks_from_the_full_shape(owner):
    app = owner.add(inputs=[{"id": "a", "value": {"order": 2}}, {"id": "b"}], tags=["x"])
    for names, expected in {
        "id, testPath,unknown": {"id": "wc-1.0", "testPath": "test.sh"},
        "inputs.id": {"inputs": [{"id": "b"}, {"id": "a"}]},
        "inputs.[].value.order": {"inputs": [{"value": {"order": n}} for n in (0, 2)]},
        "_links.self.href": {"_links": {"self": app["_links"]["self"]}},
        "id.deeper,owner": {"owner": "mona"},
        "inputs,inputs.id": {"inputs": app["inputs"]},
        "*": app,
    }.items():
        assert owner.get(WC, filter=names) == expected, names
        assert owner.get(APPS, filter=names) == [expected], names


def test_paging(server, editor, visitor):
    with server.catalog.writing(editor.actor) as caller:
        for n in range(260):
            entries.create(caller, Entry(origin=Origin.DATASET, name=f"set-{n}"))
    newest_first = [f"set-{n}" for n in reversed(range(260))]
    for query, expected in [
        ({}, newest_first[:100]),
        ({"limit": 1000}, newest_first[:250]),
        ({"limit": 3, "offset": 258}, newest_first[258:]),
        ({"limit": "-1", "offset": "x"}, newest_first[:100]),
        ({"limit": 0}, []),
        ({"offset": "9" * 30}, []),
    ]:
        assert visitor.ids(**query) == expected, query


def test_slashes_never_redirect(owner):
    assert result(owner.send("POST", f"{APPS}/", definition()))["id"] == "wc-1.0"
    for path in (f"{WC}/", "/apps//v2//wc-1.0"):
        assert owner.get(path)["id"] == "wc-1.0"


def test_bodies(owner):
    text = json.dumps(definition(label="Größe"), ensure_ascii=False)
    form_type = {"Content-Type": "application/x-www-form-urlencoded"}
    for revision, options in enumerate(
        [
            {"content": text},
            {"content": text, "headers": form_type},  # curl -d
            {"content": text.encode("utf-8-sig"), "headers": form_type},
            {"content": text.encode("utf-16"), "headers": {"Content-Type": "application/json"}},
            {"files": {"fileToUpload": ("app.json", text)}},
            {"files": {"fileToUpload": (None, text)}},
            {"data": definition(label="Größe", checkpointable="False", defaultNodeCount="1")},
        ],
        1,
    ):
        app = result(owner.send("POST", APPS, **options))
        assert (app["label"], app["revision"]) == ("Größe", revision)
    assert not result(owner.send("PUT", WC, data={"action": "DISABLE"}))["available"]


def test_bad_bodies_change_nothing(serve):
    server = serve(max_body_mb=5000 / 2**20)
    owner, as_json = Agave(server.http, server.user("mona")), {"Content-Type": "application/json"}
    before = server.revision
    for status, cause, options in [
        (400, "not valid", {"content": '{"name": ', "headers": as_json}),
        (400, "not valid", {"content": "name=wc", "headers": as_json}),
        (400, "object", {"content": "[]"}),
        (400, "object", {"files": {"fileToUpload": ("app.json", '"wc"')}}),
        (400, "name", {}),
        (400, "label", {"data": definition(label="a\x00b")}),
        (400, "label", {"content": json.dumps(definition(label="a\x00b"))}),
        (413, "5000", {"content": json.dumps(definition(label="x" * 5000))}),
    ]:
        assert cause in error(owner.send("POST", APPS, **options), status), options
    assert server.revision == before


def test_the_401_on_which_sdks_refresh(server, http):
    expired = server.user("late", expires=now() - timedelta(seconds=1))
    for headers, path, code, message in [
        (expired.bearer, APPS, 900901, "Invalid Credentials"),
        ({"Authorization": "Bearer unknown"}, "/tenants", 900901, "Invalid Credentials"),
        ({}, "/profiles/v2/me", 900902, "Missing Credentials"),
    ]:
        reply = http.get(path, headers=headers, params={"pretty": "true", "naked": "true"})
        assert error(reply, 401) == reply.json()["fault"]["message"] == message
        assert reply.text.startswith(f'{{"fault":{{"code":{code}')


def test_only_apps_and_tenants_are_open(http):
    answers = {}
    for route in DIALECT.routes:
        for method in route.handlers:
            reply = http.request(method, re.sub(r"\{[^}]+\}", "x", route.path))
            if reply.status_code != 401 and "is a catalog" not in reply.text:
                answers[f"{method} {route.path.partition('/{')[0]}"] = reply.status_code
    finders = (f"GET {APPS}/{word}" for word in ("name", "tag", "ontology", "system"))
    assert answers == {
        **dict.fromkeys((*finders, "GET /tenants", "GET /tenants/v2"), 200),
        f"GET {APPS}": 404,  # the app `x`
        "POST /token": 400,
    }


def test_unknown_routes_and_what_is_not_served(owner, visitor):
    assert "URL" in error(owner.send("GET", "/apps/v3"), 404)
    wrong = owner.send("PATCH", APPS)
    assert "PATCH" in error(wrong, 405)
    assert wrong.headers["allow"].startswith("GET, POST")
    for path in (
        *("/jobs/v2", "/files/v2/media/a/b", "/postits/v2", "/tags/v2", "/transforms/v2"),
        *("/actors/v2", "/meta/v2/bulk", f"{WC}/form", "/profiles/v2/mona/users/guest"),
    ):
        for caller, method in ((owner, "POST"), (visitor, "GET")):
            assert "polycat is a catalog" in error(caller.send(method, path), 404), path


def test_options_needs_no_token(http):
    for headers in ({}, {"Origin": "https://a.example", "Access-Control-Request-Method": "PUT"}):
        reply = http.options("/profiles/v2/me", headers=headers)
        assert reply.status_code == 204
        assert reply.headers["access-control-allow-origin"] == "*"
        assert reply.headers["access-control-allow-methods"] == "GET, POST, PUT, DELETE, OPTIONS"
        assert (
            "Content-Type, Accept, Authorization" in reply.headers["access-control-allow-headers"]
        )


def test_negotiation_and_etags(owner):
    owner.add(label="A & B")
    xml = owner.send("GET", WC, headers={"Accept": "application/xml"})
    assert etree.fromstring(xml.content).findtext("result/label") == "A & B"
    feed = feedparser.parse(owner.send("GET", f"{APPS}?format=atom&limit=5").content)
    assert [entry.title for entry in feed.entries] == ["A & B"]
    assert any("offset=0&limit=5" in link.href for link in feed.feed.links)
    error(owner.send("GET", WC, headers={"Accept": "image/png"}), 406)
    etag = owner.send("GET", WC).headers["etag"]
    assert owner.send("GET", WC, headers={"If-None-Match": etag}).status_code == 304
    result(owner.send("POST", WC, definition(label="C"), {"If-Match": etag}), 201)
    for method, body in (("POST", definition()), ("PUT", {"action": "disable"}), ("DELETE", None)):
        error(owner.send(method, WC, body, {"If-Match": etag}), 412)


def test_links_follow_the_host_that_was_used(owner):
    owner.add()
    for host in ("one.example:8443", "two.example"):
        app = result(owner.send("GET", WC, headers={"Host": host}))
        assert app["_links"]["self"]["href"] == f"http://{host}{WC}"
        tenant = result(owner.send("GET", "/tenants/v2/", headers={"Host": host}))
        assert [(t["code"], t["baseUrl"]) for t in tenant] == [("polycat", f"http://{host}")]
