"""Answers a GET with the very reply that it got before, while nothing that it read has changed.

A request repeats another only if its address, URL and every header are the same. It is still
counted against the rate limit, and observed.
"""

from collections import deque
from collections.abc import Hashable
from typing import NamedTuple

from starlette.types import Scope

from polycat.core.errors import CatalogError
from polycat.core.storage.cache import Footprint
from polycat.core.storage.connection import Overtime
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.sending import Headers
from polycat.dialects.wire.site import Site

_LARGEST = 256 * 1024  # bytes of a body
_BESIDES_BODY = 3000  # bytes for the call and the key
_MOST_SEEN = 30_000  # in each generation
_seen = deque([set[int](), set[int]()], maxlen=2)


class Kept(NamedTuple):
    call: Call
    footprint: Footprint
    headers: Headers
    body: bytes


def key(scope: Scope) -> Hashable:
    client = scope.get("client")
    place = client and client[0], scope["scheme"], scope.get("server")
    return scope["raw_path"], scope["query_string"], *place, *scope["headers"]


def keep(call: Call, request: Hashable, headers: Headers, body: bytes) -> None:
    """From its second time on, so that a crawl, which never repeats, evicts nothing."""
    if call.footprint is None or len(body) > _LARGEST:
        return
    mark, (older, newer) = hash(request), _seen
    if mark not in newer and mark not in older:
        newer.add(mark)
        if len(newer) >= _MOST_SEEN:
            _seen.append(set())
        return
    footprint = call.footprint
    size = len(body) + _BESIDES_BODY + footprint.size() + 3 * sum(map(len, call.headers.values()))
    size += 4 * len(call.scope["query_string"]) + 4 * len(call.path)
    kept = Kept(call, footprint, headers, body)
    footprint.memory.renderings.put(request, footprint.revision, kept, size)


def find(site: Site, request: Hashable) -> Kept | None:
    cached = site.catalog.memory.renderings.get(request)
    return cached[1] if cached else None


def may_repeat(kept: Kept, seconds: float) -> bool:
    """Whatever stands in the way is left for the usual way to meet and to word."""
    site = kept.call.site
    try:
        if not site.catalog.is_untouched(kept.footprint, seconds):
            return False
        if site.throttle:
            site.throttle.check_request(kept.call)
    except (CatalogError, Overtime):
        return False
    return True
