"""Entries from other dialects, and apps that other dialects have edited."""

import itertools

from hypothesis import given
from hypothesis import strategies as st

from polycat.core import entries
from polycat.core.model.record import Extra
from tests.agave.support import APPS, add_dataset, definition, error, result, stored

ICE = f"{APPS}/sea-ice"
TEXT = st.text("ab &<>\"'\n\t+🙂Жé", max_size=12)


def test_gaps_are_null(server, editor, visitor):
    add_dataset(server, editor, name="sea-ice", title="Sea ice", description="Extent", tags=["ice"])
    app = visitor.get(ICE)
    assert {key: value for key, value in app.items() if value not in (None, [])} == {
        **{key: app[key] for key in ("uuid", "lastModified", "_links")},
        "id": "sea-ice",
        "name": "sea-ice",
        "label": "Sea ice",
        "longDescription": "Extent",
        "tags": ["ice"],
        "owner": "erin",
        "isPublic": True,
        "available": True,
        "revision": 1,
        "defaultNodeCount": 1,
        "defaultProcessorsPerNode": 1,
        "defaultMemoryPerNode": 1,
        "checkpointable": False,
    }


def test_sending_a_reply_back_changes_nothing(server, owner, member):
    names = (f"set-{n}" for n in itertools.count())

    @given(TEXT, TEXT, TEXT, TEXT, st.lists(TEXT, max_size=3))
    def check(title, summary, description, version, tags):
        texts = {"title": title, "summary": summary, "description": description}
        entry = add_dataset(server, member, name=next(names), version=version, tags=tags, **texts)
        shown = owner.get(f"{APPS}/{entry.name}")
        assert result(owner.send("POST", f"{APPS}/{entry.name}", shown), 201) == shown
        assert stored(server, member, entry.name) == entry

    check()


def test_an_update_changes_only_what_it_names(server, owner, member, other):
    kept = {"license": "mit", "extras": (Extra("k", "v"),), "version": "v1 beta", "summary": "S"}
    before = add_dataset(server, member, name="sea-ice", tags=["C++"], **kept)
    result(owner.send("POST", ICE, owner.get(ICE) | {"label": "New"}), 201)
    app = result(owner.send("POST", ICE, {"longDescription": "Long", "testPath": "t.sh"}), 201)
    assert (app["id"], app["revision"], app["testPath"]) == ("sea-ice", 3, "t.sh")
    after = stored(server, member, "sea-ice")
    bookkeeping = {f: getattr(after, f) for f in ("revision", "modified", "execution")}
    assert after == before.but(title="New", description="Long", **bookkeeping)
    assert error(owner.send("POST", ICE, {"name": "other"}), 400).startswith("name ")
    assert error(owner.send("POST", ICE, {"version": "v2"}), 400).startswith("version ")
    error(other.send("POST", ICE, app), 403)


def test_registering_never_overwrites_one(server, owner, member):
    before = add_dataset(server, member, name="wc-10")
    assert "not an app" in error(owner.send("POST", APPS, definition(version="10")), 400)
    assert stored(server, member, "wc-10") == before


def test_an_app_keeps_what_another_dialect_gave_it(server, owner, member):
    owner.add()
    with server.catalog.writing(member.actor) as caller:
        edited = stored(server, member, "wc-1.0").but(version="1.0 beta", license="mit")
        entries.update(caller, edited)
    path = f"{APPS}/wc-1.0"
    app = result(owner.send("POST", path, owner.get(path) | {"label": "New"}), 201)
    assert (app["id"], app["version"]) == ("wc-1.0", "1.0 beta")
    assert owner.add()["version"] == "1.0"
    assert stored(server, member, "wc-1.0").license == "mit"
