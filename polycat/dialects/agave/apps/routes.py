"""Listing, registering, changing and sharing apps."""

import re

from polycat.core import apps, entries, rights
from polycat.core.errors import Forbidden, Invalid
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry
from polycat.core.rights import Right
from polycat.core.search.filters import every, negate
from polycat.core.search.query import NEWEST_FIRST, Query
from polycat.dialects.agave.apps import definitions, shapes
from polycat.dialects.agave.apps.fields import PUBLIC, SEARCH, TOP_FIELDS
from polycat.dialects.agave.arguments import body, choice
from polycat.dialects.agave.credentials import bearer_unless_reading
from polycat.dialects.agave.envelope import (
    LIST_ARGUMENTS,
    REPLY_ARGUMENTS,
    done,
    wrap_page,
    wrap_record,
)
from polycat.dialects.agave.history import History
from polycat.dialects.agave.links import app_url
from polycat.dialects.agave.permissions import Permissions
from polycat.dialects.agave.search import Term
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields
from polycat.dialects.wire.reply import Reply

_ACTIONS = ("publish", "clone", "disable", "enable", "erase")
_PUBLISH_KEYS = ("name", "version", "executionSystem")
_CLONE_KEYS = (*_PUBLISH_KEYS, "deploymentSystem", "deploymentPath")


def list_apps(call: Call) -> Reply:
    """List or search apps, the last changed first."""
    terms = [SEARCH.where(call)]
    for key, value in call.params.items():  # routing has collapsed the `//` of an unencoded URL
        terms.append(TOP_FIELDS[key](Term(key, "eq", re.sub(":/(?!/)", "://", value))))
    if call.flag("publicOnly"):
        terms.append(PUBLIC)
    if call.flag("privateOnly"):
        terms.append(negate(PUBLIC))
    if SEARCH.mentions(call, "available"):
        query = Query(Entry, every(*terms, apps.SHOWN), NEWEST_FIRST, admit=apps.UNAVAILABLE)
    else:
        query = Query(Entry, terms[0] if len(terms) == 1 else every(*terms), NEWEST_FIRST)
    return wrap_page(call, query, shapes.full, shapes.summary)


def add_app(call: Call) -> Reply:
    """Register a private app, or replace the one with that name and version."""
    fields = body(call)
    draft = definitions.new(fields)
    before = apps.holder(call.caller, apps.private_id(draft))
    entry = _replace(call, before, fields) if before else apps.register(call.caller, draft)
    return wrap_record(call, entry, shapes.full)  # 200, as in the original


def get_app(call: Call) -> Reply:
    """Get an app."""
    return wrap_record(call, _find(call), shapes.full)


def update_app(call: Call) -> Reply:
    """Replace an app's definition."""
    fields = body(call)
    return wrap_record(call, _replace(call, _find(call), fields), shapes.full, 201)  # likewise


def manage_app(call: Call) -> Reply:
    """Run an action: publish, clone, disable, enable or erase."""
    fields = body(call)
    action, entry = choice(fields, "action", _ACTIONS), _find(call)
    if action == "publish":
        call.actor.require(Role.ADMIN)
        copy = apps.publish(call.caller, entry, _copy(entry, fields, _PUBLISH_KEYS))
        return wrap_record(call, copy, shapes.full, 202)
    if action == "clone":
        copy = apps.clone(call.caller, entry, _copy(entry, fields, _CLONE_KEYS))
        return wrap_record(call, copy, shapes.full, 202)
    if action == "erase":
        apps.erase(call.caller, entry)
        return done(call)
    switch = apps.enable if action == "enable" else apps.disable
    return wrap_record(call, switch(call.caller, entry), shapes.full)


def delete_app(call: Call) -> Reply:
    """Erase a private app, or hide any other."""
    apps.delete(call.caller, _find(call))
    return done(call)


def _find(call: Call) -> Entry:
    return apps.find(call.caller, "app_id", call.params["id"])


def _replace(call: Call, before: Entry, fields: Fields) -> Entry:
    rights.require(call.actor, Right.EDIT, before)
    entry = definitions.changed(before, fields)
    # Deployment scripts post the same definition to get a new revision. A reply that comes back
    # as it was read has the uuid, and must change nothing.
    redeployed = apps.is_app(before) and fields.data.get("uuid") != before.typed_uuid
    if not redeployed and not definitions.differ(before, entry):
        return entries.update(call.caller, before)
    if before.published_copy:
        raise Forbidden("A published app cannot be updated: publish its private app again.")
    new_id = apps.private_id(entry)
    if apps.is_app(before) and new_id not in (before.app_id, apps.private_id(before)):
        raise Invalid(f"name and version give the id '{new_id}', not '{before.app_id}'.")
    return apps.revise(call.caller, entry)


def _copy(entry: Entry, fields: Fields, keys: tuple[str, ...]) -> Entry:
    stated = [key for key in keys if fields.text(key)]  # the CLI sends the others as empty
    return definitions.changed(apps.copy_of(entry), fields, stated)


def _url(base: str, entry: Entry) -> str:
    return app_url(base, entry.app_id)


def _refuse_published(entry: Entry) -> None:
    if entry.published_copy:
        raise Invalid("A published app is open to all, so its permissions cannot be changed.")


def _list_by(word: str, key: str) -> Route:
    """Terms and tags may be URLs, and agavepy does not encode their slashes."""
    path = f"/apps/v2/{word}/{{{key}:path}}"
    return Route(path, {"GET": list_apps}, LIST_ARGUMENTS, bearer_unless_reading)


_SEARCH_ARGUMENTS = (*LIST_ARGUMENTS, "publicOnly", "privateOnly", *TOP_FIELDS)
_APP = "/apps/v2/{id}"

ROUTES = [
    Route(
        "/apps/v2", {"GET": list_apps, "POST": add_app}, _SEARCH_ARGUMENTS, bearer_unless_reading
    ),
    Route(
        _APP,
        {"GET": get_app, "POST": update_app, "PUT": manage_app, "DELETE": delete_app},
        REPLY_ARGUMENTS,
        bearer_unless_reading,
    ),
    *Permissions(_find, _url, "app", executable=True, admit=_refuse_published).routes(_APP),
    # `/tag/history` is more likely a tag, and `/ontology/history` an entry named `ontology`.
    _list_by("name", "name"),
    _list_by("tag", "tags"),
    *History(_find, _url, "app", "026").routes(_APP),
    _list_by("ontology", "ontology"),
    _list_by("system", "executionSystem"),
]
