"""The Atom feeds and their search descriptions."""

import functools
from collections.abc import Callable, Sequence
from datetime import datetime

from polycat.core.caller import Caller
from polycat.core.model.entry import Entry
from polycat.core.model.packages import Manifest, Package
from polycat.core.model.record import UNDATED
from polycat.core.packages import finding, relations, reviews
from polycat.core.search.filters import equals, every
from polycat.core.search.query import NEWEST_FIRST, Page, Query, R, Window
from polycat.dialects.aps import arguments, entries, places, records
from polycat.dialects.aps.arguments import SEARCH, SUBJECT, TYPE, Given
from polycat.dialects.aps.paging import DESCRIPTION, OPENSEARCH, Paging
from polycat.dialects.aps.places import REPOSITORIES, Place
from polycat.dialects.wire import urls
from polycat.dialects.wire.accept import preferences
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.xmldata import DECLARATION, branch, leaf
from polycat.dialects.wire.reply import ATOM, Form, Reply

Relation = Callable[[Caller, Sequence[Manifest]], list[Package]]

TITLES = {"updates": "Updates", "addons": "Add-ons", "masters": "Master packages"}
_RELATIONS: dict[str, Relation] = {
    "updates": relations.updates_for,
    "addons": relations.addons_of,
    "masters": relations.masters_of,
}
_SEARCH = frozenset(SEARCH)


def packages(call: Call) -> Reply:
    """The packages of a repository, vendor, application or version, or how to search them."""
    place, given, caller = Place.of(call), arguments.given_in(call), call.caller
    if _wants_description(call, given):
        place.require(caller)
        return _description(call, place)
    paging, search = Paging(call, given, place.title, searchable=True), given.only(_SEARCH)
    if records.wanted(search):
        return _records(call, place, search, paging)
    query = _query(place, search)
    newest = finding.last_change(caller, query)
    if newest is None:
        place.require(caller)
    return _feed(call, paging, query, newest, _package_entries)


def updates(call: Call) -> Reply:
    """The packages that update those of a version."""
    return _related(call, "updates")


def addons(call: Call) -> Reply:
    """The add-ons for the packages of a version."""
    return _related(call, "addons")


def masters(call: Call) -> Reply:
    """The packages that the add-ons of a version extend."""
    return _related(call, "masters")


def application_reviews(call: Call) -> Reply:
    """The reviews of all versions of an application, newest first."""
    place, caller = Place.of(call), call.caller
    paging = Paging(call, arguments.given_in(call), place.ids[-1])
    found = caller.search(Query(Package, place.where), Window(0, 1))
    if not found.total:
        raise place.missing()
    entry = caller.get(Entry, caller.get(Package, found.numbers[0]).entry)
    newest = reviews.last_change(caller, entry)
    if paging.is_current(newest):
        return Reply(status=304)
    shown, total = reviews.page(caller, entry, paging.window, paging.since)
    return paging.reply(map(entries.review_entry, shown), total, newest)


def repositories(call: Call) -> Reply:
    """The repositories."""
    paging = Paging(call, arguments.given_in(call), "APS repositories")
    queries = {name: Query(Package, Place(name).where, NEWEST_FIRST) for name in REPOSITORIES}
    dates = {name: finding.last_change(call.caller, q) or UNDATED for name, q in queries.items()}
    newest = max(dates.values())
    if paging.is_current(newest):
        return Reply(status=304)
    found = [
        entries.repository_entry(call.root, name, title, dates[name])
        for name, title in REPOSITORIES.items()
        if dates[name] >= (paging.since or UNDATED)
    ]
    shown = found[paging.window.offset :][: paging.window.limit]
    return paging.reply(shown, len(found), newest)


def replies(caller: Caller, place: Place, subjects: Sequence[Manifest]) -> list[str]:
    """Which of the `addons` and `masters` feeds have entries."""
    return [
        name
        for name in ("addons", "masters")
        if any(
            place.format_version in (None, package.manifest.format_version)
            for package in _RELATIONS[name](caller, subjects)
        )
    ]


