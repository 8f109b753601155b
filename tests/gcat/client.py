"""One user's calls to gCat."""

import json

from tests.support.needs import SAMPLES

GCAT_SAMPLES = SAMPLES / "gcat"


def item(name, **fields):
    return {"name": name, "license_id": "CC-BY-4.0", **fields}


def named(*names):
    return [{"name": name} for name in names]


def extras(*pairs, **more):
    return [{"key": key, "value": value} for key, value in (*pairs, *more.items())]


def extras_of(shown):
    return [(e["key"], e["value"]) for e in shown["extras"] if e["key"] != "Item URL"]


def names_of(objects):
    return [one["name"] for one in objects]


def sample(path):
    return json.loads((GCAT_SAMPLES / path).read_text())


class Client:
    def __init__(self, server, user):
        self.server = server
        self.user = user

    def send(self, method, path, body=None, headers=None, **query):
        content = {"content": body} if isinstance(body, str | bytes) else {"json": body}
        headers = {"gcube-token": self.user.token, **(headers or {})}
        return self.server.http.request(
            method, f"/gcat{path}", params=query or None, headers=headers, **content
        )

    def status(self, method, path, body=None, **query):
        return self.send(method, path, body, **query).status_code

    def ok(self, method, path, body=None, **query):
        reply = self.send(method, path, body, **query)
        assert reply.is_success, (method, path, query, reply.status_code, reply.text)
        return reply.json() if "json" in reply.headers.get("content-type", "") else reply.text

    def get(self, path, **query):
        return self.ok("GET", path, **query)

    def create(self, name, **fields):
        return self.ok("POST", "/items", item(name, **fields))

    def found(self, q="", **query):
        return self.get("/items", q=q, limit=-1, **query)

    def refused(self, status, naming, method, path, body=None, **query):
        """The call gets a plain message that holds `naming`, and changes nothing."""
        revision = self.server.revision
        reply = self.send(method, path, body, **query)
        assert reply.status_code == status, (method, path, body, query, reply.text)
        assert reply.headers["content-type"].startswith("text/plain")
        assert naming in reply.text, (body, query, reply.text)
        assert self.server.revision == revision
        return reply.text
