"""The packager panel, and packages on an entry's page."""

from tests.aps.packages import ICON, SCREENSHOT, listed, package, stored_files, upload_waiting


def send(client, archive, **fields):
    return client.open("/packages").submit("upload", {"file": ("a.app.zip", archive)}, **fields)


def test_an_upload_shows_with_its_pictures_and_downloads(http, editor, visitor):
    client, newest = visitor(editor), package("Shop", "10.0")
    for archive in (newest, package("Shop", "9.0")):
        assert "The package is published." in send(client, archive).text
    home = visitor().open("/")
    page = home.follow("Shop")
    assert page.all("//*[@id='versions']//strong") == ["10.0-1", "9.0-1"]
    for source, path, content in (
        (home, "//img[@class='icon']/@src", ICON),
        (page, "//img[@class='icon']/@src", ICON),
        (page, "//figure//img/@src", SCREENSHOT),
        (page, "//a[.='Download']/@href", newest),
    ):
        assert http.get(source.all(path)[0], follow_redirects=True).content == content
    described = http.get(page.url, params={"format": "jsonld"}).json()
    assert http.get(described["screenshot"][0]).content == SCREENSHOT
    assert (described["softwareVersion"], len(described["downloadUrl"])) == ("10.0", 2)


def test_a_bad_upload_names_its_cause_and_leaves_nothing(server, editor, member, visitor):
    client, files = visitor(editor), {"file": ("a.app.zip", package())}
    assert "zip" in send(client, b"not a zip").problem
    assert "Choose an .app.zip" in client.open("/packages").submit("upload").problem
    assert send(client, package(), key="stale").status == 403
    assert visitor(member).force("/packages", "upload", files).status == 403
    assert visitor().force("/packages", "upload", files).url.path == "/sign-in"
    assert stored_files(server) == []
    send(client, package())
    assert "in the catalog already" in send(client, package()).problem


def test_an_admin_publishes_ranks_and_removes(http, editor, stranger, admin, visitor):
    upload_waiting(http, editor, package())
    panel, other = visitor(admin).open("/packages"), visitor(stranger)
    number = panel.fields("publish")["package"]
    assert "Shop" not in other.open("/packages").text + visitor().open("/").text
    assert other.force("/packages", "publish", package=number).status == 404
    assert listed(http, "/aps/all.atom") == []
    panel = panel.submit("publish")
    assert listed(http, "/aps/all.atom") == ["Shop 1.0-1"]
    panel.follow("Rank and rating").submit("promote", featured=7, override="4.5")
    feed = http.get("/aps/all.atom").text
    assert 'a:featured="7"' in feed
    assert "4.5" in feed
    assert other.force("/packages", "remove", package=number).status == 403
    assert "0 packages" in panel.submit("remove").text
    assert listed(http, "/aps/all.atom") == []
