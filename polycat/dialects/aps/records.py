"""Entries without packages, which `package_type=record` shows. No panel can install them."""

from fnmatch import fnmatchcase

from polycat.core.caller import Caller
from polycat.core.errors import Invalid
from polycat.core.model.entry import Entry
from polycat.core.model.groups import Organization
from polycat.core.search.filters import (
    EVERYTHING,
    NOTHING,
    Filter,
    Related,
    contains,
    equals,
    every,
    has,
    negate,
    some,
)
from polycat.core.search.query import Boost, Query
from polycat.core.text import lower
from polycat.dialects.aps import arguments
from polycat.dialects.aps.arguments import TYPE, Condition, Given
from polycat.dialects.aps.links import ALL
from polycat.dialects.aps.metadata import UNKNOWN
from polycat.dialects.aps.places import Place

RECORD = "record"

_UNPACKAGED = negate(has("packaged"))
_SORT_FIELDS = {
    "name": "sort_title",
    "packager": "number",
    "vendor": "organization",
    "updated": "modified",
    "rating": "rating",
    "featured": "featured",
}


def wanted(given: Given) -> bool:
    types = set(map(lower, given.values(TYPE)))
    if RECORD in types and len(types) > 1:
        raise Invalid(f"{TYPE}={RECORD} cannot be combined with another type.")
    return RECORD in types


def scope(place: Place) -> Filter:
    """A record's vendor is its organization, and its application is its title or its name."""
    if place.repository != ALL:
        return NOTHING
    named = Given(tuple(zip(("vendor", "application"), place.ids, strict=False)))
    version = (equals("version", label) for label in place.ids[2:])
    return every(_UNPACKAGED, arguments.conditions(named, _CONDITIONS), *version)


def query(place: Place, given: Given) -> Query[Entry]:
    where = every(scope(place), arguments.conditions(given.without(place.settled), _CONDITIONS))
    return Query(Entry, where, arguments.order(given, _SORT_FIELDS))


def by_vendor_name(caller: Caller, query: Query[Entry]) -> Query[Entry]:
    """An entry holds only its organization's number, so names must rank ahead of the order."""
    first = query.order[0]
    if first.field != "organization":
        return query
    organizations = caller.all(Organization, EVERYTHING)
    vendors = [(o.name, equals("organization", o.number)) for o in organizations]
    vendors.sort(key=lambda vendor: vendor[0])
    vendors.insert(sum(name < UNKNOWN for name, _ in vendors), (UNKNOWN, _NO_VENDOR))
    sign = 1 if first.descending else -1
    boosts = tuple(Boost(where, sign * rank) for rank, (_, where) in enumerate(vendors))
    return Query(Entry, query.where, query.order[1:], boosts)


def vendor_of(caller: Caller, entry: Entry) -> str:
    organization = caller.lookup(Organization, entry.organization)
    return organization.name if organization else UNKNOWN


def _vendor(where: Filter, fits_unknown: bool) -> Filter:
    named = Related("organization", Organization, where)
    return some(named, _NO_VENDOR) if fits_unknown else named


def _vendor_like(pattern: str) -> Filter:
    fits = lower(pattern) in UNKNOWN or fnmatchcase(UNKNOWN, lower(pattern).replace("[", "[[]"))
    return _vendor(arguments.pattern("name", pattern), fits)


def _only(*values: str) -> Condition:
    """For what only packages declare: these values ask for nothing, so every record fits."""
    return lambda value: EVERYTHING if lower(value) in values else NOTHING


_NO_VENDOR = negate(Related("organization", Organization, EVERYTHING))
_CONDITIONS: dict[str, Condition] = {
    **dict.fromkeys(arguments.CONDITIONS, _only()),
    **dict.fromkeys(arguments.TARGETS, _only("undefined")),
    TYPE: _only(RECORD),
    "admin-privilege": _only("no"),
    "cert": arguments.CONDITIONS["cert"],
    "tag": arguments.CONDITIONS["tag"],
    "name": lambda value: contains(("title", "name"), value),
    "nameMatch": lambda value: arguments.pattern("title", value),
    "application": lambda value: some(equals("name", value), equals("title", value)),
    "vendor": lambda value: _vendor(equals("name", value), value == UNKNOWN),
    "vendorSubstring": lambda value: _vendor(contains("name", value), lower(value) in UNKNOWN),
    "vendorMatch": _vendor_like,
}
