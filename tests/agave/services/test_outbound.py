"""The guarded client. Addresses beyond loopback appear only in calls that open no connection."""

import asyncio
import socket
import ssl
import subprocess
from ipaddress import ip_address

import httpx
import pytest
import respx

from polycat.core.errors import Invalid
from polycat.dialects.wire import outbound
from polycat.dialects.wire.outbound import Outbound, Unreachable, is_public
from tests.agave.services.support import Receiver
from tests.support.needs import program

LOOPBACK = ["127.0.0.1/32"]


def post(allowed, url, seconds=10):
    return asyncio.run(Outbound(allowed).post(url, b"{}", {}, seconds))


def test_addresses_are_classified():
    private = """0.0.0.0 0.1.2.3 10.0.0.1 100.64.0.1 127.0.0.1 127.9.9.9 169.254.0.1 172.16.0.1
        192.0.0.100 192.168.1.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 ::127.0.0.1
        ::ffff:10.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 2002:a00:1:: 2001::1 fc00::1 fe80::1 fec0::1
        ff0e::1"""
    public = "11.0.0.1 172.32.0.1 2600::1 ::ffff:11.0.0.1 64:ff9b::11.0.0.1"
    assert [text for text in private.split() if is_public(ip_address(text))] == []
    assert [text for text in public.split() if not is_public(ip_address(text))] == []


def test_the_allow_list_opens_just_its_blocks_and_names():
    guard = Outbound(["10.1.0.0/16", "hooks.test"])
    for host, address, permitted in [
        ("any.test", "10.1.2.3", True),
        ("any.test", "10.2.0.1", False),
        ("Hooks.test.", "10.2.0.1", True),
        ("other.hooks.test", "10.2.0.1", False),
    ]:
        assert guard.permits(host, ip_address(address)) is permitted, (host, address)


def test_a_url_that_can_never_work_is_refused_beforehand():
    for url in [
        *("ftp://a.test/", "file:///etc", "http://", "http://a.test:0/", "http://a.test:70000/"),
        *("http://[::1/", "http://a.test/\n", "http://xn--/", "http://a.test/" + "x" * 2000),
        *("http://127.0.0.1/", "http://[::1]/", "http://[::ffff:127.0.0.1]/", "http://a b/"),
    ]:
        with pytest.raises(Invalid, match="url"):
            Outbound([]).check_url(url)
    Outbound([]).check_url("https://ann:pw@bücher.test:8443/${EVENT}?a=${UUID}")


def test_a_private_address_is_not_connected_to_under_any_name(names, receiver):
    names["inner.test"] = names["2130706433"] = ["127.0.0.1"]
    for host in ("127.0.0.1", "inner.test", "2130706433"):
        with pytest.raises(Unreachable, match="private"):
            post([], f"http://{host}:{receiver.port}/")
        with pytest.raises(Unreachable, match="private"):
            asyncio.run(Outbound([]).knock(host, receiver.port, 10))
    assert receiver.connections == 0
    assert post(["inner.test"], f"http://inner.test:{receiver.port}/").status == 200


def test_the_address_that_was_checked_is_the_one_connected_to(monkeypatch, receiver):
    answers = [["127.0.0.2", "127.0.0.1"], ["127.0.0.2"]]  # it changes its mind

    def resolve(*_, **__):
        return [(socket.AF_INET, socket.SOCK_STREAM, 6, "", (a, 0)) for a in answers.pop(0)]

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    with Receiver("127.0.0.2", receiver.port) as forbidden:
        assert post(LOOPBACK, f"http://fickle.test:{receiver.port}/").status == 200
        assert forbidden.connections == 0
    assert receiver.hits[0].headers["host"] == f"fickle.test:{receiver.port}"


def test_no_redirect_is_followed_and_no_body_is_read(names, closed_port):
    async def endless():
        raise AssertionError("the body was read")
        yield b""

    names["hooks.test"] = ["127.0.0.1"]
    with respx.mock:
        moved = httpx.Response(307, headers={"location": "/next"}, content=endless())
        route = respx.post(f"https://127.0.0.1:{closed_port}/in").mock(return_value=moved)
        assert post(LOOPBACK, f"https://ann:pw@hooks.test:{closed_port}/in").status == 307
        assert respx.calls.call_count == 1
        assert route.calls[0].request.headers["authorization"] == "Basic YW5uOnB3"


def test_the_next_address_is_tried_and_each_failure_is_named(names, receiver, closed_port):
    names["two.test"] = ["127.0.0.2", "127.0.0.1"]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.2", receiver.port))
        assert post(["two.test"], f"http://two.test:{receiver.port}/").status == 200
        asyncio.run(Outbound(["two.test"]).knock("two.test", receiver.port, 10))
    receiver.gate.clear()
    for url, cause in {
        receiver.url: "No answer",
        "http://unknown.test/": "does not resolve",
        f"http://127.0.0.1:{closed_port}/": "connection failed",
    }.items():
        with pytest.raises(Unreachable, match=cause):
            post(LOOPBACK, url, seconds=0.5 if url == receiver.url else 10)


def test_the_certificate_must_be_for_the_name_in_the_url(names, tmp_path, monkeypatch):
    certificate, key = tmp_path / "cert.pem", tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=hooks.test"
    files = ["-addext", "subjectAltName=DNS:hooks.test", "-out", certificate, "-keyout", key]
    subprocess.run([program("openssl"), *request.split(), *files], check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    monkeypatch.setattr(outbound, "_tls", lambda: ssl.create_default_context(cafile=certificate))
    names["hooks.test"] = names["other.test"] = ["127.0.0.1"]
    with Receiver(tls=tls) as receiver:
        assert post(LOOPBACK, f"https://hooks.test:{receiver.port}/").status == 200
        with pytest.raises(Unreachable, match="certificate"):
            post(LOOPBACK, f"https://other.test:{receiver.port}/")
