"""The envelope, errors, credentials, paging and forms that all resources share."""

import re

import feedparser
from lxml import etree

from polycat.dialects.appdb.dialect import DIALECT
from tests.appdb.support import (
    CLASSIFIED,
    ROOT,
    Client,
    application,
    document,
    find,
    load_demo,
    text,
    texts,
)

NEW = application(text("application:name", "Fresh") + CLASSIFIED)


def test_the_envelope_declares_every_prefix_and_states_the_page(server, http, anyone, owner):
    load_demo(server)
    reply = http.get(f"{ROOT}/applications/", params={"listmode": "details", "stray": "1"})
    start, inner = re.split(r"(?<=\d\")>", reply.text, maxsplit=1)
    assert 'xmlns:siteservice="http://appdb.egi.eu/api/1.0/site"' in start
    assert "xmlns" not in inner
    assert reply.headers["access-control-allow-origin"] == "*"
    host = "127.0.0.1"
    common = {"datatype": "application", "host": host, "apihost": host, "version": "1.0"}
    page = {"type": "list", "count": "8", "pagelength": "8", "pageoffset": "0"}
    assert anyone.get("applications").attrib == common | page
    assert owner.get("applications/900001").attrib == common | {
        "type": "entry",
        "authenticated": "true",
    }


def test_paging_echoes_what_was_asked_up_to_the_limit(serve):
    client = Client(serve(max_page_entries=5))
    load_demo(client.server)
    first = client.names()
    assert first == sorted(first, key=str.lower)
    for asked, length, offset, shown in (
        ({}, 5, 0, 5),
        ({"pagelength": 2, "pageoffset": 1}, 2, 1, 2),
        ({"pagelength": 50}, 5, 0, 5),
        ({"pagelength": 0}, 0, 0, 0),
        ({"pagelength": 4, "pageoffset": 6}, 4, 6, 2),
        ({"pagelength": 3, "pageoffset": 99}, 3, 99, 0),
        ({"pagelength": "-1", "pageoffset": "x"}, 5, 0, 5),
    ):
        page = client.get("applications", **asked)
        state = [int(page.get(name)) for name in ("count", "pagelength", "pageoffset")]
        assert (state, len(page)) == ([8, length, offset], shown), asked
    assert client.names(pagelength=2, pageoffset=1) == first[1:3]
    assert client.ids("middlewares", pagelength=2, pageoffset=3) == ["4", "5"]


def test_each_error_has_its_number_and_changes_nothing(serve):
    server = serve(max_body_mb=0.005)
    owner, anyone = Client(server, server.user("mona")), Client(server)
    before = server.revision
    for client, method, path, body, status, number in (
        (anyone, "PUT", "applications", document(NEW), 403, 1),
        (owner, "GET", "dissemination", "", 403, 1),
        (anyone, "GET", "applications/7", "", 404, 2),
        (anyone, "GET", f"applications/{'9' * 40}", "", 404, 2),
        (anyone, "GET", "applications/s:%00", "", 404, 2),
        (anyone, "GET", "applications/7/tags", "", 404, 2),
        (anyone, "GET", "sites/1G0", "", 404, 2),
        (anyone, "GET", "schema/none", "", 404, 2),
        (owner, "PUT", "applications", "", 400, 3),
        (owner, "PUT", "applications", document(NEW)[:-3], 400, 3),
        (owner, "PUT", "applications", document("<vo:vo/>"), 400, 3),
        (owner, "PUT", "applications", "<application><name>Fresh</name></application>", 400, 3),
        (owner, "PUT", "applications", '<!DOCTYPE a [<!ENTITY b "c">]>' + document(NEW), 400, 3),
        (owner, "PUT", "applications", b"\xff\xfe\x00", 400, 3),
        (owner, "PUT", "applications", document(NEW + " " * 6000), 413, 3),
        (owner, "POST", "applications", "", 400, 3),
        (owner, "POST", "applications", f"data={document(NEW)}", 400, 3),
        (owner, "DELETE", "applications", "", 405, 4),
        (owner, "PUT", "vos", document("<vo:vo/>"), 405, 4),
        (anyone, "GET", "", "", 400, 5),
        (anyone, "GET", "applications/7/virtualization", "", 400, 5),
    ):
        error = client.send(method, path, status, content=body)
        assert (error.get("errornum"), len(error)) == (str(number), 0), (method, path)
        assert error.get("errordesc")
        assert (error.get("datatype") == "") == (number == 5)
    assert anyone.get("applications/7", 404).get("error") == "Resource not found"
    assert server.revision == before


def test_credentials_come_as_a_token_or_as_all_three_of_the_older_form(server, anyone, member):
    near = server.user("nina", netfilters=("127.0.0.0/8",))
    far = server.user("finn", netfilters=("192.0.2.0/24",))
    three = {"username": "mona", "passwd": member.password, "apikey": member.token}
    for credentials, accepted in (
        ({"accesstoken": member.token}, True),
        ({"accesstoken": near.token}, True),
        (three, True),
        ({"accesstoken": "wrong"}, False),
        ({"accesstoken": far.token}, False),
        (three | {"passwd": "wrong"}, False),
        (three | {"apikey": near.token}, False),
        (three | {"apikey": ""}, False),
    ):
        page = anyone.get("applications", **credentials)
        assert page.get("authenticated") == ("true" if accepted else None), credentials
        anyone.get("people/profile", 200 if accepted else 403, **credentials)
    number = anyone.send("PUT", "applications", params=three, content=document(NEW))[0].get("id")
    change = document(application(text("application:abstract", "In a form"), id=number))
    changed = anyone.send(
        "POST", "applications", data={"data": change, "accesstoken": member.token}
    )
    assert texts(changed, "*/application:abstract") == ["In a form"]


