"""An entry as a CKAN dataset."""

import orjson

from polycat.core import licenses
from polycat.core.caller import Caller
from polycat.core.licenses import License
from polycat.core.model.entry import Entry, Resource
from polycat.core.model.groups import Group, Organization
from polycat.core.model.people import Person
from polycat.core.model.record import Extra, Visibility
from polycat.core.profiles.conformance import SUMMARY
from polycat.core.search.query import Page
from polycat.dialects.gcat.conventions import state
from polycat.dialects.gcat.values import derived_id, extras_json, timestamp
from polycat.dialects.wire import urls
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.reply import JSON, Form, Reply

ITEM_URL = "Item URL"
DATASET = "dataset"
PACKAGE_FORMAT = "APS"


def items(call: Call, page: Page[Entry]) -> list[bytes]:
    return call.caller.rendered(page, _view(call), lambda entry: _item(call, entry))


def item_reply(call: Call, entry: Entry) -> Reply:
    body = call.caller.rendered_one(entry, _view(call), lambda entry: _item(call, entry))
    return Reply(body, JSON, form=Form.JSON, record=entry)


def _view(call: Call) -> tuple[str, str, bool]:
    return "gcat item", call.base, call.actor.signed_in


def _item(call: Call, entry: Entry) -> bytes:
    caller, terms = call.caller, license_of(entry)
    organization = caller.lookup(Organization, entry.organization)
    links = resources(call.base, entry)
    modified = timestamp(entry.modified)
    item_url = Extra(ITEM_URL, urls.entry_page(call.base, entry))
    return orjson.dumps(
        {
            "id": entry.uuid,
            "name": entry.name,
            "title": entry.title or entry.name,
            "notes": entry.description,  # never null: the Blue-Cloud sync takes its length
            "url": entry.homepage or None,
            "version": entry.version or None,
            "type": entry.dataset_type or DATASET,
            "state": state(entry),
            "private": is_private(entry),
            **_people(caller, entry),
            "license_id": terms.id,
            "license_title": terms.title,
            "license_url": terms.url or None,
            "isopen": terms.is_open,
            "owner_org": organization and organization.uuid,
            "organization": organization and _organization(organization),
            "metadata_created": timestamp(entry.created),
            "metadata_modified": modified,
            "revision_id": derived_id(entry.uuid, modified),
            "num_tags": len(entry.tags),
            "tags": [_tag(tag.text) for tag in entry.tags],
            "groups": [_group(group) for group in caller.lookup_each(Group, entry.groups)],
            "extras": extras_json((*extras(entry), item_url)),
            "num_resources": len(links),
            "resources": links,
            "relationships_as_object": [],
            "relationships_as_subject": [],
        }
    )


def is_private(entry: Entry) -> bool:
    return entry.visibility is not Visibility.PUBLIC


def license_of(entry: Entry) -> License:
    listed = licenses.find(entry.license or licenses.UNSPECIFIED)
    return listed or License(entry.license, entry.license_title or entry.license, entry.license_url)


def extras(entry: Entry) -> tuple[Extra, ...]:
    return (Extra(SUMMARY, entry.summary), *entry.extras) if entry.summary else entry.extras


def with_extras(entry: Entry, sent: tuple[Extra, ...]) -> Entry:
    """The reverse of `extras`."""
    at = next((i for i, extra in enumerate(sent) if extra.key == SUMMARY), None)
    if at is None or not sent[at].value:
        return entry.but(summary="", extras=sent)
    return entry.but(summary=sent[at].value, extras=sent[:at] + sent[at + 1 :])


def resources(base: str, entry: Entry) -> list[JsonObject]:
    links = (*entry.resources, *packages(base, entry))
    return [resource(entry, link, position) for position, link in enumerate(links)]


def packages(base: str, entry: Entry) -> list[Resource]:
    """Its installable packages, as resources that cannot be changed here."""
    if (distribution := entry.distribution) is None:
        return []
    return [
        Resource(
            uuid=derived_id(entry.uuid, download.package),
            url=urls.package_bits(base, distribution, download),
            name=f"{distribution.application} {download.version}-{download.release}",
            format=PACKAGE_FORMAT,
            mimetype="application/zip",
            size=download.size,
        )
        for download in distribution.downloads
    ]


def resource(entry: Entry, link: Resource, position: int = 0) -> JsonObject:
    own = {detail.key: detail.value for detail in link.details} | {
        "id": link.uuid,
        "name": link.name or link.role or None,
        "url": link.url,
        "description": link.description,
        "format": link.format,
        "mimetype": link.mimetype or None,
        "size": link.size,
        "hash": link.hash,
        "state": "active",
        "created": timestamp(link.created or entry.created),
        "last_modified": link.modified and timestamp(link.modified),
        "resource_type": link.resource_type or None,
        "url_type": link.url_type or None,
    }
    # Without the host: that of a package's URL is the one that was asked.
    revision = derived_id(own | {"url": link.url.split("/", 3)[-1]})
    return own | {"revision_id": revision, "package_id": entry.uuid, "position": position}


def _people(caller: Caller, entry: Entry) -> JsonObject:
    owner = caller.lookup(Person, entry.owner)
    creator = caller.lookup(Person, entry.added_by) or owner
    author, address = entry.author, entry.author_email
    signed_in = caller.actor.signed_in  # the web pages show this view to anonymous visitors
    if owner and not author:
        is_shown = signed_in or "@" not in owner.username
        author, address = (
            (is_shown and owner.username) or owner.display_name,
            address or owner.email,
        )
    return {
        "author": author or None,
        "author_email": (signed_in and address) or None,
        "creator_user_id": entry.creator_id or (creator and creator.uuid),
        "maintainer": entry.maintainer or None,
        "maintainer_email": (signed_in and entry.maintainer_email) or None,
    }


def _organization(organization: Organization) -> JsonObject:
    return {
        "id": organization.uuid,
        "name": organization.name,
        "title": organization.title,
        "description": organization.description,
        "image_url": organization.image_url,
        "type": "organization",
        "is_organization": True,
        "state": "active",
        "approval_status": organization.approval_status,
        "created": timestamp(organization.created),
    }


def _group(group: Group) -> JsonObject:
    return {
        "id": group.uuid,
        "name": group.name,
        "title": group.title,
        "display_name": group.display_name,
        "description": group.description,
        "image_display_url": group.image_url,
    }


def _tag(text: str) -> JsonObject:
    return {
        "id": derived_id(text),
        "name": text,
        "display_name": text,
        "state": "active",
        "vocabulary_id": None,
    }
