"""The root element of every reply: what it holds, which page that is, or what went wrong."""

import functools
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from polycat.core import errors
from polycat.core.model.record import Record
from polycat.core.search.query import Page, Window
from polycat.dialects.appdb.namespaces import DECLARATIONS
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.xmldata import DECLARATION, Attributes, start_tag
from polycat.dialects.wire.refusals import NoRoute, Refusal
from polycat.dialects.wire.reply import EntryList, Form, Reply

T = TypeVar("T")

MEDIA_TYPE = "text/xml; charset=utf-8"  # without the charset, `requests` reads it as Latin-1
_PORT = re.compile(r":[0-9]*\Z")
_END = b"</appdb:appdb>"

_ERRORS = {
    1: "Access denied",
    2: "Resource not found",
    3: "Invalid resource representation",
    4: "Method not allowed",
    5: "Requested invalid resource",
    6: "Backend error",
    7: "Invalid operation",
}
# From the usual status to AppDB's error number and status.
_ANSWERS = {
    400: (3, 400),
    401: (1, 403),
    403: (1, 403),
    404: (2, 404),
    405: (4, 405),
    409: (3, 400),
    413: (3, 413),
}


class Content(NamedTuple):
    """What a handler answers with."""

    parts: Sequence[bytes]
    total: int | None = None  # of a list, on all its pages; None for a single entry
    window: Window = Window()
    record: Record | None = None
    entries: EntryList | None = None


def single(markup: str, record: Record | None = None) -> Content:
    return Content([markup.encode()], record=record)


def paged(page: Page[Record], parts: Sequence[bytes], entries: EntryList | None = None) -> Content:
    return Content(parts, page.total, page.window, entries=entries)


def listed(call: Call, items: Sequence[T], render: Callable[[T], str]) -> Content:
    """One page of a short list that is at hand, such as an entry's tags."""
    asked = window(call)
    shown = items[asked.offset :][: asked.limit]
    return Content([render(item).encode() for item in shown], len(items), asked)


def window(call: Call) -> Window:
    """No client pages, so the default length is the longest."""
    length, most = call.count("pagelength"), call.limits.page_entries
    return Window(call.count("pageoffset") or 0, most if length is None else min(length, most))


def paging(asked: Window) -> dict[str, int]:
    return {"pageoffset": asked.offset, "pagelength": asked.limit or 0}


def wrapped(call: Call, datatype: str, content: Content) -> Reply:
    if content.total is None:
        state = b' type="entry">'
    else:
        length = content.window.limit or 0
        if call.count("pagelength") is None:
            length = min(length, content.total)
        counts = (content.total, length, content.window.offset)
        state = b' type="list" count="%d" pagelength="%d" pageoffset="%d">' % counts
    head = _head(call.base, datatype, call.actor.signed_in)
    body = b"".join((head, state, *content.parts, _END))
    return Reply(body, MEDIA_TYPE, form=Form.XML, record=content.record, entries=content.entries)


def refused(call: Call, datatype: str, refusal: Refusal) -> Reply:
    number, status = _answer(call, refusal)
    state: Attributes = {
        "type": "entry",
        "error": _ERRORS[number],
        "errornum": number,
        "errordesc": refusal.message,
    }
    head = _head(call.base, datatype, call.actor.signed_in)
    body = head + start_tag("", state)[1:].encode() + _END
    return Reply(body, MEDIA_TYPE, status, form=Form.XML)


def _answer(call: Call, refusal: Refusal) -> tuple[int, int]:
    match refusal.error:
        case NoRoute():
            return 5, 400
        case errors.Hidden():
            return 2, 404
        case errors.Conflict() if call.method == "DELETE":
            return 7, 403
    return _ANSWERS.get(refusal.status) or (6 if refusal.status >= 500 else 7, refusal.status)


@functools.lru_cache(maxsize=256)
def _head(base: str, datatype: str, signed_in: bool) -> bytes:
    """The root's start tag, still open."""
    host = _PORT.sub("", base.split("/")[2])
    attributes = {"datatype": datatype, "host": host, "apihost": host, "version": "1.0"}
    authenticated = {"authenticated": signed_in or None}
    start = start_tag(f"appdb:appdb {DECLARATIONS}", {**attributes, **authenticated})
    return (DECLARATION + start[:-1]).encode()
