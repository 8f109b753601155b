"""What admins alone read: an application's history, and the dissemination log."""

from polycat.core import announcements, changes
from polycat.core.caller import ANY_STATE
from polycat.core.errors import NotFound
from polycat.core.model.entry import Entry
from polycat.core.model.feedback import Announcement
from polycat.core.model.history import Action, Event
from polycat.core.model.past import PastChange
from polycat.core.model.people import Person
from polycat.core.research import science
from polycat.dialects.appdb import envelope, lookups
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.parse.nodes import whole_number
from polycat.dialects.appdb.render.applications import application
from polycat.dialects.appdb.render.people import people
from polycat.dialects.appdb.render.view import Mode, View, list_mode
from polycat.dialects.appdb.routing import PAGING, Resource, admin
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.times import zoneless
from polycat.dialects.wire.formats.xmldata import Attributes, branch, leaf

EVENTS = {Action.CREATED: "insert", Action.DELETED: "delete"}


def list_history(call: Call) -> Content:
    """List the changes of an application, the newest first."""
    view, entry = View(call), lookups.application(call)
    lines = list(_history(view, entry).items())
    return envelope.listed(call, lines, lambda line: _change(view, entry, *line))


def get_change(call: Call) -> Content:
    """Read one change of an application."""
    view, entry, key = View(call), lookups.application(call), call.params["change"]
    if (change := _history(view, entry).get(key)) is None:
        raise NotFound(f"The application has no change '{key}'.")
    return envelope.single(_change(view, entry, key, change))


def list_announcements(call: Call) -> Content:
    """List what the catalog has announced, the newest first."""
    page = call.caller.search(announcements.ALL, envelope.window(call))
    return envelope.paged(page, View(call).each(page, _announcement, list_mode(call)))


def get_announcement(call: Call) -> Content:
    """Read an announcement."""
    found = lookups.record(call.caller, Announcement, call.params["id"])
    return Content([View(call).one(found, _announcement)])


def _history(view: View, entry: Entry) -> dict[str, Event | PastChange]:
    """By id, the newest first. Imported changes keep their ids, and ours follow those."""
    past = science.past_changes(view.caller, entry)
    past.sort(key=lambda change: change.created, reverse=True)
    taken = max((whole_number(change.identifier) or 0 for change in past), default=0)
    events = reversed(changes.history(view.caller, entry))
    return {
        **{str(taken + event.position): event for event in events},
        **{change.identifier: change for change in past},
    }


def _change(view: View, entry: Entry, key: str, change: Event | PastChange) -> str:
    if isinstance(change, PastChange):
        before, after, at, username = change.before, change.after, change.created, change.username
    else:
        before, after = changes.versions(view.caller, entry, change)
        author = view.caller.lookup(Person, change.person, ANY_STATE)
        at, username = change.at, (author.username or author.handle) if author else ""
    attributes: Attributes = {
        "id": key,
        "event": EVENTS.get(change.action, "update"),
        "userid": change.person,
        "username": username or None,
        "timestamp": zoneless(at),
    }
    states = {"oldvalue": before, "newvalue": None if change.action is Action.DELETED else after}
    values = (
        branch(f"history:{name}", None, application(view, state, Mode.ENTRY) if state else "")
        for name, state in states.items()
    )
    return branch("history:history", attributes, *values)


def _announcement(view: View, shown: Announcement, mode: Mode) -> str:
    return branch(
        "dissemination:dissemination",
        {"id": shown.number},
        leaf("dissemination:message", shown.message),
        leaf("dissemination:subject", shown.subject),
        leaf("dissemination:filter", shown.audience),
        leaf("dissemination:sentOn", zoneless(shown.created)),
        people(view, "dissemination:composer", [shown.composer]),
        people(view, "dissemination:recipient", shown.recipients if mode is Mode.ENTRY else ()),
    )


RESOURCES = [
    Resource("/applications/{id}/history", "history", {"GET": list_history}, PAGING, admin),
    Resource("/applications/{id}/history/{change}", "history", {"GET": get_change}, guard=admin),
    Resource("/dissemination", "dissemination", {"GET": list_announcements}, PAGING, admin),
    Resource("/dissemination/{id}", "dissemination", {"GET": get_announcement}, guard=admin),
]
