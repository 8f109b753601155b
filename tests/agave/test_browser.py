"""`fetch` from a page on another origin, in real Chromium."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from tests.agave.support import definition
from tests.support.server import PASSWORD


@pytest.fixture
def portal():
    handler = partial(SimpleHTTPRequestHandler, directory=Path(__file__).parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        threading.Thread(target=site.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{site.server_port}/other_origin.html"
        site.shutdown()


def test_a_page_on_another_origin(server, member, stranger, browser, portal):
    with browser.new_page() as page:
        page.goto(portal)
        arguments = {"base": server.url, "password": PASSWORD, "definition": definition()}
        seen = page.evaluate("arguments => session(arguments)", arguments)
    assert seen == {
        "found": [[{"id": "wc-1.0"}], [{"id": "data.example.org"}], [{"name": "plant"}]],
        "shared": [201, 201, 201],
        "available": False,
        "deleted": [200, 200, 200],
        "errors": ["Invalid Credentials", "testPath is required.", 404, 404, 404, 401],
    }
