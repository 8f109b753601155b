"""Where a token may be used from: addresses, CIDR blocks, and host or domain names."""

import re
import socket
from collections.abc import Sequence
from ipaddress import IPv4Address, IPv6Address, ip_address, ip_network

from polycat.core.errors import Invalid

_DOMAIN = re.compile(r"\.?([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)*[a-z]([a-z0-9-]*[a-z0-9])?")


def normalized(netfilter: str) -> str:
    netfilter = netfilter.strip().lower()
    try:
        return str(ip_network(netfilter, strict=False))
    except ValueError:
        if len(netfilter) < 254 and _DOMAIN.fullmatch(netfilter):
            return netfilter.lstrip(".")
        raise Invalid(f"'{netfilter}' is not an address, a CIDR block or a host name.") from None


def parse_address(text: str) -> IPv4Address | IPv6Address | None:
    try:
        address = ip_address(text)
    except ValueError:
        return None
    return (isinstance(address, IPv6Address) and address.ipv4_mapped) or address


def in_blocks(netfilters: Sequence[str], peer: str) -> bool:
    address = parse_address(peer)
    blocks = (ip_network(netfilter) for netfilter in netfilters if "/" in netfilter)
    return address is not None and any(address in block for block in blocks)


def domains(netfilters: Sequence[str]) -> list[str]:
    return [netfilter for netfilter in netfilters if "/" not in netfilter]


def in_domains(names: Sequence[str], peer: str) -> bool:
    """Asks DNS. A reverse name counts only if it leads back, since its owner can claim any."""
    address = parse_address(peer)
    if address is None:
        return False
    if any(_resolves_to(name, address) for name in names):
        return True
    try:
        host = socket.gethostbyaddr(str(address))[0].lower()
    except OSError:
        return False
    return any(host.endswith(f".{name}") for name in names) and _resolves_to(host, address)


def _resolves_to(host: str, address: IPv4Address | IPv6Address) -> bool:
    try:
        return any(parse_address(str(i[4][0])) == address for i in socket.getaddrinfo(host, None))
    except (OSError, UnicodeError):
        return False
