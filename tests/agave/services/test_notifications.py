"""Subscribing, and what each event delivers to whom."""

import pytest

from polycat.core import entries
from polycat.core.identity import accounts
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry, Origin
from polycat.core.rights import OPERATOR
from polycat.core.services import notifications
from tests.agave.services.support import (
    DATA,
    JOB,
    NOTIFICATIONS,
    SYSTEMS,
    act,
    add_item,
    create,
    delete,
    drain,
    owed,
    storage,
    subscribe,
    update,
)
from tests.agave.support import APPS, Agave, add_dataset, error, result

APP = f"{APPS}/wc-1.0"
STORE = f"{SYSTEMS}/store"


def test_a_notification_is_its_owners_to_read_change_and_delete(owner, other, root):
    uuid = owner.add()["uuid"]
    form = {"associatedUuid": uuid, "event": "updated", "url": "ann@example.org"}
    made = result(owner.send("POST", NOTIFICATIONS, data=form), 201)
    path = f"{NOTIFICATIONS}/{made['id']}"
    assert made["policy"] == {
        "retryStrategy": "IMMEDIATE",
        "retryLimit": 5,
        "retryRate": 5,
        "retryDelay": 0,
        "saveOnFailure": False,
    }
    assert (made["event"], made["status"], made["persistent"]) == ("UPDATED", "ACTIVE", False)
    assert set(made["_links"]) == {"self", "attempts", "owner", "app"}
    assert owner.get(NOTIFICATIONS, associatedUuid=uuid, status="ACTIVE") == [made]
    assert owner.get(NOTIFICATIONS, event="DELETED") == root.get(NOTIFICATIONS) == []
    for method in ("GET", "POST", "DELETE"):
        assert other.status(method, path, {}) == other.status(method, f"{path}/attempts") == 403
    changed = update(root, path, {"policy": {"retryLimit": 0}})
    assert (changed["owner"], changed["policy"]["retryLimit"]) == ("mona", 0)
    assert "e-mail" in error(owner.send("POST", f"{path}/attempts"), 400)
    delete(owner, APP)
    assert "app" not in update(owner, path, owner.get(path))["_links"]
    delete(owner, path)
    assert owner.status("GET", path) == 404


def test_a_bad_notification_is_refused(server, owner, other, monkeypatch):
    good = {"associatedUuid": owner.add()["uuid"], "event": "*", "url": "https://hooks.test/"}
    before = server.revision
    for field, change in [
        ("url", {"url": None}),
        ("url", {"url": "gopher://hooks.test/"}),
        ("url", {"url": "http://${APP_ID}.test/"}),
        ("private", {"url": "http://127.0.0.2/"}),
        ("event", {"event": ""}),
        ("event", {"event": "a b"}),
        ("associatedUuid", {"associatedUuid": "12"}),
        ("associatedUuid", {"associatedUuid": JOB}),
        ("persistent", {"persistent": "maybe"}),
        ("policy.retryStrategy", {"policy": {"retryStrategy": "OFTEN"}}),
        ("policy.retryLimit", {"policy": {"retryLimit": 1441}}),
        ("policy.retryRate", {"policy": {"retryRate": -1}}),
        ("policy.retryDelay", {"policy": {"retryDelay": 86401}}),
    ]:
        assert field in error(owner.send("POST", NOTIFICATIONS, good | change), 400), change
    error(other.send("POST", NOTIFICATIONS, good), 403)
    error(owner.send("POST", NOTIFICATIONS, good | {"associatedUuid": "*"}), 403)
    assert server.revision == before
    own = subscribe(other, add_item(other)["uuid"], good["url"])
    error(other.send("POST", own, good), 403)
    monkeypatch.setattr(notifications, "MOST_PER_SUBJECT", 2)
    assert [owner.status("POST", NOTIFICATIONS, good) for _ in range(3)] == [201, 201, 400]


def test_an_apps_events_arrive_in_order_with_its_shape(server, owner, root, stranger, receiver):
    app = owner.add()
    path = subscribe(owner, app["uuid"], receiver.url + "/${EVENT}?${APP_ID}&${OWNER}&${UUID}")
    changed = owner.add(label="New")
    owner.share("wc-1.0", stranger, "READ")
    delete(owner, f"{APP}/pems/sven")
    owner.act("wc-1.0", "disable")
    owner.act("wc-1.0", "enable")
    root.act("wc-1.0", "publish", 202)
    root.act("wc-1.0", "publish", 202)
    owner.act("wc-1.0", "clone", 202, name="other", version="1.0")
    delete(owner, APP)
    drain(server)
    events = "UPDATED PERMISSION_GRANT PERMISSION_REVOKE DISABLED RESTORED PUBLISHED REPUBLISHED"
    assert receiver.paths == [
        f"/{event}?wc-1.0&mona&{app['uuid']}" for event in f"{events} CLONED DELETED".split()
    ]
    first, notification = receiver.hits[0], owner.get(path)
    assert first.body == {"event": "UPDATED", "app": changed}
    assert first.headers["content-type"] == "application/json"
    assert first.headers["x-agave-notification"] == notification["id"]
    assert len({hit.headers["x-agave-delivery"] for hit in receiver.hits}) == 9
    outcome = [notification[key] for key in ("attempts", "responseCode", "success", "status")]
    assert outcome == [9, 200, True, "ACTIVE"]


