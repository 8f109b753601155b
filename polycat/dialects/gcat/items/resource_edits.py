"""A request's resources applied to an entry's, by the rule of `edits`."""

import re

from polycat.core.model.entry import Entry, Resource
from polycat.core.model.record import Extra, now
from polycat.dialects.gcat.items import render
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject

# Each has the same name on the wire and in a Resource.
TEXTS = ("url", "name", "description", "format", "mimetype", "hash", "resource_type", "url_type")
_OWN_KEYS = frozenset(
    {*TEXTS, "id", "package_id", "position", "size", "state", "revision_id"}
    | {"created", "last_modified", "metadata_modified"}
)
_ABSOLUTE_URL = re.compile(r"\s*(?:[a-z][a-z0-9+.-]*://[^\s/?#]|(?:doi|file|mailto|urn):\S)", re.I)


def with_resources(call: Call, entry: Entry, body: Fields) -> Entry:
    """The listed ones replace the entry's. In a PATCH, each keeps the fields that it leaves out."""
    unlisted = {link.uuid: link for link in entry.resources}
    read_only = {link.uuid for link in render.packages(call.base, entry)}
    links = []
    for sent in body.children("resources"):
        uuid = sent.text("id") if entry.number else ""  # a new item may be a copy of another
        if not uuid:
            links.append(added(entry, sent))
        elif uuid in unlisted:
            links.append(edited(entry, unlisted.pop(uuid), sent, partial=call.method == "PATCH"))
        elif uuid not in read_only:
            raise sent.invalid(
                "id", f"is not a resource of this item, or is listed twice: '{uuid}'"
            )
    return entry.but(resources=tuple(links))


def added(entry: Entry, body: Fields) -> Resource:
    body.required_text("url")
    return edited(entry, Resource(created=now()), body)


def edited(entry: Entry, link: Resource, body: Fields, *, partial: bool = False) -> Resource:
    shown = render.resource(entry, link)
    if partial:
        body = Fields(shown | body.data, body.path)
    texts = {key: body.text(key) for key in TEXTS if body.text(key) != (shown[key] or "")}
    if "url" in texts and not _ABSOLUTE_URL.match(texts["url"]):
        raise body.invalid("url", f"must be an absolute URL: '{texts['url']}'")
    created, extra = body.time("created"), details(body.data)
    return link.but(
        **texts,
        size=body.integer("size"),
        created=link.created if created in (None, link.created or entry.created) else created,
        modified=body.time("last_modified"),
        details=link.details if set(extra) == set(details(shown)) else extra,
    )


def details(resource: JsonObject) -> tuple[Extra, ...]:
    """CKAN keeps a resource's other keys, and sites put data there."""
    if resource.keys() <= _OWN_KEYS:
        return ()
    pairs = resource.items()
    return tuple(Extra(key, v) for key, v in pairs if key not in _OWN_KEYS and isinstance(v, str))
