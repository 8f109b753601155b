"""An entry's page, and editing, rating and moderating it."""

import json
import shlex

from polycat.core import entries
from polycat.core.model.entry import Resource
from polycat.core.model.record import Extra, Visibility
from tests.web.client import add_entry, stored

MARKUP = '</textarea></script><img src=x onerror="alert(1)">'


def test_the_page_shows_each_dialects_real_reply(server, http, editor, visitor):
    add_entry(server, editor, "Sea ice", description="Frozen water.", license="CC-BY-4.0")
    page = visitor().open("/entries/sea-ice")
    for text in ("Frozen water.", "Erin Tester", "Creative Commons Attribution 4.0", "Created by"):
        assert text in page.text
    assert "erin@example.org" not in page.response.text
    assert page.all("//details/@id") == ["appdb", "gcat", "aps", "agave"]
    for name in page.all("//details/@id"):
        command, shown = page.all(f"//details[@id='{name}']/pre")
        _, *options, url = shlex.split(command.replace("$TOKEN", editor.token))
        real = http.get(url, headers=dict([options[1].split(": ")]) if options else {})
        assert real.status_code == 200, command
        assert "Sea ice" in real.text
        assert "Sea ice" in shown
        if name == "agave":
            assert json.loads(shown) == real.json()


def test_only_the_signed_in_see_addresses_in_an_entrys_details(server, editor, visitor):
    address, fields = "desk@example.org", ("author", "author_email", "maintainer")
    extras = (Extra("contact", f"Write to {address}."),)
    add_entry(server, editor, "Ice", extras=extras, **dict.fromkeys(fields, address))
    for path in ("/entries/ice", "/catalog.jsonld"):
        text = visitor().get(path).text
        assert "desk@…" in text
        assert address not in text
    assert f"Write to {address}." in visitor(editor).open("/entries/ice").text
    for words, found in (("desk", ["Ice"]), ("desk@exa", []), ('"desk example"', [])):
        assert visitor().open("/", q=words).titles == found


def test_users_text_and_urls_stay_inert(server, admin, visitor):
    evil = " JavaScript:alert(1)//https://example.org"
    texts = ("summary", "description", "version", "author", "maintainer", "license")
    entry = add_entry(
        server,
        admin,
        MARKUP,
        tags=[MARKUP],
        homepage=evil,
        icon="https://example.org/icon.png",
        license_url=evil,
        resources=(Resource(url=evil, name=MARKUP, format=MARKUP), Resource(url="data:text/html,")),
        extras=(Extra(MARKUP, evil),),
        **dict.fromkeys(texts, MARKUP),
    )
    client, path = visitor(admin), f"/entries/{entry.name}"
    client.open(path).submit("rate", stars=1, comment=MARKUP)
    pages = [client.open(path), client.open(f"{path}/edit"), client.open("/", q=MARKUP, tag=MARKUP)]
    pages += [pages[0].submit("moderate", reason=MARKUP), client.open("/admin/moderation")]
    for page in pages:
        assert MARKUP in page.text
        assert not page.all("//*[@onerror] | //script[not(@type='application/ld+json')]")
        assert all(
            url.startswith(("/", "#", "?", server.url)) for url in page.all("//@href|//@src")
        )
    assert json.loads(pages[0].all("//script")[0])["name"] == MARKUP


def test_an_edit_shows_in_a_dialect(server, http, editor, visitor):
    add_entry(server, editor, "Ice", tags=["old", "kept"])
    form = visitor(editor).open("/entries/ice").follow("Edit")
    page = form.submit(
        "save", title="Eis ❄", description="a\r\nb", tags="kept\r\n\r\n a, b ", license="mit"
    )
    assert "Your changes are saved." in page.text
    item = http.get("/gcat/items/ice", headers=editor.bearer).json()
    assert (item["title"], item["notes"], item["license_id"]) == ("Eis ❄", "a\nb", "MIT")
    assert {tag["name"] for tag in item["tags"]} == {"kept", "a, b"}


