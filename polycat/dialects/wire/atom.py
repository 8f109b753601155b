"""Any list of entries as a plain Atom feed, with RFC 5005 paging."""

import dataclasses
import functools
from collections.abc import Iterator
from datetime import datetime

from feedgen.feed import FeedGenerator

from polycat.core.model.entry import Entry
from polycat.core.model.record import UNDATED
from polycat.core.search.query import Window
from polycat.dialects.wire import urls
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.times import zulu
from polycat.dialects.wire.formats.xmldata import branch, leaf
from polycat.dialects.wire.reply import EntryList

_END = b"</feed>"


def entry_feed(call: Call, entries: EntryList, title: str = "Catalog entries") -> bytes:
    page, most = entries.page, call.limits.page_entries
    shown = dataclasses.replace(page, numbers=page.numbers[:most])
    items = call.caller.rendered(shown, ("atom", call.base), functools.partial(_item, call.base))
    feed = FeedGenerator()
    feed.title(title)
    feed.author(name="polycat")
    feed.generator("polycat")
    feed.updated(datetime.fromisoformat(max(map(_updated, items), default=zulu(UNDATED))))
    kept = urls.without_credentials(call.query.multi_items())
    for relation, window in _windows(page.window, page.total, most):
        paging = entries.paging(window)
        query = [*((key, value) for key, value in kept if key not in paging), *paging.items()]
        url = urls.with_query(call.root + call.path, query)
        feed.link(href=url, rel=relation)
        if relation == "first":
            feed.id(url)
    return b"".join([feed.atom_str().removesuffix(_END), *items, _END])


def _item(base: str, entry: Entry) -> bytes:
    """feedgen writes whole feeds alone, and an entry must stand apart to be cached."""
    link = urls.entry_page(base, entry)
    return branch(
        "entry",
        None,
        leaf("updated", zulu(entry.modified)),
        leaf("published", zulu(entry.created)),
        leaf("id", link),
        leaf("title", entry.title or entry.name),
        branch("link", {"href": link, "rel": "alternate"}),
        leaf("summary", entry.summary) if entry.summary else "",
        leaf("content", entry.description, {"type": "text"}) if entry.description else "",
        *(branch("category", {"term": tag}) for tag in entry.tag_texts),
    ).encode()


def _updated(item: bytes) -> str:
    return item[len(b"<entry><updated>") : item.index(b"</")].decode()


def _windows(window: Window, total: int, most: int) -> Iterator[tuple[str, Window]]:
    size = min(window.limit or most, most)
    yield "self", Window(window.offset, size)
    yield "first", Window(0, size)
    yield "last", Window(max(total - 1, 0) // size * size, size)
    if window.offset:
        yield "previous", Window(max(window.offset - size, 0), size)
    if window.offset + size < total:
        yield "next", Window(window.offset + size, size)
