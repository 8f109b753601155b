"""The XHTML indexes and the lists of vendors and categories."""

from urllib.parse import urljoin

from tests.aps.packages import (
    EULA,
    ICON,
    SCREENSHOT,
    fetch,
    listed,
    metadata,
    package,
    select,
    upload,
    zipped,
)


def url(page, path):
    return urljoin(page.base, select(page, path)[-1])


def test_the_guides_xpaths_lead_from_the_service_to_the_bytes(server, http, editor):
    names = {"name": "C++ & 店?", "vendor": 'Zen "Cart" #1', "packager": "A+B & <C>"}
    archive = package(version="1.0+b/2", **names)
    upload(http, editor, archive)
    pages = [fetch(http, "/aps/")]
    assert select(pages[0], "//h:a[@class='repository']/@href") == ["1/", "1.1/", "1.2/", "all/"]
    for kind in ("repository", "vendor", "application", "version", "packager"):
        child = f"/h:html/h:body/h:p[@class='{kind}List']/h:a[@class='{kind}']/@href"
        page = fetch(http, url(pages[-1], child))
        assert url(page, "/h:html/h:body/h:p/h:a[@id='parentLink']/@href") == pages[-1].base
        assert listed(http, url(page, "//h:a[@id='feedLink']/@href")) == ["C++ & 店? 1.0+b/2-1"]
        pages.append(page)
    assert select(pages[-2], "//h:abbr[@class='packager']/text()") == [names["packager"]]
    assert http.get(url(page, "/h:html/h:body/h:a[@id='aps']/@href")).content == archive
    meta = http.get(url(page, "//h:a[@id='meta']/@href"))
    assert meta.content == metadata(version="1.0+b/2", **names)
    for name in ("updates", "updatesFeed"):
        assert listed(http, url(page, f"//h:a[@id='{name}']/@href")) == []
    assert not select(page, "//h:a[@id='certificate']")
    resources = fetch(http, url(page, "//h:a[@id='resources']/@href"))
    assert url(resources, "//h:a[@id='parentLink']/@href") == page.base
    files = {"@class='icon' and @id='icon'": ICON, "@class='screenshot'": SCREENSHOT}
    for test, content in (files | {"@class='eula' and @service='main'": EULA}).items():
        assert http.get(url(resources, f"/h:html/h:body/h:a[{test}]/@href")).content == content
    service_feed = fetch(http, url(pages[0], "//h:a[@id='feedLink']/@href"))
    assert url(service_feed, "atom:entry/atom:link[@rel='alternate']/@href") == pages[1].base


def test_lists_and_how_arguments_narrow_them(stocked):
    def children(path):
        reply = stocked.get(f"/aps/{path}")
        if reply.status_code != 200:
            return reply.status_code
        assert reply.headers["content-type"] == "text/html; charset=utf-8"
        return select(fetch(stocked, reply.url), "//h:p[@class]/h:a/@href")

    cases = {
        "all/": ["Acme/", "www.poll.example/", "Zen%20%26%20Co/"],
        "1/": ["www.poll.example/"],
        "all/?category=Web/Blog": ["Zen%20%26%20Co/"],
        "all/Acme/": ["Box/", "Mail/", "Shop/"],
        "all/Acme/?framework=php": ["Shop/"],
        "all/Acme/Shop/": ["1.2-1/", "1.9-1/", "1.10-1/"],
        "all/Acme/Shop/?latest=1": ["1.10-1/"],
        "all/Acme/Mail/1.0-1/": ["?packager=Packers&arch=x86&platform=linux", "?packager=Others"],
        "all/Acme/Mail/1.0-1/?arch=undefined": ["?packager=Others"],
        "all/?name=nothing": 404,
        "all/?package_type=record": 404,
        "all/?cert=tin": 400,
        "1/Acme/": 404,
        "3/": 404,
        "all/Acme/Shop/1.2/": 404,
        "all/Acme/Shop/1.2-1/?packager=Others": 404,
        "all/Acme/Shop/1.2-1/?packager=Packers&cert=gold": 404,
    }
    assert {path: children(path) for path in cases} == cases
    assert select(fetch(stocked, "/aps/vendors"), "/vendors/vendor/@id")[-1] == "Zen & Co"
    categories = fetch(stocked, "/aps/categories")
    assert [(c.getparent().get("id"), *c.values()) for c in categories.iter("category")] == [
        (None, "Infra", "1", "Infra"),
        (None, "Web", "7", "Web"),
        ("Web", "Web/Blog", "1", "Blog"),
        ("Web", "Web/CMS", "1", "CMS"),
        ("Web", "Web/Shop", "6", "Shop"),
    ]


