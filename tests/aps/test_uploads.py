"""Both uploads, their credentials, and the files that they refuse."""

import random
import zipfile

from tests.aps.packages import (
    APS,
    ICON,
    fetch,
    listed,
    metadata,
    package,
    post,
    select,
    stored_files,
    upload,
    upload_waiting,
    zipped,
)

NOW = {"approve": "1", "publish": "Yes"}


def with_metadata(data):
    return zipped({"APP-META.xml": data})


def test_credentials(server, http, editor, member):
    def statuses(name, secret):
        file = ("x.zip", b"no zip")
        fields = {"username": name, "password": secret}
        replies = [
            http.post("/aps/1/", files={"package": file}, auth=(name, secret) if name else None),
            http.post("/aps/packager/upload/", files={"file": file}, data=fields),
            http.post("/aps/packager/remove/", data=fields),
        ]
        for reply in replies:
            challenged = reply.headers.get("www-authenticate", "").startswith("Basic realm=")
            assert challenged == (reply.status_code == 401)
        return {reply.status_code for reply in replies}

    revision = server.revision
    assert statuses("", "") == statuses("erin", "wrong") == statuses("mona", editor.token) == {401}
    assert statuses("mona", member.password) == {403}
    assert statuses("erin", editor.password) == statuses("erin", editor.token) == {400}
    assert http.get("/aps/all.atom", headers={"Authorization": "Bearer no"}).status_code == 401
    for method, path in [("GET", "packager/upload"), ("GET", "review/upload"), ("PUT", "all")]:
        assert http.request(method, f"/aps/{path}/").status_code == 405
    assert http.post("/aps/packager/upload").status_code == 404
    assert (server.revision, stored_files(server)) == (revision, [])


