"""`/items` and `/trash`"""

from polycat.core import announcements, entries, rights
from polycat.core.caller import ANY_STATE
from polycat.core.errors import Invalid
from polycat.core.identity import groups
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry, Origin
from polycat.core.model.history import Action
from polycat.core.model.record import Flag
from polycat.core.profiles import conformance
from polycat.core.profiles.java_patterns import Matcher
from polycat.core.rights import Actor, Right
from polycat.core.search.filters import NOTHING, equals, every
from polycat.core.search.query import Query, Sort, Window
from polycat.dialects.gcat import conventions
from polycat.dialects.gcat.items import render
from polycat.dialects.gcat.items.edits import edited
from polycat.dialects.gcat.search import arguments
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields
from polycat.dialects.wire.reply import EntryList, Reply


def list_items(call: Call) -> Reply:
    """List or search items: their names, with `all_fields` the items, with `count` how many."""
    query, window = arguments.item_query(call), conventions.window(call, in_pages=True)
    if call.flag("count"):
        unordered = Query(Entry, query.where, admit=query.admit)
        return conventions.count_reply(call.caller.search(unordered, Window(0, 0)).total)
    page = call.caller.search(query, window)
    if not call.flag("all_fields"):
        reply = conventions.array_reply(conventions.names(call.caller, page))
    elif len(page.numbers) <= call.limits.page_entries:
        reply = conventions.array_reply(render.items(call, page))
    else:
        raise Invalid(f"limit must be at most {call.limits.page_entries} with all_fields.")
    reply.entries = EntryList(page, _paging)
    return reply


def create_item(call: Call) -> Reply:
    """Create an item in the token's organization."""
    call.actor.require(Role.EDITOR)
    body, matcher = call.json(), Matcher()
    with call.reading() as caller:  # a profile's patterns may be slow, so they run here
        conformance.check(caller, _draft(call, body), None, matcher)
    draft = conformance.conformed(call.caller, _draft(call, body), None, matcher)
    conventions.require_own_address(call.caller, Entry, draft.name)
    entry = entries.create(call.caller, draft)
    if call.flag("social_post", default=True):
        announcements.announce(call.caller, entry)
    return conventions.created(call, render.item_reply(call, entry), entry.name)


def read_item(call: Call) -> Reply:
    """Read an item by its name or id."""
    return render.item_reply(call, addressed(call))


def update_item(call: Call) -> Reply:
    """Replace an item, or with PATCH the keys that are sent. `"state": "active"` restores it."""
    call.actor.require(Role.EDITOR)
    body, matcher = call.json(), Matcher()
    with call.reading() as caller:
        conformance.check(caller, *_change(call, body), matcher)
    after, before = _change(call, body)
    entry = conformance.conformed(call.caller, after, before, matcher)
    return render.item_reply(call, entries.update(call.caller, entry, _action(before, entry)))


def delete_item(call: Call) -> Reply:
    """Move an item to the trash, or with PURGE or `purge=true` remove it for good."""
    call.actor.require(Role.EDITOR)
    if conventions.purges(call):
        entries.purge(call.caller, addressed(call, deleted=True))
    else:
        entries.delete(call.caller, addressed(call))
    return conventions.no_content()


def list_trash(call: Call) -> Reply:
    """List the names of the deleted items that the caller may restore."""
    return conventions.names_reply(call, _trash(call.actor, Right.DELETE), conventions.window(call))


def empty_trash(call: Call) -> Reply:
    """Purge the caller's deleted items; an admin purges everyone's."""
    call.actor.require(Role.EDITOR)
    caller = call.caller
    for number in caller.search(_trash(call.actor, Right.PURGE)).numbers:
        entries.purge(caller, caller.get(Entry, number, ANY_STATE))
    return Reply(status=202)


def addressed(call: Call, *, deleted: bool = False) -> Entry:
    return conventions.find(call.caller, Entry, call.params["item"], deleted=deleted)


def editable(call: Call, *, deleted: bool = False) -> Entry:
    """The item, so that one who may not change it learns that before any fault of the body."""
    entry = addressed(call, deleted=deleted)
    rights.require(call.actor, Right.EDIT, entry)
    return entry


def _draft(call: Call, body: Fields) -> Entry:
    name, home = body.required_text("name"), groups.home(call.caller)
    blank = Entry(origin=Origin.DATASET, name=name, title=name, organization=home.number)
    return edited(call, blank, body)


def _change(call: Call, body: Fields) -> tuple[Entry, Entry]:
    """The item as the body would have it, and as it is."""
    before = editable(call, deleted=conventions.restores(body))
    conventions.require_name(body, before.name, partial=call.method == "PATCH")
    return edited(call, before, body), before


def _action(before: Entry, after: Entry) -> Action:
    if Flag.DELETED in after.flags:
        return Action.DELETED
    return Action.RESTORED if Flag.DELETED in before.flags else Action.UPDATED


def _trash(actor: Actor, right: Right) -> Query[Entry]:
    own = NOTHING if actor.role is Role.USER else rights.entries_with(actor, right)
    deleted = every(equals("flag", Flag.DELETED.value), own)
    return Query(Entry, deleted, (Sort("name"),), admit=ANY_STATE)


def _paging(window: Window) -> dict[str, int]:
    limit = window.limit or 1
    return {"limit": limit, "offset": window.offset // limit}


ROUTES = [
    Route(
        "/items",
        {"GET": list_items, "POST": create_item},
        query=(*conventions.PAGING, *arguments.NAMES, "all_fields", "social_post"),
    ),
    Route(
        "/items/{item}",
        {"GET": read_item, "PUT": update_item, "PATCH": update_item}
        | {"DELETE": delete_item, "PURGE": delete_item},
        query=("purge",),
    ),
    Route("/trash", {"GET": list_trash, "DELETE": empty_trash}, query=conventions.PAGING),
]
