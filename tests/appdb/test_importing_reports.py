"""Importing the replies that are about an application: reports, history and its parts."""

from polycat.core import ratings
from polycat.core.model.entry import Entry
from polycat.core.transfer.importing import Outcome
from tests.appdb.support import Client, application, document, load, load_demo, markup, text, texts

REPORT = "applications/7/ratingsreport"


def saved(name, **more):
    inner = text("application:name", name) + text("application:description", "Saved")
    return application(inner, id=7, guid="seven", **more)


def report(kind, *votes):
    rows = (f'<ratingreport:rating value="{i}" votes="{n}"/>' for i, n in enumerate(votes, 1))
    opening = f'<application:ratingreport applicationid="7" type="{kind}">'
    return f"{opening}{''.join(rows)}</application:ratingreport>"


def change(key, event, day, old, new):
    return (
        f'<history:history id="{key}" event="{event}" userid="9" username="ann"'
        f' timestamp="2015-01-0{day}T03:04:05"><history:oldvalue>{old}</history:oldvalue>'
        f"<history:newvalue>{new}</history:newvalue></history:history>"
    )


def test_a_report_is_kept_and_later_ratings_add_to_it(server, anyone, member):
    documents = saved("Old") + report("both", 1, 0, 0, 0, 2) + report("external", 1)
    load(server, documents)
    assert set(load(server, documents)) == {Outcome.UNCHANGED}
    assert texts(anyone.one("applications/7"), "@ratingCount|@rating") == ["3", "3.67"]
    with server.catalog.writing(member.actor) as caller:
        ratings.rate(caller, caller.get(Entry, 7), 5)
    for path, expected in {"": "4 4 1 0 0 0 3", "/external": "1 1 1 0 0 0 0"}.items():
        assert texts(anyone.one(REPORT + path), "@average|@total|*/@votes") == expected.split()
    assert texts(anyone.one("applications/7"), "@ratingCount|@rating") == ["4", "4"]


def test_history_keeps_its_ids_and_never_touches_the_application(server, anyone, root):
    past = change("ab-12", "update", 2, saved("First"), saved("Second", tagPolicy=2))
    past += change(1, "insert", 1, "", saved("First"))
    load(server, past + report("both", 1))
    anyone.get("applications/7", 404)
    load(server, saved("Third") + past)
    assert set(load(server, past)) == {Outcome.UNCHANGED}
    assert texts(anyone.one("applications/7"), "@tagPolicy|application:name") == ["0", "Third"]
    assert root.ids("applications/7/history") == ["2", "ab-12", "1"]
    facts = "@event|@userid|@username|@timestamp|*/*/application:name"
    assert texts(root.one("applications/7/history/ab-12"), facts) == [
        *("update", "9", "ann", "2015-01-02T03:04:05", "First", "Second")
    ]
    anyone.get("applications/7/history/ab-12", 403)


def test_a_folder_with_a_reply_of_every_kind_imports(server, serve, root, tmp_path):
    load_demo(server)
    number = root.get("applications", flt="name:Tidewright")[0].get("id")
    parts = ("tags", "publications", "ratings", "ratingsreport", "history", "relatedapps")
    paths = (
        *("applications", "people", "vos", "sites", "va_providers/all", "regional", "schema"),
        *("applications/tags", "applications/filter/reflect", "people/contacttypes"),
        *(f"applications/{number}/{part}" for part in parts),
    )
    folder = tmp_path / "replies"
    folder.mkdir()
    for place, path in enumerate(paths):
        (folder / f"{place:02}.xml").write_text(markup(root.get(path, listmode="details")))
    (folder / "ratings.xml").write_text(document('<application:rating id="1"/>' * 2))
    copy = serve()
    done = copy.cli("import", folder)
    assert "0 refused" in done.stdout
    assert done.stderr.count("ratings.xml") == 1
    assert "Skipped: a saved reply does not say which application its tags" in done.stderr
    copier, path = Client(copy, copy.user("copier", "admin")), f"applications/{number}/history/1"
    assert markup(copier.one(path)).replace(copy.url, server.url) == markup(root.one(path))
