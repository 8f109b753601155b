"""Reviews: ratings that are given to a package, count for its entry and name nobody."""

from datetime import datetime
from typing import NamedTuple

from polycat.core import changes, ratings
from polycat.core.caller import Caller
from polycat.core.model.entry import Entry
from polycat.core.model.feedback import Rating
from polycat.core.model.packages import Package
from polycat.core.packages import finding
from polycat.core.search.filters import equals
from polycat.core.search.query import NEWEST_FIRST, Query, Window


class Review(NamedTuple):
    number: int
    stars: int
    comment: str
    created: datetime
    modified: datetime


def add(caller: Caller, package: Package, stars: int, comment: str) -> None:
    """By any signed-in reader. It replaces their earlier review of the application."""
    ratings.rate(caller, caller.get(Entry, package.entry), stars, comment, anonymous=True)
    changes.save(caller, caller.get(Package, package.number))  # even if the mean stands


def last_change(caller: Caller, entry: Entry) -> datetime | None:
    return finding.last_change(caller.operator, _of(entry))


def page(
    caller: Caller, entry: Entry, window: Window, since: datetime | None = None
) -> tuple[list[Review], int]:
    """Some reviews of an entry that the caller has read, newest first, and how many there are."""
    operator = caller.operator
    query = finding.changed_since(operator, _of(entry), since) if since else _of(entry)
    found = operator.search(query, window)
    shown = operator.records(found)
    return [Review(r.number, r.stars, r.comment, r.created, r.modified) for r in shown], found.total


def _of(entry: Entry) -> Query[Rating]:
    return Query(Rating, equals("entry", entry.number), NEWEST_FIRST)
