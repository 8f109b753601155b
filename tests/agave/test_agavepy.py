"""agavepy 0.9.5, as published, against a server of the test's own."""

import json
import select
import socket
import socketserver
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

from polycat.core import changes
from polycat.core.identity import clients
from polycat.core.model.record import now
from polycat.core.rights import OPERATOR
from tests.agave.support import definition
from tests.support.needs import client_python, program
from tests.support.server import PASSWORD

SCRIPT = Path(__file__).with_name("agavepy_session.py")


def run_session(installation, home, server, **environment):
    python = client_python("agavepy")
    (home / "current").write_text("{}")  # else agavepy looks for a file to save tokens in

    def step(name, **arguments):
        done = subprocess.run(
            [python, "-I", SCRIPT, name],
            input=json.dumps({"server": server, "password": PASSWORD, **arguments}),
            env={"HOME": str(home), "AGAVE_CACHE_DIR": str(home), **environment},
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    installation.user("mona")
    installation.user("sven")
    session = step("sign_in")
    with installation.catalog.writing(OPERATOR) as caller:
        changes.save(caller, clients.token_with(caller, session["token"]).but(expires=now()))
    assert step("work", session=session, definition=definition(inputs=[{"id": "file"}])) == "done"


def test_over_plain_http(server, tmp_path):
    run_session(server, tmp_path, {"url": server.url})


def test_an_unchanged_script_over_tls(serve_process, tmp_path):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=catalog.test -addext"
    files = ("subjectAltName=DNS:catalog.test", "-out", certificate, "-keyout", key)
    subprocess.run([program("openssl"), *request.split(), *files], check=True, capture_output=True)
    server = serve_process("--tls-cert", certificate, "--tls-key", key)
    address = {"url": "https://catalog.test", "certificate": str(certificate)}
    with tunnel(int(server.url.rpartition(":")[2])) as proxy:
        run_session(server, tmp_path, address, https_proxy=proxy)


@contextmanager
def tunnel(port):
    """A proxy that leads to one local port alone: agavepy needs 443, which a test cannot take."""

    class Relay(socketserver.StreamRequestHandler):
        def handle(self):
            while self.rfile.readline().strip():
                pass
            with socket.create_connection(("127.0.0.1", port)) as upstream:
                self.wfile.write(b"HTTP/1.1 200 OK\r\n\r\n")
                peers = {self.connection: upstream, upstream: self.connection}
                while data := (end := select.select(peers, [], [])[0][0]).recv(65536):
                    peers[end].sendall(data)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Relay) as proxy:
        proxy.daemon_threads = True
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{proxy.server_address[1]}"
        finally:
            proxy.shutdown()
