"""An entry as each dialect answers it, and the commands that ask."""

import shlex
from typing import NamedTuple

import orjson
from lxml import etree

from polycat.core.model.entry import Entry
from polycat.core.model.record import PUBLIC
from polycat.dialects.wire import pipeline
from polycat.dialects.wire.api import Dialect
from polycat.dialects.wire.formats.xmldata import parse_xml
from polycat.dialects.wire.reply import Form, Reply
from polycat.gateway.web.visit import Visit

_MOST_SHOWN = 20_000  # characters
_MOST_INDENTED = 500_000  # bytes
_ANY_DEPTH = 250


class Example(NamedTuple):
    dialect: Dialect
    url: str
    command: str
    needs_token: bool


class Preview(NamedTuple):
    example: Example
    status: int
    media_type: str
    text: str


def examples(visit: Visit, *, with_token: bool = False) -> list[Example]:
    """A first request in each dialect."""
    return [_example(visit, d, d.example, with_token) for d in visit.web.dialects]


def of(visit: Visit, entry: Entry) -> list[Preview]:
    return [_preview(visit, dialect, entry) for dialect in visit.web.dialects]


def _example(visit: Visit, dialect: Dialect, target: str, with_token: bool) -> Example:
    url, needs_token = visit.call.base + target, with_token or dialect.needs_token
    words = ["curl", dialect.credential if needs_token else "", shlex.quote(url)]
    return Example(dialect, url, " ".join(filter(None, words)), needs_token)


def _preview(visit: Visit, dialect: Dialect, entry: Entry) -> Preview:
    target = dialect.locate(entry)
    mount = next((f"/{name}" for name in dialect.mounts if target.startswith(f"/{name}/")), "")
    reply = pipeline.preview(dialect, visit.call, mount, target.removeprefix(mount))
    text = _indented(reply)
    if dialect.needs_token:  # its replies are not written for anonymous eyes
        text = visit.discreet(text)
    return Preview(
        _example(visit, dialect, target, PUBLIC not in entry.readers()),
        reply.status,
        reply.media_type.partition(";")[0],
        text if len(text) <= _MOST_SHOWN else f"{text[:_MOST_SHOWN]}\n…",
    )


def _indented(reply: Reply) -> str:
    if reply.form is None or not 0 < len(reply.body) <= _MOST_INDENTED:
        return reply.body[:_MOST_INDENTED].decode(errors="replace")
    if reply.form is Form.JSON:
        return orjson.dumps(orjson.loads(reply.body), option=orjson.OPT_INDENT_2).decode()
    root = parse_xml(reply.body.decode(), _ANY_DEPTH)
    etree.cleanup_namespaces(root)  # AppDB declares dozens that one entry does not use
    etree.indent(root)
    return etree.tostring(root, encoding="unicode")
