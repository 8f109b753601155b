"""`applications`: an entry's whole life, and its moderation."""

from polycat.core import entries
from polycat.core.errors import NotFound
from polycat.core.model.entry import Entry
from polycat.core.model.record import Flag
from polycat.core.research import bookmarks
from polycat.core.search.filters import equals
from polycat.core.search.query import Query
from polycat.dialects.appdb import envelope, lookups
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.flt.queries import query
from polycat.dialects.appdb.flt.scopes import APPLICATIONS_SCOPE
from polycat.dialects.appdb.parse import applications as parse
from polycat.dialects.appdb.parse.nodes import sent
from polycat.dialects.appdb.parse.references import Known
from polycat.dialects.appdb.render.applications import APPLICATION, application, with_bookmark
from polycat.dialects.appdb.render.view import Mode, View, list_mode
from polycat.dialects.appdb.routing import SEARCHING, Resource, admin
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.reply import EntryList


def list_applications(call: Call) -> Content:
    """List and search the applications."""
    return application_list(call, query(call, APPLICATIONS_SCOPE))


def get_application(call: Call) -> Content:
    """Read an application, by its id or by `s:` and its cname."""
    return application_entry(call, lookups.application(call))


def create_application(call: Call) -> Content:
    """Register the application in the body."""
    draft = parse.created(sent(call, APPLICATION), Known(call.caller))
    return application_entry(call, entries.create(call.caller, draft))


def update_application(call: Call) -> Content:
    """Change the properties that `data` holds, of the application that it names."""
    node = sent(call, APPLICATION)
    before = lookups.application(call, node.target())
    entry = entries.update(call.caller, parse.updated(before, node, Known(call.caller)))
    return application_entry(call, entry)


def delete_application(call: Call) -> Content:
    """Delete an application, and show it as it was."""
    entry = lookups.application(call)
    entries.delete(call.caller, entry)
    return application_entry(call, entry)


def list_moderated(call: Call) -> Content:
    """List the applications that moderation has hidden."""
    asked = query(call, APPLICATIONS_SCOPE, equals("flag", Flag.MODERATED.value))
    hidden = Query(Entry, asked.where, asked.order, asked.boosts, admit=lookups.MODERATED)
    return application_list(call, hidden)


def moderate(call: Call) -> Content:
    """Hide the application that the body names, for the reason that it gives."""
    node = sent(call, APPLICATION)
    reason = (node.text_of("application:moderationReason") or "").strip()
    entry = lookups.application(call, node.target())
    return application_entry(call, entries.moderate(call.caller, entry, reason))


def lift_moderation(call: Call) -> Content:
    """Show a moderated application again."""
    entry = lookups.application(call)
    if Flag.MODERATED not in entry.flags:
        raise NotFound(f"Application {entry.number} is not moderated.")
    entries.lift_moderation(call.caller, entry)
    return application_entry(call, entry)


def application_list(call: Call, wanted: Query[Entry]) -> Content:
    page, mode = call.caller.search(wanted, envelope.window(call)), list_mode(call)
    parts = View(call).each(page, application, mode)
    if mode is Mode.ENTRY and call.actor.signed_in:
        marked = bookmarks.own(call.caller)
        parts = [with_bookmark(p, n in marked) for p, n in zip(parts, page.numbers, strict=True)]
    return envelope.paged(page, parts, EntryList(page, envelope.paging))


def application_entry(call: Call, entry: Entry) -> Content:
    markup = View(call).one(entry, application)
    if call.actor.signed_in:
        markup = with_bookmark(markup, entry.number in bookmarks.own(call.caller))
    return Content([markup], record=entry)


RESOURCES = [
    Resource(
        "/applications",
        "application",
        {"GET": list_applications, "POST": update_application, "PUT": create_application},
        SEARCHING,
    ),
    Resource(
        "/applications/{id}", "application", {"GET": get_application, "DELETE": delete_application}
    ),
    Resource(
        "/applications/moderated",
        "application",
        {"GET": list_moderated, "PUT": moderate},
        SEARCHING,
        guard=admin,
    ),
    Resource(
        "/applications/moderated/{id}", "application", {"DELETE": lift_moderation}, guard=admin
    ),
]
