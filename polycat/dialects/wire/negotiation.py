"""Chooses a reply's form, and answers conditional requests."""

import zlib

import xxhash

from polycat.dialects.wire.accept import preferences, quality
from polycat.dialects.wire.api import Api
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats import conversion
from polycat.dialects.wire.refusals import NotAcceptable
from polycat.dialects.wire.reply import ATOM, JSON, Form, Reply

_FORMATS = {"json": Form.JSON, "js": Form.JSON, "xml": Form.XML, "atom": Form.ATOM}
_MEDIA_TYPES = {JSON: Form.JSON, "application/xml": Form.XML, "text/xml": Form.XML, ATOM: Form.ATOM}
_WORTH_COMPRESSING = 1000  # bytes
_GZIP = 31  # zlib's code for that container


def negotiate(api: Api, call: Call, reply: Reply) -> None:
    """Turn the reply into the form that was asked for."""
    if reply.form is None or not reply.body:
        return
    form = _wanted(call, reply)
    if form is None and api.strict_accept and reply.status < 400:
        raise NotAcceptable(f"This reply comes as {', '.join(_offered(reply))} alone.")
    if form is None or form is reply.form:
        return
    if form is Form.ATOM and reply.entries is not None:
        from polycat.dialects.wire.atom import entry_feed  # feedgen is slow to import

        reply.body, reply.media_type = entry_feed(call, reply.entries), ATOM
    elif form is Form.JSON:
        reply.body, reply.media_type = (api.to_json or conversion.xml_as_json)(reply.body), JSON
    else:
        if reply.form is Form.JSON:
            reply.body = conversion.json_as_xml(reply.body)
        reply.media_type = "application/xml; charset=utf-8"
    reply.form = form


def _wanted(call: Call, reply: Reply) -> Form | None:
    if name := call.query.get("format"):
        form = _FORMATS.get(name.lower())
        return form if form in _offered(reply) else None
    accept = call.headers.get("accept", "*/*")
    if accept == "*/*" or quality(accept, reply.media_type) > 0:  # old clients send careless ones
        return reply.form
    fitting = {t: quality(accept, t) for t, form in _MEDIA_TYPES.items() if form in _offered(reply)}
    best = max(fitting, key=fitting.__getitem__)
    return _MEDIA_TYPES[best] if fitting[best] > 0 else None


def _offered(reply: Reply) -> list[Form]:
    feed = reply.entries is not None or reply.form is Form.ATOM
    return [Form.JSON, Form.XML, Form.ATOM] if feed else [Form.JSON, Form.XML]


def tag(call: Call, reply: Reply) -> None:
    """Give data its ETag, and turn it into a 304 for a caller who has it already.

    The tag follows the bytes, so it changes with a renamed owner too. It starts with the record's
    number and revision, which is all that `If-Match` compares.
    """
    if reply.form is None or reply.status >= 300:
        return
    record = reply.record
    prefix = f"{record.number}-{record.revision}-" if record else ""
    etag = reply.headers["etag"] = f'"{prefix}{xxhash.xxh3_64_hexdigest(reply.body)}"'
    known = call.headers.get("if-none-match", "")
    if known and call.method in ("GET", "HEAD") and (etag in known or known.strip() == "*"):
        reply.status, reply.body, reply.media_type = 304, b"", ""


def wants_gzip(call: Call, reply: Reply) -> bool:
    codings = call.headers.get("accept-encoding")
    if not codings or len(reply.body) < _WORTH_COMPRESSING or reply.status == 206:
        return False
    compressible = reply.form is not None or reply.media_type.startswith(
        ("text/", "application/ld")
    )
    return compressible and preferences(codings).get("gzip", 0) > 0


def compress(reply: Reply) -> None:
    reply.body = zlib.compress(reply.body, 1, _GZIP)
    reply.headers["content-encoding"] = "gzip"
    if reply.headers.get("etag", "").startswith('"'):
        reply.headers["etag"] = f"W/{reply.headers['etag']}"
