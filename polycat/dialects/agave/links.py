"""The URLs of Agave's resources, and `_links`. `base` has no final slash."""

from urllib.parse import quote

from polycat.core.caller import Caller
from polycat.core.model.people import Person
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.urls import segment, with_query


def links(**targets: str | None) -> JsonObject:
    """A relation without a target is left out."""
    return {relation: {"href": url} for relation, url in targets.items() if url}


def username(caller: Caller, person: int | None) -> str | None:
    """The handle stands in for a user name that is missing, or that would give an address away."""
    if (found := caller.lookup(Person, person)) is None:
        return None
    is_private = "@" in found.username and not caller.actor.signed_in
    return found.handle if is_private else found.username or found.handle


def profile_url(base: str, name: str | None) -> str | None:
    return f"{base}/profiles/v2/{quote(name, safe='@')}" if name else None


def app_url(base: str, app_id: str) -> str:
    return f"{base}/apps/v2/{quote(app_id, safe='()')}"


def system_url(base: str, system_id: str | None) -> str | None:
    return f"{base}/systems/v2/{segment(system_id)}" if system_id else None


def metadata_about(base: str, uuid: str) -> str:
    return with_query(f"{base}/meta/v2/data/", {"q": f'{{"associationIds":"{uuid}"}}'})


def notifications_about(base: str, uuid: str) -> str:
    return with_query(f"{base}/notifications/v2/", {"associatedUuid": uuid})
