"""Each test requests and parses as one hosting panel's code does. None runs the panel itself."""

import re
from urllib.parse import unquote_plus

import httpx
import pytest
from lxml import etree, html

from polycat.core.rights import OPERATOR
from polycat.core.transfer.importing import Importer
from polycat.dialects.aps import importing
from tests.aps.packages import ICON, built_for, metadata, package, select, upload

HOST = "apscatalog.example"
ROOT = f"http://{HOST}"


@pytest.fixture
def server(serve):
    return serve(aps_host=HOST)


@pytest.fixture
def get(http):
    """As a panel that hard-codes the host, and follows no redirect unless it is told to."""

    def fetch(url, status=200):
        assert url.startswith(ROOT)
        reply = http.get(url.removeprefix(ROOT) or "/", headers={"Host": HOST})
        assert reply.status_code == status, (url, reply.text)
        return reply

    return fetch


def ispconfig_feeds(get):
    hrefs = re.findall(r'<a href="(.+)/" class="vendor"', get(f"{ROOT}/all-app/").text)
    vendors = [unquote_plus(href).replace(" ", "%20") for href in hrefs]
    return [get(f"{ROOT}/1.2.atom?vendor={vendor}&pageSize=100").text for vendor in vendors]


def test_ispconfig(http, editor, get):
    wanted = {"Shop": package("Shop", "2", "10"), "Café+": package("Café+", vendor="R&D Ü")}
    others = [package("Shop", "2", "9"), package("Old", aps="1.1")]
    for archive in [*wanted.values(), *others, package("Net", requirements="<aspnet:x/>")]:
        upload(http, editor, archive)
    installed = {}
    for text in ispconfig_feeds(get):
        if "<opensearch:totalResults>0</opensearch:totalResults>" in text:
            continue
        feed = etree.fromstring(text.replace("xmlns=", "ns=").encode())
        if "aspnet:version" in text:
            continue

        def value(path, feed=feed):
            return feed.xpath(f"string(entry/{path})", namespaces=feed.nsmap)

        assert len(feed.findall("entry")) == 1
        bits = get(value("link[@a:type='aps']/@href")).content
        assert len(bits) == int(value("link[@a:type='aps']/@length"))
        meta = etree.fromstring(get(value("link[@a:type='meta']/@href")).content)
        assert meta.find(".//{*}category") is not None
        for kind in ("icon", "screenshot"):
            href = value(f"link[@a:type='{kind}']/@href")
            assert href.split("/")[-1] == meta.find(f".//{{*}}{kind}").get("path").split("/")[-1]
            assert get(href).headers["content-type"] == "image/png"
        assert get(value("link[@a:type='eula']/@href")).text
        installed[value("a:name")] = bits
    assert installed == wanted


def test_ispconfig_never_gets_a_batch_of_one(server, get):
    sizes = []
    for names in (range(1), range(1, 2), range(2, 51)):
        with server.catalog.writing(OPERATOR) as caller:
            for name in names:
                importing.load_metadata(Importer(caller), metadata(f"App {name}"))
        feeds = ispconfig_feeds(get)
        sizes.append((len(feeds), sum("<entry>" in feed for feed in feeds)))
    assert sizes == [(2, 1), (2, 2), (52, 51)]


def test_froxlor_and_syscp(http, editor, get):
    def hrefs(url):
        pattern = r'^<a href="(.+)".+class="(vendor|application|version|packager)"'
        found = (re.match(pattern, line.strip()) for line in get(url).text.splitlines())
        return [unquote_plus(match[1]) for match in found if match]

    hosts = {"aps": "1", "vendor": "www.shop.example", "packager": "p.example"}
    wanted = {
        ("Blog", "2-1"): package("Blog", "2", requirements=built_for("linux", "x86"), **hosts),
        ("Shop", "1.0-1"): package(**hosts),
    }
    other_target = package("Blog", "2", requirements=built_for("linux", "x86_64"), **hosts)
    for archive in [*wanted.values(), other_target, package("Newer")]:
        upload(http, editor, archive)
    installed, start = {}, f"{ROOT}/1/"
    for vendor in hrefs(start):
        for name in hrefs(start + vendor):
            for version in hrefs(start + vendor + name):
                packager = hrefs(start + vendor + name + version)[0]
                download = f"{start}{vendor}{name}{version[:-1]}.aps{packager}"
                installed[name[:-1], version[:-1]] = get(download).content
    assert installed == wanted


