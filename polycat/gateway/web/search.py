"""The home page: search, facets and the feed of a search."""

import functools
import re
from collections.abc import Callable
from typing import NamedTuple

from markupsafe import Markup

from polycat.core import announcements, licenses, text
from polycat.core.caller import Caller
from polycat.core.errors import Invalid
from polycat.core.model.entry import Entry, Origin
from polycat.core.model.groups import Organization
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.research import vocabularies
from polycat.core.search.filters import EVERYTHING, NOTHING, Filter, equals, every, phrase, some
from polycat.core.search.query import NEWEST_FIRST, Boost, Query, Sort
from polycat.core.search.selection import weight
from polycat.dialects.wire import urls
from polycat.dialects.wire.arguments import Arguments
from polycat.dialects.wire.reply import ATOM, EntryList, Form, Reply
from polycat.gateway.web import markup, packages
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import PAGE_SIZE, Visit

_MOST_TERMS = 20
_LONGEST_SEARCH = 1000
_MOST_OPTIONS = 30
_LONGEST_KEY = 200  # the index cuts longer values, so a link to one would find nothing
_SHORTEST_START = 3
_TERM = re.compile(r'["“]([^"”]*)["”]|(\S+)')
_ORDERS = {
    "match": ("Best match", NEWEST_FIRST),
    "updated": ("Recently updated", NEWEST_FIRST),
    "name": ("Name", (Sort("sort_title"),)),
    "rating": ("Rating", (Sort("rating", descending=True), *NEWEST_FIRST)),
}


class Facet(NamedTuple):
    argument: str
    title: str
    field: str
    label: Callable[[Caller, str], str]  # empty for a value that is not to be offered
    numeric: bool = False

    def filter(self, value: str) -> Filter:
        if not self.numeric:
            return equals(self.field, value)
        return equals(self.field, int(value)) if re.fullmatch("[0-9]{1,10}", value) else NOTHING


class Option(NamedTuple):
    label: str
    matches: int
    url: str  # the search with this option switched on, or off if it is on
    chosen: bool


def _kind(_: Caller, origin: str) -> str:
    return markup.KINDS[Origin(origin)] if origin in markup.KINDS else ""


def _organization(caller: Caller, number: str) -> str:
    found = caller.lookup(Organization, int(number))
    return found.display_name if found else ""


def _license(_: Caller, license_id: str) -> str:
    """A short id such as `CC-BY-4.0` says more in a narrow column than its title."""
    listed = licenses.find(license_id)
    return listed.title if listed and listed.id.islower() else license_id


def _category(caller: Caller, identifier: str) -> str:
    term = vocabularies.glossary(caller).terms(Vocabulary.CATEGORY).get(int(identifier))
    return term.name if term else ""


FACETS = (
    Facet("type", "Type", "origin", _kind),
    Facet("category", "Category", "category", _category, numeric=True),
    Facet("tag", "Tags", "tag", lambda _, tag: tag),
    Facet("organization", "Organization", "organization", _organization, numeric=True),
    Facet("license", "Licence", "license", _license),
)


def home(visit: Visit) -> Reply:
    caller, asked = visit.caller, _asked(visit)
    orders = {key: name for key, (name, _) in _ORDERS.items() if "q" in asked or key != "match"}
    sort = asked["sort"] if asked.get("sort") in orders else next(iter(orders))
    query = _query(visit, asked, sort)
    page, narrowed = visit.search(query), query.where != EVERYTHING
    cards = caller.rendered(page, ("card", visit.link("")), functools.partial(_card, visit))
    filters = [pair for pair in asked.multi_items() if pair[0] != "sort"]
    return visit.show(
        "search.html",
        asked=asked,
        page=page,
        cards=Markup(b"".join(cards).decode()),
        facets=[(facet, _options(visit, asked, facet, query.where)) for facet in FACETS],
        narrowed=narrowed,
        orders=orders,
        sort=sort,
        feed=visit.link_with(filters, "/feed.atom"),
        announcements=[] if narrowed or page.window.offset else announcements.recent(caller, 3),
    )


