"""Puts a reply on the wire, with the headers that every reply has."""

import functools
from urllib.parse import quote

from starlette.responses import StreamingResponse
from starlette.types import Receive, Send

from polycat.dialects.wire.api import Api
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import Reply

_PRINTABLE = "".join(map(chr, range(32, 127)))


async def send_reply(api: Api, call: Call, reply: Reply, receive: Receive, send: Send) -> None:
    headers = _usual(api, reply.media_type, call.actor.signed_in, call.method == "OPTIONS").copy()
    headers[b"x-request-id"] = call.request_id.encode()
    if reply.stream is None and reply.status not in (204, 304):
        headers[b"content-length"] = b"%d" % len(reply.body)
    for name, value in reply.headers.items():  # these may hold users' text
        plain = value.isascii() and value.isprintable()
        headers[name.encode()] = (value if plain else quote(value, _PRINTABLE)).encode()
    raw = list(headers.items())
    if reply.cookies:
        raw += [(b"set-cookie", cookie.encode()) for cookie in reply.cookies]
    if reply.stream is not None and call.method != "HEAD":
        response = StreamingResponse(reply.stream, reply.status)
        response.raw_headers = raw
        await response(call.scope, receive, send)
    else:
        await send({"type": "http.response.start", "status": reply.status, "headers": raw})
        await send({"type": "http.response.body", "body": reply.body})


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
