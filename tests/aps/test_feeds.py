"""Feeds: their entries, arguments, paging and dates."""

import hashlib
from datetime import UTC, datetime

import feedparser

from polycat.core.rights import OPERATOR
from polycat.core.transfer.importing import Importer
from polycat.dialects.aps import importing
from polycat.dialects.aps.arguments import SEARCH
from tests.aps.packages import REPO, fetch, listed, metadata, package, post, select, upload

SHOPS = ["Shop 1.2-1", "Shop 1.10-1", "Shop 1.9-1"]
MAILS = ["Mail 1.0-1", "Mail 1.0-1"]
BLOG, POLL, BOX = "blog 3-1", "Poll 1.0-1", "Box 1.0-1"
EVERY = [*MAILS, POLL, BLOG, *SHOPS]


def test_an_entry_says_what_the_package_does(server, http, editor):
    text = "A <b> & \"q\" 'é' 日本 🎉"
    extra = (
        '<patch match="true"><recommended/></patch><upgradable-from version="0.5" release="2"/>'
        '<master-package><package id="urn:m" match="true"/></master-package>'
    )
    fields = {"vendor": "Zen Cart", "description": text, "upgrade": "true", "extra": extra}
    archive = package("A/B", "1.0-rc", "4.9", requirements="<aspnet:version min='4.0'/>", **fields)
    upload(http, editor, archive)
    feed = fetch(http, "/aps/all.atom")
    assert set(feed.nsmap) == {None, "opensearch", "a"}
    version = f"{server.url}/aps/1.2/Zen%20Cart/A-B/1.0-rc-4.9"
    storage = f"{server.url}/aps/storage/Zen%20Cart/A-B/1.0-rc-4.9/Packers{'/undefined' * 3}"
    expected = {
        "atom:title": "A-B",
        "a:version": "1.0-rc",
        "a:release": "4.9",
        "a:repository": "1.2",
        "a:description": text,
        "atom:content[@type='html']": "A &lt;b&gt; &amp; \"q\" 'é' 日本 🎉",
        "atom:author[@a:author-type='vendor']/atom:name": "Zen Cart",
        "atom:author[@a:author-type='packager']/atom:name": "Packers",
        "a:vendor_uri": "http://example.org/",
        "atom:category/@term": "Web/Shop",
        "a:categories/a:category": "Web/Shop",
        f"atom:link[@rel='{REPO}#bits'][@a:type='aps']/@href": f"{version}.aps?packager=Packers",
        "atom:link[@a:type='aps']/@length": str(len(archive)),
        "atom:link/a:checksum[@algorithm='MD5']": hashlib.md5(archive).hexdigest(),
        "atom:link/a:checksum[@algorithm='SHA1']": hashlib.sha1(archive).hexdigest(),
        "atom:link[@a:type='meta']/@a:featured": "0",
        "atom:link[@a:type='icon']/@href": f"{storage}/resources/images/icon.png",
        "atom:link[@a:type='screenshot']/a:width": "640",
        "atom:link[@a:type='screenshot']/a:height": "400",
        f"atom:link[@rel='{REPO}#description'][not(@a:type)]/a:description": "Front",
        "atom:link[@rel='related'][@a:type='eula']/@a:service": "main",
        "atom:link[@rel='alternate']/@href": f"{version}/?packager=Packers",
        "a:upgrades/@match": "true",
        "a:patches/@match": "true",
        "a:recommended": "true",
        "a:upgradable-from/@release": "2",
        "a:master-package/a:package/@id": "urn:m",
        "*[name()='aspnet:version']": "4.0",
        "count(a:rating | a:admin-privilege | atom:link[@rel='replies'])": "0",
    }
    (entry,) = select(feed, "atom:entry")
    assert {path: select(entry, f"string({path})") for path in expected} == expected
    for href in select(feed, "//atom:link/@href"):
        assert http.get(href).status_code == 200, href
    (own,) = select(fetch(http, f"{version}.atom"), "atom:entry/atom:id/text()")
    assert own == select(entry, "string(atom:id)")