def test_forms(stocked):
    index = fetch(stocked, "/aps/all/")
    (form,) = select(index, "/h:html/h:body/h:form[@id='filterForm']")
    assert select(form, "h:label/h:select/@id") == [
        *("category", "packager", "cert", "admin-privilege", "type", "arch", "platform"),
        *("framework", "tag", "os"),
    ]
    packagers = select(form, "h:label/h:select[@id='packager']/h:option/text()")
    assert packagers == ["Others", "p.example", "Packers"]
    action = urljoin(index.base, form.get("action"))
    for category in select(form, "//h:select[@id='category']/h:optgroup/h:option/@value"):
        assert listed(stocked, action, params={"category": category, "type": ""})
    assert not select(form, "//h:option[not(@value) or not(text())]")
    assert select(index, "//h:form[@name='packageSubmitForm'][@id=@name]/@action") == ["."]


def test_an_empty_catalog_has_its_repositories(http):
    for repository in ("1", "1.1", "1.2", "all"):
        assert not select(fetch(http, f"/aps/{repository}/"), "//h:a[@class='vendor']")
        feed = http.get(f"/aps/{repository}.atom")
        assert "<opensearch:totalResults>0</opensearch:totalResults>" in feed.text
        assert "last-modified" not in feed.headers
    assert [len(fetch(http, f"/aps/{name}")) for name in ("vendors", "categories")] == [0, 0]


def test_only_a_missing_slash_redirects(server, stocked):
    version = "/all/Acme/Shop/1.2-1"
    for path in ("", "/all-app", "/1.2", "/all/Zen%20%26%20Co", version, f"{version}/resources"):
        reply = stocked.get(f"/aps{path}?packager=A%20B")
        assert reply.status_code == 301
        assert reply.headers["location"] == f"{server.url}/aps{path}/?packager=A%20B"
    for path in ("nothing", "all/Nobody", "all//", f"{version}/other"):
        assert stocked.get(f"/aps/{path}").status_code == 404, path


def test_a_package_without_its_declared_files_has_no_resources(http, editor):
    upload(http, editor, zipped({"APP-META.xml": metadata()}))
    index = fetch(http, "/aps/all/Acme/Shop/1.0-1/?packager=Packers")
    assert select(index, "/h:html/h:body/h:a/@id") == ["aps", "meta", "updates", "updatesFeed"]
    assert http.get("/aps/all/Acme/Shop/1.0-1/resources/").status_code == 404
    assert select(fetch(http, "/aps/all.atom"), "//atom:link/@a:type") == ["aps", "meta"]


def test_odd_ids_stay_reachable(http, editor):
    long = "x" * 199
    for vendor, name in [("..", "a\nb"), (f"{long}1", f"{long}2"), (f"{long}1", f"{long}3")]:
        archive = package(name, vendor=vendor)
        index = fetch(http, upload(http, editor, archive).headers["location"])
        assert http.get(url(index, "//h:a[@id='aps']/@href")).content == archive
    assert select(fetch(http, "/aps/all-app/"), "//h:a/text()") == [
        "--/a b",
        f"{long}1/{long}2",
        f"{long}1/{long}3",
    ]


def test_a_large_vendor_lists_the_same_names(stocked, monkeypatch):
    monkeypatch.setattr("polycat.core.packages.finding._QUICK_TO_READ", 1)
    names = select(fetch(stocked, "/aps/all/Acme/"), "//h:a[@class='application']/text()")
    assert names == ["Box", "Mail", "Shop"]
