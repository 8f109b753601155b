"""`polycat import` on files and folders."""

import gzip
import json
import os
import pty
import subprocess
import sys
from pathlib import Path

from polycat.gateway.transfer import xml_files
from tests.aps.packages import metadata, package
from tests.transfer.support import (
    app,
    appdb_list,
    application,
    counts,
    dataset,
    lines,
    named,
    records,
    run,
)

TEXT = "Café – “naïve” €5"
SAVED = {
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n\n" + text.replace("\n", "\n\n")).encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "gzip of utf-16": lambda text: gzip.compress(text.encode("utf-16")),
}


def test_every_way_of_saving_gives_the_same_catalog(install, tmp_path):
    home = install()
    clean = {
        "SETS.JSONL": lines(dataset("ice", title=TEXT), dataset("snow")),
        "APP.JSON": json.dumps(app("count", label=TEXT), ensure_ascii=False, indent=1),
        "LIST.XML": appdb_list(application(7, TEXT)),
    }
    for name, text in clean.items():
        (tmp_path / name).write_text(text, "utf-8")
    assert run(home, "import", tmp_path).out == counts(added=4)
    assert [entry.title for entry in records(home)].count(TEXT) == 3
    for way, save in SAVED.items():
        for name, text in clean.items():
            (tmp_path / name).write_bytes(save(text))
        done = run(home, "import", tmp_path)
        assert done.out == counts(unchanged=4), way
        assert done.err.count("read as Windows-1252") == (3 if way == "windows" else 0), way


def test_one_stray_byte_spoils_no_other_text(server, http, editor, tmp_path):
    def saved(name):
        return lines(dataset(name, title=TEXT, notes="@")).encode().replace(b"@", b"\xe9")

    (path := tmp_path / "sets.jsonl").write_bytes(saved("ice"))
    assert "Some of it is not UTF-8" in run(server, "import", path).err
    http.post("/gcat/items", content=saved("snow"), headers=editor.bearer).raise_for_status()
    assert [(entry.title, entry.description) for entry in records(server)] == [(TEXT, "é")] * 2


def test_package_metadata_is_read_in_every_encoding(install, tmp_path):
    home, path = install(), tmp_path / "APP-META.xml"
    for number, save in enumerate(SAVED.values()):
        path.write_bytes(save(metadata(f"Shop {number}", summary=TEXT).decode()))
        run(home, "import", path)
    assert [entry.summary for entry in records(home)] == [TEXT] * len(SAVED)


def test_wrappers_and_lists_are_taken_off(install, tmp_path):
    home, path = install(), tmp_path / "dump.json"
    one, two = dataset("ice", results=["a site's own field"]), dataset("snow", notes="x" * 600_000)
    search = {"success": True, "result": {"count": 9, "results": [one, two], "facets": {}}}
    path.write_text(lines(one, two))
    assert run(home, "import", path).out == counts(added=2)
    for text in (
        json.dumps([one, two]),
        json.dumps([one, two], indent=2),
        json.dumps(search),
        json.dumps(search, indent=0),
        json.dumps(search["result"]),
        json.dumps([search]),
        json.dumps(one, indent=2) + json.dumps({"result": two}, indent=2),
        lines({"result": one}, {"result": [two]}),
        '{"results": [\n' + json.dumps(one) + ",\n" + json.dumps(two) + "\n]}",
    ):
        path.write_text(text)
        assert run(home, "import", path).out == counts(unchanged=2), text[:200]


def test_a_bad_record_is_named_by_its_line_and_the_good_ones_load(install, tmp_path):
    home, path = install(), tmp_path / "dump.jsonl"
    bad = lines(dataset("bad", tags=7), {"what": "else"}, 12)
    path.write_text('{"name": "cut\n' + lines(dataset("ice")) + "\n" + bad + lines(dataset("snow")))
    done = run(home, "import", path, check=False)
    assert done.out == counts(added=2, refused=4)
    assert [line.split(": ")[0] for line in done.err.split("\n")] == [
        f"{path}:{line}" for line in (1, 4, 5, 6)
    ]
    assert set(named(home)) == {"ice", "snow"}

    text = json.dumps({"result": {"results": [dataset("hail"), dataset("bad", tags=7)]}}, indent=1)
    path.write_text(text)
    done = run(home, "import", path, check=False)
    line = text[: text.index('"bad"')].count("\n")
    assert (done.out, done.err.split(": ")[0]) == (counts(added=1, refused=1), f"{path}:{line}")


