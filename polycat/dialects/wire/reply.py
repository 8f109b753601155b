"""What a handler returns: the reply in its dialect's native form."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import orjson

from polycat.core.model.entry import Entry
from polycat.core.model.record import Record
from polycat.core.search.query import Page, Window

JSON = "application/json"
ATOM = "application/atom+xml"
TEXT = "text/plain; charset=utf-8"


class Form(StrEnum):
    JSON = "json"
    XML = "xml"
    ATOM = "atom"


class EntryList(NamedTuple):
    """What it takes to answer a list of entries as an Atom feed."""

    page: Page[Entry]
    paging: Callable[[Window], dict[str, int]]  # the dialect's query arguments for a window


@dataclass(slots=True)
class Reply:
    body: bytes = b""
    media_type: str = ""
    status: int = 200
    headers: dict[str, str] = field(default_factory=dict)  # names in lower case
    form: Form | None = None  # data in this form, open to negotiation; None: sent as it is
    record: Record | None = None  # the one that it shows, so that `If-Match` can name it
    entries: EntryList | None = None
    stream: Iterator[bytes] | None = None  # in place of `body`; set `content-length` too
    cookies: list[str] = field(default_factory=list)  # values of `Set-Cookie`


def json_reply(data: object, status: int = 200, record: Record | None = None) -> Reply:
    return Reply(orjson.dumps(data), JSON, status, form=Form.JSON, record=record)


def json_array(parts: list[bytes]) -> bytes:
    return b"[%b]" % b",".join(parts)


def text_reply(text: str, status: int = 200) -> Reply:
    return Reply(text.encode(), TEXT, status)


def redirect(url: str, status: int = 302) -> Reply:
    return Reply(status=status, headers={"location": url})
