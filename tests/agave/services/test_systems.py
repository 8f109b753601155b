"""Systems: definitions, secrets, roles, actions and search."""

import json

from polycat.core.model.systems import System
from polycat.core.rights import OPERATOR
from tests.agave.services.support import SYSTEMS, act, create, delete, execution, storage, update
from tests.agave.support import error, result
from tests.support.needs import SAMPLES, needs_shared

STORE = f"{SYSTEMS}/store"
SECRETS = {"username", "password", "publicKey", "privateKey", "credential"}


def assert_holds(shown, sent):
    for key in sent.keys() - SECRETS:
        if key == "queues":
            for queue, sent_queue in zip(shown[key], sent[key], strict=True):
                gigabytes = int(sent_queue["maxMemoryPerNode"].removesuffix("GB"))
                assert_holds(queue, sent_queue | {"maxMemoryPerNode": gigabytes})
        elif isinstance(sent[key], dict):
            assert_holds(shown[key], sent[key])
        else:
            assert shown[key] == sent[key], key


@needs_shared
def test_real_systems_come_back_whole_but_for_their_secrets(server, owner):
    paths = sorted(SAMPLES.glob("agave/systems/*.json"))
    assert len(paths) == 4
    for path in paths:
        sent = json.loads(path.read_text())
        shown = create(owner, SYSTEMS, sent)
        assert_holds(shown, sent)
        assert not SECRETS & shown["storage"]["auth"].keys()
        again = update(owner, f"{SYSTEMS}/{sent['id']}", shown)
        dates = {key: shown[key] for key in ("lastModified", "lastUpdated")}
        assert again | dates == shown | {"revision": 2}
    with server.catalog.reading(OPERATOR) as caller:
        assert "PLACEHOLDER" not in repr(list(caller.store.scan(System)))


def test_a_bad_definition_names_its_field_and_stores_nothing(server, owner):
    create(owner, SYSTEMS, storage())
    before = server.revision
    for field, body in [
        ("id", storage() | {"id": None}),
        ("id", storage("a b")),
        ("id", storage("..")),
        ("id", storage("x" * 65)),
        ("name", storage() | {"name": " "}),
        ("type", storage(type="CLOUD")),
        ("type", execution("store")),
        ("status", storage(status="SIDEWAYS")),
        ("storage", storage(storage=None)),
        ("storage", storage(storage=[])),
        ("storage.host", storage(host="")),
        ("storage.port", storage(port=70_000)),
        ("description", storage(description=5)),
        ("login", execution(login=None)),
        ("executionType", execution(executionType="MAGIC")),
        ("scheduler", execution(scheduler=None)),
        ("queues", execution(queues=None)),
        ("queues", execution(queues=[{"name": "a"}, {"name": "a"}])),
        ("queues[0].name", execution(queues=[{}])),
        ("queues[0].maxJobs", execution(queues=[{"name": "a", "maxJobs": "many"}])),
        ("maxMemoryPerNode", execution(queues=[{"name": "a", "maxMemoryPerNode": "lots"}])),
    ]:
        assert field in error(owner.send("POST", SYSTEMS, body), 400), body
    assert "id" in error(owner.send("POST", STORE, storage("another")), 400)
    assert "action" in error(owner.send("PUT", STORE, {"action": "explode"}), 400)
    assert server.revision == before


def test_each_role_gives_its_rights_and_no_more(owner, other, root, visitor):
    create(owner, SYSTEMS, storage())
    assert visitor.status("GET", SYSTEMS) == 401
    assert other.status("POST", SYSTEMS, storage()) == 400
    for role, read, write in [
        ("guest", 200, 403),
        ("USER", 200, 403),
        ("PUBLISHER", 200, 403),
        ("ADMIN", 200, 200),
        ("OWNER", 200, 200),
        ("NONE", 403, 403),
    ]:
        response = owner.send("POST", f"{STORE}/roles", data={"username": "sven", "role": role})
        (granted,) = result(response, 200 if role == "NONE" else 201)
        assert (granted["username"], granted["role"]) == ("sven", role.upper())
        assert other.ids(SYSTEMS) == (["store"] if read == 200 else [])
        for part in ("", "/roles", "/history", "/queues", "/credentials"):
            assert other.status("GET", STORE + part) == read, (role, part)
        assert other.status("POST", STORE, storage()) == write, role
        assert other.status("PUT", STORE, {"action": "enable"}) == write, role
        assert other.status("DELETE", f"{STORE}/roles/root") == write, role
        assert other.status("PUT", STORE, {"action": "publish"}) == 403, role
    assert root.get(STORE)["owner"] == "mona"


