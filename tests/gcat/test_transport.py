"""Tokens, methods, errors, paging and the forms of a reply."""

import itertools

import feedparser
from lxml import etree

from tests.gcat.client import Client, item, names_of

ALL = "GET PUT PATCH DELETE PURGE"
METHODS = {
    "/items": "GET POST",
    "/items/ice": ALL,
    "/items/ice/resources": "GET POST",
    "/groups": "GET POST",
    "/groups/polar": ALL,
    "/organizations": "GET POST",
    "/organizations/default": ALL,
    "/users": "GET POST",
    "/users/root": "GET PUT DELETE",
    "/profiles": "GET",
    "/profiles/P": "GET PUT DELETE",
    "/licenses": "GET",
    "/namespaces": "GET",
    "/trash": "GET DELETE",
}


def test_every_path_answers_its_methods_and_no_other(http, root, mona):
    link = root.create("ice", resources=[{"url": "https://example.org"}])["resources"][0]
    root.ok("POST", "/groups", {"name": "polar"})
    root.ok("PUT", "/profiles/P", '<metadataformat type="P"/>')
    for path, served in (
        METHODS | {f"/items/ice/resources/{link['id']}": "GET PUT DELETE"}
    ).items():
        allowed = {*served.split(), "HEAD", "OPTIONS"}
        options = http.options(f"/gcat{path}")
        assert (options.status_code, set(options.headers["allow"].split(", "))) == (204, allowed)
        head = mona.send("HEAD", path)
        assert (head.status_code, head.content) == (204, b"")
        later_address = http.get(f"/catalogue{path}/", headers=mona.user.bearer)
        assert later_address.json() == mona.get(path)
        for method in {*ALL.split(), "POST"} - allowed:
            reply = root.send(method, path)
            assert (reply.status_code, reply.headers["allow"]) == (405, options.headers["allow"])
        for method in served.split():
            assert http.request(method, f"/gcat{path}").status_code == 401
            assert method == "GET" or mona.status(method, path, {}) == 403
    assert mona.status("HEAD", "/items/none") == 404


def test_errors_are_plain_text_and_change_nothing(serve):
    server = serve(max_body_mb=1 / 1024)
    erin = Client(server, server.user("erin", "editor"))
    erin.refused(400, "JSON", "POST", "/items", '{"name": ')
    erin.refused(400, "JSON object", "POST", "/items", "[]")
    erin.refused(400, "JSON", "POST", "/items", "")
    erin.refused(400, "nests", "POST", "/items", "[" * 99 + "]" * 99)
    erin.refused(413, "1024", "POST", "/items", item("big", notes="x" * 1000))
    erin.refused(404, "URL", "GET", "/datasets")
    erin.refused(401, "token", "POST", "/items", item("ice"), headers={"gcube-token": "wrong"})
    for argument, value in [("limit", "ten"), ("limit", "-2"), ("offset", "1.5")]:
        erin.refused(400, argument, "GET", "/items", **{argument: value})
        erin.refused(400, argument, "GET", "/groups", **{argument: value})


def test_offset_counts_pages_of_items_and_rows_of_groups(root):
    names = [f"n{number:02}" for number in range(12)]
    for name in names:
        root.ok("POST", "/groups", {"name": name})
    for name in reversed(names):
        root.create(name)
    windows = [
        ({}, names[:10], names[:10]),
        ({"offset": 1}, names[10:], names[1:11]),
        ({"limit": 3, "offset": 2}, names[6:9], names[2:5]),
        ({"limit": 3, "offset": -4}, names[:3], names[:3]),
        ({"limit": -1}, names, names),
        ({"limit": 0, "offset": 1}, [], names[1:]),
        ({"limit": 10**25, "offset": 10**25}, [], []),
        ({"limit": "", "facet.field": "tags", "use_default_schema": "x"}, names[:10], names[:10]),
        ({"limit": 1, "offset": 3, "count": "true"}, {"count": 12}, {"count": 12}),
    ]
    for query, items, groups in windows:
        assert (root.get("/items", **query), root.get("/groups", **query)) == (items, groups), query
    whole = root.get("/items", limit=2, offset=1, all_fields="true")
    assert whole == [root.get("/items/n02"), root.get("/items/n03")]


def test_only_whole_items_are_limited_in_number(serve):
    server = serve(max_page_entries=2)
    erin = Client(server, server.user("erin", "editor"))
    for name in ("aa", "bb", "cc"):
        erin.create(name)
    assert erin.found() == ["cc", "bb", "aa"]
    assert names_of(erin.get("/items", limit=2, all_fields="true")) == ["cc", "bb"]
    erin.refused(400, "limit", "GET", "/items", limit=-1, all_fields="true")


def test_lists_come_as_atom_and_items_as_xml(http, erin):
    for name in ("aa", "bb", "cc"):
        erin.create(name, title=f"{name} & <co>")
    feed = feedparser.parse(erin.send("GET", "/items", limit=2, format="atom").content)
    assert [entry.title for entry in feed.entries] == ["cc & <co>", "bb & <co>"]
    [onward] = [link.href for link in feed.feed.links if link.rel == "next"]
    rest = feedparser.parse(http.get(onward, headers=erin.user.bearer).content)
    assert [entry.title for entry in rest.entries] == ["aa & <co>"]
    xml = erin.send("GET", "/items/aa", headers={"accept": "application/xml"})
    assert "aa & <co>" in list(etree.fromstring(xml.content).itertext())


def test_a_stale_etag_stops_a_write(root):
    root.create("ice")
    root.ok("POST", "/groups", {"name": "polar"})
    for path, change in [
        ("/items/ice", item("ice", title="New")),
        ("/groups/polar", {"name": "polar", "title": "New"}),
        ("/users/root", {"name": "root", "about": "New"}),
    ]:
        etag = root.send("GET", path).headers["etag"]
        assert root.status("GET", path, headers={"if-none-match": etag}) == 304
        assert root.status("PUT", path, change, headers={"if-match": etag}) == 200
        root.refused(412, "changed", "PUT", path, change, headers={"if-match": etag})
        root.refused(412, "changed", "DELETE", path, headers={"if-match": etag})


def test_no_value_in_any_field_breaks_the_server(root):
    link = {"url": "https://example.org"}
    resource = root.create("ice", resources=[link])["resources"][0]
    root.ok("POST", "/groups", {"name": "polar"})
    odd_values = [
        None,
        "",
        -(2**63),
        1e300,
        True,
        [[]],
        [{"id": [], "name": {}}],
        "0001-01-01T00+23",
    ]
    paths = ["/items/ice", f"/items/ice/resources/{resource['id']}", "/groups/polar", "/users/root"]
    for path in reversed(paths):
        shown = root.get(path) | {"resources": [link]}
        for key, value in itertools.product(shown, odd_values):
            reply = root.send("PUT", path, shown | {key: value})
            named_fault = reply.status_code == 400 and key in reply.text
            assert reply.status_code == 200 or named_fault, (path, key, value, reply.text)