def test_i_mscp(server, http, editor, get):
    upload(http, editor, package("Shop", "2", aps="1.1"))
    upload(http, editor, package("Shop", "1", aps="1.1"))
    upload(http, editor, package("Poll", aps="1", vendor=""))
    with server.catalog.writing(OPERATOR) as caller:
        for name in range(101):
            facts = importing.Facts(url="http://example.org/a.app.zip")
            importing.load_metadata(Importer(caller), metadata(f"App {name}"), facts)
    found = []
    for href in html.fromstring(get(ROOT).content).xpath("//a[@class='repository']/@href"):
        if href not in ("1/", "1.1/", "1.2/"):
            continue
        index = html.fromstring(get(f"{ROOT}/{href}").content)
        path = index.xpath("string(//a[@id='feedLink']/@href)").replace("../", "/")
        url = f"{ROOT}{path}?pageSize=100&latest=1"
        while url:
            feed = etree.fromstring(get(url).content)
            for entry in select(feed, "atom:entry"):
                needed = [f"a:{n}" for n in ("name", "version", "release", "vendor", "vendor_uri")]
                needed += [f"atom:link[@a:type='{kind}']/@href" for kind in ("aps", "meta")]
                assert all(select(entry, f"string({path})") for path in needed)
                found.append(select(entry, "concat(a:repository, ' ', a:name, ' ', a:version)"))
                if icon := select(entry, "string(atom:link[@a:type='icon']/@href)"):
                    assert get(icon).content == ICON
            url = select(feed, "string(atom:link[@rel='next']/@href)")
    assert found[:2] == ["1 Poll 1.0", "1.1 Shop 2"]
    assert len(set(found)) == len(found) == 103


def test_modulesgarden(server, http, editor, get):
    for version in ("1.10", "1.9"):
        upload(http, editor, package("Shop", version))

    def last(url, path):
        return html.fromstring(get(url).content).xpath(path)[-1]

    start = f"{ROOT}/all/Acme/Shop/"
    version = start + last(start, "//p[@class='versionList']/a/text()") + "/"
    index = version + last(version, "//p[@class='packagerList']/a[@class='packager']/@href")
    url = httpx.URL(version + last(index, "//a[@id='meta']/@href"))  # as curl, it drops `x/..`
    assert get(str(url)).content == metadata("Shop", "1.10")


def test_poa_deploy(http, editor, get):
    archive = package(requirements=built_for("linux", "x86"))
    upload(http, editor, archive)
    url = f"{ROOT}/storage/Acme/Shop/1.0-1/Packers/x86/linux/undefined/Shop-1.0-1.app.zip"
    assert get(url).content == archive
    meta = get(url.rpartition("/")[0] + "/resources/APP-META.xml")
    assert meta.content == metadata(requirements=built_for("linux", "x86"))
    get(url.replace("x86", "x86_64"), 404)


def test_uploads_and_errors_on_the_aps_host(http, editor, get):
    reply = http.post(
        "/1.2/", files={"package": ("a.zip", package())}, headers={"Host": HOST, **editor.bearer}
    )
    assert reply.headers["location"] == f"{ROOT}/1.2/Acme/Shop/1.0-1/?packager=Packers"
    assert get(f"{ROOT}/1.2", 301).headers["location"] == f"{ROOT}/1.2/"
    assert get(f"{ROOT}/gcat/items", 404).headers["content-type"].startswith("text/plain")
    assert ROOT in get(f"{ROOT}/all.atom").text
    assert ROOT not in http.get("/aps/all.atom").text