def test_a_broken_file_is_refused_with_its_cause(install, tmp_path):
    home, path = install(), tmp_path / "dump.json"
    whole = json.dumps([dataset("ice"), dataset("snow")], indent=1).encode()
    for data, cause in (
        (b"", "empty"),
        (b"name,title\nice,Ice\n", "neither JSON, XML nor a zip"),
        (b'{"what": "else"}', "no format"),
        (b"[" * 5000, "nests deeper"),
        (b'{"name": "\x81"}', "not valid UTF-8 or Windows-1252"),
        (b'<?xml version="1.0" encoding="klingon"?><a/>', "'klingon' is not known"),
        (b"<a>\n<b>\n</a>", "dump.json:3: Refused: The XML is not well-formed"),
        (gzip.compress(whole)[:-20], "gzip file is cut off"),
        (b"PK\x03\x04 and no more", "zip"),
    ):
        path.write_bytes(data)
        done = run(home, "import", path, check=False)
        assert (done.out, cause.lower() in done.err.lower()) == (counts(refused=1), True), done
    path.write_bytes(whole[:-30])
    assert run(home, "import", path, check=False).out == counts(added=1, refused=1)


def test_a_long_xml_list_is_read_item_by_item(install, tmp_path, monkeypatch):
    home, path = install(), tmp_path / "list.xml"
    items = [application(number, f"Tool {number}") for number in range(1, 41)]
    path.write_text(appdb_list(*items))
    assert run(home, "import", path).out == counts(added=40)
    monkeypatch.setattr(xml_files, "LONGEST_WHOLE", 100)
    monkeypatch.setattr(xml_files, "CHUNK", 1000)
    items[30] = application("x", "Tool")
    path.write_text('\n<?xml version="1.0" encoding="UTF-16"?>\n' + appdb_list(*items), "utf-16")
    done = run(home, "import", path, check=False)
    assert (done.out, done.err.split(": ")[0]) == (counts(unchanged=39, refused=1), f"{path}:34")


def test_a_folder_may_hold_other_files(install, tmp_path):
    home = install()
    for name, text in {
        "deep/down/sets.txt": lines(dataset("ice")),
        "empty/notes.txt": "Nothing here.",
        "README.md": "[![badge](x)](y)",
        "page.html": "<p>unclosed",
        "package.json": '{"name": "site", "private": true}',
        ".git/hidden.json": lines(dataset("hidden")),
        "report.docx": "PK\x03\x04",
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    done = run(home, "import", tmp_path)
    assert (done.out, done.err.count("Skipped")) == (counts(added=1), 5)
    assert "holds no file" in run(home, "import", tmp_path / "empty", check=False).err
    (tmp_path / "broken.json").write_text("{")
    assert run(home, "import", tmp_path, check=False).out == counts(unchanged=1, refused=1)


def test_a_dry_run_writes_nothing(install, tmp_path):
    home, source = install(), tmp_path / "source"
    source.mkdir()
    (source / "shop.app.zip").write_bytes(package())
    (source / "sets.jsonl").write_text(lines(dataset("ice"), dataset("ice", title="New")))
    revision = home.revision
    done = run(home, "import", source, "--dry-run")
    assert done.out == counts(added=2, updated=1) + " (dry run: nothing was written)"
    assert home.revision == revision
    assert [path.name for path in Path(home.settings["data"], "files").rglob("*")] == ["incoming"]
    run(install(data=tmp_path / "new"), "import", source, "--dry-run")
    assert not (tmp_path / "new").exists()


def test_the_owner_gets_what_names_none(install, tmp_path):
    home, path = install(), tmp_path / "sets.jsonl"
    path.write_text(lines(dataset("ice")))
    assert "no account 'ann'" in run(home, "import", path, "--owner", "ann", check=False).err
    ann = home.user("ann")
    run(home, "import", path, "--owner", "ann")
    assert named(home)["ice"].owner == ann.person


def test_a_pipe_loads_and_a_terminal_gets_a_bar(install):
    home = install()
    screen, terminal = pty.openpty()
    done = subprocess.run(
        [sys.executable, "-m", "polycat", "import", "/dev/stdin"],
        env=home.environment | {"TERM": "xterm"},
        input=lines(dataset("ice")),
        stdout=subprocess.PIPE,
        stderr=terminal,
        text=True,
        timeout=120,
    )
    os.close(terminal)
    shown = os.read(screen, 65536).decode(errors="replace")
    os.close(screen)
    assert (done.stdout.strip(), "Importing" in shown) == (counts(added=1), True)
