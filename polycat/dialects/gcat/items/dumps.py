"""Datasets as CKAN and gCat gave them out, taken even where they break the rules for writes."""

import re
from collections.abc import Iterator
from datetime import datetime

from polycat.core import licenses
from polycat.core.identity.groups import C
from polycat.core.model.entry import SPATIAL, Entry, Origin, Resource, Tag
from polycat.core.model.groups import Group, Organization
from polycat.core.model.record import UNDATED, Extra, Flag, Visibility
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.gcat.conventions import DRAFTS, STATES
from polycat.dialects.gcat.items import render, resource_edits
from polycat.dialects.gcat.values import as_text, derived_id
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject
from polycat.dialects.wire.formats.times import parse_time

# By key, the fields of an Entry that take its text as it is.
_TEXTS = {
    "id": "uuid",
    "notes": "description",
    "url": "homepage",
    "version": "version",
    "author": "author",
    "author_email": "author_email",
    "creator_user_id": "creator_id",
    "maintainer": "maintainer",
    "maintainer_email": "maintainer_email",
}
_SIGNS = frozenset({"license_id", "owner_org", "metadata_created", "metadata_modified"})
_SIGNS_BESIDE_A_NAME = frozenset({"title", "notes", "resources", "extras"})
_SIGNS_OF_OTHERS = frozenset({"is_organization", "package_id", "executionSystem"})
_CKAN_KEYS = frozenset(
    {*_TEXTS, *_SIGNS, *_SIGNS_BESIDE_A_NAME, "name", "type", "state", "private", "organization"}
    | {"license_title", "license_url", "isopen", "revision_id", "capacity"}
    | {"tags", "groups", "num_tags", "num_resources", "searchable"}
)
_SIZE = re.compile(r"(-?[0-9]{1,18})(?:\.0*)?")  # pandas saves 43276 as 43276.0
_BLANK = Entry(origin=Origin.DATASET)


def is_dataset(data: JsonObject) -> bool:
    signs = _SIGNS | _SIGNS_BESIDE_A_NAME if "name" in data else _SIGNS
    return not signs.isdisjoint(data) and _SIGNS_OF_OTHERS.isdisjoint(data)


def load(importer: Importer, data: JsonObject) -> Outcome:
    dataset = Fields(data)
    name, private = dataset.required_text("name"), dataset.boolean("private")
    source, kind = f"dataset:{name}", as_text(data.get("type"))
    named = (_collective(importer, Group, group) for group in _objects(dataset, "groups"))
    tags = dict.fromkeys(as_text(tag.get("name")) for tag in _objects(dataset, "tags"))
    draft = (importer.known(Entry, source) or _BLANK).but(
        **{field: as_text(data.get(key)) for key, field in _TEXTS.items()},
        **_license(data),
        source=source,
        name=name,
        title=as_text(data.get("title")) or name,
        dataset_type="" if kind == render.DATASET else kind,
        visibility=Visibility.ORGANIZATION if private else Visibility.PUBLIC,
        flags=_flags(importer, data),
        created=_time(importer, dataset, "metadata_created") or UNDATED,
        modified=_time(importer, dataset, "metadata_modified") or UNDATED,
        organization=_organization(importer, data),
        groups=tuple(dict.fromkeys(filter(None, named))),
        tags=tuple(Tag(text) for text in tags if text.strip()),
        resources=tuple(_resources(importer, name, dataset)),
    )
    return importer.entry(render.with_extras(draft, _extras(dataset)))[1]


def _objects(dataset: Fields, key: str) -> Iterator[JsonObject]:
    """Some sites list tags and groups as bare names."""
    for item in dataset.items(key):
        if isinstance(item, str):
            yield {"name": item}
        elif isinstance(item, dict) and item.get("state") != "deleted":
            yield item


def _flags(importer: Importer, data: JsonObject) -> frozenset[Flag]:
    """CKAN lists active datasets alone, so `pending` or `draft-complete` must not be published."""
    state = as_text(data.get("state")).strip().lower() or "active"
    if state not in STATES:
        importer.notes.append(f"state '{state}' is unknown: it becomes a draft")
    return STATES.get(state, DRAFTS)


def _time(importer: Importer, fields: Fields, key: str) -> datetime | None:
    text = as_text(fields.data.get(key)).strip()
    moment = parse_time(text)
    if text and moment is None:
        importer.notes.append(f"{fields.path}{key} '{text}' is left out: it is no ISO 8601 date")
    return moment


def _size(importer: Importer, resource: Fields) -> int | None:
    text = as_text(resource.data.get("size")).strip()
    whole = _SIZE.fullmatch(text)
    if text and whole is None:
        importer.notes.append(f"{resource.path}size '{text}' is left out: it is no whole number")
    return int(whole[1]) if whole else None


def _license(data: JsonObject) -> dict[str, str]:
    license_id = licenses.stored_id(as_text(data.get("license_id")).strip())
    unlisted = data if license_id and licenses.find(license_id) is None else {}
    return {
        "license": license_id,
        "license_title": as_text(unlisted.get("license_title")),
        "license_url": as_text(unlisted.get("license_url")),
    }


def _organization(importer: Importer, data: JsonObject) -> int | None:
    named = data.get("organization") or data.get("owner_org")
    return _collective(importer, Organization, named if isinstance(named, dict) else {"id": named})


def _collective(importer: Importer, kind: type[C], data: JsonObject) -> int | None:
    name, uuid = as_text(data.get("name")), as_text(data.get("id"))
    if not name and not uuid:
        return None
    if known := importer.caller.lookup_by(kind, "name" if name else "uuid", name or uuid):
        return known.number
    draft = kind(
        name=name or uuid,
        uuid=uuid if name else "",
        title=as_text(data.get("title")),
        description=as_text(data.get("description")),
        image_url=as_text(data.get("image_display_url") or data.get("image_url")),
        approval_status=as_text(data.get("approval_status")) or "approved",
        created=_time(importer, Fields(data, f"{kind.kind.name}."), "created") or UNDATED,
    )
    return importer.collective(draft).number


def _extras(dataset: Fields) -> tuple[Extra, ...]:
    """Its extras, and the text that its site keeps at the top level."""
    if isinstance(mapping := dataset.data.get("extras"), dict):  # as CKAN 1 wrote them
        pairs = list(mapping.items())
    else:
        pairs = [(as_text(e.get("key")), e.get("value")) for e in _objects(dataset, "extras")]
    for key, value in dataset.data.items():
        is_text = key not in _CKAN_KEYS and (isinstance(value, str) or key == SPATIAL)
        if is_text and value and (key, value) not in pairs:
            pairs.append((key, value))
    return tuple(Extra(k, as_text(v)) for k, v in pairs if k.strip() and k != render.ITEM_URL)


def _resources(importer: Importer, name: str, dataset: Fields) -> Iterator[Resource]:
    taken = {""}
    for position, data in enumerate(_objects(dataset, "resources")):
        texts = {key: as_text(data[key]) for key in resource_edits.TEXTS if key in data}
        uuid, resource = as_text(data.get("id")), Fields(data, f"resources[{position}].")
        if uuid in taken:  # derived, so that a second run finds the same resource
            uuid = derived_id(name, position, texts.get("url"))
        taken.add(uuid)
        yield Resource(
            uuid=uuid,
            size=_size(importer, resource),
            created=_time(importer, resource, "created"),
            modified=_time(importer, resource, "last_modified"),
            details=resource_edits.details(data),
        ).but(**texts)
