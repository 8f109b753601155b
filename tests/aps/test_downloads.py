"""Choosing one package, and sending its files."""

import hashlib
import os
import re
import threading
import zipfile
from pathlib import Path

import pytest

from tests.aps.packages import built_for, fetch, metadata, package, remove, select, upload

VERSION = "/aps/1.2/Acme/Shop/1.0-1"
STORAGE = "/aps/storage/Acme/Shop/1.0-1/packers/undefined/undefined/undefined"


def test_choosing_one_package(http, editor):
    linux, windows = (package(requirements=built_for(p, "x86")) for p in ("linux", "windows"))
    general, other = package(), package(packager="Others")

    def answer(query):
        reply = http.get(f"{VERSION}.aps?{query}")
        return reply.content if reply.status_code == 200 else reply.status_code

    upload(http, editor, linux)
    assert answer("") == linux
    upload(http, editor, windows)
    assert answer("packager=Packers") == 300
    assert http.get(f"{VERSION}.meta").text.count("?packager=Packers&arch=x86&platform=") == 2
    upload(http, editor, general)
    assert answer("") == general
    upload(http, editor, other, packageType="PVT")
    cases = {
        "": 300,
        "packager=packers": general,
        "packager=Packers&arch=x86": 300,
        "packager=Packers&amp;platform=Linux": linux,
        "type=PVT": other,
        "type=APS&arch=": general,
        "packager=Nobody": 404,
    }
    assert {query: answer(query) for query in cases} == cases
    for path in ("/aps/1.1/Acme/Shop/1.0-1.aps", f"{VERSION}.certificate?packager=Others"):
        assert http.get(path).status_code == 404


def test_ranges_and_validators(http, editor):
    archive, url = package(), f"{VERSION}.aps"
    upload(http, editor, archive)
    size, head = len(archive), http.head(url, headers={"Accept-Encoding": "gzip"})
    assert (head.headers["content-type"], head.content) == ("application/zip", b"")
    assert head.headers["content-length"] == str(size)
    assert head.headers["content-disposition"] == 'attachment; filename="Shop-1.0-1.app.zip"'
    parts = {"0-0": (0, 1), "10-19": (10, 20), "100-": (100, size), "-5": (size - 5, size)}
    for asked, (start, stop) in (parts | {"5-99999": (5, size), "-99999": (0, size)}).items():
        reply = http.get(url, headers={"Range": f"bytes={asked}", "If-Range": head.headers["etag"]})
        assert (reply.status_code, reply.content) == (206, archive[start:stop])
        assert reply.headers["content-range"] == f"bytes {start}-{stop - 1}/{size}"
    for asked in (f"{size}-", "-0"):
        reply = http.get(url, headers={"Range": f"bytes={asked}"})
        assert (reply.status_code, reply.headers["content-range"]) == (416, f"bytes */{size}")
    ignored = [{"Range": f"bytes={asked}"} for asked in ("9-1", "0-1,5-6", "x", "-")]
    for headers in [*ignored, {"Range": "bytes=0-1", "If-Range": '"older"'}]:
        reply = http.get(url, headers=headers)
        assert (reply.status_code, reply.content) == (200, archive)
    assert http.get(url, headers={"If-None-Match": head.headers["etag"]}).status_code == 304


def test_only_declared_members_are_served(http, editor):
    page = '<screenshot path="a.html"/><screenshot path=".\\b c.JPG"/><screenshot path="d.gif"/>'
    jpeg = b"\xff\xd8\xff\xe0\x00\x04ab\xff\xc0\x00\x11\x08\x00\x20\x00\x30"
    members = {"a.html": b"<script>", "b c.JPG": jpeg, "d.gif": b"GIF89a\x05\0\x06\0"}
    meta = metadata().replace(b"<categories>", page.encode() + b"<categories>")
    upload(http, editor, package(members={"APP-META.xml": meta, **members}))
    types = {"a.html": "application/octet-stream", "b%20c.JPG": "image/jpeg"}
    for path, media_type in (types | {"LICENSE": "text/plain"}).items():
        assert http.get(f"{STORAGE}/resources/{path}").headers["content-type"] == media_type
    for path in ("htdocs/index.php", "images", "..%2F..%2Fcatalog.sqlite3"):
        assert http.get(f"{STORAGE}/resources/{path}").status_code == 404
    sizes = select(fetch(http, "/aps/all.atom"), "//a:width/text() | //a:height/text()")
    assert sizes == ["640", "400", "48", "32", "5", "6"]


def test_a_browser_runs_no_script_from_a_package(server, http, editor, browser):
    script = "document.documentElement.setAttribute('ran', 'yes')"
    svg = f'<svg xmlns="http://www.w3.org/2000/svg"><script>{script}</script></svg>'
    extra = f'<script xmlns="http://www.w3.org/1999/xhtml">{script}</script>'
    upload(http, editor, package(icon="icon.svg", members={"icon.svg": svg}, extra=extra))
    with browser.new_context() as context:
        page = context.new_page()
        for path in (f"{STORAGE}/resources/icon.svg", f"{VERSION}.meta"):
            page.goto(server.url + path)
            state = page.evaluate("[document.documentElement.getAttribute('ran'), origin]")
            assert state == [None, "null"]


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="needs Linux's /proc")
def test_a_500_mb_package_is_streamed(serve_process, tmp_path):
    server = serve_process()
    editor, http, path = server.user("erin", "editor"), server.http, tmp_path / "big.app.zip"

    def peak_megabytes():
        status = Path(f"/proc/{server.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024

    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("APP-META.xml", metadata("Big"))
        with archive.open("data", "w") as member:
            for block in [os.urandom(2**20)] * 500:
                member.write(block)
    upload(http, editor, package())
    before, answered = peak_megabytes(), 0
    with path.open("rb") as file:
        sending = threading.Thread(target=upload, args=(http, editor, file))
        sending.start()
        while sending.is_alive():
            answered += http.get(f"{VERSION}.aps").is_success
            sending.join(0.05)
        file.seek(0)
        sent = hashlib.file_digest(file, "sha1").hexdigest()
    received = hashlib.sha1()
    with http.stream("GET", "/aps/all/Acme/Big/1.0-1.aps") as reply:
        for chunk in reply.iter_bytes():
            received.update(chunk)
    path.unlink()
    assert received.hexdigest() == sent
    assert peak_megabytes() - before < 50
    assert answered > 3
    remove(http, editor, "Big")
