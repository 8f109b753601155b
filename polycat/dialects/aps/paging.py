"""A page of a feed: its links, its counts and its dates."""

import functools
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime, parsedate_to_datetime

from polycat.core.model.record import UNDATED
from polycat.dialects.aps import arguments
from polycat.dialects.aps.arguments import Given
from polycat.dialects.aps.entries import EXTENSIONS
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.times import zulu
from polycat.dialects.wire.formats.xmldata import DECLARATION, escape
from polycat.dialects.wire.reply import ATOM, Form, Reply
from polycat.dialects.wire.urls import with_query, without_credentials

OPENSEARCH = "http://a9.com/-/spec/opensearch/1.1/"
DESCRIPTION = "application/opensearchdescription+xml"

# ISPConfig queries with the document's own prefixes, so these are the ones that it knows.
_START = (
    f'{DECLARATION}<feed xmlns="http://www.w3.org/2005/Atom"'
    f' xmlns:opensearch="{OPENSEARCH}" xmlns:a="{EXTENSIONS}">'
)
_LAST_SECOND = datetime.max.replace(microsecond=0, tzinfo=UTC) - timedelta(seconds=1)


class Paging:
    """What a request asks of a feed, apart from which entries it has."""

    def __init__(self, call: Call, given: Given, title: str, *, searchable: bool = False) -> None:
        self._title, self._searchable = title, searchable
        self._url = escape(call.root + call.path).replace('"', "%22")
        self._kept = _encoded(given.without(("page",)))
        self.window = arguments.window(given)
        self.since = _since(call)  # the earliest moment that is news to the client

    def is_current(self, newest: datetime | None) -> bool:
        """Whether the client has all that the feed holds."""
        return self.since is not None and (newest is None or newest < self.since)

    def reply(self, entries: Iterable[bytes], total: int, newest: datetime | None) -> Reply:
        search = f'<link rel="search" type="{DESCRIPTION}" href="{self._url}?opensearch=1"/>'
        head = (
            f"{_START}\n<id>{self._url}</id><title>{escape(self._title)}</title>"
            f"<updated>{zulu(newest or UNDATED)}</updated>"
            f"\n<opensearch:totalResults>{total}</opensearch:totalResults>"
            f"<opensearch:startIndex>{self.window.offset + 1}</opensearch:startIndex>"
            f"<opensearch:itemsPerPage>{self.window.limit}</opensearch:itemsPerPage>"
            f"\n{search if self._searchable else ''}{''.join(self._links(total))}"
        )
        # No cache may take the news for the whole feed, or guess how long a feed stays fresh.
        headers = {"cache-control": "no-store" if self.since else "no-cache"}
        if newest is not None:
            headers["last-modified"] = format_datetime(newest.astimezone(UTC), usegmt=True)
        body = b"".join((head.encode(), *entries, b"\n</feed>\n"))
        return Reply(body, ATOM, headers=headers, form=Form.ATOM)

    def _links(self, total: int) -> Iterator[str]:
        size = self.window.limit or arguments.PAGE_SIZE
        current, last = self.window.offset // size + 1, max(total - 1, 0) // size + 1
        pages = {"self": current, "first": 1, "last": last}
        if current > 1:  # RFC 5005 says `previous`, and the catalog's guide `prev`
            pages["prev"] = pages["previous"] = min(current - 1, last)
        if current < last:
            pages["next"] = current + 1
        first = self._url + self._kept
        joint = "&amp;" if self._kept else "?"
        for relation, page in pages.items():
            href = first if page == 1 else f"{first}{joint}page={page}"
            yield f'<link rel="{relation}" href="{href}"/>'


@functools.lru_cache(maxsize=256)
def _encoded(given: Given) -> str:
    return escape(with_query("", without_credentials(given.pairs)))


def _since(call: Call) -> datetime | None:
    """HTTP lets an ETag, which also notices removals, overrule the date."""
    header = call.headers.get("if-modified-since")
    if not header or "if-none-match" in call.headers:
        return None
    try:
        known = parsedate_to_datetime(header.partition(";")[0])
        known = known.astimezone(UTC) if known.tzinfo else known.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        return None
    return min(known, _LAST_SECOND) + timedelta(seconds=1)  # `updated` has whole seconds
