"""Puts a reply on the wire, with the headers that every reply has."""

import functools
from urllib.parse import quote

from starlette.responses import StreamingResponse
from starlette.types import Receive, Send

from polycat.dialects.wire.api import Api
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import Reply

Headers = list[tuple[bytes, bytes]]

_REQUEST_ID = b"x-request-id"
_PRINTABLE = "".join(map(chr, range(32, 127)))


def headers_of(api: Api, call: Call, reply: Reply) -> Headers:
    """All but the request's id."""
    headers = _usual(api, reply.media_type, call.actor.signed_in, call.method == "OPTIONS").copy()
    if reply.stream is None and reply.status not in (204, 304):
        headers[b"content-length"] = b"%d" % len(reply.body)
    for name, value in reply.headers.items():  # these may hold users' text
        plain = value.isascii() and value.isprintable()
        headers[name.encode()] = (value if plain else quote(value, _PRINTABLE)).encode()
    return [*headers.items(), *[(b"set-cookie", cookie.encode()) for cookie in reply.cookies]]


async def send_reply(
    call: Call, reply: Reply, headers: Headers, receive: Receive, send: Send
) -> None:
    if reply.stream is not None and call.method != "HEAD":
        response = StreamingResponse(reply.stream, reply.status)
        response.raw_headers = [*headers, (_REQUEST_ID, call.request_id.encode())]
        await response(call.scope, receive, send)
    else:
        await send_bytes(reply.status, headers, reply.body, call.request_id, send)


async def send_bytes(
    status: int, headers: Headers, body: bytes, request_id: str, send: Send
) -> None:
    headers = [*headers, (_REQUEST_ID, request_id.encode())]
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": body})


@functools.lru_cache(maxsize=256)
def _usual(api: Api, media_type: str, signed_in: bool, is_options: bool) -> dict[bytes, bytes]:
    headers = {
        "vary": "Accept, Accept-Encoding",
        "x-content-type-options": "nosniff",
        **api.headers,
    }
    if signed_in:  # shared caches know nothing of `gcube-token` or `accesstoken`
        headers["cache-control"] = "private"
    if is_options:
        headers.update(api.preflight)
    if media_type:
        headers["content-type"] = media_type
    return {name.encode(): value.encode() for name, value in headers.items()}