@functools.lru_cache(maxsize=512)
def _query(place: Place, search: Given) -> Query[Package]:
    search = search.without(place.settled)
    if len(place.ids) < 2 and not search.names(TYPE):  # panels install what these feeds list
        search = Given((*search.pairs, (TYPE, "aps")))
    return arguments.query(search, place.where, place.format_version)


_record_query = functools.lru_cache(maxsize=512)(records.query)


def _records(call: Call, place: Place, search: Given, paging: Paging) -> Reply:
    query = records.by_vendor_name(call.caller, _record_query(place, search))
    newest = finding.last_change(call.caller, query)
    if newest is None and not call.caller.count(Query(Entry, records.scope(place))):
        place.require(call.caller)
    return _feed(call, paging, query, newest, _record_entries)


def _related(call: Call, name: str) -> Reply:
    place, given = Place.of(call), arguments.given_in(call)
    subjects = [p.manifest for p in places.matching(call.caller, place, given.only(SUBJECT))]
    found = equals(
        "number", *(package.number for package in _RELATIONS[name](call.caller, subjects))
    )
    scope = every(found, relations.in_format(place.format_version))
    query = arguments.query(given.without(SUBJECT), scope, place.format_version)
    paging = Paging(call, given, f"{TITLES[name]} - {place.title}")
    return _feed(call, paging, query, finding.last_change(call.caller, query), _package_entries)


def _feed(
    call: Call,
    paging: Paging,
    query: Query[R],
    newest: datetime | None,
    render: Callable[[Call, Page[R]], list[bytes]],
) -> Reply:
    caller = call.caller
    if paging.is_current(newest):
        return Reply(status=304)
    if paging.since is not None:
        query = finding.changed_since(caller, query, paging.since)
    page = caller.search(query, paging.window)
    return paging.reply(render(call, page), page.total, newest)


def _package_entries(call: Call, page: Page[Package]) -> list[bytes]:
    caller, root = call.caller, call.root
    parts = caller.rendered(page, ("aps", root), functools.partial(entries.package_entry, root))
    if paired := relations.paired(caller):
        for position, number in enumerate(page.numbers):
            if number in paired:
                start = parts[position].removesuffix(entries.END)
                parts[position] = start + _replies_links(call, number) + entries.END
    return parts


def _replies_links(call: Call, number: int) -> bytes:
    def compute() -> bytes:
        package = call.caller.get(Package, number)
        names = replies(call.caller, Place(package.manifest.format_version), [package.manifest])
        return b"".join(entries.replies_link(call.root, package, name) for name in names)

    return call.caller.memo(("aps replies", call.root, number), (Package,), compute, len)


def _record_entries(call: Call, page: Page[Entry]) -> list[bytes]:
    def render(entry: Entry) -> bytes:
        vendor = records.vendor_of(call.caller, entry)
        return entries.record_entry(entry, vendor, urls.entry_page(call.base, entry))

    return call.caller.rendered(page, ("aps", call.base), render)


def _wants_description(call: Call, given: Given) -> bool:
    accepted = preferences(call.headers.get("accept", ""))
    named = accepted.get(DESCRIPTION, 0) > 0 and not accepted.get(ATOM)
    return named or ("opensearch", "1") in given.pairs


def _description(call: Call, place: Place) -> Reply:
    settled = ("name", *place.settled)
    others = "".join(f"&{name}={{a:{name}?}}" for name in SEARCH if name not in settled)
    template = "?name={searchTerms}&page={startPage?}&pageSize={count?}" + others
    document = branch(
        "OpenSearchDescription",
        {"xmlns": OPENSEARCH, "xmlns:a": entries.EXTENSIONS},
        leaf("ShortName", "APS Catalog"),
        leaf("Description", f"Search in {place.title}"),
        branch("Url", {"type": ATOM, "template": call.root + call.path + template}),
        leaf("InputEncoding", "UTF-8"),
    )
    return Reply((DECLARATION + document).encode(), DESCRIPTION, form=Form.XML)
