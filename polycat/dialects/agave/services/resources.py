"""The things that a uuid can name: what each is called, and where it is."""

from collections.abc import Callable, Hashable, Iterable
from typing import NamedTuple

from polycat.core.caller import Caller
from polycat.core.model.entry import Entry
from polycat.core.model.metadata import Metadata, Schema
from polycat.core.model.monitors import Monitor
from polycat.core.model.notifications import Notification
from polycat.core.model.record import Record
from polycat.core.model.systems import System
from polycat.core.search.query import Query, R
from polycat.core.services import typed_uuids
from polycat.dialects.agave.arguments import window
from polycat.dialects.agave.links import app_url
from polycat.dialects.wire.call import Call


class Collection(NamedTuple):
    noun: str
    path: str


COLLECTIONS: dict[type[Record], Collection] = {
    Entry: Collection("app", "/apps/v2"),
    System: Collection("system", "/systems/v2"),
    Metadata: Collection("metadata", "/meta/v2/data"),
    Schema: Collection("schema", "/meta/v2/schemas"),
    Notification: Collection("notification", "/notifications/v2"),
    Monitor: Collection("monitor", "/monitors/v2"),
}
_NOT_HELD = {"001": "profile", "002": "file", "007": "job"}


def noun(uuid: str) -> str | None:
    """What its last part says that it names."""
    kind = typed_uuids.kind_of(uuid)
    return COLLECTIONS[kind].noun if kind else _NOT_HELD.get(uuid[-3:])


def url(base: str, record: Metadata | Schema | Notification | Monitor) -> str:
    return f"{base}{COLLECTIONS[type(record)].path}/{record.typed_uuid}"


def locate(caller: Caller, base: str, uuid: str) -> str | None:
    """The URL of what a uuid names; None if the catalog holds no such thing."""
    if (found := typed_uuids.located(caller, uuid)) is None:
        return None
    kind, key = found
    return app_url(base, key) if kind is Entry else f"{base}{COLLECTIONS[kind].path}/{key}"


def view(caller: Caller, uuids: Iterable[str]) -> Hashable:
    """For a shape that links to these uuids: a link lasts only as long as its target."""
    return frozenset(uuid for uuid in uuids if typed_uuids.located(caller, uuid))


def page_view(call: Call, query: Query[R], linked: Callable[[R], Iterable[str]]) -> Hashable:
    caller = call.caller
    records = caller.lookup_each(query.kind, caller.search(query, window(call)).numbers)
    return view(caller, {uuid for record in records for uuid in linked(record)})
