import pytest

from tests.appdb.support import Client


@pytest.fixture
def anyone(server):
    return Client(server)


@pytest.fixture
def owner(server, member):
    return Client(server, member)


@pytest.fixture
def other(server, stranger):
    return Client(server, stranger)


@pytest.fixture
def root(server, admin):
    return Client(server, admin)
