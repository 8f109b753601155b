"""A request's body applied to an entry.

Only a value that differs from the one shown is checked and stored. So whatever a client reads it
can send back, also where gCat's own rules would have refused it.
"""

from collections.abc import Iterator

from polycat.core import geometry, licenses
from polycat.core.errors import NotFound
from polycat.core.model.entry import SPATIAL, Entry
from polycat.core.model.groups import Group, Organization
from polycat.core.model.record import Flag, Visibility
from polycat.core.profiles.conformance import TAG_LENGTHS, fits_tag
from polycat.dialects.gcat import conventions
from polycat.dialects.gcat.items import render, resource_edits
from polycat.dialects.gcat.values import read_extras
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields

_LONGEST_VERSION = 100
_FREE_TEXTS = {
    "notes": "description",
    "url": "homepage",
    "maintainer": "maintainer",
    "maintainer_email": "maintainer_email",
}


def edited(call: Call, entry: Entry, body: Fields) -> Entry:
    """POST and PUT replace all that gCat shows, and PATCH the keys that it sends."""
    partial = call.method == "PATCH"
    texts = {f: body.text(key) for key, f in _FREE_TEXTS.items() if key in body or not partial}
    entry = entry.but(**texts)
    for key, edit in _EDITS.items():
        if key in body or not partial:
            entry = edit(call, entry, body)
    return entry


def _title(call: Call, entry: Entry, body: Fields) -> Entry:
    title = body.text("title")
    if title == (entry.title or entry.name):
        return entry
    return entry.but(title=title if title.strip() else entry.name)


def _version(call: Call, entry: Entry, body: Fields) -> Entry:
    version = body.text("version")
    if version != entry.version and len(version) > _LONGEST_VERSION:
        raise body.invalid("version", f"is longer than {_LONGEST_VERSION} characters")
    return entry.but(version=version)


def _license(call: Call, entry: Entry, body: Fields) -> Entry:
    sent = body.required_text("license_id")
    if sent.lower() == render.license_of(entry).id.lower():
        return entry
    if licenses.find(sent) is None:
        raise body.invalid("license_id", f"is not in /licenses: '{sent}'")
    return entry.but(license=licenses.stored_id(sent), license_title="", license_url="")


def _private(call: Call, entry: Entry, body: Fields) -> Entry:
    shown = render.is_private(entry)
    if body.boolean("private", shown) == shown:
        return entry
    return entry.but(visibility=Visibility.PUBLIC if shown else Visibility.ORGANIZATION)


def _state(call: Call, entry: Entry, body: Fields) -> Entry:
    sent = body.text("state")
    if sent in ("", conventions.state(entry)):
        return entry
    if sent not in conventions.STATES:
        raise body.invalid("state", "must be active, draft or deleted")
    return entry.but(flags=entry.flags - {Flag.DRAFT, Flag.DELETED} | conventions.STATES[sent])


def _organization(call: Call, entry: Entry, body: Fields) -> Entry:
    sent, own = body.text("owner_org"), call.caller.lookup(Organization, entry.organization)
    if sent and not (own and sent in (own.name, own.uuid)):
        raise body.invalid("owner_org", f"must be '{own.name}'" if own else "must be null")
    return entry


def _tags(call: Call, entry: Entry, body: Fields) -> Entry:
    had, sent = set(entry.tag_texts), []
    for tag in body.children("tags"):
        text = tag.text("name")
        well_formed = len(text) in TAG_LENGTHS and text.strip() and all(map(fits_tag, text))
        if text not in had and not well_formed:
            raise tag.invalid(
                "name", f"must be 2 to 100 letters, digits, spaces, '-', '_' or '.': '{text}'"
            )
        sent.append(text)
    return entry if sent == entry.tag_texts else entry.with_tags(sent)


def _groups(call: Call, entry: Entry, body: Fields) -> Entry:
    shown = [group.number for group in call.caller.lookup_each(Group, entry.groups)]
    sent = list(dict.fromkeys(_group_numbers(call, body)))
    deleted = (number for number in entry.groups if number not in shown)
    return entry if sent == shown else entry.but(groups=(*sent, *deleted))


def _group_numbers(call: Call, body: Fields) -> Iterator[int]:
    for group in body.children("groups"):
        key = "name" if group.text("name") or not group.text("id") else "id"
        try:
            yield conventions.find(call.caller, Group, group.required_text(key)).number
        except NotFound:
            raise group.invalid(key, f"is not in /groups: '{group.text(key)}'") from None


def _extras(call: Call, entry: Entry, body: Fields) -> Entry:
    shown = render.extras(entry)
    sent = tuple(extra for extra in read_extras(body) if extra.key != render.ITEM_URL)
    for extra in set(sent).difference(shown):
        if extra.key == SPATIAL and extra.value and geometry.bounds(extra.value) is None:
            raise body.invalid("extras", f"has a '{SPATIAL}' that is not a GeoJSON geometry")
    return entry if sent == shown else render.with_extras(entry, sent)


_EDITS = {
    "title": _title,
    "version": _version,
    "license_id": _license,
    "private": _private,
    "state": _state,
    "owner_org": _organization,
    "tags": _tags,
    "groups": _groups,
    "extras": _extras,
    "resources": resource_edits.with_resources,
}