def feed(visit: Visit) -> Reply:
    from polycat.dialects.wire.atom import entry_feed  # feedgen is slow to import

    asked = _asked(visit)
    page = visit.search(_query(visit, asked, "updated"))
    entries = EntryList(page, lambda window: {"page": window.offset // PAGE_SIZE + 1})
    subject = ", ".join([*asked.getlist("q"), *asked.getlist("tag")])
    title = f"Catalog entries: {subject}" if subject else "Catalog entries"
    return Reply(entry_feed(visit.call, entries, title), ATOM, form=Form.ATOM)


def _asked(visit: Visit) -> Arguments:
    """The arguments that make the search. Each facet's every link repeats them."""
    names = ("q", "mine", *(facet.argument for facet in FACETS), "sort")
    given = ((name, value) for name in names for value in visit.call.query.getlist(name))
    pairs = list(dict.fromkeys(pair for pair in given if pair[1].strip()))
    if len(pairs) > _MOST_TERMS or sum(len(value) for _, value in pairs) > _LONGEST_SEARCH:
        raise Invalid(f"A search may have {_MOST_TERMS} filters and {_LONGEST_SEARCH} characters.")
    return Arguments(pairs)


def _query(visit: Visit, asked: Arguments, sort: str) -> Query[Entry]:
    words, boosts = _words(asked.get("q", ""))
    chosen = [facet.filter(value) for facet in FACETS for value in asked.getlist(facet.argument)]
    if "mine" in asked:
        person = visit.caller.require_person()
        chosen.append(some(*(equals(field, person) for field in ("owner", "added_by", "contact"))))
    return Query(Entry, every(words, *chosen), _ORDERS[sort][1], boosts if sort == "match" else ())


@functools.lru_cache(maxsize=256)
def _words(asked: str) -> tuple[Filter, tuple[Boost, ...]]:
    """Every word and "quoted phrase" must occur. The last word need only start one."""
    found = _TERM.findall(asked)
    terms = [(quoted or bare, bool(bare)) for quoted, bare in found if text.words(quoted or bare)]
    if not terms:
        return (NOTHING if found else EVERYTHING), ()
    *whole, (last, bare) = terms[:_MOST_TERMS]
    begun = bare and len(text.words(last)[-1]) >= _SHORTEST_START

    def within(field: str | None) -> Filter:
        return every(*(phrase(term, field) for term, _ in whole), phrase(last, field, prefix=begun))

    return within(None), (Boost(within("title"), 2), Boost(within("tag"), 1))


def _options(visit: Visit, asked: Arguments, facet: Facet, where: Filter) -> list[Option]:
    """The chosen values, then the most common of the others."""
    caller, query, chosen = visit.caller, Query(Entry, where), asked.getlist(facet.argument)
    common = caller.memo(
        ("facet", query, facet.field),
        (Entry,),
        lambda: [(str(key), n) for key, n in caller.facet(query, facet.field, _MOST_OPTIONS)],
        lambda counts: 200 * len(counts) + weight(where),
    )
    pairs, options = asked.multi_items(), []
    for value in chosen:
        label = facet.label(caller, value) if facet.filter(value) != NOTHING else ""
        url = visit.link_with(pair for pair in pairs if pair != (facet.argument, value))
        options.append(Option(label or value, 0, url, chosen=True))
    start = f"{visit.link_with(pairs)}{'&' if pairs else '?'}{facet.argument}="
    for value, count in common:
        offered = value not in chosen and len(value) < _LONGEST_KEY
        if offered and (label := facet.label(caller, value)):
            options.append(Option(label, count, start + urls.segment(value), chosen=False))
    return options


def _card(visit: Visit, entry: Entry) -> bytes:
    return markup.render(
        "card.html",
        entry=entry,
        link=visit.link,
        organization=visit.caller.lookup(Organization, entry.organization),
        icon=packages.pictures(visit, entry, visit.link("")).icon,
    )


VIEWS = [View("", home), View("/feed.atom", feed)]
