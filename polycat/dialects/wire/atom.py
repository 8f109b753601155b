"""Any list of entries as a plain Atom feed, with RFC 5005 paging."""

import dataclasses
from collections.abc import Iterator

from feedgen.feed import FeedGenerator

from polycat.core.model.record import UNDATED
from polycat.core.search.query import Window
from polycat.dialects.wire import urls
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import EntryList

CREDENTIAL_ARGUMENTS = frozenset({"accesstoken", "username", "passwd", "apikey"})  # AppDB's


def entry_feed(call: Call, entries: EntryList, title: str = "Catalog entries") -> bytes:
    page, most = entries.page, call.limits.page_entries
    records = call.caller.records(dataclasses.replace(page, numbers=page.numbers[:most]))
    feed = FeedGenerator()
    feed.title(title)
    feed.author(name="polycat")
    feed.generator("polycat")
    feed.updated(max((entry.modified for entry in records), default=UNDATED))
    kept = [(k, v) for k, v in call.query.multi_items() if k not in CREDENTIAL_ARGUMENTS]
    for relation, window in _windows(page.window, page.total, most):
        paging = entries.paging(window)
        query = [*((key, value) for key, value in kept if key not in paging), *paging.items()]
        url = urls.with_query(call.root + call.path, query)
        feed.link(href=url, rel=relation)
        if relation == "first":
            feed.id(url)
    for entry in records:
        item = feed.add_entry(order="append")
        link = urls.entry_page(call.base, entry)
        item.id(link)
        item.link(href=link, rel="alternate")
        item.title(entry.title or entry.name)
        item.published(entry.created)
        item.updated(entry.modified)
        item.summary(entry.summary or None)
        item.content(entry.description or None, type="text")
        item.category([{"term": tag} for tag in entry.tag_texts])
    return bytes(feed.atom_str())


def _windows(window: Window, total: int, most: int) -> Iterator[tuple[str, Window]]:
    size = min(window.limit or most, most)
    yield "self", Window(window.offset, size)
    yield "first", Window(0, size)
    yield "last", Window(max(total - 1, 0) // size * size, size)
    if window.offset:
        yield "previous", Window(max(window.offset - size, 0), size)
    if window.offset + size < total:
        yield "next", Window(window.offset + size, size)
