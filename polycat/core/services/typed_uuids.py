"""Identifiers whose last part tells the type of what they name."""

import re

from polycat.core.caller import ANY_STATE, Caller
from polycat.core.errors import Invalid
from polycat.core.model.entry import Entry
from polycat.core.model.metadata import Metadata, Schema
from polycat.core.model.monitors import Monitor, MonitorCheck
from polycat.core.model.notifications import Delivery, Notification
from polycat.core.model.record import Flag, Record, new_typed_uuid
from polycat.core.model.systems import System

Subject = Entry | System | Metadata | Schema | Monitor  # what a notification may be about
Identified = Subject | Notification

_KINDS: dict[str, type[Identified]] = {
    "005": Entry,
    "006": System,
    "011": Notification,
    "012": Metadata,
    "013": Schema,
    "014": Monitor,
}
_CODES = {kind: code for code, kind in _KINDS.items()} | {MonitorCheck: "015", Delivery: "042"}
_FORM = re.compile(r"[0-9]{16,19}-[0-9A-Fa-f]{1,32}-[0-9]{4}-[0-9]{3}")

UNLISTED = frozenset({Flag.DISABLED})  # a keeper still finds such a record by its key


def new(kind: type[Record]) -> str:
    return new_typed_uuid(_CODES[kind])


def free(caller: Caller, kind: type[Record], wanted: str, notes: list[str]) -> str:
    """The uuid that an imported record had, if it can keep it; else a new one, and a note."""
    if kind_of(wanted) is kind and stored(caller, wanted) is None:
        return wanted
    uuid = new(kind)
    if wanted:
        notes.append(f"uuid '{wanted}' is malformed or not free: it gets {uuid}")
    return uuid


def kind_of(uuid: str) -> type[Identified] | None:
    """None if it is malformed, or names a type of thing that the catalog does not hold."""
    return _KINDS.get(uuid[-3:]) if _FORM.fullmatch(uuid) else None


def check(uuid: str, field: str) -> str:
    if not _FORM.fullmatch(uuid):
        raise Invalid(f"{field} is not a well-formed uuid: '{uuid[:100]}'")
    return uuid


def named(caller: Caller, uuid: str) -> Identified | None:
    """The record, for a caller who may read it. None if there is none; `Hidden` if they may not."""
    record = _admitted(caller, uuid)
    return record and caller.get(type(record), record.number, UNLISTED)


def located(caller: Caller, uuid: str) -> tuple[type[Identified], str] | None:
    """The kind and the key of a record. Whoever holds its uuid may know these, and no more."""
    caller.actor.require()
    if (record := _admitted(caller, uuid)) is None:
        return None
    if isinstance(record, Entry):
        return Entry, record.app_id
    return type(record), record.name if isinstance(record, System) else uuid


def stored(caller: Caller, uuid: str) -> Identified | None:
    """For core alone: it checks no right."""
    kind = kind_of(uuid)
    return caller.operator.lookup_by(kind, "typed_uuid", uuid, ANY_STATE) if kind else None


def _admitted(caller: Caller, uuid: str) -> Identified | None:
    """The record, unless a flag hides from this caller that it exists."""
    record = stored(caller, uuid)
    hidden = record and record.flags and not caller.actor.viewer.may_read(record, UNLISTED)
    return None if hidden else record
