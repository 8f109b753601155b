import pytest

from tests.gcat.client import Client


@pytest.fixture
def root(server, admin):
    return Client(server, admin)


@pytest.fixture
def erin(server, editor):
    return Client(server, editor)


@pytest.fixture
def mona(server, member):
    return Client(server, member)


@pytest.fixture
def sven(server, stranger):
    return Client(server, stranger)
