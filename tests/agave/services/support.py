"""Documents to post, and a loopback listener for webhooks and checks."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple

from polycat.core import changes
from polycat.core.model.notifications import Delivery
from polycat.core.model.record import now
from polycat.core.rights import OPERATOR
from polycat.core.search.filters import EVERYTHING
from tests.agave.support import result
from tests.support.server import wait_until

SYSTEMS = "/systems/v2"
DATA = "/meta/v2/data"
SCHEMAS = "/meta/v2/schemas"
NOTIFICATIONS = "/notifications/v2"
MONITORS = "/monitors/v2"
JOB = "0001409867973952-5056a550b8-0001-007"


def storage(name="store", host="store.example.invalid", port=22, **more):
    endpoint = {"host": host, "port": port, "protocol": "SFTP"}
    return {"id": name, "name": name.title(), "type": "STORAGE", "storage": endpoint, **more}


def execution(name="cluster", **more):
    return storage(name) | {
        "type": "EXECUTION",
        "executionType": "HPC",
        "scheduler": "SLURM",
        "login": {"host": "login.example.invalid", "port": 22, "protocol": "SSH"},
        "queues": [{"name": "normal", "maxUserJobs": 4, "maxMemoryPerNode": "2TB"}],
        **more,
    }


def create(user, path, body):
    return result(user.send("POST", path, body), 201)


def update(user, path, body):
    return result(user.send("POST", path, body))


def act(user, path, action, **more):
    return result(user.send("PUT", path, {"action": action, **more}))


def delete(user, path):
    assert result(user.send("DELETE", path)) == {}


def add_item(user, value=1, name="note", **more):
    return create(user, DATA, {"name": name, "value": value, **more})


def subscribe(user, uuid, url, event="*", **more):
    """The path of a new notification, which is persistent unless told otherwise."""
    body = {"associatedUuid": uuid, "url": url, "event": event, "persistent": True, **more}
    return f"{NOTIFICATIONS}/{create(user, NOTIFICATIONS, body)['id']}"


def owed(installation):
    with installation.catalog.reading(OPERATOR) as caller:
        return caller.all(Delivery, EVERYTHING)


def drain(installation):
    wait_until(lambda: not owed(installation), "all deliveries to be made")


def hasten(installation, kind, field):
    """Stands in for waiting: whatever is due later is due now."""
    with installation.catalog.writing(OPERATOR) as caller:
        for record in caller.all(kind, EVERYTHING):
            if getattr(record, field):
                changes.save_dated(caller, record.but(**{field: now()}))


class Hit(NamedTuple):
    path: str
    headers: dict
    body: dict


class Receiver(ThreadingHTTPServer):
    """Answers each POST with the next of `statuses`, then with `status`, once `gate` is open."""

    request_queue_size = 128

    def __init__(self, address="127.0.0.1", port=0, tls=None):
        super().__init__((address, port), _Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.port = self.server_address[1]
        self.url = f"http://{address}:{self.port}"
        self.hits, self.connections, self.statuses, self.status = [], 0, [], 200
        self.gate = threading.Event()
        self.gate.set()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def server_bind(self):
        self.socket.bind(self.server_address)  # the usual one looks its own name up
        self.server_address = self.socket.getsockname()

    def verify_request(self, *_):
        self.connections += 1
        return True

    def handle_error(self, *_):
        """A sender that has given up is no fault."""

    def __exit__(self, *_):
        self.gate.set()
        self.shutdown()
        self.server_close()

    @property
    def paths(self):
        return [hit.path for hit in self.hits]

    def wait(self, count):
        wait_until(lambda: len(self.hits) >= count, f"{count} deliveries")
        return self.hits


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        receiver = self.server
        body = json.loads(self.rfile.read(int(self.headers["content-length"])))
        status = receiver.statuses.pop(0) if receiver.statuses else receiver.status
        receiver.hits.append(Hit(self.path, {k.lower(): v for k, v in self.headers.items()}, body))
        receiver.gate.wait()
        self.send_response(status)
        self.send_header("location", "/elsewhere")
        self.end_headers()

    def log_message(self, *_):
        pass
