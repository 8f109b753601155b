"""A user's script. `test_agavepy.py` runs it in agavepy's own environment, a step at a time."""

import json
import sys

from agavepy.agave import Agave, load_resource
from requests import HTTPError

STORAGE = {
    "id": "data.example.org",
    "name": "Archive",
    "type": "STORAGE",
    "storage": {
        "host": "data.example.org",
        "port": 22,
        "protocol": "SFTP",
        "auth": {"type": "PASSWORD", "username": "mona", "password": "not for sharing"},
    },
}


def connect(server, **credentials):
    options = {"api_server": server["url"], "tenant_id": "polycat", **credentials}
    if "certificate" in server:
        return Agave(verify=server["certificate"], **options)
    # As docs/agave.md says for plain HTTP, or a port.
    resources = load_resource(server["url"])
    for api in resources["apis"]:
        api["api_declaration"]["basePath"] = server["url"]
    agave = Agave(resources=resources, **options)
    agave.host = "127.0.0.1"
    agave.refresh_aris()
    return agave


def refusal(operation, **arguments):
    try:
        operation(**arguments)
    except HTTPError as error:
        return error.response.status_code
    return None


def sign_in(server, password):
    agave = connect(server, username="mona", password=password)
    client = agave.clients.create(body={"clientName": "script"})
    assert [client.name for client in agave.clients.list()] == ["script"]
    assert agave.profiles.get().username == "mona"
    return {
        "api_key": client.consumerKey,
        "api_secret": client.consumerSecret,
        "token": agave.token.token_info["access_token"],
        "refresh_token": agave.token.token_info["refresh_token"],
    }


def work(server, password, session, definition):
    """The session's token has expired, and the script holds no password of mona's."""
    mona = connect(server, **session)
    keys = {key: session[key] for key in ("api_key", "api_secret")}
    sven = connect(server, username="sven", password=password, **keys)
    assert mona.apps.list() == []
    assert mona.token.token_info["access_token"] != session["token"]
    use_apps(mona.apps, sven.apps, definition)
    use_systems(mona.systems, sven.systems)
    use_metadata(mona.meta, sven.meta)
    return "done"


def use_apps(mine, theirs, definition):
    app = mine.add(body=definition)
    assert (app.id, app.inputs[0].id) == ("wc-1.0", "file")
    assert app.lastModified.utcoffset().total_seconds() == 0
    assert mine.update(appId=app.id, body=dict(definition, label="Word count")).revision == 2
    assert mine.list(search={"label.like": "word*"}, filter="id") == [{"id": app.id}]
    assert mine.list(search={"name.neq": "wc"}) == mine.list(publicOnly=True) == []
    assert [found.id for found in mine.listByName(name="wc")] == [app.id]
    assert refusal(theirs.get, appId=app.id) == 403
    mine.updatePermissionsForUser(appId=app.id, username="sven", body={"permission": "READ"})
    assert [grant["username"] for grant in mine.listPermissions(appId=app.id)] == ["mona", "sven"]
    clone = theirs.manage(appId=app.id, body={"action": "clone", "name": "own", "version": "0.1"})
    assert (clone.owner, clone.label) == ("sven", "Word count")
    assert refusal(mine.add, body=dict(definition, version="one")) == 400
    mine.delete(appId=app.id)
    assert refusal(mine.get, appId=app.id) == 404


def use_systems(mine, theirs):
    system = mine.add(body=STORAGE)
    assert system.storage["auth"] == {"type": "PASSWORD"}
    assert [found.id for found in mine.list(search={"storage.protocol": "SFTP"})] == [system.id]
    assert theirs.list() == mine.list(type="EXECUTION") == []
    mine.updateRole(systemId=system.id, body={"username": "sven", "role": "USER"})
    assert theirs.get(systemId=system.id).name == "Archive"
    mine.delete(systemId=system.id)
    assert theirs.list() == []


def use_metadata(mine, theirs):
    item = mine.addMetadata(body={"name": "plant", "value": {"height": 12}})
    mine.addMetadata(body={"name": "plant", "value": {"height": 3}})
    tall = mine.listMetadata(q=json.dumps({"value.height": {"$gt": 10}}))
    assert [found["uuid"] for found in tall] == [item.uuid]
    assert theirs.listMetadata() == []
    mine.updateMetadataPermissions(uuid=item.uuid, body={"username": "sven", "permission": "READ"})
    assert theirs.getMetadata(uuid=item.uuid).value == {"height": 12}
    mine.deleteMetadata(uuid=item.uuid)
    assert refusal(mine.getMetadata, uuid=item.uuid) == 404


if __name__ == "__main__":
    step = {"sign_in": sign_in, "work": work}[sys.argv[1]]
    json.dump(step(**json.load(sys.stdin)), sys.stdout)
