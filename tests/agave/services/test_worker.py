"""Retries, leases and restarts."""

from datetime import timedelta

from polycat.core.errors import Unavailable
from polycat.core.model.notifications import Delivery, Policy, Strategy
from polycat.core.model.record import now
from polycat.core.services import deliveries
from tests.agave.services.support import (
    DATA,
    add_item,
    delete,
    drain,
    hasten,
    owed,
    subscribe,
    update,
)
from tests.agave.support import Agave, result
from tests.support.server import wait_until


def watched(user, url, **more):
    """A notification's path, and a function that changes its subject."""
    item = add_item(user)

    def change(*values):
        for value in values:
            update(user, f"{DATA}/{item['uuid']}", item | {"value": value})

    return subscribe(user, item["uuid"], url, **more), change


def values(receiver):
    return [hit.body["metadata"]["value"] for hit in receiver.hits]


def test_the_pauses_of_each_strategy():
    def pauses(strategy, **policy):
        waits = (Policy(strategy=strategy, **policy).pause(tries) for tries in range(1, 1441))
        return [wait.total_seconds() for wait in waits if wait is not None]

    assert pauses(Strategy.NONE) == pauses(Strategy.IMMEDIATE, limit=0) == []
    assert pauses(Strategy.IMMEDIATE) == [0] * 4
    assert pauses(Strategy.DELAYED, limit=4, delay=60, rate=7) == [60, 7, 7]
    growing = pauses(Strategy.EXPONENTIAL, limit=1440)
    assert (growing[:3], growing[-1]) == ([5, 10, 20], 3600)


def test_unless_persistent_the_first_success_is_the_last(server, owner, receiver):
    path, change = watched(owner, receiver.url, persistent=False)
    receiver.statuses = [500, 302, 204]
    receiver.gate.clear()
    change(1, 2)
    receiver.gate.set()
    drain(server)
    change(3)
    assert (owner.get(path)["status"], owner.get(path)["attempts"]) == ("COMPLETE", 3)
    assert update(owner, path, {})["status"] == "ACTIVE"
    change(4)
    drain(server)
    assert values(receiver) == [1, 1, 1, 4]
    assert len({hit.headers["x-agave-delivery"] for hit in receiver.hits}) == 2


def test_failures_are_kept_up_to_a_bound(server, owner, receiver, monkeypatch):
    monkeypatch.setattr(deliveries, "MOST_FAILURES", 2)
    policy = {"retryLimit": 2, "saveOnFailure": True}
    path, change = watched(owner, receiver.url + "/${EVENT}", policy=policy)
    receiver.status = 503
    change(1, 2, 3)
    drain(server)
    assert values(receiver) == [1, 1, 2, 2, 3, 3]
    assert (owner.get(path)["status"], owner.get(path)["success"]) == ("FAILED", False)
    kept = owner.get(f"{path}/attempts")
    assert [a["id"] for a in kept] == [receiver.hits[n].headers["x-agave-delivery"] for n in (4, 2)]
    assert kept[0]["response"] == {"code": 503, "message": "Service Unavailable"}
    assert kept[0]["url"] == f"{receiver.url}/UPDATED"
    receiver.status = 200
    change(4)
    drain(server)
    assert owner.get(path)["status"] == "ACTIVE"
    delete(owner, f"{path}/attempts")
    assert owner.get(f"{path}/attempts") == []


def test_a_name_that_is_unknown_or_private_fails_its_attempt(serve, names, receiver):
    server, names["inner.test"] = serve(), ["127.0.0.1"]
    user = Agave(server.http, server.user("gus"))
    for host, cause in [("unknown.test", "does not resolve"), ("inner.test", "private")]:
        policy = {"retryStrategy": "NONE", "saveOnFailure": True}
        path, change = watched(user, f"http://{host}:{receiver.port}/", policy=policy)
        change(1)
        drain(server)
        (attempt,) = user.get(f"{path}/attempts")
        assert attempt["response"]["code"] is None
        assert cause in attempt["response"]["message"]
    assert receiver.connections == 0


