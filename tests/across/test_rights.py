"""No dialect shows or changes what another would refuse."""

import re

import pytest

from polycat.core import entries
from polycat.core.caller import ANY_STATE
from polycat.core.model.entry import Entry
from polycat.core.model.record import Flag, Visibility
from polycat.core.rights import OPERATOR
from polycat.gateway import registry
from tests.support.clients import CLIENTS, Agave, AppDB, Aps, Facts, GCat, newest, publish
from tests.support.needs import PROJECT
from tests.support.server import User

SECRET = Facts("Zanzibar", "Zanzibar plans", ("zanzibar",))
# How an entry is hidden, and who of `member` and `stranger` may still read it.
HIDINGS = {
    "private": ({"visibility": Visibility.ORGANIZATION}, {"mona"}),
    "restricted": ({"visibility": Visibility.RESTRICTED}, set()),
    **{flag.value: ({"flags": frozenset({flag})}, set()) for flag in Flag},
}
OTHER_LISTS = [
    "/rest/1.0/applications?listmode=details",
    "/rest/1.0/applications/tags",
    "/rest/1.0/applications/{open}/relatedapps",
    "/rest/1.0/people/{owner}",
    "/rest/1.0/people?listmode=details",
    "/rest/1.0/applications?format=atom",
    "/gcat/trash",
    "/gcat/items?fq=state:deleted OR state:draft OR capacity:private",
    "/aps/all/",
    "/aps/all-app/",
    "/aps/feed.atom",
    "/apps/v2?available=false",
    "/apps/v2?privateOnly=true",
    "/",
    "/catalog.jsonld",
    "/sitemap.xml",
]
OWN_URLS = [
    "/rest/1.0/applications/s:{handle}",
    "/rest/1.0/applications/{number}/tags",
    "/rest/1.0/applications/{number}/ratings",
    "/gcat/items/{uuid}",
    "/gcat/items/{name}/resources",
    "/apps/v2/{name}/pems",
    "/apps/v2/{name}/history",
    "/uuids/v2/{typed_uuid}?expand=true",
    "/entries/{name}",
]
PACKAGE_URLS = [
    "/aps/all/Acme/",
    "/aps/all/Acme/Zanzibar/",
    "/aps/all/Acme/Zanzibar.atom",
    "/aps/all/Acme/Zanzibar/1.0-1.aps",
    "/aps/all/Acme/Zanzibar/1.0-1.meta",
    "/aps/storage/Acme/Zanzibar/1.0-1/Acme/undefined/undefined/undefined/x.app.zip",
]


def change(server, entry, **fields):
    with server.catalog.writing(OPERATOR) as caller:
        entries.update(caller, caller.get(Entry, entry.number, ANY_STATE).but(**fields))


def ask(server, user, url):
    """With the token in every place that a dialect looks."""
    token = f"{'&' if '?' in url else '?'}accesstoken={user.token}" if user else ""
    client = Aps if url.startswith("/aps") else GCat
    return client(server.http, user).send("GET", url + token)


@pytest.mark.parametrize("born_in", [GCat, Aps])
def test_a_hidden_entry_is_in_no_list_total_search_or_read(
    server, editor, member, stranger, born_in
):
    shown = publish(server, GCat, editor, "open", Facts("Zanzib"))
    entry = publish(server, born_in, editor, "zanzibar", SECRET)
    keys = {key: getattr(entry, key) for key in ("handle", "number", "uuid", "name", "typed_uuid")}
    own_urls = [url.format(**keys) for url in OWN_URLS] + (PACKAGE_URLS if born_in is Aps else [])
    lists = [url.format(open=shown.number, owner=editor.person) for url in OTHER_LISTS]
    assert {ask(server, stranger, url).status_code for url in own_urls + lists} == {200}

    for hiding, (fields, readers) in HIDINGS.items():
        change(server, entry, **{"flags": frozenset(), "visibility": Visibility.PUBLIC} | fields)
        for user in (member, stranger, None):
            case = hiding, user and user.name
            for dialect in CLIENTS if user else (AppDB, Aps, Agave):  # gCat needs a token
                client = dialect(server.http, user)
                if user and user.name in readers:
                    assert dialect is Aps or client.read(entry).title == "Zanzibar", case
                    continue
                assert client.list() in ((["Zanzib"], 1), (["Zanzib"], None)), (case, dialect)
                assert client.list("zanzibar") in (([], 0), ([], None)), (case, dialect)
                assert dialect is Aps or client.get(entry).status_code in (401, 403, 404), case
            if not (user and user.name in readers):
                for url in own_urls:
                    assert ask(server, user, url).status_code in (401, 403, 404), (case, url)
                for url in lists:
                    assert "zanzibar" not in ask(server, user, url).text.lower(), (case, url)


