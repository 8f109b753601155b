"""The stylesheet and the logo. A link to one names its content, so browsers keep it for good."""

import functools
import zlib
from importlib import resources

from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import Reply

_MEDIA_TYPES = {"style.css": "text/css; charset=utf-8", "logo.svg": "image/svg+xml"}


@functools.cache
def path(name: str) -> str:
    return f"/static/{name}?v={zlib.crc32(_content(name)):x}"


@functools.cache
def _content(name: str) -> bytes:
    return (resources.files(__package__) / "static" / name).read_bytes()


def _send(name: str, _: Call) -> Reply:
    headers = {"cache-control": "public, max-age=31536000, immutable"}
    return Reply(_content(name), _MEDIA_TYPES[name], headers=headers)


ROUTES = [Route(f"/static/{n}", {"GET": functools.partial(_send, n)}) for n in _MEDIA_TYPES]