def test_roles_are_listed_replaced_and_removed(owner, other):
    create(owner, SYSTEMS, storage())
    create(owner, f"{STORE}/roles/sven", {"role": "USER"})
    roles = [(role["username"], role["role"]) for role in owner.get(f"{STORE}/roles")]
    assert roles == [("mona", "OWNER"), ("sven", "USER")]
    assert set(other.get(f"{STORE}/roles/sven")["_links"]) == {"self", "parent", "profile"}
    assert "role" in error(owner.send("POST", f"{STORE}/roles/sven", {"role": "KING"}), 400)
    assert "owner" in error(owner.send("POST", f"{STORE}/roles/mona", {"role": "USER"}), 400)
    error(owner.send("POST", f"{STORE}/roles/nobody", {"role": "USER"}), 404)
    delete(owner, f"{STORE}/roles/sven")
    error(owner.send("GET", f"{STORE}/roles/sven"), 404)
    create(owner, f"{STORE}/roles/sven", {"role": "ADMIN"})
    delete(other, f"{STORE}/roles")
    assert [event["status"] for event in owner.get(f"{STORE}/history")] == [
        *["ROLES_REVOKE", "ROLES_GRANT"] * 2,
        "CREATED",
    ]


def test_a_system_is_disabled_deleted_cloned_published_and_erased(owner, other, root):
    first = create(owner, SYSTEMS, storage())
    assert create(owner, SYSTEMS, storage(site="here"))["revision"] == 2
    assert act(root, STORE, "PUBLISH")["public"]
    clone = act(other, STORE, "clone", id="copy")
    assert (clone["owner"], clone["site"], clone["public"]) == ("sven", "here", False)
    assert (clone["revision"], clone["uuid"] == first["uuid"]) == (1, False)
    error(other.send("PUT", STORE, {"action": "clone", "id": "copy"}), 400)
    assert not act(owner, STORE, "disable")["available"]
    assert (owner.ids(SYSTEMS), owner.ids(SYSTEMS, available="false")) == ([], ["store"])
    assert owner.ids(SYSTEMS, availableSoon="1") == []
    assert (other.status("GET", STORE), other.ids(SYSTEMS, available="false")) == (404, [])
    act(owner, STORE, "enable")
    assert not act(root, STORE, "unpublish")["public"]
    delete(owner, STORE)
    assert not owner.get(STORE)["available"]
    assert [event["status"] for event in owner.get(f"{STORE}/history")][:4] == [
        *("DELETED", "UPDATED", "ENABLED", "DISABLED")
    ]
    error(owner.send("PUT", STORE, {"action": "erase"}), 403)
    act(root, STORE, "erase")
    assert root.status("GET", STORE) == 404
    assert create(other, SYSTEMS, storage())["revision"] == 1


def test_defaults_are_for_each_user_and_type(owner, other, root):
    for body in (storage(), storage("shared"), storage("newer"), execution()):
        create(owner, SYSTEMS, body)
    error(root.send("PUT", f"{SYSTEMS}/shared", {"action": "setGlobalDefault"}), 400)
    for name in ("newer", "shared"):
        act(root, f"{SYSTEMS}/{name}", "publish")
        assert act(root, f"{SYSTEMS}/{name}", "setGlobalDefault")["globalDefault"]
    assert owner.ids(SYSTEMS, globalDefault="true") == ["shared"]
    assert owner.get(f"{SYSTEMS}/shared")["default"]
    for name in ("newer", "store", "cluster"):
        assert act(owner, f"{SYSTEMS}/{name}", "setDefault")["default"]
    assert set(owner.ids(SYSTEMS, default="True")) == {"store", "cluster"}
    assert not owner.get(f"{SYSTEMS}/shared")["default"]
    assert [s["id"] for s in other.get(SYSTEMS) if s["default"]] == ["shared"]
    assert not act(owner, STORE, "unsetDefault")["default"]
    act(root, f"{SYSTEMS}/cluster", "erase")
    assert owner.ids(SYSTEMS, default="true") == ["shared"]
    act(root, f"{SYSTEMS}/shared", "unsetGlobalDefault")
    assert owner.ids(SYSTEMS, default="true") == []


def test_search(owner):
    secret = {"host": "a", "protocol": "irods", "auth": {"type": "password", "password": "hush"}}
    create(owner, SYSTEMS, storage(storage=secret, status="down"))
    create(owner, SYSTEMS, execution(maxSystemJobs=50))
    for term, found in {
        "": ["cluster", "store"],
        "type=storage": ["store"],
        "status.neq=UP": ["store"],
        "name.like=clu*": ["cluster"],
        "id.in=store,other": ["store"],
        "storage.protocol=IRODS": ["store"],
        "storage.auth.type=PASSWORD": ["store"],
        "storage.auth.password=wrong": ["cluster", "store"],
        "login.port=22": ["cluster"],
        "queues.maxUserJobs.gt=3": ["cluster"],
        "queues.maxUserJobs.gt=4": [],
        "queues.maxMemoryPerNode=2048": ["cluster"],
        "maxSystemJobs.lte=50&owner=mona": ["cluster"],
        "public=true": [],
        "lastModified.after=2020-01-01&offset=1": ["store"],
    }.items():
        assert owner.ids(f"{SYSTEMS}/?{term}") == found, term
    assert set(owner.get(SYSTEMS)[0]) == {
        *("id", "name", "type", "description", "status", "public", "default", "lastUpdated"),
        "_links",
    }
    assert [queue["name"] for queue in owner.get(f"{SYSTEMS}/cluster/queues")] == ["normal"]
