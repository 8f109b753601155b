"""`polycat export`, and `polycat import` of what it wrote."""

import json
import stat
from pathlib import Path
from zipfile import ZipFile

import pytest

from polycat.core.model.packages import Package
from polycat.core.storage.files import Folder
from tests.aps.packages import package, upload, zipped
from tests.support.databases import needs_postgresql
from tests.transfer.catalogs import Replies, fill
from tests.transfer.support import records, run


def members(path):
    with ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("postgresql", [False, pytest.param(True, marks=needs_postgresql)])
def test_a_round_trip_gives_the_same_replies(serve, databases, tmp_path, postgresql):
    server = serve(**databases.new(postgresql=False))
    admin, editor = server.user("root", "admin"), server.user("erin", "editor")
    fill(server, admin, editor)
    upload(server.http, editor, package("Last"))
    purged = records(server)[-1].number
    server.http.request("PURGE", "/gcat/items/last", headers=editor.bearer).raise_for_status()
    url, tokens = server.url, (None, editor.token, admin.token)
    before = [Replies(server, url, token).everything() for token in tokens]

    for target in (postgresql, False):
        archive = tmp_path / f"{target}.zip"
        run(server, "export", archive)
        assert stat.S_IMODE(archive.stat().st_mode) == 0o600
        server = serve(**databases.new(postgresql=target))
        assert (
            server.http.get("/apps/v2").json()["result"] == []
        )  # its caches must not outlast this
        run(server, "import", archive)
        for token, replies in zip(tokens, before, strict=True):
            differences = Replies(server, url, token).everything().differences(replies)
            assert not differences, differences

    assert server.http.get("/clients/v2/cli", auth=("erin", editor.password)).status_code == 200
    upload(server.http, editor, package("Last"))
    assert records(server)[-1].number == purged + 1


def test_a_damaged_archive_is_refused_whole(server, http, editor, install, tmp_path):
    upload(http, editor, package())
    path, home = tmp_path / "catalog.zip", install()
    run(server, "export", path)
    whole, parts = path.read_bytes(), members(path)
    file = max(name for name in parts if name.startswith("files/"))
    flipped = bytearray(whole)
    flipped[whole.index(b"records/entry.jsonl") + 60] ^= 1
    future = json.loads(parts["contents.json"]) | {"lines": {"comet": 1}}
    revision = home.revision
    for data, cause in (
        (whole[:60], "cut off or damaged"),
        (whole[: len(whole) // 2], "cut off or damaged"),
        (whole[:-1], "cut off or damaged"),
        (flipped, "cut off or damaged"),
        (zipped(parts | {file: b"other"}), "other content"),
        (zipped({name: data for name, data in parts.items() if name != file}), file),
        (zipped(parts | {"records/token.jsonl": b""}), "0 lines in place of 1"),
        (zipped(parts | {"polycat-archive.json": b'{"format": 2}'}), "newer polycat"),
        (zipped(parts | {"contents.json": json.dumps(future)}), "newer polycat"),
    ):
        path.write_bytes(data)
        said = run(home, "import", path, check=False).err
        assert (cause in said, said.count("\n")) == (True, 0), said
    path.write_bytes(zipped(dict(reversed(parts.items()))))
    assert "dry run" in run(home, "import", path, "--dry-run").out
    assert home.revision == revision
    assert not [p for p in Path(home.settings["data"], "files").rglob("*") if p.is_file()]

    run(home, "import", path)
    assert records(home, Package) == records(server, Package)
    assert "only into an empty catalog" in run(home, "import", path, check=False).err


def test_writes_during_an_export_leave_it_consistent(
    server, http, editor, install, tmp_path, monkeypatch
):
    upload(http, editor, package("Old"))
    read = Folder.read

    def racing(*arguments):
        monkeypatch.setattr(Folder, "read", read)
        http.request("PURGE", "/gcat/items/old", headers=editor.bearer).raise_for_status()
        upload(http, editor, package("New"))
        return read(*arguments)

    monkeypatch.setattr(Folder, "read", racing)
    run(server, "export", tmp_path / "catalog.zip")
    run(home := install(), "import", tmp_path / "catalog.zip")
    assert [each.manifest.name for each in records(home, Package)] == ["New"]


def test_a_failed_export_leaves_the_last_archive_alone(server, http, editor, install, tmp_path):
    upload(http, editor, package())
    path = tmp_path / "catalog.zip"
    path.write_text("yesterday's")
    lost = records(server, Package)[0].archive.digest
    server.catalog.files.delete(lost)
    assert f"{lost} is missing" in run(server, "export", path, check=False).err
    assert "no catalog in" in run(install(data=tmp_path / "typo"), "export", path, check=False).err
    assert "no folder" in run(server, "export", tmp_path / "a" / "b.zip", check=False).err
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [
        ("catalog.zip", "yesterday's")
    ]


def test_export_spares_the_catalog_and_an_archive_is_known_in_a_folder(install):
    home = install()
    run(home, "user", "add", "ann", "--password", "secret")
    kept = Path(home.environment["POLYCAT_DATA"], "catalog.sqlite3")
    kept.touch()  # with PostgreSQL there is none
    assert "is in the data folder" in run(home, "export", kept, check=False).err
    assert "standard output" in run(home, "export", "-", check=False).err
    folder = kept.parent / "backups"
    folder.mkdir()
    for _ in range(2):
        run(home, "export", folder / "catalog.zip")
    assert "name it alone to restore it" in run(install(), "import", folder, check=False).err