def test_bad_packages_are_refused_with_their_reason(serve):
    server = serve(max_zip_member_mb=0.0954, max_upload_mb=0.95)
    editor, good = server.user("erin", "editor"), package()
    shots = "".join(f'<screenshot path="{n}"/>' for n in range(11)).encode()
    many = {"APP-META.xml": metadata().replace(b"<categories>", shots + b"<categories>")}
    bomb = package(members={"images/icon.png": bytes(10**6 // 2)})
    understated = bomb.replace((10**6 // 2).to_bytes(4, "little"), (10).to_bytes(4, "little"))
    cases = [
        (b"", "not a zip"),
        (metadata(), "not a zip"),
        (good[:-30], "not a zip"),
        (zipped({"sub/APP-META.xml": metadata()}), "no APP-META.xml"),
        (with_metadata(b"<application>"), "not well-formed"),
        (with_metadata(b"<!DOCTYPE a [<!ENTITY e 'x'>]>" + metadata()), "DTD"),
        (with_metadata(b'<application xmlns="http://aps-standard.org/ns/2"/>'), "APS 2"),
        (with_metadata(b"<application/>"), APS),
        (package(aps="1.3"), "APS 1.3"),
        (package(" "), "name"),
        (package(version=""), "version"),
        (package(release="9" * 201), "release"),
        *(
            (package(members={n: b""}), "outside")
            for n in ("../x", "/x", "a/../../x", "a\\..\\..\\x", "C:x")
        ),
        (with_metadata(metadata(description=" " * 101_000)), "APP-META.xml unpacks past the limit"),
        (bomb, "images/icon.png unpacks past the limit"),
        (understated, "damaged"),
        (zipped(many | {str(n): bytes(100_000) for n in range(11)}), "unpack past the limit"),
        (package(members={f"{n:060}": b"" for n in range(3000)}), "list of members"),
        (zipped({"APP-META.xml": metadata()}, zipfile.ZIP_BZIP2), "deflated"),
    ]
    revision = server.revision
    for archive, reason in cases:
        assert reason in upload(server.http, editor, archive, 400).text
        assert reason in upload_waiting(server.http, editor, archive, 400).text
    assert "limit" in upload(server.http, editor, bytes(1_000_001), 413).text
    assert "packageType" in upload(server.http, editor, good, 400, packageType="RPM").text
    assert "'file' is missing" in post(server.http, editor, "packager/upload", 400).text
    assert (server.revision, stored_files(server)) == (revision, [])


def test_a_damaged_zip_never_fails_the_server(http, editor):
    good, chance = package(), random.Random(5)
    for _ in range(150):
        damaged = bytearray(good)
        for _ in range(3):
            damaged[chance.choice([chance.randrange(60), -chance.randrange(1, 330)])] = (
                chance.randrange(256)
            )
        reply = http.post(
            "/aps/all/", files={"package": ("x", bytes(damaged))}, headers=editor.bearer
        )
        assert reply.status_code in (201, 400), reply.text


def test_a_duplicate_changes_nothing(server, http, editor, stranger):
    upload(http, editor, package())
    state = (server.revision, stored_files(server))
    twin = package(aps="1.1", packager="PACKERS", members={"images/icon.png": b"other"})
    assert "already" in upload(http, editor, twin, 400).text
    assert "already" in upload_waiting(http, stranger, twin, 500, **NOW).text
    assert (server.revision, stored_files(server)) == state
    assert len(state[1]) == 4  # the zip, and its icon, screenshot and licence


def test_a_prefix_and_the_two_flags(server, http, editor, stranger):
    for fields in ({}, {"approve": "true"}, {"approve": "0", "publish": "on"}):
        reply = upload_waiting(http, editor, package(summary=str(fields)), **fields)
        assert "did not publish" in reply.text
    assert len(stored_files(server)) == 4  # each replaced the one before
    upload_waiting(http, stranger, package(), 500)
    fields = {"username": "erin", "password": editor.password, "commercialName": "Emporium", **NOW}
    reply = http.post(
        "/aps/packager/upload/",
        data={"aps_upload_param_prefix": "p_"} | {f"p_{k}": v for k, v in fields.items()},
        files={"p_file": ("x.zip", package())},
    )
    assert (reply.status_code, reply.text) == (200, "Published Shop 1.0-1 of Acme by Packers.\n")
    assert listed(http, "/aps/all.atom?name=emporium") == ["Shop 1.0-1"]


def test_metadata_with_a_url(http, editor):
    def submit(url, files=None):
        files = files or {"meta": ("APP-META.xml", metadata())}
        return http.post("/aps/1/", files=files, data={"url": url}, headers=editor.bearer)

    for url in ("", "ftp://example.org/a", "javascript:alert(1)", "http://", "http://a/\r\nX: y"):
        assert submit(url).status_code == 400, url
    target = "https://files.example.org/shop.app.zip?a=1&b=2"
    assert submit(target, {"meta": ("x", b"<a>")}).status_code == 400
    assert submit(target).headers["location"].endswith("/aps/1.2/Acme/Shop/1.0-1/?packager=Packers")
    (link,) = select(fetch(http, "/aps/all.atom"), "//atom:link[@a:type='aps']")
    assert (link.get("length"), len(link)) == (None, 0)
    reply = http.get(link.get("href"))
    assert (reply.status_code, reply.headers["location"]) == (302, target)


def test_metadata_as_tools_save_it(http, editor):
    for version, encoding in enumerate(["utf-8-sig", "utf-16", "windows-1251"]):
        text = metadata("Магазин", str(version)).decode()
        label = encoding.removesuffix("-sig")
        data = f'<?xml version="1.0" encoding="{label}"?><!-- a -->{text}'.encode(encoding)
        upload(http, editor, zipped({"./APP-META.xml": data}))
        assert http.get(f"/aps/all/Acme/Магазин/{version}-1.meta").content == data
    unflagged = package(icon="é.png", members={"XX.png": ICON}).replace(b"XX.png", "é.png".encode())
    upload(http, editor, unflagged)
    (icon,) = select(fetch(http, "/aps/all.atom"), "//atom:link[@a:type='icon']/@href")
    assert http.get(icon).content == ICON


def test_a_nameless_packager_is_the_host_of_the_packages_home_page(http, editor):
    own_page = b"<homepage>http://packers.example/</homepage>"
    for extra, packager in [
        ("", "unknown"),
        ("<package-homepage>http://shop.example/aps</package-homepage>", "shop.example"),
    ]:
        data = metadata(extra=extra).replace(b"<name>Packers</name>", own_page)
        reply = upload(http, editor, zipped({"APP-META.xml": data}))
        assert reply.headers["location"].endswith(f"?packager={packager}")
