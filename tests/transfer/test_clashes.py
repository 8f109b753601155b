"""Imports that meet what the catalog holds, or what its clients could not read."""

from xml.etree import ElementTree

from polycat.core.model.packages import Package
from polycat.core.packages import finding
from polycat.core.rights import OPERATOR
from tests.aps.packages import metadata
from tests.transfer.support import appdb_list, application, dataset, lines, records, run


def test_one_taken_id_renumbers_one_record(install, tmp_path):
    home, path = install(), tmp_path / "source"
    path.write_text(lines(dataset("own")))
    run(home, "import", path)
    path.write_text(appdb_list(*(application(1_000_000 + n, f"Tool {n}") for n in range(3))))
    assert run(home, "import", path).err.count("renumbered") == 1
    assert {entry.title: entry.number for entry in records(home)} == {
        "Own": 1_000_000,
        "Tool 0": 2_000_000,
        "Tool 1": 1_000_001,
        "Tool 2": 1_000_002,
    }


def test_a_namesake_with_another_id_is_reported(install, tmp_path):
    home, path, reports = install(), tmp_path / "dump.jsonl", []
    for key, title in (("one", "First"), ("one", "Second"), ("two", "Third")):
        path.write_text(lines(dataset("ice", id=key, title=title)))
        reports.append("which has another id" in run(home, "import", path).err)
    assert reports == [False, False, True]


def test_package_metadata_is_served_so_that_a_strict_parser_reads_it(install, tmp_path):
    home, path = install(), tmp_path / "APP-META.xml"
    declaration = '<?xml version="1.0" encoding="UTF-8"?>\r\n'
    forms = (  # what comes first, the encoding, and whether that is well-formed
        (declaration, "utf-8-sig", True),
        ("", "utf-16", True),
        ("\n\n" + declaration, "utf-8", False),
        (declaration, "utf-16", False),
        ("", "cp1252", False),
    )
    for version, (start, encoding, is_kept) in enumerate(forms):
        text = metadata("Café", f"{version}.0").decode()
        path.write_bytes((start + text[text.index("<application") :]).encode(encoding))
        run(home, "import", path)
        package = records(home, Package)[-1]
        with home.catalog.reading(OPERATOR) as caller:
            served = finding.metadata(caller, package)
        assert ElementTree.fromstring(served).findtext("{*}name") == "Café"
        assert (served == path.read_bytes()) == is_kept
