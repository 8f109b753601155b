"""Importing systems, metadata and schemas, and the demo."""

import json

from polycat.gateway import demo
from tests.agave.services.support import (
    DATA,
    SCHEMAS,
    SYSTEMS,
    act,
    add_item,
    create,
    delete,
    drain,
    execution,
    storage,
    subscribe,
)
from tests.agave.support import Agave
from tests.support.needs import SAMPLES, needs_shared
from tests.support.server import User


def without_links(shapes):
    return [{key: value for key, value in shape.items() if key != "_links"} for shape in shapes]


@needs_shared
def test_real_documents_stay_private_and_a_second_run_changes_nothing(server, owner, other, root):
    folders = [SAMPLES / "agave" / name for name in ("systems", "metadata")]
    server.cli("import", *folders, "--owner", "mona")
    assert (len(owner.get(SYSTEMS)), len(root.get(DATA))) == (4, 4)
    assert other.get(SYSTEMS) == other.get(DATA) == []
    project = root.get(f"{DATA}/8511125064311852570-242ac11e-0001-012")
    assert (project["owner"], project["created"]) == ("ds_admin", "2016-10-30T20:57:58Z")
    before = server.revision
    server.cli("import", *folders, "--owner", "mona")
    assert server.revision == before


def test_saved_replies_keep_their_ids_but_give_no_account_a_right(serve, owner, tmp_path):
    system = create(owner, SYSTEMS, execution())
    schema = create(owner, SCHEMAS, {"type": "integer"})
    item = add_item(owner, schemaId=schema["uuid"], associationIds=[system["uuid"]])
    saved = tmp_path / "saved.json"
    saved.write_text(json.dumps({"status": "success", "result": [system, schema, item]}))
    target = serve()
    admin, namesake = (Agave(target.http, target.user(*u)) for u in [("ada", "admin"), ("mona",)])
    target.cli("import", saved)
    for path, shape in [(SYSTEMS, system), (SCHEMAS, schema), (DATA, item)]:
        assert without_links(admin.get(path, filter="*")) == without_links([shape])
        assert namesake.get(path) == []


def test_a_second_run_notifies_but_never_widens_or_revives(server, root, receiver, tmp_path):
    saved = tmp_path / "systems.json"
    create(root, SYSTEMS, storage("taken"))
    saved.write_text(json.dumps([storage(public=True), storage("taken", site="theirs")]))
    assert "taken by another system" in "".join(
        (done := server.cli("import", saved, check=False)).stdout + done.stderr
    )
    system = act(root, f"{SYSTEMS}/store", "unpublish")
    delete(root, f"{SYSTEMS}/store")
    subscribe(root, system["uuid"], receiver.url + "/${EVENT}")
    saved.write_text(json.dumps(storage(public=True, site="moved")))
    server.cli("import", saved)
    drain(server)
    now = root.get(f"{SYSTEMS}/store")
    assert (now["site"], now["public"], now["available"]) == ("moved", False, False)
    assert receiver.paths == ["/UPDATED"]


def test_the_demo_has_systems_and_metadata_that_fit_their_schema(server):
    user = Agave(server.http, User("demo", demo.fill(server.catalog).token, None))
    assert set(user.ids(SYSTEMS, public="true")) == {"hpc.example.org", "data.example.org"}
    items = user.get(DATA)
    assert len(items) == 3
    for item in items:
        assert user.get(item["_links"]["associationIds"][0]["href"])["public"]
        create(user, DATA, item)
