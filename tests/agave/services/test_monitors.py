"""Monitors and their checks."""

from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta

from polycat.core.model.monitors import Monitor
from polycat.core.services import monitors
from tests.agave.services.support import (
    MONITORS,
    SYSTEMS,
    act,
    create,
    delete,
    drain,
    execution,
    hasten,
    storage,
    subscribe,
    update,
)
from tests.agave.support import Agave, error, result
from tests.support.server import wait_until

STORE = f"{SYSTEMS}/store"


def local(port):
    return {"host": "127.0.0.1", "port": port}


def watch(user, target="store", **more):
    return f"{MONITORS}/{create(user, MONITORS, {'target': target, **more})['id']}"


def check(user, path):
    return result(user.send("POST", f"{path}/checks", data={"foo": "bar"}))


def test_a_monitors_life(owner, other, root):
    create(owner, SYSTEMS, storage())
    made = result(owner.send("POST", MONITORS, data={"target": "store"}), 201)
    path = f"{MONITORS}/{made['id']}"
    assert (made["frequency"], made["active"], made["updateSystemStatus"]) == (720, True, False)
    assert (made["lastCheck"], made["lastSuccess"]) == ({}, None)
    wait = datetime.fromisoformat(made["nextUpdate"]) - datetime.fromisoformat(made["created"])
    assert abs(wait - timedelta(minutes=720)) < timedelta(minutes=1)
    assert set(made["_links"]) == {"self", "checks", "notifications", "owner", "system"}
    assert owner.get(f"/monitor/v2/{made['id']}") == root.get(path) == made
    assert owner.get(MONITORS, target="store", active="True") == [made]
    assert owner.get(MONITORS, active="false") == root.get(MONITORS) == []
    for method in ("GET", "POST", "PUT", "DELETE"):
        assert other.status(method, path, {"action": "disable"}) == 403
    assert other.status("POST", f"{path}/checks") == other.status("GET", f"{path}/checks") == 403
    assert update(owner, path, made | {"frequency": 5})["nextUpdate"] < made["nextUpdate"]
    assert act(owner, path, "disable")["nextUpdate"] is None
    assert act(owner, path, "enable")["nextUpdate"]
    delete(owner, path)
    assert owner.status("GET", path) == 404
    path = watch(owner)
    act(root, STORE, "erase")
    assert owner.status("GET", path) == 404


def test_monitoring_needs_a_role_on_the_target(owner, other, monkeypatch):
    create(owner, SYSTEMS, storage())
    for field, body in [
        ("target", {}),
        ("target", {"target": "unknown"}),
        ("frequency", {"target": "store", "frequency": 0}),
        ("frequency", {"target": "store", "frequency": 10**12}),
        ("active", {"target": "store", "active": "maybe"}),
    ]:
        assert field in error(owner.send("POST", MONITORS, body), 400)
    for role, plain, updating in [
        ("NONE", 403, 403),
        ("GUEST", 403, 403),
        ("USER", 201, 403),
        ("ADMIN", 201, 201),
    ]:
        owner.send("POST", f"{STORE}/roles/sven", {"role": role})
        assert other.status("POST", MONITORS, {"target": "store"}) == plain, role
        body = {"target": "store", "updateSystemStatus": True}
        assert other.status("POST", MONITORS, body) == updating, role
    path = f"{MONITORS}/{other.ids(MONITORS)[0]}"
    create(owner, f"{STORE}/roles/sven", {"role": "USER"})
    assert "resolve" in check(other, path)["message"]
    assert owner.get(STORE)["status"] == "UP"
    delete(owner, f"{STORE}/roles/sven")
    error(other.send("POST", f"{path}/checks"), 403)
    assert not act(other, path, "disable")["active"]
    monkeypatch.setattr(monitors, "MOST_PER_SYSTEM", 1)
    assert [owner.status("POST", MONITORS, {"target": "store"}) for _ in range(2)] == [201, 400]


