"""A real server on loopback, in this process or in one of its own."""

import os
import re
import signal
import socket
import ssl
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from functools import cache, cached_property

import httpx
import uvicorn

from polycat.core.identity import accounts, groups, passwords, tokens
from polycat.core.model.accounts import Role, Token
from polycat.core.model.groups import Organization
from polycat.core.model.people import EMAIL, Person
from polycat.core.model.usage import Usage
from polycat.core.rights import OPERATOR, Actor
from polycat.core.storage.index import id_range
from polycat.gateway.app import create_app
from polycat.gateway.settings import Settings
from polycat.gateway.wiring import open_catalog

PASSWORD = "correct horse"
_password_hash = cache(lambda: passwords.hashed(PASSWORD))
_tls = cache(ssl.create_default_context)  # slow to make, and httpx would make one per client


@dataclass(frozen=True)
class User:
    name: str
    token: str
    actor: Actor
    password: str = PASSWORD

    @property
    def person(self):
        return self.actor.person

    @property
    def bearer(self):
        return {"Authorization": f"Bearer {self.token}"}


class Installation:
    """A catalog and its settings, whether or not a server runs on it."""

    def __init__(self, settings):
        self.settings = {"rate_limit": "off", **settings}

    @cached_property
    def catalog(self):
        """A connection of the test's own, as another process would have."""
        return open_catalog(Settings(**self.settings))

    @property
    def environment(self):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("POLYCAT_")}
        return inherited | {f"POLYCAT_{k.upper()}": str(v) for k, v in self.settings.items()}

    def cli(self, *arguments, check=True, input=None, env=None):
        """Run the `polycat` command on this catalog."""
        done = subprocess.run(
            [sys.executable, "-m", "polycat", *map(str, arguments)],
            env=self.environment | (env or {}),
            input=input or "",
            capture_output=True,
            text=True,
            timeout=300,
            start_new_session=True,  # without a terminal, prompts read standard input
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == 0 or not check, done.stdout + done.stderr
        return done

    def user(self, name, role="user", org="default", **token):
        """Add an account, with `<name>@example.org`, PASSWORD and a token."""
        with self.catalog.writing(OPERATOR) as caller:
            account = accounts.add(
                caller,
                name,
                Person(first_name=name.title(), last_name="Tester").with_contact(
                    EMAIL, f"{name}@example.org"
                ),
                role=Role(role),
                password=_password_hash(),
                organization=groups.ensure(caller, Organization, org),
            )
            return User(name, tokens.issue(caller, account, Token(**token))[1], Actor.of(account))

    @property
    def revision(self):
        """An equal one shows that nothing changed, but for the server's own counts of its use."""
        with self.catalog.reading(OPERATOR) as caller:
            last = "SELECT coalesce(max(revision), 0) FROM record WHERE id NOT BETWEEN ? AND ?"
            return caller.store.connection.rows(last, id_range(Usage))[0][0]

    def stop(self):
        if "catalog" in vars(self):
            self.catalog.close()


class _Serving(Installation):
    url = ""

    @cached_property
    def http(self):
        return httpx.Client(base_url=self.url, timeout=60, trust_env=False, verify=_tls())

    def stop(self):
        if "http" in vars(self):
            self.http.close()
        super().stop()


class Server(_Serving):
    """In a thread. `{url}` in a setting stands for the server's own address."""

    def __init__(self, settings):
        listener = socket.create_server(("127.0.0.1", 0))
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        super().__init__({k: str(v).replace("{url}", self.url) for k, v in settings.items()})
        self.app = create_app(Settings(**self.settings))
        config = uvicorn.Config(
            self.app,
            log_config=None,
            access_log=False,
            lifespan="on",
            ws="none",
            proxy_headers=False,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()
        wait_until(lambda: self._server.started, "the server to start")

    def stop(self):
        super().stop()
        self._server.should_exit = True
        self._thread.join(30)


class ServerProcess(_Serving):
    """`polycat serve`, for tests of workers, signals and memory."""

    def __init__(self, settings, arguments, output, **popen):
        super().__init__(settings)
        self._output = output
        with output.open("w") as sink:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "polycat", "serve", "--port", "0", *map(str, arguments)],
                env=self.environment,
                stdout=sink,
                stderr=sink,
                start_new_session=True,
                **popen,
            )

    @property
    def output(self):
        return self._output.read_text()

    def wait_until_serving(self):
        def announced():
            assert self.process.poll() is None, self.output
            return re.search(r"serving (\S+)\n", self.output)

        self.url = wait_until(announced, "the server to start", 120)[1]
        if self.url.startswith("http:"):
            self.http.get("/healthz").raise_for_status()
        return self

    def kill(self):
        """SIGKILL to the server and its workers, which have a process group to themselves."""
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def stop(self):
        super().stop()
        if self.process.poll() is None:
            self.process.terminate()
            try:
                self.process.wait(40)
            except subprocess.TimeoutExpired:
                self.kill()
                raise


def wait_until(condition, what, seconds=30):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.01)
    return value