def test_later_events_wait_behind_a_retry_up_to_a_bound(server, owner, receiver, monkeypatch):
    monkeypatch.setattr(deliveries, "MOST_WAITING", 2)
    path, change = watched(
        owner, receiver.url, policy={"retryStrategy": "DELAYED", "retryDelay": 900}
    )
    receiver.statuses = [500]
    receiver.gate.clear()
    change(1, 2, 3, 4)
    receiver.gate.set()
    wait_until(lambda: owner.get(path)["attempts"], "the first try")
    assert owed(server)[0].due > now() + timedelta(seconds=800)
    hasten(server, Delivery, "due")
    drain(server)
    assert values(receiver) == [1, 1, 3, 4]


def test_the_line_goes_on_after_a_last_try_that_shortens_it(server, owner, receiver, monkeypatch):
    monkeypatch.setattr(deliveries, "MOST_WAITING", 1)
    _, change = watched(owner, receiver.url, policy={"retryStrategy": "NONE"})
    receiver.statuses = [500]
    receiver.gate.clear()
    change(1, 2, 3)
    receiver.gate.set()
    drain(server)
    assert values(receiver) == [1, 3]


def test_a_trial_leaves_the_notification_active(server, owner, receiver):
    path, _ = watched(owner, receiver.url, persistent=False)
    attempt = result(owner.send("POST", f"{path}/attempts", data={"foo": "bar"}))
    drain(server)
    assert [hit.headers["x-agave-delivery"] for hit in receiver.hits] == [attempt["id"]]
    assert (owner.get(path)["status"], owner.get(path)["success"]) == ("ACTIVE", True)


def test_a_slow_receiver_holds_up_no_other_and_deleting_cancels(server, owner, receiver):
    receiver.gate.clear()
    paths = []
    for _ in range(3):
        path, change = watched(owner, receiver.url)
        change(1, 2)
        paths.append(path)
    receiver.wait(3)
    assert all(delivery.tries <= 1 for delivery in owed(server))
    for path in paths:
        delete(owner, path)
    assert (owed(server), values(receiver)) == ([], [1, 1, 1])


def test_two_nodes_send_each_delivery_once(server, serve, owner, receiver):
    serve(**server.settings)
    changes = [watched(owner, f"{receiver.url}/{lane}")[1] for lane in range(4)]
    for value in range(8):
        for change in changes:
            change(value)
    drain(server)
    for lane in range(4):
        sent = [hit.body["metadata"]["value"] for hit in receiver.hits if hit.path == f"/{lane}"]
        assert sent == list(range(8))


def test_a_delivery_outlives_a_killed_server(serve, serve_process, receiver):
    doomed = serve_process(outbound_allow="127.0.0.1")
    _, change = watched(Agave(doomed.http, doomed.user("kim")), receiver.url)
    receiver.gate.clear()
    change(1, 2)
    receiver.wait(1)
    doomed.kill()
    receiver.gate.set()
    assert owed(doomed)[0].due > now()  # its lease
    heir = serve(**doomed.settings)
    hasten(heir, Delivery, "due")
    drain(heir)
    assert values(receiver) == [1, 1, 2]


def test_the_worker_only_reads_while_idle_and_outlasts_the_database(
    server, owner, receiver, monkeypatch
):
    _, change = watched(owner, receiver.url)
    database, begun, away = server.app.site.catalog.database, [], []
    begin = database.begin

    def flaky(*, write):
        begun.append(write)
        if away:
            raise Unavailable("The database does not answer.")
        return begin(write=write)

    monkeypatch.setattr(database, "begin", flaky)
    wait_until(lambda: len(begun) >= 2, "two polls")
    assert not any(begun)
    receiver.gate.clear()
    change(1, 2)
    receiver.wait(1)
    away.append(True)
    begun.clear()
    receiver.gate.set()
    wait_until(lambda: True in begun and False in begun, "a failed write and a failed poll")
    away.clear()
    drain(server)
    assert values(receiver) == [1, 2]
