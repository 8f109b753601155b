"""An entry's page, and the forms on it."""

from polycat.core import changes, entries, ratings, rights
from polycat.core.caller import ANY_STATE
from polycat.core.errors import Invalid, NotFound
from polycat.core.model.entry import Entry
from polycat.core.model.groups import Organization
from polycat.core.model.history import Action, Event
from polycat.core.packages import publishing
from polycat.core.research import science
from polycat.core.rights import Right
from polycat.core.search.filters import equals
from polycat.core.search.query import NEWEST_FIRST, Query, Window
from polycat.dialects.wire.accept import quality
from polycat.dialects.wire.reply import Reply
from polycat.gateway.web import labels, packages, previews
from polycat.gateway.web.metadata import json_ld, schema_org
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import HTML, Visit

_LISTED = Window(0, 20)  # of ratings, of events and of other versions


def visited(visit: Visit) -> Entry:
    """In any state that the visitor may see it in. What they may not see does not exist."""
    name = visit.call.params["name"]
    if (entry := visit.caller.lookup_by(Entry, "name", name, ANY_STATE)) is None:
        raise NotFound(f"There is no entry '{name}'.")
    return entry


def entry_page(visit: Visit) -> Reply:
    caller, actor, entry = visit.caller, visit.actor, visited(visit)
    described = schema_org.described(visit, entry)
    accept = visit.call.headers.get("accept", "")
    asked = visit.call.query.get("format") == "jsonld"
    if asked or quality(accept, json_ld.MEDIA_TYPE) > quality(accept, HTML):
        return json_ld.reply(described)
    rated = ratings.of(caller, entry, _LISTED)
    return visit.show(
        "entry.html",
        entry=entry,
        described=described,
        owner=labels.person(caller, entry.owner),
        organization=caller.lookup(Organization, entry.organization),
        licence=labels.license_of(entry),
        categories=science.categories(caller, entry),
        disciplines=science.disciplines(caller, entry),
        publications=[(p, science.author_names(caller, p)) for p in science.publications(entry)],
        pictures=packages.pictures(visit, entry, visit.link("")),
        packages=packages.versions(visit, entry),
        other_versions=_other_versions(visit, entry),
        ratings=[(r, labels.person(caller, r.person) or r.submitter) for r in rated],
        own_rating=ratings.own(caller, entry) if actor.signed_in else None,
        history=[(event, labels.person(caller, event.person)) for event in _history(visit, entry)],
        previews=[] if entry.flags else previews.of(visit, entry),
        may_edit=rights.may(actor, Right.EDIT, entry),
        may_delete=rights.may(actor, Right.DELETE, entry),
    )


def _other_versions(visit: Visit, entry: Entry) -> list[Entry]:
    """Each version of an app is an entry of its own."""
    if entry.execution is None or not entry.execution.name:
        return []
    namesakes = Query(Entry, equals("execution.name", entry.execution.name), NEWEST_FIRST)
    found = visit.caller.records(visit.caller.search(namesakes, _LISTED))
    return [other for other in found if other.number != entry.number]


def _history(visit: Visit, entry: Entry) -> list[Event]:
    """Newest first. Its sharing is the business of those who may share it."""
    private = (
        () if rights.may(visit.actor, Right.SHARE, entry) else (Action.GRANTED, Action.REVOKED)
    )
    events = changes.history(visit.caller, entry)
    return [event for event in reversed(events) if event.action not in private][: _LISTED.limit]


def rate(visit: Visit) -> Reply:
    stars = visit.whole_number("stars", "The rating", ratings.MOST_STARS)
    if stars is None:
        raise Invalid("Choose a number of stars.")
    anonymous = bool(visit.text("anonymous"))
    ratings.rate(visit.caller, visited(visit), stars, visit.text("comment"), anonymous=anonymous)
    return visit.done("rated")


def restore(visit: Visit) -> Reply:
    entries.restore(visit.caller, visited(visit))
    return visit.done()


def moderate(visit: Visit) -> Reply:
    entries.moderate(visit.caller, visited(visit), visit.text("reason"))
    return visit.done()


def lift_moderation(visit: Visit) -> Reply:
    entries.lift_moderation(visit.caller, visited(visit))
    return visit.done()


def promote(visit: Visit) -> Reply:
    """The featured rank, and the rating that is shown in place of the mean."""
    featured = visit.whole_number("featured", "The featured rank", publishing.HIGHEST_RANK) or 0
    override = visit.number("override", "The rating", ratings.MOST_STARS)
    entry = ratings.override(visit.caller, visited(visit), override)
    publishing.feature(visit.caller, entry, featured)
    return visit.done()


_ACTIONS = {
    "rate": rate,
    "restore": restore,
    "moderate": moderate,
    "lift": lift_moderation,
    "promote": promote,
}
VIEWS = [View("/entries/{name}", entry_page, _ACTIONS)]