def test_options_lists_the_verbs_that_are_open_to_the_caller(http, anyone, owner, root, member):
    mine = f"people/{member.person}/applications/bookmarked"
    for path, expected in {
        "applications": ("GET", "GET POST PUT", "GET POST PUT"),
        "applications/7": ("GET", "GET DELETE", "GET DELETE"),
        "applications/moderated": ("", "", "GET PUT"),
        "people": ("GET", "GET POST", "GET POST PUT"),
        mine: ("", "GET PUT", "GET PUT"),
        "disciplines": ("GET", "GET", "GET"),
        "schema/appdb": ("GET", "GET", "GET"),
    }.items():
        replies = (client.send("OPTIONS", path) for client in (anyone, owner, root))
        assert tuple(" ".join(texts(r, "appdb:option")) for r in replies) == expected, path
    asking = {"Origin": "https://example.org", "Access-Control-Request-Method": "PUT"}
    preflight = http.options(f"{ROOT}/applications", headers=asking)
    assert "PUT" in preflight.headers["access-control-allow-methods"]
    assert preflight.headers["access-control-allow-origin"] == "*"


def test_latest_redirects_with_its_query(server, http):
    reply = http.get("/rest/latest/applications/7?flt=a%20b")
    assert reply.status_code == 302
    assert reply.headers["location"] == f"{server.url}{ROOT}/applications/7?flt=a%20b"


def test_the_json_form_drops_prefixes_and_casts_values(server, http):
    load_demo(server)
    for name in ("json", "js"):
        reply = http.get(f"{ROOT}/applications/900001", params={"format": name})
        assert reply.headers["content-type"] == "application/json"
    data = reply.json()["appdb"]
    shown = data["application"]
    assert data["meta"]["type"] == "entry"
    assert (shown["id"], shown["rating"], shown["name"]) == (900001, 4.5, "Tidewright")
    assert shown["tool"] is False
    assert shown["status"] == {"id": 6, "value": "In production"}
    assert [tag["value"] for tag in shown["tag"]] == ["ocean", "flooding", "MPI"]
    sites = http.get(f"{ROOT}/sites", headers={"Accept": "application/json"}).json()["appdb"]
    assert [site["id"] for site in sites["site"]] == ["90001G0", "90002G0"]
    assert http.get(f"{ROOT}/none?format=json").json()["appdb"]["meta"]["errornum"] == 5


def test_a_list_comes_as_an_atom_feed_that_pages(server, http, member):
    load_demo(server)
    asked = {"format": "atom", "pagelength": 3, "accesstoken": member.token}
    reply = http.get(f"{ROOT}/applications", params=asked)
    feed = feedparser.parse(reply.text)
    assert len(feed.entries) == 3
    assert "pageoffset=3" in next(link.href for link in feed.feed.links if link.rel == "next")
    assert member.token not in reply.text


def test_a_stale_if_match_is_refused(server, http, owner, member):
    number = owner.create("Racer")
    etag = http.get(f"{ROOT}/applications/{number}").headers["etag"]
    assert (
        http.get(f"{ROOT}/applications/{number}", headers={"If-None-Match": etag}).status_code
        == 304
    )
    owner.update(number, text("application:abstract", "newer"))
    error = owner.send("DELETE", f"applications/{number}", 412, headers={"If-Match": etag})
    assert error.get("errornum") == "7"
    assert owner.names() == ["Racer"]


def test_the_served_schemas_compile_and_tell_good_from_bad(http, anyone, tmp_path):
    listed = anyone.get("schema")
    for schema in listed:
        (tmp_path / f"{schema.get('name')}.xsd").write_bytes(http.get(schema.get("uri")).content)
    assert http.get(f"{ROOT}/schema/vo.xsd").content == (tmp_path / "vo.xsd").read_bytes()
    schemas = {path.stem: etree.XMLSchema(file=str(path)) for path in tmp_path.glob("*.xsd")}
    assert {"application", "apprating", "appratingreport", "filter", "person"} <= set(schemas)
    assert schemas["appdb"].validate(listed)
    del find(listed, "appdb:schema")[0].attrib["uri"]
    assert not schemas["appdb"].validate(listed)


def test_every_read_answers_in_every_mode_without_an_address(server, anyone, root, admin):
    load_demo(server)
    root.create("Signed", f'<application:contact id="{admin.person}"/>')
    known = {"id": "900001", "person": "900001", "change": "1", "rating": "1000000"}
    read = 0
    for route in DIALECT.routes:
        path = re.sub(r"\{(\w+)\}", lambda name: known.get(name[1], "1"), route.path)
        path = path.replace("sites/900001", "sites/90001G0").replace("ers/900001", "ers/90011G0")
        if "GET" not in route.handlers or re.search("latest|schema/|dissemination/", path):
            continue
        for mode in ("", "listing", "details"):
            assert root.get(path.removeprefix("/1.0/"), listmode=mode).get("datatype")
            assert "@example.org" not in server.http.get(f"/rest{path}?listmode={mode}").text
        read += 1
    assert read > 45
