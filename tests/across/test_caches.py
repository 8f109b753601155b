"""Caches are never stale, never leak, and spare the database."""

import random
import re
from datetime import timedelta
from types import SimpleNamespace

import pytest

from polycat.core.identity import accounts, tokens
from polycat.core.model.accounts import Role
from polycat.core.model.record import now
from polycat.core.rights import OPERATOR
from polycat.core.storage import cache
from polycat.dialects.wire import pipeline
from polycat.gateway import logs
from tests.support.clients import CLIENTS, Agave, AppDB, Aps, Facts, GCat, newest, publish

WORDS = ["sea", "ice", "wind", "rain"]
READS = [
    (AppDB, "/rest/1.0/applications?listmode=details&flt={word}"),
    (AppDB, "/rest/1.0/applications?orderby=lastupdated&flt=person:{word} -tag:{word}"),
    (AppDB, "/rest/1.0/applications?orderby=rating"),
    (AppDB, "/rest/1.0/applications?orderby=rating&pagelength=1&pageoffset=2"),
    (AppDB, "/rest/1.0/applications/{number}"),
    (AppDB, "/rest/1.0/applications/{number}/relatedapps"),
    (AppDB, "/rest/1.0/applications/tags"),
    (AppDB, "/rest/1.0/people?listmode=details"),
    (GCat, "/gcat/items?all_fields=true&include_private=true&q={word}"),
    (GCat, "/gcat/items?limit=3&offset=1&include_private=true"),
    (GCat, "/gcat/items/{name}"),
    (GCat, "/gcat/groups/polar"),
    (GCat, "/gcat/users"),
    (Aps, "/aps/all.atom?package_type=record&name={word}"),
    (Aps, "/aps/all.atom?latest=1&order=-rating"),
    (Aps, "/aps/all/"),
    (Agave, "/apps/v2?tags={word}&filter=*"),
    (Agave, "/apps/v2"),
    (Agave, "/apps/v2/{app_id}"),
    (Agave, "/apps/v2?format=atom"),
    (Agave, "/?q={word}"),
]


def read(dialect, http, user, url):
    path, _, query = url.partition("?")
    arguments = dict(pair.split("=") for pair in query.split("&") if pair)
    reply = dialect(http, user).send("GET", path, params=arguments)
    return reply.status_code, reply.text


def random_write(server, rng, users, entries):
    """Some are refused, which is as good a case."""
    user, admin, entry, word = rng.choice(users), users[0], rng.choice(entries), rng.choice(WORDS)
    facts = Facts(f"{word} {rng.randrange(10**6)}", rng.choice(WORDS), (rng.choice(WORDS),))
    gcat, item = GCat(server.http, admin), f"/gcat/items/{entry.name}"
    review = {"username": user.name, "password": user.token, "vendor": "Acme", "version": "1.0-1"}

    def create():
        rng.choice(CLIENTS)(server.http, user).create(f"n{rng.randrange(10**6)}", facts)
        entries.append(newest(server))

    def change_account():
        with server.catalog.writing(OPERATOR) as caller:
            account = accounts.named(caller, rng.choice(users[1:]).name)
            accounts.set_role(caller, account, rng.choice(list(Role)))

    share = {"username": user.name, "permission": rng.choice(["READ", "NONE"])}
    rng.choice(
        [
            *(create, create, change_account),
            lambda: rng.choice([AppDB, GCat])(server.http, admin).update(entry, facts),
            lambda: gcat.send("PATCH", item, json={"private": rng.random() < 0.5}),
            lambda: gcat.send("PATCH", item, json={"state": rng.choice(["active", "deleted"])}),
            lambda: gcat.send("PATCH", item, json={"groups": [{"name": "polar"}]}),
            lambda: gcat.send("PATCH", "/gcat/groups/polar", json={"title": word}),
            lambda: gcat.send("PATCH", "/gcat/organizations/default", json={"title": word}),
            lambda: gcat.send(
                "PUT", f"/gcat/users/{user.name}", json={"name": user.name, "fullname": word}
            ),
            lambda: gcat.send("POST", f"/apps/v2/{entry.app_id}/pems", json=share),
            lambda: server.http.post(
                "/aps/review/upload/", data=review | {"name": "Shop", "rating": rng.randint(1, 5)}
            ),
            lambda: entry is not entries[0] and gcat.send("PURGE", item),
        ]
    )()


