"""No test here asks a name server, or connects to anything but a listener of its own."""

import socket

import pytest

from tests.agave.services.support import Receiver


@pytest.fixture(autouse=True)
def names(monkeypatch):
    """All the host names that resolve, each with its list of addresses."""
    known = {}
    real = socket.getaddrinfo

    def resolve(host, port, *more, **options):
        if host in ("127.0.0.1", b"127.0.0.1"):
            return real(host, port, *more, **options)
        if host not in known:
            raise socket.gaierror(socket.EAI_NONAME, "unknown name")
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (a, port or 0)) for a in known[host]]

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    return known


@pytest.fixture
def server(serve):
    return serve(outbound_allow="127.0.0.1")


@pytest.fixture
def receiver():
    with Receiver() as listening:
        yield listening


@pytest.fixture
def closed_port():
    """Ours, but it refuses every connection."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]
