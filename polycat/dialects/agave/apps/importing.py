"""Importing definitions, and saved replies: whole apps, or the summaries of a list."""

import re

from polycat.core import apps, naming
from polycat.core.model.entry import Entry
from polycat.core.model.execution import PLAIN
from polycat.core.model.record import UNDATED, Flag, Visibility
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.agave.apps import definitions
from polycat.dialects.agave.arguments import integer
from polycat.dialects.agave.profiles import imported_owner
from polycat.dialects.wire.formats.jsondata import Fields
from polycat.dialects.wire.transfer.documents import Document, Piece

_TELLING_KEYS = frozenset({"executionSystem", "deploymentPath", "templatePath"})
_APP_UUID = re.compile(f"[0-9]{{16,19}}-[0-9a-f]{{1,32}}-[0-9]{{4}}-{naming.APP_TYPE}")
_PUBLISHED_ID = re.compile(r".*[0-9.]u[0-9]+")


def read(document: Document) -> list[Piece] | None:
    data = document.json
    if data is None or _TELLING_KEYS.isdisjoint(data) or "appId" in data:  # a job has `appId`
        return None
    label = data.get("id") or f"{data.get('name', '?')}-{data.get('version', '?')}"
    return [Piece(f"app {label}", lambda importer: load(importer, Fields(data)))]


def load(importer: Importer, fields: Fields) -> Outcome:
    is_public = fields.boolean("isPublic", default=True)
    app_id = _saved_id(fields) or _new_id(fields)
    source = f"app:{app_id}"
    name = fields.required_text("name")
    known = importer.known(Entry, source) or definitions.BLANK
    # The source has checked these by its own rules, which for another polycat are any dialect's.
    # There an entry that is not an app has its name as its id.
    execution = (known.execution or PLAIN).but(
        name="" if name == app_id else name, revision=integer(fields, "revision", 1)
    )
    draft = known.but(
        source=source,
        app_id=app_id,
        name=app_id if naming.is_name(app_id) else "",
        typed_uuid=uuid if _APP_UUID.fullmatch(uuid := fields.text("uuid")) else "",
        version=fields.text("version"),
        execution=execution,
        owner=imported_owner(importer, fields),
        modified=fields.time("lastModified") or UNDATED,
        visibility=Visibility.PUBLIC if is_public else Visibility.RESTRICTED,
        published_copy=is_public and name != app_id and bool(_PUBLISHED_ID.fullmatch(app_id)),
        flags=frozenset() if fields.boolean("available", True) else frozenset({Flag.DISABLED}),
    )
    keys = fields.data.keys() - {"name"} if fields.text("id") else None  # a summary has but a few
    return importer.entry(definitions.changed(draft, fields, keys))[1]


def _saved_id(fields: Fields) -> str:
    app_id, name = fields.text("id"), fields.required_text("name")
    if app_id and (len(app_id) > naming.LONGEST_NAME or not f"{app_id}-".startswith(f"{name}-")):
        raise fields.invalid("id", "must start with the name, and have at most 100 characters")
    return app_id


def _new_id(fields: Fields) -> str:
    published = f"u{integer(fields, 'revision', 1)}" if fields.boolean("isPublic") else ""
    return apps.private_id(definitions.new(fields)) + published
