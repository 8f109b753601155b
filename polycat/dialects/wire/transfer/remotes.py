"""What a dialect's `remote.py` tells import about a live service of its kind."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

from polycat.core.errors import Invalid
from polycat.dialects.wire.transfer.documents import Piece
from polycat.dialects.wire.transfer.service import Credentials, Refused, Service, Silent

T = TypeVar("T")


class Copy(NamedTuple):
    pieces: Iterable[Piece] | None  # as `Dialect.read` returns them
    restricted: bool = False  # it states no visibility, and the service shows it to a token alone


class Listed(NamedTuple):
    """A record that a service lists. `fetch` is called unless an interrupted run has stored it."""

    url: str
    fetch: Callable[[], Copy]


@dataclass(frozen=True)
class Remote:
    credentials: Callable[[str], Credentials]  # from the operator's token
    records: Callable[[Service], Iterator[Listed]]


class Rows(NamedTuple, Generic[T]):
    items: Sequence[T]
    total: int | None = None  # of the whole list, where the API tells


def paged(
    service: Service, url: str, page: Callable[[int, int], Rows[T]], key: Callable[[T], Hashable]
) -> Iterator[T]:
    """Each item of a list once. `page` gets how many rows, and how many pages, came before.

    Only an empty page ends a list: servers cap the size of pages, and count wrongly.
    """
    seen: set[Hashable] = set()
    rows = pages = 0
    total = None
    while True:
        items, stated = page(rows, pages)
        total = total if stated is None else stated
        before = len(seen)
        for item in items:
            if (identity := key(item)) not in seen:
                seen.add(identity)
                service.progress = (len(seen), total)
                yield item
        rows, pages = rows + len(items), pages + 1
        if len(seen) == before:
            break
    if total is not None and len(seen) < total:
        service.report.refuse(url, f"It announces {total} records but lists only {len(seen)}.")
    if items and total is None:
        service.report.refuse(url, f"It repeats a page after {len(seen)} records: more may follow.")


def optional(service: Service, listed: Iterator[T]) -> Iterator[T]:
    """A list that some services lack, or keep from this caller. The copy goes on without it."""
    try:
        yield from listed
    except (Refused, Silent, Invalid) as error:
        if isinstance(error, Refused) and error.status in (400, 403, 404):
            service.report.note(service.root, f"Skipped: {error}")
        else:
            service.report.refuse(service.root, str(error))


def whole(text: str | None) -> int | None:
    """A count or an id in a reply; None if it is neither."""
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 10 else None
