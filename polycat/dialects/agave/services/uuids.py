"""`/uuids/v2`"""

from collections.abc import Mapping
from typing import Any

from polycat.core.caller import Caller
from polycat.core.errors import Invalid, NotFound
from polycat.core.model.entry import Entry
from polycat.core.model.metadata import Metadata, Schema
from polycat.core.model.monitors import Monitor
from polycat.core.model.notifications import Notification
from polycat.core.model.record import Record
from polycat.core.model.systems import System
from polycat.core.services import typed_uuids
from polycat.dialects.agave.apps import shapes as apps
from polycat.dialects.agave.envelope import Shape, wrap
from polycat.dialects.agave.links import links
from polycat.dialects.agave.services import (
    metadata,
    monitors,
    notifications,
    resources,
    system_documents,
)
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.reply import Reply

_SHAPES: Mapping[type[Record], Shape[Any]] = {
    Entry: apps.full,
    System: system_documents.full,
    Metadata: metadata.item_shape,
    Schema: metadata.schema_shape,
    Notification: notifications.shape,
    Monitor: monitors.shape,
}


def full_shape(caller: Caller, base: str, record: Record) -> JsonObject:
    return _SHAPES[type(record)](caller, base, record)


def resolve_one(call: Call) -> Reply:
    """Tell what a uuid names, or with `expand` get that resource."""
    return wrap(call, _resolved(call, call.params["uuid"]))


def resolve_many(call: Call) -> Reply:
    """Resolve a comma list of uuids, in its order."""
    uuids = ",".join(call.query.getlist("uuids")).replace(",", " ").split()
    if not uuids:
        raise Invalid("uuids is required: a list with commas between.")
    return wrap(call, [_resolved(call, uuid) for uuid in uuids])


def _resolved(call: Call, uuid: str) -> JsonObject:
    url = resources.locate(call.caller, call.root, typed_uuids.check(uuid, "uuid"))
    if url is None:
        raise NotFound(f"Nothing has the uuid '{uuid}'.")
    if call.flag("expand") and (record := typed_uuids.named(call.caller, uuid)):
        return full_shape(call.caller, call.root, record)
    return {"uuid": uuid, "type": resources.noun(uuid), "_links": links(self=url)}


ROUTES = [
    route
    for prefix in ("/uuids/v2", "/uuid/v2")  # the documentation spells it the second way
    for route in (
        Route(prefix, {"GET": resolve_many}, ("uuids", "expand")),
        Route(f"{prefix}/{{uuid}}", {"GET": resolve_one}, ("expand",)),
    )
]