@pytest.mark.parametrize("seed", range(2))
def test_cached_replies_equal_uncached_ones_over_random_writes_and_callers(serve, seed):
    rng, writer = random.Random(seed), serve(public_url="http://catalog.example")
    cached, uncached = serve(**writer.settings), serve(**writer.settings, cache_mb=0)
    users = [writer.user("root", "admin"), writer.user("ann", "editor")]
    users.append(writer.user("bob", "editor", org="other"))
    GCat(writer.http, users[0]).send("POST", "/gcat/groups", json={"name": "polar"})
    entries = [publish(writer, Aps, users[1], "shop", Facts("Shop"))]
    entries += [publish(writer, GCat, users[1], word, Facts(word, tags=(word,))) for word in WORDS]
    answers = {}
    for _ in range(40):
        random_write(writer, rng, users, entries)
        for dialect, pattern in READS:
            entry, user = rng.choice(entries[:3]), rng.choice([*users, None])
            keys = {"name": entry.name, "number": entry.number, "app_id": entry.app_id}
            url = pattern.format(word=rng.choice(WORDS[:2]), **keys)
            answer = read(dialect, uncached.http, user, url)
            for _ in range(2):  # the second time, the whole reply is kept for the next round
                assert answer == read(dialect, cached.http, user, url), (url, user and user.name)
            answers.setdefault(pattern, set()).add(answer)
    assert min(map(len, answers.values())) > 1  # every read met some change


def test_a_new_name_shows_in_every_entry_that_names_it(server, serve, admin):
    other, gcat = serve(**server.settings), GCat(server.http, admin)
    gcat.send("POST", "/gcat/groups", json={"name": "polar"})
    gcat.create("ice", Facts("Ice"), groups=[{"name": "polar"}])
    entry = newest(server)

    def shown():
        clients = [GCat(other.http, admin), AppDB(other.http)] * 3
        return "".join(client.get(entry).text for client in clients)

    for method, url, change in (
        ("PATCH", "groups/polar", {"title": "Tundra"}),
        ("PATCH", "organizations/default", {"title": "Institute"}),
        ("PUT", "users/root", {"fullname": "Renamed", "name": "root"}),
    ):
        new = next(iter(change.values()))
        assert new not in shown()
        gcat.send(method, f"/gcat/{url}", json=change).raise_for_status()
        assert new in shown()


def test_a_token_revoked_elsewhere_fails_at_once(server, editor):
    assert {GCat(server.http, editor).send("GET", "/gcat/items").text for _ in range(3)} == {"[]"}
    with server.catalog.writing(OPERATOR) as caller:
        tokens.revoke(caller, *tokens.of(caller, accounts.named(caller, "erin")))
    assert GCat(server.http, editor).send("GET", "/gcat/items").status_code == 401


@pytest.fixture
def repeated(monkeypatch):
    """Gains an item whenever a kept reply is sent."""
    sent, send_bytes = [], pipeline.send_bytes
    monkeypatch.setattr(pipeline, "send_bytes", lambda *a: sent.append(1) or send_bytes(*a))
    return sent


