"""Importing systems, metadata and schemas: as they were posted, or as they were shown."""

import hashlib
from collections.abc import Callable

from polycat.core.model.metadata import Annotation
from polycat.core.model.record import UNDATED, Visibility
from polycat.core.model.systems import System, SystemType
from polycat.core.services import metadata, systems
from polycat.core.services.typed_uuids import UNLISTED
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.agave.profiles import imported_owner
from polycat.dialects.agave.services.fields import ranged_or
from polycat.dialects.agave.services.metadata import is_schema_reply, parse_item, parse_schema
from polycat.dialects.agave.services.system_documents import parse_setup
from polycat.dialects.wire.formats.jsondata import Fields
from polycat.dialects.wire.transfer.documents import Document, Piece


def read(document: Document) -> list[Piece] | None:
    if (data := document.json) is None:
        return None
    fields = Fields(data)
    load: Callable[[Importer, Fields], Outcome]
    if "id" in data and str(data.get("type")).upper() in SystemType.__members__:
        label, load = f"system {data['id']}", load_system
    elif "name" in data and "value" in data:
        label, load = f"metadata {data.get('uuid') or data['name']}", load_item
    elif is_schema_reply(fields):
        label, load = f"schema {data['uuid']}", load_schema
    else:
        return None
    return [Piece(label, lambda importer: load(importer, fields))]


def load_system(importer: Importer, fields: Fields) -> Outcome:
    """A definition names hosts and paths, so it is public only if it says so."""
    name = fields.required_text("id")
    draft = System(
        source=f"system:{name}",
        name=name,
        typed_uuid=fields.text("uuid"),
        setup=parse_setup(fields),
        edition=ranged_or(fields, "revision", 0, 2**31, 1),
        owner=imported_owner(importer, fields),
        visibility=Visibility.PUBLIC if fields.boolean("public") else Visibility.RESTRICTED,
        flags=frozenset() if fields.boolean("available", True) else UNLISTED,
        modified=fields.time("lastModified") or UNDATED,
    )
    return systems.load(importer, draft)


def load_item(importer: Importer, fields: Fields) -> Outcome:
    draft = parse_item(fields)
    content = f"{fields.text('owner')}\n{draft.name}\n{draft.associations}\n{draft.json}"
    key = fields.text("uuid") or hashlib.sha256(content.encode()).hexdigest()
    return _load(importer, fields, draft.but(source=f"metadata:{key}"))


def load_schema(importer: Importer, fields: Fields) -> Outcome:
    draft = parse_schema(fields.child("schema")).but(source=f"schema:{fields.text('uuid')}")
    seconds = importer.caller.limits.search_seconds
    return _load(importer, fields, metadata.checked_schema(draft, seconds).draft)


def _load(importer: Importer, fields: Fields, draft: Annotation) -> Outcome:
    complete = draft.but(
        typed_uuid=fields.text("uuid"),
        owner=imported_owner(importer, fields),
        created=fields.time("created") or UNDATED,
        modified=fields.time("lastUpdated") or UNDATED,
    )
    return metadata.load(importer, complete)
