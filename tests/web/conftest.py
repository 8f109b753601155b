import pytest

from tests.web.client import Client
from tests.web.provider import Provider


@pytest.fixture
def client_of():
    """`client_of(server, user=None)`: a visitor with cookies of their own."""
    clients = []

    def make(server, user=None):
        clients.append(Client(server.settings.get("public_url") or server.url))
        if user is not None:
            assert clients[-1].sign_in(user.name, user.password).user == user.name
        return clients[-1]

    yield make
    for client in clients:
        client.close()


@pytest.fixture
def visitor(server, client_of):
    """`visitor(user=None)`, on the usual server."""
    return lambda user=None: client_of(server, user)


@pytest.fixture
def provider():
    with Provider() as running:
        yield running
        running.shutdown()
