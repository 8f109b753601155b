"""`/items/{item}/resources`"""

from polycat.core import entries
from polycat.core.errors import Invalid, NotFound
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry, Resource
from polycat.dialects.gcat import conventions
from polycat.dialects.gcat.items import render, resource_edits
from polycat.dialects.gcat.items.handlers import addressed, editable
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields
from polycat.dialects.wire.reply import Reply, json_reply

_READ_ONLY = "This resource is an APS package, which only the APS API can change or remove."


def list_resources(call: Call) -> Reply:
    """List an item's resources."""
    return conventions.list_reply(call, render.resources(call.base, addressed(call)))


def create_resource(call: Call) -> Reply:
    """Add a resource to an item."""
    body, entry = _body_and_item(call)
    links = (*entry.resources, resource_edits.added(entry, body))
    entry = entries.update(call.caller, entry.but(resources=links))
    uuid = entry.resources[-1].uuid
    return conventions.created(call, _reply(call, entry, uuid), uuid)


def read_resource(call: Call) -> Reply:
    """Read a resource by its id."""
    return _reply(call, addressed(call), call.params["id"])


def update_resource(call: Call) -> Reply:
    """Replace a resource."""
    body, entry = _body_and_item(call)
    before = _find(call, entry, call.params["id"])[1]
    if body.text("id") not in ("", before.uuid):
        raise body.invalid("id", f"must be '{before.uuid}', as in the URL")
    after = resource_edits.edited(entry, before, body)
    if after != before and before not in entry.resources:
        raise Invalid(_READ_ONLY)
    links = tuple(after if link == before else link for link in entry.resources)
    return _reply(call, entries.update(call.caller, entry.but(resources=links)), before.uuid)


def delete_resource(call: Call) -> Reply:
    """Remove a resource."""
    call.actor.require(Role.EDITOR)
    entry = editable(call)
    gone = _find(call, entry, call.params["id"])[1]
    if gone not in entry.resources:
        raise Invalid(_READ_ONLY)
    links = tuple(link for link in entry.resources if link != gone)
    entries.update(call.caller, entry.but(resources=links))
    return conventions.no_content()


def _body_and_item(call: Call) -> tuple[Fields, Entry]:
    call.actor.require(Role.EDITOR)
    body, entry = call.json(), editable(call)
    if body.text("package_id") not in ("", entry.name, entry.uuid):
        raise body.invalid("package_id", f"must be '{entry.uuid}', the item in the URL")
    return body, entry


def _find(call: Call, entry: Entry, uuid: str) -> tuple[int, Resource]:
    for position, link in enumerate((*entry.resources, *render.packages(call.base, entry))):
        if link.uuid == uuid:
            return position, link
    raise NotFound(f"The item '{entry.name}' has no resource '{uuid}'.")


def _reply(call: Call, entry: Entry, uuid: str) -> Reply:
    position, link = _find(call, entry, uuid)
    return json_reply(render.resource(entry, link, position), record=entry)


ROUTES = [
    Route(
        "/items/{item}/resources",
        {"GET": list_resources, "POST": create_resource},
        query=("count",),
    ),
    Route(
        "/items/{item}/resources/{id}",
        {"GET": read_resource, "PUT": update_resource, "DELETE": delete_resource},
    ),
]