def test_only_what_the_visitor_changed_is_written(server, editor, visitor):
    entry = add_entry(
        server,
        editor,
        " Two\nlines ",
        tags=[" padded ", "C++"],
        description="\n\r\nOld Mac\rtext\n",
        homepage="not a url",
        license="house-rules",
        license_title="House rules",
    )
    form = visitor(editor).open(f"/entries/{entry.name}/edit")
    assert form.submit("save").status == 200
    assert stored(server, entry) == entry
    with server.catalog.writing(editor.actor) as caller:
        meanwhile = entries.update(caller, entry.but(summary="By another client"))
    form.submit("save", version="2", tags="padded\r\nC++\r\nnew")
    after = stored(server, entry)
    assert (after.version, after.tag_texts) == ("2", [" padded ", "C++", "new"])
    for field in ("title", "summary", "description", "homepage", "license", "license_title"):
        assert getattr(after, field) == getattr(meanwhile, field)


def test_a_refused_edit_keeps_what_was_typed_and_stores_nothing(server, editor, visitor):
    entry = add_entry(server, editor, "Ice")
    form = visitor(editor).open("/entries/ice/edit")
    for field, value, cause in (
        ("title", " ", "title must not be empty"),
        ("homepage", "javascript:alert(1)", "must be a URL"),
        ("license", "mine", "not in the catalog's list"),
        ("visibility", "secret", "visibility must be one of"),
    ):
        page = form.submit("save", summary="Long work", **{field: value})
        assert (page.status, page.fields("save")["summary"]) == (400, "Long work")
        assert cause in page.problem
    assert stored(server, entry) == entry
    page.submit("save", visibility="organization")
    after = stored(server, entry)
    assert (after.summary, after.visibility) == ("Long work", Visibility.ORGANIZATION)


def test_nobody_changes_an_entry_without_the_right(server, editor, stranger, visitor):
    add_entry(server, editor, "Ice")
    anonymous, other, owner = visitor(), visitor(stranger), visitor(editor)
    revision = server.revision
    assert other.open("/entries/ice/edit").status == 403
    for path, action in (("/edit", "save"), ("/edit", "delete"), ("", "restore")):
        assert other.force(f"/entries/ice{path}", action, title="Mine").status == 403
        assert anonymous.force(f"/entries/ice{path}", action).url.path == "/sign-in"
    for action in ("moderate", "lift", "promote"):
        assert owner.force("/entries/ice", action, featured=1, reason="x").status == 403
    assert server.revision == revision


def test_delete_and_restore(server, editor, visitor):
    add_entry(server, editor, "Ice")
    page = visitor(editor).open("/entries/ice/edit").submit("delete")
    assert "This entry is deleted" in page.text
    assert visitor().open("/entries/ice").status == 404
    page.submit("restore")
    assert "Restored by Erin Tester" in visitor().open("/entries/ice").text


def test_ratings_replace_and_may_hide_the_name(server, editor, member, stranger, visitor):
    entry = add_entry(server, editor, "Ice")
    page = visitor(member).open("/entries/ice").submit("rate", stars=1, comment="Cold")
    page = page.submit("rate", stars=5)
    visitor(stranger).open("/entries/ice").submit("rate", stars=2, anonymous="on")
    for stars in ("6", "2.5", "nan", "many", ""):
        assert page.submit("rate", stars=stars).status == 400
    text = visitor().open("/entries/ice").text
    assert "Mona Tester Cold" in text
    assert "Sven" not in text
    assert stored(server, entry).score.mean == 3.5


def test_an_admin_moderates_features_and_overrides(server, editor, admin, visitor):
    entry = add_entry(server, editor, "Ice")
    client = visitor(admin)
    page = client.open("/entries/ice").submit("promote", featured=3, override="4.5")
    assert (stored(server, entry).featured, stored(server, entry).score.mean) == (3, 4.5)
    assert page.submit("promote", featured=1, override="5.1").status == 400
    assert page.submit("promote", override="").fields("promote")["featured"] == "3"
    assert stored(server, entry).score.mean is None
    page.submit("moderate", reason="Spam")
    assert visitor(editor).open("/entries/ice").status == 404
    listed = client.open("/admin/moderation")
    assert "Spam" in listed.text
    listed.follow("Ice").submit("lift")
    assert visitor().open("/").titles == ["Ice"]