def test_search_arguments(stocked):
    cases = {
        "all.atom": EVERY,
        "feed.atom": EVERY,
        "1.atom": [POLL],
        "1.1.atom": ["Shop 1.9-1"],
        "all/Acme.atom": [*MAILS, *SHOPS],
        "all/Acme/Box.atom": [BOX],
        "all/Acme.atom?vendor=Other&vendorSubstring=other&name=mail": MAILS,
        "all/Acme/Box.atom?vendor=Other&name=mail": [BOX],
        "all/Acme/Box/1.0-1.atom?vendor=Other&name=mail": [BOX],
        "1.2/Acme/Shop.atom": SHOPS[:2],
        "all/Acme/Shop/1.10-1.atom": ["Shop 1.10-1"],
        "all/Acme/Shop.atom?cert=gold": [],
        "all.atom?package_type=": [BOX, *EVERY],
        "all.atom?package_type=pvc": [BOX],
        "all.atom?type=PVT&package_type=Aps": [BOX, *EVERY],
        "all.atom?name=HOP&name=bl": [BLOG, *SHOPS],
        "all.atom?name=postbox": MAILS[:1],
        "all.atom?name=%25": [],
        "all.atom?name=&unknown=1&cert=None&latest=0": EVERY,
        "all.atom?application=Sho": [],
        "all.atom?application=Shop&amp;latest=1": ["Shop 1.10-1"],
        "all.atom?nameMatch=S*P": SHOPS,
        "all.atom?nameMatch=*ho": [],
        "all.atom?nameMatch=p?ll&nameMatch=LO": [POLL, BLOG],
        "all.atom?vendor=Zen%20%26%20Co": [BLOG],
        "all.atom?vendor=acme": [],
        "all.atom?vendorSubstring=POLL": [POLL],
        "all.atom?vendorMatch=*.EXAMPLE": [POLL],
        "all.atom?category=Web": EVERY,
        "all.atom?category=We": [],
        "all.atom?category=Web/CMS": [BLOG],
        "all.atom?categorySubstring=b/bl": [BLOG],
        "all.atom?packager=OTHERS": MAILS[:1],
        "all.atom?arch=x86&platform=Linux&os=undefined": MAILS[:1],
        "all.atom?arch=undefined": EVERY[1:],
        "all.atom?arch=x86_64": [],
        "all.atom?framework=PHP&service=mysql": SHOPS[1:],
        "all.atom?framework=asp.net&admin-privilege=yes": MAILS[:1],
        "all.atom?admin-privilege=no": EVERY[1:],
        "all.atom?service=pop3": MAILS[:1],
        "all.atom?latest=1": [MAILS[0], POLL, BLOG, "Shop 1.10-1"],
        "all.atom?latest=1&name=mail&packager=Packers": MAILS[:1],
        "all.atom?latest_in_version=1&name=shop": SHOPS[1:],
        "all.atom?obsolete=hide&name=shop": ["Shop 1.10-1"],
        "1.1.atom?obsolete=hide": ["Shop 1.9-1"],
        "all.atom?order=updated": EVERY[::-1],
        "all.atom?order=name&latest=1": [BLOG, MAILS[0], POLL, "Shop 1.10-1"],
        "all.atom?order=vendor,-name&latest=1": ["Shop 1.10-1", MAILS[0], POLL, BLOG],
        "all.atom?order=packager,-updated&pageSize=2": [MAILS[0], POLL],
    }
    assert {url: listed(stocked, f"/aps/{url}") for url in cases} == cases
    last_added = fetch(stocked, "/aps/all/Acme/Mail.atom?latest=1")
    assert select(last_added, "atom:entry/a:packager/text()") == ["Others"]


def test_bad_requests_name_their_cause(stocked):
    bad = ["page=0", "page=x", "pageSize=-1", "pageSize=1.5", "page=٣", "order=age", "cert=bronze"]
    for argument in bad:
        reply = stocked.get(f"/aps/all.atom?{argument}")
        assert reply.status_code == 400
        assert reply.headers["content-type"].startswith("text/plain")
        assert reply.text.startswith(argument.partition("=")[0])
    for path in [
        *("2", "all/Nobody", "1/Acme", "all/Acme/No", "all/Acme/Shop/1.9", "all/Acme%2FShop/1.9-1"),
        *("all/Acme/No/reviews", "all/Acme/Shop/7-1/updates", "all/%00", "a/b/c/d/e/f"),
    ]:
        assert stocked.get(f"/aps/{path}.atom").status_code == 404, path


def test_odd_values_never_fail_the_server(stocked):
    values = ["*", "?", "**?*", "%00", "%ff", "%5C", "%22%27", "[", "-", ",", "%1f", "é", "x" * 300]
    for name in (*SEARCH, "page", "pageSize"):
        for value in values:
            for start in ("all.atom?", "all.atom?type=record&"):
                assert stocked.get(f"/aps/{start}{name}={value}").status_code in (200, 400)
    assert listed(stocked, "/aps/all.atom?nameMatch=*&vendorMatch=?*") == EVERY


def test_paging(server, stocked):
    def links(query):
        feed = fetch(stocked, f"/aps/all.atom?{query}")
        start = f"{server.url}/aps/all.atom?"
        found = {e.get("rel"): e.get("href").removeprefix(start) for e in select(feed, "atom:link")}
        return found, [int(number) for number in select(feed, "opensearch:*/text()")]

    kept = "pageSize=3&x=a%20%26"
    assert links("page=2&pageSize=3&x=a+%26") == (
        {"search": "opensearch=1", "self": f"{kept}&page=2", "first": kept}
        | {"prev": kept, "previous": kept, "next": f"{kept}&page=3", "last": f"{kept}&page=3"},
        [7, 4, 3],
    )
    assert links("pageSize=5000")[1] == [7, 1, 1000]
    assert set(links("pageSize=7")[0]) == {"search", "self", "first", "last"}
    pages = [listed(stocked, f"/aps/all.atom?pageSize=3&page={n}") for n in (1, 2, 3, 4, "9" * 30)]
    assert pages == [EVERY[:3], EVERY[3:6], EVERY[6:], [], []]