def test_a_kept_page_outlives_only_the_writes_that_leave_it_as_it_is(server, editor, repeated):
    for letter in "bcdef":
        publish(server, GCat, editor, letter * 2, Facts(letter * 2))
    gcat = GCat(server.http, editor)

    def page(offset):
        url = f"/rest/1.0/applications?orderby=name&pagelength=2&pageoffset={offset}"
        text = server.http.get(url).text
        return re.findall(r' count="(\d+)"', text)[0], *re.findall(r"application:name>(\w+)<", text)

    def second_page_after(name, **change):
        assert page(2) == page(2)
        gcat.send("PATCH", f"/gcat/items/{name}", json=change).raise_for_status()
        page(0)  # brings the list up to date
        repeated.clear()
        return page(2), bool(repeated)

    assert second_page_after("bb", title="ba") == (("5", "dd", "ee"), True)
    assert second_page_after("dd", title="da") == (("5", "da", "ee"), False)
    assert second_page_after("ff", title="aa") == (("5", "cc", "da"), False)
    assert second_page_after("ee", private=True) == (("4", "cc", "da"), False)


def test_a_kept_reply_is_repeated_only_while_time_cannot_change_it(
    server, editor, repeated, monkeypatch
):
    publish(server, GCat, editor, "ice", Facts("Ice"))
    brief = GCat(server.http, server.user("brief", expires=now() + timedelta(hours=1)))

    def repeats(ask):
        repeated.clear()
        assert {ask().status_code for _ in range(4)} == {200}
        return len(repeated)

    named = GCat(server.http, server.user("named", netfilters=("localhost",)))
    recent = {"fq": "metadata_modified:[NOW-1HOUR TO *]"}
    assert repeats(lambda: brief.send("GET", "/gcat/items")) == 2
    assert repeats(lambda: brief.send("GET", "/gcat/items", params=recent)) == 0
    assert repeats(lambda: named.send("GET", "/gcat/items")) == 0
    assert repeats(lambda: server.http.get("/clients/v2", auth=("erin", editor.password))) == 0

    later = now() + timedelta(hours=2)
    monkeypatch.setattr(tokens, "now", lambda: later)
    monkeypatch.setattr(cache, "time", SimpleNamespace(time=later.timestamp))
    assert brief.send("GET", "/gcat/items").status_code == 401


# Statements on a server that has just started, besides reading the revision. A repeat runs none.
HOT = {
    (AppDB, "/rest/1.0/applications/{number}"): 8,
    (AppDB, "/rest/1.0/applications?pagelength=20"): 9,
    (AppDB, "/rest/1.0/applications?pagelength=20&flt=sea"): 13,
    (GCat, "/gcat/items/{name}"): 8,
    (GCat, "/gcat/items?limit=20&all_fields=true"): 12,
    (GCat, "/gcat/items?limit=20&q=sea"): 18,
    (Aps, "/aps/all.atom?pageSize=20"): 11,
    (Aps, "/aps/all.atom?pageSize=20&package_type=record"): 11,
    (Agave, "/apps/v2/{name}"): 7,
    (Agave, "/apps/v2?limit=20"): 8,
    (Agave, "/apps/v2?limit=20&label.like=*sea*"): 9,
}


def test_the_hot_routes_run_a_fixed_number_of_statements(serve, monkeypatch):
    first = serve()
    user = first.user("erin", "editor")
    for number in range(40):
        publish(first, GCat, user, f"sea{number}", Facts(f"Sea {number}"))
        publish(first, Aps, user, f"shop{number}", Facts(f"Shop {number}"))
    monkeypatch.setattr(pipeline, "SECONDS_ON_LOOP", 60)  # a second try would count twice
    with first.catalog.reading(OPERATOR) as caller:
        connection = type(caller.store.connection)
    statements = []

    def counting(run):
        def counted(self, statement, *parameters):
            if logs.request_id.get() and not re.search("^BEGIN|^ROLLBACK|FROM catalog", statement):
                statements.append(statement)
            return run(self, statement, *parameters)

        return counted

    for method in ("rows", "stream"):
        monkeypatch.setattr(connection, method, counting(getattr(connection, method)))
    counts = {}
    for dialect, pattern in HOT:
        http, url = serve(**first.settings).http, pattern.format(name="sea0", number=1_000_000)
        for repeat in (False, True):
            statements.clear()
            assert read(dialect, http, user, url)[0] == 200
            counts.setdefault((dialect, pattern), len(statements))
            assert not (repeat and statements), (url, statements)
    assert counts == HOT