def test_systems_and_metadata_fill_their_templates(server, owner, stranger, receiver):
    system, item = create(owner, SYSTEMS, storage()), add_item(owner)
    subscribe(owner, system["uuid"], receiver.url + "/${SYSTEM_ID}/${STATUS}/${EVENT}")
    update(owner, STORE, storage(status="DOWN"))
    create(owner, f"{STORE}/roles/sven", {"role": "USER"})
    act(owner, STORE, "disable")
    enabled = act(owner, STORE, "enable")
    drain(server)
    subscribe(owner, item["uuid"], receiver.url + "/?n=${METADATA_NAME}", "UPDATED")
    renamed = update(owner, f"{DATA}/{item['uuid']}", item | {"name": "a&b/é ${UUID}"})
    delete(owner, f"{DATA}/{item['uuid']}")
    drain(server)
    assert receiver.paths == [
        *(f"/store/DOWN/{event}" for event in ("UPDATED", "ROLES_GRANT", "DISABLED", "ENABLED")),
        "/?n=a%26b%2F%C3%A9%20%24%7BUUID%7D",
    ]
    assert (receiver.hits[3].body["system"], receiver.hits[4].body["metadata"]) == (
        enabled,
        renamed,
    )


def test_a_name_cannot_change_a_webhooks_path(server, owner, receiver):
    item = add_item(owner, name="..")
    subscribe(owner, item["uuid"], receiver.url + "/hooks/${METADATA_NAME}/new")
    delete(owner, f"{DATA}/{item['uuid']}")
    assert receiver.wait(1)[0].path == "/hooks/%2E%2E/new"


def test_a_change_through_another_dialect_fires(server, http, editor, other, receiver):
    entry = add_dataset(server, editor, name="sea-ice", title="Sea ice")
    subscribe(other, entry.typed_uuid, receiver.url + "/${EVENT}")
    item = "/gcat/items/sea-ice"
    http.patch(item, json={"notes": "Thin"}, headers=editor.bearer).raise_for_status()
    http.delete(item, headers=editor.bearer).raise_for_status()
    drain(server)
    assert receiver.paths == ["/UPDATED", "/DELETED"]
    assert receiver.hits[0].body["app"]["longDescription"] == "Thin"


def test_a_write_that_fails_owes_nothing(server, root, receiver):
    subscribe(root, "*", receiver.url)

    def fail():
        with server.catalog.writing(OPERATOR) as caller:
            entries.create(caller, Entry(origin=Origin.DATASET, name="never"))
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        fail()
    assert (owed(server), receiver.hits) == ([], [])


def test_whoever_may_no_longer_read_a_subject_hears_nothing(server, owner, other, receiver):
    for purge in (False, True):
        item = add_item(owner, "first")
        path, sent = f"{DATA}/{item['uuid']}", len(receiver.hits)
        create(owner, f"{path}/pems/sven", {"permission": "READ"})
        subscribe(other, item["uuid"], receiver.url)
        receiver.gate.clear()
        update(owner, path, item | {"value": "shared"})
        receiver.wait(sent + 1)
        update(owner, path, item | {"value": "waits in line"})
        delete(owner, f"{path}/pems/sven")
        update(owner, path, item | {"value": "secret"})
        if purge:
            delete(owner, path)
        receiver.gate.set()
        drain(server)
    assert [hit.body["metadata"]["value"] for hit in receiver.hits] == ["shared"] * 2


def test_a_reader_hears_of_a_disabling_but_of_nothing_after_it(server, owner, other, receiver):
    system = create(owner, SYSTEMS, storage())
    create(owner, f"{STORE}/roles/sven", {"role": "GUEST"})
    subscribe(other, system["uuid"], receiver.url + "/${EVENT}")
    act(owner, STORE, "disable")
    update(owner, STORE, storage(site="unseen"))
    drain(server)
    assert receiver.paths == ["/DISABLED"]


def test_every_subject_is_for_admins_while_they_are_admins(server, http, owner, receiver):
    subscribe(Agave(http, server.user("ada", "admin")), "*", receiver.url, "CREATED")
    owner.add()
    create(owner, SYSTEMS, storage())
    add_item(owner)
    drain(server)
    with server.catalog.writing(OPERATOR) as caller:
        accounts.set_role(caller, accounts.named(caller, "ada"), Role.USER)
        entries.create(caller, Entry(origin=Origin.DATASET, name="open"))
    drain(server)
    assert [list(hit.body)[1] for hit in receiver.hits] == ["app", "system", "metadata"]


def test_a_bulk_write_asks_once_whether_anyone_listens(server, monkeypatch):
    with server.catalog.writing(OPERATOR) as caller:
        asked, find = [], caller.transaction.find
        monkeypatch.setattr(caller.transaction, "find", lambda *a: asked.append(a) or find(*a))
        for number in range(20):
            entries.create(caller, Entry(origin=Origin.DATASET, name=f"set-{number}"))
    assert [kind.kind.name for kind, *_ in asked].count("notification") == 1
