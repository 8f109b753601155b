"""A package's files, byte for byte."""

import hashlib
import re

from polycat.core.errors import NotFound
from polycat.core.model.packages import File, Package, identity_of
from polycat.core.packages import finding
from polycat.dialects.aps import arguments, pictures, places
from polycat.dialects.aps.archives import METADATA
from polycat.dialects.aps.places import Place
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import Reply, redirect, text_reply
from polycat.dialects.wire.urls import segment

STORED_BY = ("vendor", "application", "version", "packager", "arch", "platform", "os")

_RANGE = re.compile(r"bytes=([0-9]{0,18})-([0-9]{0,18})", re.IGNORECASE)
# An SVG icon or the metadata may hold scripts. In a sandbox none runs, and none has our origin.
_SANDBOX = "sandbox; default-src 'none'; style-src 'unsafe-inline'"


def bits(call: Call) -> Reply:
    """A package's zip."""
    return _archive(call, _chosen(call))


def metadata(call: Call) -> Reply:
    """A package's APP-META.xml."""
    return _metadata(call, _chosen(call))


def certificate(call: Call) -> Reply:
    """A package's certificate."""
    package = _chosen(call)
    if package.certificate is None:
        raise NotFound("The package has no certificate.")
    return _sent(call, package.certificate, pictures.BINARY, f"{_stem(package)}.certificate")


def stored_bits(call: Call) -> Reply:
    """A package's zip, under any file name."""
    return _archive(call, _stored(call))


def stored_resource(call: Call) -> Reply:
    """A package's APP-META.xml, or an icon, screenshot or licence that it declares."""
    package, path = _stored(call), call.params["path"]
    if path == METADATA:
        return _metadata(call, package)
    if (member := package.member(path)) is None:
        raise NotFound(f"The package has no icon, screenshot or licence '{path}'.")
    is_licence = any(eula.path == path for eula in package.manifest.eulas)
    return _sent(call, member, "text/plain" if is_licence else pictures.media_type(path))


def _chosen(call: Call) -> Package:
    return places.chosen(call, Place.of(call), arguments.given_in(call))


def _stored(call: Call) -> Package:
    identity = identity_of(*(call.params[name] for name in STORED_BY))
    if package := call.caller.lookup_by(Package, "identity", identity):
        return package
    raise NotFound(f"There is no package '{identity}'.")


def _stem(package: Package) -> str:
    return f"{package.manifest.name}-{package.manifest.label}"


def _archive(call: Call, package: Package) -> Reply:
    if package.archive is not None:
        return _sent(call, package.archive, "application/zip", f"{_stem(package)}.app.zip")
    if not package.url:
        raise NotFound("The catalog has only the metadata of this package.")
    return redirect(package.url)


def _metadata(call: Call, package: Package) -> Reply:
    document = finding.metadata(call.caller, package)
    file = File(digest=hashlib.sha256(document).hexdigest(), size=len(document))
    return _sent(call, file, "application/xml", content=document)


def _sent(
    call: Call, file: File, media_type: str, filename: str = "", content: bytes | None = None
) -> Reply:
    etag = f'"{file.digest}"'
    headers = {"etag": etag, "accept-ranges": "bytes", "content-security-policy": _SANDBOX}
    if filename:
        headers["content-disposition"] = f'attachment; filename="{segment(filename)}"'
    if etag in call.headers.get("if-none-match", ""):
        return Reply(status=304, headers=headers)
    part = _range(call, file.size) if call.headers.get("if-range", etag) == etag else None
    if part is not None and not part:
        refusal = text_reply(f"The range lies outside the file's {file.size} bytes.\n", 416)
        refusal.headers["content-range"] = f"bytes */{file.size}"
        return refusal
    if part:
        headers["content-range"] = f"bytes {part.start}-{part.stop - 1}/{file.size}"
    sent = part or range(file.size)
    headers["content-length"] = str(len(sent))
    reply = Reply(b"", media_type, 206 if part else 200, headers)
    if content is None:
        reply.stream = finding.content(call.caller, file, sent.start, sent.stop)
    else:
        reply.body = content[sent.start : sent.stop]
    return reply


def _range(call: Call, size: int) -> range | None:
    """None for a header that HTTP lets us ignore: a malformed one, or several ranges."""
    asked = _RANGE.fullmatch(call.headers.get("range", "").strip())
    first, last = asked.groups() if asked else ("", "")
    if not first:
        return range(max(size - int(last), 0), size) if last else None
    if last and int(last) < int(first):
        return None
    return range(int(first), min(int(last) + 1, size) if last else size)
