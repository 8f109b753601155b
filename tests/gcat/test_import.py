"""Datasets and profiles through `polycat import`."""

import json

from tests.gcat.client import GCAT_SAMPLES, Client, extras, extras_of, item, named, names_of, sample
from tests.support.needs import needs_shared

BASIN = "murray-darling-basin-water-resource-plan-areas-surface-water"


@needs_shared
def test_the_real_dumps_are_found_and_can_be_sent_back(server, root):
    assert "18 added" in server.cli("import", GCAT_SAMPLES / "ckan").stdout
    assert "18 unchanged" in server.cli("import", GCAT_SAMPLES / "ckan").stdout
    assert root.found("zimbabwe education") == ["unesco-data-for-zimbabwe"]
    assert root.found("tags:demographics") == root.found("groups:zwe") == root.found("unesco")
    assert root.found("organization:testorg") == root.found("anuclim")
    in_basin = {BASIN, "groundwater-sdl-resource-units", "groundwater-sdl-resource-units-inactive"}
    assert set(root.found("organization:murray-darlingbasinauthority")) == in_basin
    assert set(root.found(ext_bbox="144,-35,145,-34")) >= in_basin
    assert root.found(ext_bbox="-7.535093,49.208494,3.890688,57.372349") == []
    assert BASIN in root.found('extras_jurisdiction:"commonwealth" update_freq:infrequently')

    dumped = sample("ckan/hdx-unesco.dataset.json")
    shown = root.get(f"/items/{dumped['id']}")
    kept = ["name", "title", "notes", "license_id", "license_title", "license_url", "owner_org"]
    kept += ["metadata_created", "metadata_modified", "maintainer", "creator_user_id"]
    assert [shown[key] for key in kept] == [dumped[key] for key in kept]
    for key in ("id", "url", "name", "size", "created", "last_modified", "alt_url"):
        assert [r.get(key) for r in shown["resources"]] == [r.get(key) for r in dumped["resources"]]

    revision = server.revision
    for shown in root.get("/items", limit=-1, all_fields="true"):
        assert root.found(shown["title"], fq=f"name:{shown['name']}") == [shown["name"]]
        assert root.ok("PUT", f"/items/{shown['name']}", shown) == shown
    assert server.revision == revision


@needs_shared
def test_real_items_and_profiles_go_to_their_owner(server, erin, sven):
    files = [*GCAT_SAMPLES.glob("profiles/*.xml"), *GCAT_SAMPLES.glob("items/*-item.json")]
    assert "5 added" in server.cli("import", *files, "--owner", "sven").stdout
    assert sven.get("/profiles") == ["DataMiner Process", "EmptyProfile", "TestProfile"]
    assert erin.get("/profiles") == []
    assert erin.found(include_private="true") == ["test_jane_nb_001"]
    assert sven.ok("PATCH", "/items/timeextraction_in_prevre", {"notes": "Mine"})["private"]


def test_datasets_that_break_the_rules(server, root, tmp_path):
    odd = {
        "name": "Odd Name",
        "title": "Ελληνικά",
        "version": 2,
        "license_id": None,
        "organization": None,
        "tags": ["C++", {"name": "x"}, {"name": None}, 7],
        "groups": ["Open Data"],
        "extras": {"year": 2020},
        "spatial": {"type": "Point", "coordinates": [1, 2]},
        "views": 12,
        "metadata_created": "long ago",
        "resources": [{"id": "r", "url": "here", "size": "12 kB"}, {"id": "r"}, {}],
    }
    others = [
        {"name": "gone", "title": "Gone", "state": "deleted"},
        {"name": "secret", "private": "True", "owner_org": "lab", "author": "Ann"},
        {"name": "unsure", "notes": "", "private": "perhaps"},
        {"title": "No name", "license_id": "cc-by"},
    ]
    (tmp_path / "odd.json").write_text(json.dumps([odd, *others]))
    for outcome in ("3 added", "3 unchanged"):
        done = server.cli("import", tmp_path / "odd.json", "--owner", "root", check=False)
        report = done.stdout + done.stderr
        assert all(told in report for told in (outcome, "2 refused", "private must", "name is"))
    shown = root.get("/items/odd-name")
    assert (shown["version"], shown["license_id"]) == ("2", "notspecified")
    assert (names_of(shown["tags"]), names_of(shown["groups"])) == (["C++", "x"], ["open-data"])
    assert [key for key, _ in extras_of(shown)] == ["year", "spatial"]
    assert len({link["id"] for link in shown["resources"]}) == 3
    assert root.ok("PUT", "/items/odd-name", shown) == shown
    assert (root.found(ext_bbox="0,0,3,3"), root.get("/trash")) == (["odd-name"], ["gone"])
    assert root.found("organization:lab author:ann", include_private="true") == ["secret"]
    assert root.found("author:root", include_private="true") == ["odd-name"]


def test_what_cannot_be_kept_is_reported(server, root, tmp_path):
    sizes = [43276.0, "43276.0", " 7 ", "12 kB", 1.5, "", None]
    dataset = {
        "name": "saved",
        "state": "pending",
        "metadata_created": "09/04/2019",
        "metadata_modified": "2020-01-02T03:04:05",
        "organization": {"name": "lab", "created": "spring"},
        "resources": [{"last_modified": 1554768000}, *({"size": size} for size in sizes)],
    }
    (tmp_path / "saved.json").write_text(json.dumps(dataset))
    done = server.cli("import", tmp_path / "saved.json")
    report = " ".join((done.stdout + done.stderr).split())
    told = ["metadata_created '09/04/2019'", "organization.created 'spring'"]
    told += ["resources[0].last_modified '1554768000'", "[4].size '12 kB'", "[5].size '1.5'"]
    assert [note for note in told if f"{note} is left out" not in report] == []
    assert report.count("left out") == len(told)
    assert "state 'pending'" in report
    shown = root.get("/items/saved")
    assert (shown["state"], shown["metadata_created"]) == ("draft", "2020-01-02T03:04:05.000000")
    assert [link["size"] for link in shown["resources"]] == [None, 43276, 43276, 7, *[None] * 4]


def test_a_copy_in_another_catalog_reads_the_same(serve, server, root, tmp_path):
    root.ok("POST", "/groups", {"name": "polar", "title": "Polar", "image_url": "https://e.org/p"})
    full = item(
        "full",
        notes=" <b>é</b> ",
        maintainer_email="m@example.org",
        tags=named("sea ice"),
        groups=named("polar"),
        extras=extras(("k", ""), ("summary", "Short"), ("k", "2"), ("summary", "Second")),
        resources=[{"url": "https://example.org/a", "size": 0, "layer": "ice"}],
    )
    originals = [root.ok("POST", "/items", full), root.create("secret", private=True)]
    (tmp_path / "items.json").write_text(json.dumps(originals))
    other = serve(public_url=server.url)
    other.cli("import", tmp_path / "items.json")
    reader = Client(other, other.user("reader", "admin"))
    assert [reader.get(f"/items/{name}") for name in names_of(originals)] == originals
