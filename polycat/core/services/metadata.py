"""Metadata and schemas: private to their owner until `sharing` grants them."""

from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import orjson

from polycat.core import changes, rights
from polycat.core.caller import Caller
from polycat.core.errors import Invalid, NotFound
from polycat.core.model.history import Action
from polycat.core.model.metadata import Annotation, Metadata, Schema
from polycat.core.model.people import Person
from polycat.core.model.record import UNDATED, Visibility, now
from polycat.core.rights import Right
from polycat.core.search.json_paths import TOO_LARGE_TO_INDEX
from polycat.core.search.query import Query
from polycat.core.services import typed_uuids
from polycat.core.transfer.importing import Importer, Outcome

A = TypeVar("A", bound=Annotation)


@dataclass(frozen=True)
class Checked(Generic[A]):
    """Checking with a schema is slow, so it is done before the write. This shows that it was."""

    draft: A


def named(caller: Caller, kind: type[A], uuid: str) -> A:
    caller.actor.require()
    return caller.find(kind, "typed_uuid", uuid)


def editable(caller: Caller, kind: type[A], uuid: str) -> A:
    record = named(caller, kind, uuid)
    rights.require(caller.actor, Right.EDIT, record)
    return record


def prepare_search(caller: Caller, kind: type[Annotation], *, compiles_patterns: bool) -> None:
    """Neither compiling a pattern nor reading a very large document can be interrupted."""
    if compiles_patterns or caller.search(Query(kind, TOO_LARGE_TO_INDEX)).total:
        caller.store.expect_delay()


def checked_schema(draft: Schema, seconds: float) -> Checked[Schema]:
    from polycat.core.services import json_schema  # slow to import

    json_schema.check_schema(orjson.loads(draft.json), seconds)
    return Checked(draft)


def checked_item(caller: Caller, draft: Metadata, before: Metadata | None) -> Checked[Metadata]:
    """Naming a schema needs the right to read it; keeping the one that an item has does not."""
    if draft.schema is None:
        return Checked(draft)
    kept = before is not None and before.schema == draft.schema
    try:
        schema = named(caller.operator if kept else caller, Schema, draft.schema)
    except NotFound:
        if kept and before and before.json == draft.json:
            return Checked(draft)
        raise Invalid(f"schemaId names no schema: '{draft.schema[:100]}'") from None
    from polycat.core.services import json_schema

    seconds = caller.limits.search_seconds
    json_schema.check_value(orjson.loads(schema.json), orjson.loads(draft.json), seconds)
    return Checked(draft)


def save(caller: Caller, checked: Checked[A], uuid: str | None) -> A:
    """Add it, or with a uuid replace that one."""
    draft, kind = checked.draft, type(checked.draft)
    if uuid is None:
        record = _private(
            caller, draft.but(number=0), typed_uuids.new(kind), caller.require_person()
        )
        return changes.save(caller, record, Action.CREATED)
    before = editable(caller, kind, uuid)
    caller.require_current(before)
    return changes.save(caller, _replaced(before, draft), Action.UPDATED)


def remove(caller: Caller, record: Annotation) -> None:
    record = caller.get(type(record), record.number)
    rights.require(caller.actor, Right.DELETE, record)
    caller.require_current(record)
    changes.purge(caller, record)


def load(importer: Importer, draft: Annotation) -> Outcome:
    """An item is taken as its source had it, whether or not it fits its schema."""
    caller, kind = importer.caller, type(draft)
    owner = draft.owner or importer.owner
    if before := importer.known(kind, draft.source):
        record = before if before.owner else _private(caller, before, before.typed_uuid, owner)
        if (record := _replaced(record, draft)) == before:
            return Outcome.UNCHANGED
        changes.save(caller, record, Action.UPDATED)
        return Outcome.UPDATED
    uuid = typed_uuids.free(caller, kind, draft.typed_uuid, importer.notes)
    dates = [date for date in (draft.created, draft.modified) if date != UNDATED] or [now()]
    record = _private(caller, draft, uuid, owner)
    changes.save_dated(caller, record.but(created=dates[0], modified=dates[-1]), Action.CREATED)
    return Outcome.ADDED


def _private(caller: Caller, draft: A, uuid: str, owner: int | None) -> A:
    person = caller.lookup(Person, owner)
    return draft.but(
        typed_uuid=uuid,
        owner=owner,
        owner_name=(person.username or person.handle) if person else "",
        visibility=Visibility.RESTRICTED,
    )


def _replaced(before: A, draft: A) -> A:
    own = set(before.__struct_fields__) - set(Annotation.__struct_fields__)
    content: dict[str, Any] = {field: getattr(draft, field) for field in ("json", *own)}
    return before.but(**content)
