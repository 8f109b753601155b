"""What admins alone read: an application's history, and the dissemination log."""

from polycat.core import announcements, changes
from polycat.core.caller import ANY_STATE
from polycat.core.errors import NotFound
from polycat.core.model.entry import Entry
from polycat.core.model.feedback import Announcement
from polycat.core.model.history import Action, Event
from polycat.core.model.people import Person
from polycat.dialects.appdb import envelope, lookups
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.parse.nodes import whole_number
from polycat.dialects.appdb.render.applications import application
from polycat.dialects.appdb.render.people import people
from polycat.dialects.appdb.render.view import Mode, View, list_mode
from polycat.dialects.appdb.routing import PAGING, Resource, admin
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.times import zoneless
from polycat.dialects.wire.xmldata import Attributes, branch, leaf

_EVENTS = {Action.CREATED: "insert", Action.DELETED: "delete"}


def list_history(call: Call) -> Content:
    """List the changes of an application, the newest first."""
    view, entry = View(call), lookups.application(call)
    events = changes.history(call.caller, entry)[::-1]
    return envelope.listed(call, events, lambda event: _change(view, entry, event))


def get_change(call: Call) -> Content:
    """Read one change of an application."""
    entry, key = lookups.application(call), call.params["change"]
    for event in changes.history(call.caller, entry):
        if event.position == whole_number(key):
            return envelope.single(_change(View(call), entry, event))
    raise NotFound(f"The application has no change '{key}'.")


def list_announcements(call: Call) -> Content:
    """List what the catalog has announced, the newest first."""
    page = call.caller.search(announcements.ALL, envelope.window(call))
    return envelope.paged(page, View(call).each(page, _announcement, list_mode(call)))


def get_announcement(call: Call) -> Content:
    """Read an announcement."""
    found = lookups.record(call.caller, Announcement, call.params["id"])
    return Content([View(call).one(found, _announcement)])


def _change(view: View, entry: Entry, event: Event) -> str:
    before, after = changes.versions(view.caller, entry, event)
    author = view.caller.lookup(Person, event.person, ANY_STATE)
    attributes: Attributes = {
        "id": event.position,
        "event": _EVENTS.get(event.action, "update"),
        "userid": event.person,
        "username": (author.username or author.handle) if author else None,
        "timestamp": zoneless(event.at),
    }
    states = {"oldvalue": before, "newvalue": None if event.action is Action.DELETED else after}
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
