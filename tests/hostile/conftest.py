import pytest

from polycat.dialects.wire.outbound import Outbound, Unreachable
from polycat.gateway import demo


@pytest.fixture
def server(serve, monkeypatch):
    """On the demo catalog. Whatever hosts the input names, the server looks up and reaches none."""

    async def nowhere(*_):
        raise Unreachable("No host is reached in these tests.")

    monkeypatch.setattr(Outbound, "_addresses", nowhere)
    server = serve()
    demo.fill(server.catalog)
    server.http.timeout = 30  # longer is a hang
    return server