def test_checks_are_recorded_set_the_status_and_notify(server, owner, receiver, closed_port):
    up, down = local(receiver.port), local(closed_port)
    create(owner, SYSTEMS, execution(storage=up, login=up))
    path = watch(owner, "cluster", updateSystemStatus=True)
    template = receiver.url + "/${EVENT}/${TARGET}/${LAST_RESULT}"
    subscribe(owner, owner.get(path)["id"], template)
    for storage_end, login_end, shown, status in [
        (up, up, ("LOGIN", "PASSED"), "UP"),
        (down, up, ("STORAGE", "FAILED"), "DOWN"),
        (up, down, ("LOGIN", "FAILED"), "DOWN"),
    ]:
        create(owner, SYSTEMS, execution(storage=storage_end, login=login_end, status="UNKNOWN"))
        found = check(owner, path)
        assert (found["type"], found["result"]) == shown
        assert owner.get(found["_links"]["self"]["href"]) == found
        assert owner.get(path)["lastCheck"] | {"_links": found["_links"]} == found
        assert owner.get(f"{SYSTEMS}/cluster")["status"] == status
    assert owner.get(path)["lastSuccess"]
    today = found["created"][:10]
    for query, count in {
        "": 6,
        "result=failed": 2,
        "result=PASSED&type=LOGIN": 2,
        f"startDate=2020-01-01&endDate={today}": 6,
        "startDate=2999-01-01": 0,
        "endDate=2020-01-01": 0,
    }.items():
        assert len(owner.get(f"{path}/checks?{query}")) == count, query
    error(owner.send("GET", f"{watch(owner, 'cluster')}/checks/{found['id']}"), 404)
    drain(server)
    passed, failed = "/CHECK_PASSED/cluster/PASSED", "/CHECK_FAILED/cluster/FAILED"
    worse, better = "/RESULT_CHANGE/cluster/FAILED", "/RESULT_CHANGE/cluster/PASSED"
    assert receiver.paths == [passed, passed, failed, worse, passed, passed, better, failed, worse]
    body = receiver.hits[-1].body
    assert (body["monitorcheck"], body["monitor"]["target"]) == (found, "cluster")
    assert body["system"]["status"] == "DOWN"


def test_a_check_obeys_the_guard_and_needs_a_port(serve, receiver):
    server = serve()
    user = Agave(server.http, server.user("gus"))
    for name, endpoint, outcome, cause in [
        ("inner", local(receiver.port), "FAILED", "private"),
        ("url", {"host": "https://127.0.0.1/", "port": receiver.port}, "FAILED", "private"),
        ("vague", {"host": "a.test"}, "UNKNOWN", "no port"),
    ]:
        create(user, SYSTEMS, storage(name, storage=endpoint))
        found = check(user, watch(user, name))
        assert (found["result"], cause in found["message"]) == (outcome, True)
    assert receiver.connections == 0


def test_a_due_round_runs_once_on_two_nodes(server, serve, owner, receiver):
    serve(**server.settings)
    for name in ("store", "gone"):
        create(owner, SYSTEMS, storage(name, storage=local(receiver.port)))
    path, idle, orphan = watch(owner), watch(owner, active=False), watch(owner, "gone")
    delete(owner, f"{SYSTEMS}/gone")
    hasten(server, Monitor, "next_round")
    last = wait_until(lambda: owner.get(path)["lastCheck"], "the round")
    assert last["result"] == "PASSED"
    assert owner.get(path)["nextUpdate"] > last["created"]
    assert [len(owner.get(f"{p}/checks")) for p in (path, idle, orphan)] == [1, 0, 0]
    assert wait_until(lambda: receiver.connections, "the connection") == 1


def test_only_the_newest_checks_are_kept(owner, monkeypatch):
    monkeypatch.setattr(monitors, "MOST_CHECKS", 3)
    create(owner, SYSTEMS, storage())
    path = watch(owner)
    made = [check(owner, path)["id"] for _ in range(7)]
    assert owner.ids(f"{path}/checks") == made[:3:-1]
    error(owner.send("GET", f"{path}/checks/{made[0]}"), 404)


def test_slow_checks_leave_room_for_other_writes(owner, names, receiver):
    class Slow(list):
        def __iter__(self):
            receiver.gate.wait()
            return super().__iter__()

    names["slow.test"] = Slow(["127.0.0.1"])
    create(owner, SYSTEMS, storage(host="slow.test", port=receiver.port))
    path = watch(owner)
    receiver.gate.clear()
    with ThreadPoolExecutor(9) as pool:
        calls = [pool.submit(owner.status, "POST", f"{path}/checks") for _ in range(9)]
        wait_until(lambda: sum(call.done() for call in calls) >= 5, "the refusals")
        create(owner, SYSTEMS, storage("meanwhile"))
        receiver.gate.set()
    assert sorted(call.result() for call in calls) == [200] * 4 + [429] * 5
