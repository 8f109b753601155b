"""`polycat import URL`, from one polycat to another."""

import re
from pathlib import Path

import pytest

from polycat.core.model.packages import Package
from polycat.core.model.record import Visibility
from polycat.dialects.wire.transfer.service import Service
from tests.aps.packages import package, upload
from tests.transfer.catalogs import Replies, fill
from tests.transfer.support import counts, dataset, lines, named, records, run

ROOTS = {"appdb": "/rest/1.0", "gcat": "/gcat/", "aps": "/aps", "agave": ""}


def copy(source, target, dialect, *more, **options):
    url = source.url + ROOTS[dialect]
    return run(target, "import", url, "--dialect", dialect, *more, **options)


def as_feeds_tell(replies):
    """No feed gives a package's number."""
    for path, (status, body) in replies.items():
        replies[path] = status, re.sub(rb'"packageID" value="\d+', b"", body)
    return replies


@pytest.mark.parametrize("dialect", ROOTS)
def test_public_content_reads_the_same_in_its_dialect(server, serve, admin, editor, dialect):
    fill(server, admin, editor)
    target = serve()
    tokens, signed = (None, None), ()
    if dialect == "gcat":  # it answers no anonymous caller
        tokens = [each.user("rita", org="readers").token for each in (server, target)]
        signed = ("--token", tokens[0])
    copy(server, target, dialect, *signed)
    old, new = (
        getattr(Replies(each, server.url, token), dialect)()
        for each, token in zip((server, target), tokens, strict=True)
    )
    if dialect == "aps":
        old, new = as_feeds_tell(old), as_feeds_tell(new)
    assert len(old) > 4
    differences = new.differences(old)
    assert not differences, differences
    again = copy(server, target, dialect, *signed).out
    assert re.fullmatch(counts(unchanged="[1-9][0-9]*"), again), again


def test_nothing_private_becomes_public(server, http, serve, admin, editor):
    fill(server, admin, editor)
    upload(http, editor, package("Secret"))
    hide = http.patch("/gcat/items/secret", json={"private": True}, headers=editor.bearer)
    hide.raise_for_status()
    hidden = {e.title for e in records(server) if e.visibility is not Visibility.PUBLIC} - {"Count"}
    for dialect in ROOTS:
        target = serve()
        copy(server, target, dialect, POLYCAT_IMPORT_TOKEN=admin.token)
        copied = [entry for entry in records(target) if entry.title in hidden]
        assert "Secret" in [entry.title for entry in copied], dialect
        assert Visibility.PUBLIC not in {entry.visibility for entry in copied}, dialect


def test_a_second_run_updates_but_never_widens_or_revives(server, http, serve, admin, tmp_path):
    path, target = tmp_path / "sets.jsonl", serve()
    path.write_text(lines(*(dataset(f"set-{number}") for number in range(205))))
    run(server, "import", path)
    signed = ("--token", admin.token)
    assert copy(server, target, "gcat", *signed, "--dry-run").out.startswith(counts(added=205))
    assert copy(server, target, "gcat", *signed).out == counts(added=205)
    keeper = target.user("kim", "admin").bearer
    target.http.delete("/gcat/items/set-1", headers=keeper).raise_for_status()
    target.http.patch("/gcat/items/set-2", json={"private": True}, headers=keeper)
    http.patch("/gcat/items/set-3", json={"title": "New"}, headers=admin.bearer)
    assert copy(server, target, "gcat", *signed).out == counts(updated=1, unchanged=204)
    assert target.http.get("/gcat/items?count=true", headers=keeper).json() == {"count": 203}
    assert named(target)["set-3"].title == "New"


def test_a_package_is_checked_and_downloaded_once(server, http, install, editor, monkeypatch):
    home = install()
    upload(http, editor, package("Good"))
    upload(http, editor, package("Spoilt"))
    archive = records(server, Package)[-1].archive
    stored = next(Path(server.settings["data"]).rglob(archive.digest))
    whole = stored.read_bytes()
    stored.write_bytes(bytes(reversed(whole)))
    done = copy(server, home, "aps", check=False)
    assert (done.out, "MD5 checksum" in done.err) == (counts(added=1, refused=1), True)

    stored.write_bytes(whole)
    fetched, download = [], Service.download
    monkeypatch.setattr(Service, "download", lambda s, url: fetched.append(url) or download(s, url))
    assert copy(server, home, "aps").out == counts(added=1, unchanged=1)
    assert ["Spoilt" in url for url in fetched] == [True]
    assert not list(Path(home.settings["data"], "files", "incoming").iterdir())


def test_a_wrong_root_is_named_as_the_likely_cause(server, install):
    done = run(install(), "import", f"{server.url}/apps/v2", "--dialect", "agave", check=False)
    assert done.err.endswith("answers 404 Not Found: check URL and dialect.")
