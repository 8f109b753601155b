"""Every connection that users can make the server open: webhooks and monitors' checks.

A name is resolved once, and the connection goes to an address that passed the guard, so a second
answer from DNS cannot lead it elsewhere. No redirect is followed, and no reply's body is read.
"""

import asyncio
import base64
import functools
import re
import socket
import ssl
from collections.abc import AsyncIterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from ipaddress import IPv4Address, IPv6Address, ip_network
from typing import NamedTuple

import httpx

from polycat.core.errors import Invalid
from polycat.core.identity import netfilters
from polycat.core.text import clean

Address = IPv4Address | IPv6Address

LONGEST_URL = 2000
_HOST = re.compile(rb"[A-Za-z0-9._:-]+")
_MOST_ADDRESSES = 4  # of one name, tried in turn
_GLOBAL_UNICAST = ip_network("2000::/3")
_NAT64 = ip_network("64:ff9b::/96")
# What `is_global` passes in some Python 3.11: protocol assignments, and Azure's host services.
_NOT_PUBLIC = tuple(map(ip_network, ("192.0.0.0/24", "168.63.129.16/32", "2001::/23")))
# Apart, so that a name server that never answers holds up no other work.
_resolvers = ThreadPoolExecutor(16, "resolve")


class Unreachable(Exception):
    """No answer came. The message says why, and is fit to show to whoever named the host."""


class Answer(NamedTuple):
    status: int
    reason: str


def is_public(address: Address) -> bool:
    if isinstance(address, IPv6Address):
        translated = IPv4Address(address.packed[-4:]) if address in _NAT64 else None
        if inner := address.ipv4_mapped or address.sixtofour or translated:
            return is_public(inner)
        if address not in _GLOBAL_UNICAST:
            return False
    special = address.is_multicast or any(address in block for block in _NOT_PUBLIC)
    return address.is_global and not special


class Outbound:
    def __init__(self, allowed: Sequence[str]) -> None:
        """`allowed` holds the CIDR blocks and host names that may be private."""
        self._allowed = allowed

    def permits(self, host: str, address: Address) -> bool:
        return (
            is_public(address)
            or host.lower().removesuffix(".") in netfilters.domains(self._allowed)
            or netfilters.in_blocks(self._allowed, str(address))
        )

    def check_url(self, url: str) -> None:
        """Refuse at once what could never be reached. It asks no name server."""
        if len(url) > LONGEST_URL:
            raise Invalid(f"url is longer than {LONGEST_URL} characters.")
        try:
            host = _parsed(url).raw_host.decode()
        except Unreachable:
            raise Invalid("url is not a valid http or https URL.") from None
        if (address := netfilters.parse_address(host)) and not self.permits(host, address):
            raise Invalid("url names a private address, which this server may not connect to.")

    async def post(
        self, url: str, body: bytes, headers: Mapping[str, str], seconds: float
    ) -> Answer:
        async with _limited(seconds):
            target = _parsed(url)
            host = target.raw_host.decode()
            own = {"host": target.netloc.decode(), "user-agent": "polycat"}
            if target.userinfo:
                credentials = f"{target.username}:{target.password}".encode()
                own["authorization"] = f"Basic {base64.b64encode(credentials).decode()}"
            addresses = await self._addresses(host)
            patience = seconds / len(addresses)
            extensions = {"sni_hostname": host, "timeout": {"connect": patience}}

            async def send(address: str) -> Answer:
                pinned = target.copy_with(host=address, userinfo=b"")
                request = httpx.Request(
                    "POST", pinned, headers={**headers, **own}, content=body, extensions=extensions
                )
                # A bare transport knows no proxy, cookie or redirect, and logs no URL.
                tls = await asyncio.to_thread(_tls)
                async with httpx.AsyncHTTPTransport(verify=tls) as transport:
                    response = await transport.handle_async_request(request)
                    await response.aclose()
                return Answer(response.status_code, clean(response.reason_phrase)[:200])

            for address in addresses[:-1]:
                with suppress(httpx.ConnectError, httpx.ConnectTimeout):
                    return await send(address)
            return await send(addresses[-1])

    async def knock(self, host: str, port: int, seconds: float) -> None:
        """Open a TCP connection, and close it."""
        async with _limited(seconds):
            addresses = await self._addresses(host)
            for address in addresses[:-1]:
                with suppress(OSError):
                    return await asyncio.wait_for(_knock(address, port), seconds / len(addresses))
            return await _knock(addresses[-1], port)

    async def _addresses(self, host: str) -> list[str]:
        literal = netfilters.parse_address(host)
        found = [literal] if literal else await _resolved(host)
        permitted = [str(address) for address in found if self.permits(host, address)]
        if not permitted:
            raise Unreachable("The host has a private address, which this server may not reach.")
        return permitted[:_MOST_ADDRESSES]


async def _resolved(host: str) -> list[Address]:
    look_up = functools.partial(socket.getaddrinfo, host, None, type=socket.SOCK_STREAM)
    try:
        answers = await asyncio.get_running_loop().run_in_executor(_resolvers, look_up)
    except (OSError, UnicodeError):
        raise Unreachable("The host's name does not resolve.") from None
    addresses = (netfilters.parse_address(str(answer[4][0])) for answer in answers)
    return list(dict.fromkeys(filter(None, addresses)))


async def _knock(address: str, port: int) -> None:
    transport, _ = await asyncio.get_running_loop().create_connection(
        asyncio.Protocol, address, port
    )
    transport.close()


def _parsed(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, ValueError):
        parsed = httpx.URL(url)
        in_range = parsed.port is None or 0 < parsed.port < 2**16
        named = parsed.host and _HOST.fullmatch(parsed.raw_host)  # `host` refuses bad IDNA
        if parsed.scheme in ("http", "https") and named and in_range:
            return parsed
    raise Unreachable("The URL is not valid.")


@asynccontextmanager
async def _limited(seconds: float) -> AsyncIterator[None]:
    try:
        async with asyncio.timeout(seconds):
            yield
    except (TimeoutError, httpx.TimeoutException):
        raise Unreachable(f"No answer came within {seconds:.0f} seconds.") from None
    except httpx.ProtocolError:
        raise Unreachable("The answer is not HTTP.") from None
    except (OSError, httpx.TransportError, httpx.InvalidURL) as error:
        untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
        cause = "The host's certificate is not trusted." if untrusted else "The connection failed."
        raise Unreachable(cause) from None


@functools.cache
def _tls() -> ssl.SSLContext:
    """Slow to make. It honours `SSL_CERT_FILE`, for receivers with a CA of their own."""
    return httpx.create_ssl_context()
