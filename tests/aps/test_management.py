"""Removal, certificates, reviews and `polycat package`."""

from polycat.core import ratings
from polycat.core.model.entry import Entry
from polycat.core.rights import OPERATOR
from tests.aps.packages import (
    built_for,
    fetch,
    listed,
    package,
    post,
    remove,
    select,
    stored_files,
    upload,
    upload_waiting,
)

VERSION = "/aps/1.2/Acme/Shop/1.0-1"


def review(http, user, rating, expect=200, **fields):
    named = {"vendor": "Acme", "name": "Shop", "version": "1.0-1", "rating": rating}
    return post(http, user, "review/upload", expect, **named | fields)


def ratings_shown(http):
    found = select(fetch(http, "/aps/all/Acme/Shop.atom"), "atom:entry")
    return {select(entry, "concat(a:rating, '/', a:rating-counter)") for entry in found}


def test_remove(server, http, editor, stranger, admin):
    upload(http, editor, package())
    upload(http, stranger, package(packager="Others"))
    upload_waiting(http, editor, package(version="2"))
    assert "Several" in remove(http, editor, expect=400).text
    assert "'version'" in remove(http, editor, version="", expect=400).text
    remove(http, editor, version="1.0", expect=404)
    remove(http, editor, packager="Others", expect=403)
    remove(http, stranger, version="2-1", expect=404)
    remove(http, editor, packager="packers")
    assert http.get(f"{VERSION}.aps").content == package(packager="Others")
    remove(http, admin)
    remove(http, editor, version="2-1")
    for path in (f"{VERSION}/", "/aps/all/Acme/Shop/", "/aps/all/Acme.atom"):
        assert http.get(path).status_code == 404
    assert (len(fetch(http, "/aps/vendors")), stored_files(server)) == (0, [])


def test_a_removal_never_guesses_the_target(http, editor):
    special = package(requirements=built_for("linux", "x86"))
    upload(http, editor, package())
    upload(http, editor, special)
    remove(http, editor, expect=400)
    remove(http, editor, packager="Packers", expect=400)
    remove(http, editor, arch="undefined")
    assert http.get(f"{VERSION}.aps").content == special


def test_certificates(http, editor, stranger):
    index = upload(http, editor, package()).headers["location"]
    upload(http, editor, package(version="2"))
    (number,) = select(
        fetch(http, index), "//h:form[@id='certificateSubmitForm']/h:input[@id='packageID']/@value"
    )

    def certify(user, content=b"%PDF", **fields):
        files, data = {"certificate": ("c.pdf", content)}, {"packageID": number, **fields}
        return http.post(f"{VERSION}/", files=files, data=data, headers=user and user.bearer)

    refused = [certify(None), certify(stranger), certify(editor, b""), certify(editor, level="tin")]
    refused += [certify(editor, packageID=value) for value in ("", "x", int(number) + 1)]
    assert [reply.status_code for reply in refused] == [401, 403, 400, 400, 400, 400, 400]
    assert certify(editor).status_code == 201
    assert listed(http, "/aps/all.atom") == ["Shop 1.0-1", "Shop 2-1"]
    assert listed(http, "/aps/all.atom?cert=Silver") == ["Shop 1.0-1"]
    assert listed(http, "/aps/all.atom?cert=gold") == []
    assert http.get(certify(editor, b"new", level="Gold").headers["location"]).content == b"new"
    feed = fetch(http, "/aps/all.atom?cert=silver")
    assert select(feed, "//atom:link[@a:type='certificate']/a:level/text()") == ["gold"]
    assert select(fetch(http, index), "//h:a[@id='certificate']/@href") == [
        "../1.0-1.certificate?packager=Packers"
    ]


def test_reviews(server, http, editor, member):
    for archive in (package(), package(version="2"), package("Blog")):
        upload(http, editor, archive)
    revision = server.revision
    for rating in ("", "6", "-1", "4.5", "x", "9" * 5000):
        assert "rating" in review(http, member, rating, 400).text
    review(http, member, "4", 400, version="3-1")
    review(http, member, "4", 401, password="wrong")
    assert server.revision == revision
    review(http, member, "0", review="Bad")
    assert ratings_shown(http) == {"0.0/1"}
    review(http, editor, "5", version="2-1")
    review(http, member, "4", review="<b>Good</b> &\x00 🎉")
    assert ratings_shown(http) == {"4.5/2"}
    assert listed(http, "/aps/all.atom?order=rating")[0] == "Blog 1.0-1"
    feed = fetch(http, "/aps/all/Acme/Shop/reviews.atom")
    summary = "concat(atom:title, '|', atom:author, '|', atom:content)"
    assert [select(entry, summary) for entry in select(feed, "atom:entry")] == [
        "4|Anonymous|&lt;b&gt;Good&lt;/b&gt; &amp;  🎉",
        "5|Anonymous|",
    ]
    second = http.get("/aps/1.2/Acme/Shop/reviews.atom?pageSize=1&page=2")
    assert "<title>5</title>" in second.text
    known = {"If-Modified-Since": second.headers["last-modified"]}
    assert http.get(second.url, headers=known).status_code == 304
    with server.catalog.reading(OPERATOR) as caller:
        stored = ratings.of(caller, caller.find(Entry, "name", "shop"))
    assert [rating.person for rating in stored] == [None, None]


def test_the_package_command(server, http, editor):
    upload(http, editor, package("Blog"))
    upload_waiting(http, editor, package())
    _, row = server.cli("package", "list", "--waiting").stdout.splitlines()
    number, *facts = row.split()
    assert facts == ["waiting", "shop", "Acme", "Shop", "1.0-1", "Packers", "erin"]
    assert "no package '7'" in server.cli("package", "publish", number, 7, check=False).stderr
    assert listed(http, "/aps/all.atom") == ["Blog 1.0-1"]
    server.cli("package", "publish", number)
    assert listed(http, "/aps/all.atom?order=-featured") == ["Blog 1.0-1", "Shop 1.0-1"]
    server.cli("package", "feature", "shop", 3)
    assert select(fetch(http, "/aps/all.atom?order=-featured"), "//@a:featured") == ["3", "0"]
    review(http, editor, "2")
    server.cli("package", "rate", "shop", 4.5)
    assert ratings_shown(http) == {"4.5/1"}
    server.cli("package", "rate", "shop", "--clear")
    assert ratings_shown(http) == {"2.0/1"}
    for arguments, reason in [
        (("publish", number), "published already"),
        (("rate", "shop", "nan"), "from 0 to 5"),
        (("feature", "nothing", 1), "no entry 'nothing'"),
    ]:
        done = server.cli("package", *arguments, check=False)
        assert (done.returncode, reason in done.stderr) == (1, True), done.stderr
