import pytest

from tests.agave.support import Agave


@pytest.fixture
def owner(http, member):
    return Agave(http, member)


@pytest.fixture
def other(http, stranger):
    return Agave(http, stranger)


@pytest.fixture
def root(http, admin):
    return Agave(http, admin)


@pytest.fixture
def visitor(http):
    return Agave(http)