@pytest.mark.parametrize("born_in", CLIENTS)
def test_no_dialect_lets_a_stranger_change_an_entry(server, admin, member, stranger, born_in):
    entry = publish(server, born_in, admin, "kept", Facts("Kept"))
    revision = server.revision
    for user in (stranger, member, None):
        attempts = [Aps(server.http, user).delete(entry)]
        attempts += [GCat(server.http, user).send("PURGE", f"/gcat/items/{entry.name}")]
        for dialect in (AppDB, GCat, Agave):
            client = dialect(server.http, user)
            attempts += [client.update(entry, Facts("Taken")), client.delete(entry)]
        for action in ("disable", "erase", "publish"):
            url = f"/apps/v2/{entry.app_id}"
            attempts += [Agave(server.http, user).send("PUT", url, json={"action": action})]
        assert {attempt.status_code for attempt in attempts} <= {401, 403, 404}
    assert server.revision == revision


def test_a_strangers_package_leaves_the_entrys_own_fields(server, editor, stranger):
    entry = publish(server, Aps, editor, "shop", Facts("Shop", "By its owner"))
    Aps(server.http, stranger).update(entry, Facts("Shop", "By another")).raise_for_status()
    assert GCat(server.http, editor).read(entry).description == "By its owner"
    assert newest(server).owner == editor.person


def test_no_route_writes_without_credentials(server):
    editor = server.user("erin", "admin")
    entry = publish(server, Aps, editor, "shop", Facts("Shop"))
    real = {"digits": entry.number, "name": entry.name, "person": editor.person}
    revision, tried = server.revision, 0
    for api in server.app.apis:
        mount = f"/{api.mounts[0]}" if api.mounts else ""
        for route, value in ((route, value) for route in api.routes for value in real.values()):
            url = mount + re.sub(r"\{[^}]*\}", str(value), route.path)
            for method in set(route.handlers) - {"GET", "HEAD", "OPTIONS"}:
                for body in (
                    {"json": {"name": "new", "action": "erase"}},
                    {"data": {"name": "new"}},
                ):
                    reply = server.http.request(method, url, **body)
                    passed_on = re.search("/rest/1.0/|/sign-in", reply.headers.get("location", ""))
                    assert reply.is_client_error or passed_on, (method, url, reply.status_code)
                    tried += 1
    assert tried > 400
    assert server.revision == revision
    assert {dialect.name for dialect in registry.dialects()} < {a.name for a in server.app.apis}


def test_no_view_shows_an_address_to_the_anonymous(server):
    name = "ann@hidden.example"
    server.cli("user", "add", name, "--role", "admin", "--email", name, "--password", "secret")
    ann = User(name, server.cli("token", "create", name).stdout.strip(), None)
    urls = ["/", "/rest/1.0/people?listmode=details", "/catalog.jsonld"]
    for number, born_in in enumerate(CLIENTS):
        entry = publish(server, born_in, ann, f"entry{number}", Facts(f"Entry {number}"))
        replies = [dialect(server.http).get(entry) for dialect in (AppDB, Aps, Agave)]
        replies += map(server.http.get, [*urls, f"/entries/{entry.name}"])
        shown = [r.url for r in replies if re.search("hidden.example", r.raise_for_status().text)]
        assert shown == []
    assert name in ask(server, ann, "/rest/1.0/people").text


def test_no_dialect_or_page_reaches_past_the_callers_rights():
    unchecked = re.compile(
        r"caller\.(store|transaction|operator)\b|changes\.(save|purge)|entries\.store"
    )
    sources = [
        *PROJECT.glob("polycat/dialects/**/*.py"),
        *PROJECT.glob("polycat/gateway/web/**/*.py"),
    ]
    assert len(sources) > 100
    assert [path.name for path in sources if unchecked.search(path.read_text())] == []
