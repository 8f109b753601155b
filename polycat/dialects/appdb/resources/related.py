"""The applications that are like one another."""

from polycat.core.model.entry import Entry
from polycat.core.search.filters import (
    NOTHING,
    Filter,
    contains,
    equals,
    every,
    negate,
    phrase,
    some,
)
from polycat.core.search.query import Boost, Query, Sort
from polycat.core.text import lower, soundex
from polycat.dialects.appdb import envelope, lookups
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.render.applications import application, name
from polycat.dialects.appdb.render.view import Mode, View
from polycat.dialects.appdb.routing import PAGING, Resource
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.xmldata import start_tag

_LONGEST_COMPARED = 80  # characters of a name in which to look for other names


def list_related(call: Call) -> Content:
    """List the applications with an overlapping name, a shared contact or a like sound."""
    caller, entry = call.caller, lookups.application(call)
    others = negate(equals("number", entry.number))
    first = every(others, _overlapping(lower(name(entry))))
    second = some(first, every(others, equals("contact", *entry.contacts)))
    third = some(second, every(others, equals("title_sound", soundex(name(entry)))))
    ranked = Query(Entry, third, (Sort("sort_title"),), (Boost(first, 1), Boost(second, 1)))
    page = caller.search(ranked, envelope.window(call))
    ends = [caller.count(Query(Entry, where)) for where in (first, second)]
    parts = []
    for place, markup in enumerate(
        View(call).each(page, application, Mode.LIST), page.window.offset
    ):
        rank = 1 + sum(place >= end for end in ends)
        attributes = {"rank": str(rank), "parentid": str(entry.number), "parentname": name(entry)}
        opening = start_tag("application:relatedapp", attributes).encode()
        parts.append(opening + markup + b"</application:relatedapp>")
    return envelope.paged(page, parts)


def _overlapping(title: str) -> Filter:
    length = min(len(title), _LONGEST_COMPARED)
    pieces = {title[start:end] for start in range(length) for end in range(start + 1, length + 1)}
    return some(_holding(title), equals("sort_title", *pieces))


def _holding(title: str) -> Filter:
    """Its inner words are whole words in the other name too, and far quicker to look up."""
    inner = phrase(" ".join(title[:_LONGEST_COMPARED].split(" ")[1:-1]), "title")
    return contains("title", title) if inner == NOTHING else every(inner, contains("title", title))


RESOURCES = [
    Resource("/applications/{id}/relatedapps", "relatedapp", {"GET": list_related}, PAGING)
]