def test_if_modified_since(server, http, editor):
    with server.catalog.writing(OPERATOR) as caller:
        for name, version, day in [("Shop", "2", 1), ("Blog", "1", 2), ("Shop", "1", 3)]:
            facts = importing.Facts(updated=datetime(2020, 1, day, 0, 0, 0, 500, UTC))
            importing.load_metadata(Importer(caller), metadata(name, version), facts)

    def since(date):
        return {"headers": {"If-Modified-Since": date}}

    first, last = "Wed, 01 Jan 2020 00:00:00 GMT", "Fri, 03 Jan 2020 00:00:00 GMT"
    whole = http.get("/aps/all.atom?order=name&pageSize=1")
    assert whole.headers["last-modified"] == last
    for date in (last, "Fri, 31 Dec 9999 23:59:59 GMT", "Friday, 03-Jan-20 00:00:00 GMT"):
        assert http.get("/aps/all.atom", **since(date)).status_code == 304
    news = http.get("/aps/all.atom", **since(first))
    assert news.headers["cache-control"] == "no-store"
    assert "<opensearch:totalResults>2<" in news.text
    assert listed(http, "/aps/all.atom?order=name", **since(first)) == ["Blog 1-1", "Shop 1-1"]
    assert listed(http, "/aps/all.atom?latest=1", **since(first)) == ["Blog 1-1"]
    assert len(listed(http, "/aps/all.atom", **since("yesterday"))) == 3
    assert http.get(whole.url, headers={"If-None-Match": whole.headers["etag"]}).status_code == 304
    post(http, editor, "review/upload", vendor="Acme", name="Blog", version="1-1", rating="4")
    assert listed(http, "/aps/all.atom", **since(last)) == ["Blog 1-1"]


def test_search_descriptions(server, stocked):
    media_type = "application/opensearchdescription+xml"
    for path in ("1.2", "1.2/Acme", "1.2/Acme/Shop", "1.2/Acme/Shop/1.2-1"):
        url = f"{server.url}/aps/{path}.atom"
        (href,) = select(fetch(stocked, url), "atom:link[@rel='search']/@href")
        by_accept = stocked.get(url, headers={"Accept": media_type})
        assert by_accept.headers["content-type"] == media_type
        assert by_accept.content == stocked.get(href).content
        template = select(fetch(stocked, href), "string(opensearch:Url/@template)")
        assert template.startswith(url + "?name={searchTerms}&page={startPage?}&pageSize={count?}&")
        assert ("&vendor=" in template) == (path == "1.2")
    both = {"Accept": f"{media_type}, application/atom+xml"}
    assert listed(stocked, "/aps/1.atom", headers=both) == [POLL]


def test_feedparser_reads_every_feed(stocked, editor):
    post(stocked, editor, "review/upload", vendor="Acme", name="Shop", version="1.9-1", rating="5")
    counts = {"apsRepo": 4, "feed": 7, "1.2": 5, "all/Zen%20%26%20Co": 1, "all/Acme/Shop": 3}
    counts |= {"all/Acme/Shop/reviews": 1, "all/Acme/Mail/reviews": 0, "all/Acme/Shop/1.9-1": 1}
    counts |= {
        f"all/Acme/Shop/1.9-1/{k}": n for k, n in [("updates", 1), ("addons", 0), ("masters", 0)]
    }
    for path, count in counts.items():
        reply = stocked.get(f"/aps/{path}.atom")
        assert reply.headers["content-type"] == "application/atom+xml"
        feed = feedparser.parse(reply.content, response_headers=dict(reply.headers))
        assert (feed.bozo, feed.version, len(feed.entries)) == (False, "atom10", count), path
        assert len({entry.id for entry in feed.entries}) == count
        for part in (feed.feed, *feed.entries):
            assert all(part.get(key) for key in ("id", "title", "updated_parsed"))


def test_other_forms_and_cors(stocked):
    feed = stocked.get("/aps/1.atom", headers={"Accept": "application/json"})
    assert feed.json()["feed"]["entry"][0]["a:name"] == ["Poll"]
    assert feed.headers["access-control-allow-origin"] == "*"
    assert stocked.get("/aps/vendors?format=json").json()["vendors"]["vendor"][0] == {"@id": "Acme"}
    assert stocked.get("/aps/1/?format=json").json()["html"]["head"][0]["title"] == [
        "APS version 1"
    ]
    assert listed(stocked, "/aps/1.atom", headers={"Accept": "text/html"}) == [POLL]
    preflight = stocked.options("/aps/all/", headers={"Access-Control-Request-Method": "POST"})
    assert "Authorization" in preflight.headers["access-control-allow-headers"]
