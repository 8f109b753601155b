"""Definitions to post, and a terse way to call Agave."""

from polycat.core import entries
from polycat.core.model.entry import Entry, Origin

APPS = "/apps/v2"


def definition(name="wc", version="1.0", **more):
    return {
        "name": name,
        "version": version,
        "executionSystem": "hpc.example.org",
        "executionType": "HPC",
        "parallelism": "SERIAL",
        "deploymentPath": "apps/wc",
        "templatePath": "run.sh",
        "testPath": "test.sh",
        **more,
    }


def result(response, status=200):
    assert response.status_code == status, response.text
    wrapper = response.json()
    assert (wrapper["status"], wrapper["message"]) == ("success", None)
    return wrapper["result"]


def error(response, status):
    """The message of an error, which must be wrapped and open to other origins."""
    assert response.status_code == status, response.text
    assert response.headers["access-control-allow-origin"] == "*"
    wrapper = response.json()
    assert (wrapper["status"], wrapper["result"]) == ("error", {})
    assert wrapper["version"]
    return wrapper["message"]


class Agave:
    """One user's calls, or without a user the anonymous visitor's."""

    def __init__(self, http, user=None):
        self.http, self.headers = http, user.bearer if user else {}

    def send(self, method, path, body=None, headers=None, **options):
        headers = self.headers | (headers or {})
        return self.http.request(method, path, json=body, headers=headers, **options)

    def get(self, path, **query):
        return result(self.send("GET", path, params=query or None))

    def status(self, method, path, body=None):
        return self.send(method, path, body).status_code

    def add(self, name="wc", version="1.0", **more):
        return result(self.send("POST", APPS, definition(name, version, **more)))

    def act(self, app_id, action, status=200, **more):
        return result(self.send("PUT", f"{APPS}/{app_id}", {"action": action, **more}), status)

    def share(self, app_id, user, permission):
        body = {"username": user.name, "permission": permission}
        return result(self.send("POST", f"{APPS}/{app_id}/pems", body), 201)

    def ids(self, path=APPS, **query):
        return [app["id"] for app in self.get(path, **query)]

    def events(self, app_id):
        """In the order in which they happened."""
        return [event["status"] for event in reversed(self.get(f"{APPS}/{app_id}/history"))]


def add_dataset(server, user, **fields):
    """An entry that was not born in Agave."""
    tags = fields.pop("tags", ())
    with server.catalog.writing(user.actor) as caller:
        return entries.create(caller, Entry(origin=Origin.DATASET, **fields).with_tags(tags))


def stored(server, user, app_id):
    with server.catalog.reading(user.actor) as caller:
        return caller.store.find(Entry, "app_id", app_id)
