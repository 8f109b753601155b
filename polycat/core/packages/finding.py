"""Looking packages up, in the ways that more than one caller needs."""

import bisect
from collections.abc import Iterator
from datetime import datetime

from msgspec import structs

from polycat.core.caller import Caller
from polycat.core.model.entry import Entry
from polycat.core.model.packages import WAITING, File, Package, PackageMetadata
from polycat.core.model.record import Flag, Record
from polycat.core.search.filters import between, equals, every, some, starts_with
from polycat.core.search.keys import LONGEST
from polycat.core.search.query import NEWEST_FIRST, Query, R, Sort, Window

LOWEST_FIRST = (Sort("sort_version"),)
HIGHEST_FIRST = (Sort("sort_version", descending=True), Sort("number", descending=True))
WAITING_PACKAGES = Query(Package, equals("flag", Flag.WAITING.value), admit=WAITING)
_FIRST = Window(0, 1)
_QUICK_TO_READ = 2000  # packages


def waiting(caller: Caller) -> list[Package]:
    """Oldest first: all for an admin, and their own for an editor."""
    return caller.records(caller.search(WAITING_PACKAGES))


def highest(caller: Caller, entry: Entry) -> Package | None:
    """The entry's published package of the highest version."""
    if entry.distribution is None:
        return None
    page = caller.search(Query(Package, equals("entry", entry.number), HIGHEST_FIRST), _FIRST)
    return caller.get(Package, page.numbers[0]) if page.total else None


def names(caller: Caller, query: Query[Package]) -> set[str]:
    """The application names among the query's answers."""
    if caller.count(query) > _QUICK_TO_READ:  # a facet walks every name in the catalog
        return {str(name) for name, _ in caller.facet(query, "name")}
    return {package.manifest.name for package in caller.records(caller.search(query))}


def applications(caller: Caller) -> set[str]:
    """The vendor and name of each application, as one path."""
    paths = {str(path) for path, _ in caller.facet(Query(Package), "application")}
    cut = {path for path in paths if len(path) >= LONGEST}  # a facet has only their starts
    whole = caller.all(Package, some(*(starts_with("application", start) for start in cut)))
    return (paths - cut) | {package.manifest.application for package in whole}


def last_change(caller: Caller, query: Query[Record]) -> datetime | None:
    """The latest `modified` among the query's answers."""
    page = caller.search(_by_date(query), _FIRST)
    return caller.get(query.kind, page.numbers[0]).modified if page.total else None


def changed_since(caller: Caller, query: Query[R], moment: datetime) -> Query[R]:
    """Those of the query's answers that were modified at that moment or later."""
    if query.best is None:
        return structs.replace(query, where=every(query.where, between("modified", moment, None)))
    # The best of the recent ones may not be the best of all, so cut the finished list instead.
    numbers = caller.search(_by_date(query)).numbers
    end = bisect.bisect(numbers, False, key=lambda n: caller.get(query.kind, n).modified < moment)
    if end == len(numbers):
        return query
    return structs.replace(query, where=equals("number", *numbers[:end]), best=None)


def metadata(caller: Caller, package: Package) -> bytes:
    """The metadata of a package that the caller has read, as it was sent."""
    return caller.operator.get(PackageMetadata, package.number).document


def content(caller: Caller, file: File, start: int, stop: int) -> Iterator[bytes]:
    """A range of a file of a package that the caller has read."""
    caller.expect_delay()  # the file store may be on another host
    return caller.files.read(file.digest, start, stop)


def _by_date(query: Query[R]) -> Query[R]:
    if query.order == NEWEST_FIRST and not query.boosts:
        return query
    return structs.replace(query, order=NEWEST_FIRST, boosts=())
