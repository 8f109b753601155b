"""Fixtures. Every test gets a catalog of its own, in a real database."""

import logging
import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support.databases import Databases
from tests.support.needs import program
from tests.support.server import Installation, Server, ServerProcess

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

for name in list(os.environ):  # a developer's own catalog must never be the one under test
    if name.startswith("POLYCAT_") and not name.startswith("POLYCAT_TEST_"):
        del os.environ[name]


@pytest.fixture(scope="session")
def _databases(tmp_path_factory):
    databases = Databases(tmp_path_factory)
    yield databases
    databases.drop(templates=True)


@pytest.fixture
def databases(_databases):
    yield _databases
    _databases.drop()


@pytest.fixture
def started(databases, caplog):
    """What to stop when the test ends. An error in a server's log fails the test."""
    installations = []
    yield installations
    for installation in reversed(installations):
        installation.stop()
    errors = [r for r in caplog.get_records("call") if r.levelno >= logging.ERROR]
    assert not errors, [logging.Formatter().format(record) for record in errors]


@pytest.fixture
def install(databases, started):
    """`install(**settings)`: a new catalog that no server runs on."""

    def make(**settings):
        started.append(Installation(settings if "data" in settings else databases.new() | settings))
        return started[-1]

    return make


@pytest.fixture
def serve(databases, started):
    """`serve(**settings)`: a server on a new catalog. `serve(**other.settings)` shares one."""

    def start(**settings):
        started.append(Server(settings if "data" in settings else databases.new() | settings))
        return started[-1]

    return start


@pytest.fixture
def serve_process(databases, started, tmp_path):
    """`serve_process("--workers", 2, **settings)`: as `serve`, through the command line."""

    def start(*arguments, wait=True, popen=None, **settings):
        settings = settings if "data" in settings else databases.new() | settings
        output = tmp_path / f"server-{len(started)}.log"
        started.append(ServerProcess(settings, arguments, output, **(popen or {})))
        return started[-1].wait_until_serving() if wait else started[-1]

    return start


@pytest.fixture
def server(serve):
    return serve()


@pytest.fixture
def http(server):
    return server.http


@pytest.fixture
def admin(server):
    return server.user("root", "admin")


@pytest.fixture
def editor(server):
    return server.user("erin", "editor")


@pytest.fixture
def member(server):
    """A plain user in the editor's organization."""
    return server.user("mona")


@pytest.fixture
def stranger(server):
    """An editor in another organization."""
    return server.user("sven", "editor", org="elsewhere")


@pytest.fixture(scope="session")
def browser():
    """Real Chromium, through Playwright."""
    from playwright.sync_api import sync_playwright

    executable = program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=executable, args=["--disable-quic"])
        yield chromium
        chromium.close()
