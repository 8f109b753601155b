"""`/systems/v2`"""

import functools
from collections.abc import Callable

from polycat.core import rights
from polycat.core.caller import LIVE, Caller
from polycat.core.errors import NotFound
from polycat.core.identity import accounts
from polycat.core.model.record import Flag
from polycat.core.model.systems import Member, System, SystemRole
from polycat.core.rights import Right
from polycat.core.search.filters import equals, every, negate
from polycat.core.search.query import NEWEST_FIRST, Query
from polycat.core.services import systems
from polycat.core.services.typed_uuids import UNLISTED
from polycat.dialects.agave import search
from polycat.dialects.agave.arguments import body, choice
from polycat.dialects.agave.envelope import (
    LIST_ARGUMENTS,
    done,
    wrap,
    wrap_list,
    wrap_page,
    wrap_record,
)
from polycat.dialects.agave.history import History
from polycat.dialects.agave.links import links, profile_url, username
from polycat.dialects.agave.search import Search, boolean, date, keyword, number, text, user
from polycat.dialects.agave.services import system_documents as documents
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import JsonObject
from polycat.dialects.wire.reply import Reply
from polycat.dialects.wire.urls import segment

_NO_ROLE = "NONE"
_SWITCHES: dict[str, tuple[Callable[[Caller, System, bool], System], bool]] = {
    "enable": (systems.set_available, True),
    "disable": (systems.set_available, False),
    "setDefault": (systems.set_default, True),
    "unsetDefault": (systems.set_default, False),
    "publish": (systems.set_public, True),
    "unpublish": (systems.set_public, False),
    "setGlobalDefault": (systems.set_global_default, True),
    "unsetGlobalDefault": (systems.set_global_default, False),
}


def _table(
    outer: str, inner: str, keys: dict[str, str], kind: Callable[[str], search.Field]
) -> dict[str, search.Field]:
    return {outer + key: kind(inner + field) for field, key in keys.items()}


def _endpoint_fields(outer: str, inner: str) -> dict[str, search.Field]:
    texts = documents.ENDPOINT_TEXTS | documents.ENDPOINT_EXTRAS
    texts |= {name: name for name in ("host", "proxy.name", "proxy.host")}
    return {
        **_table(outer, inner, texts, text),
        **_table(outer, inner, {"port": "port", "proxy.port": "proxy.port"}, number),
        **_table(outer, inner, {"protocol": "protocol", "auth_type": "auth.type"}, keyword),
        f"{outer}mirror": boolean(equals(f"{inner}mirror", True)),
    }


_SEARCH = Search(
    {
        "id": text("name"),
        "uuid": text("typed_uuid"),
        "name": text("title"),
        "type": keyword("type", str.lower),
        "status": keyword("status", str.lower),
        "description": text("description"),
        "site": text("site"),
        "owner": user("owner"),
        "revision": number("edition"),
        "available": boolean(negate(equals("flag", Flag.DISABLED.value))),
        "public": boolean(equals("public", True)),
        "globalDefault": boolean(equals("global_default", True)),
        "created": date("created"),
        "lastModified": date("modified"),
        "lastUpdated": date("modified"),
        "executionType": keyword("compute.execution_type"),
        "scheduler": keyword("compute.scheduler"),
        **_table("", "compute.", documents.COMPUTE_TEXTS, text),
        **_table("", "compute.", documents.COMPUTE_COUNTS, number),
        **_endpoint_fields("storage.", "storage."),
        **_endpoint_fields("login.", "compute.login."),
        "queues.name": text("compute.queues.name"),
        "queues.default": boolean(equals("compute.queues.default", True)),
        "queues.maxMemoryPerNode": number("compute.queues.max_memory_per_node"),
        **_table("queues.", "compute.queues.", documents.QUEUE_TEXTS, text),
        **_table("queues.", "compute.queues.", documents.QUEUE_COUNTS, number),
    }
)


@functools.lru_cache(maxsize=256)
def _by_default(defaults: frozenset[int]) -> Search:
    """Apart from the other fields, since its meaning differs from caller to caller."""
    return Search({"default": boolean(equals("number", *defaults))})


def list_systems(call: Call) -> Reply:
    """List and search systems."""
    defaults = systems.defaults(call.caller)
    where = every(_SEARCH.where(call), _by_default(defaults).where(call))
    asks_for_disabled = _SEARCH.mentions(call, "available")
    query = Query(System, where, NEWEST_FIRST, admit=UNLISTED if asks_for_disabled else LIVE)
    return wrap_page(call, query, documents.full, documents.summary, defaults)


def add_system(call: Call) -> Reply:
    """Register a system, or update the one with this id."""
    fields = body(call)
    name, setup = fields.required_text("id"), documents.parse_setup(fields)
    return _reply(call, systems.register(call.caller, name, setup), 201)


def get_system(call: Call) -> Reply:
    """Get a system."""
    return _reply(call, _find(call))


def update_system(call: Call) -> Reply:
    """Replace a system's definition."""
    fields = body(call)
    if fields.text("id", call.params["id"]) != call.params["id"]:
        raise fields.invalid("id", "must be the one in the URL")
    setup = documents.parse_setup(fields)
    return _reply(call, systems.redefine(call.caller, _find(call), setup))


def run_action(call: Call) -> Reply:
    """Enable, disable, publish, clone or erase a system, or make it a default."""
    fields = body(call)
    action = choice(fields, "action", (*_SWITCHES, "clone", "erase"))
    system = _find(call)
    if action == "clone":
        system = systems.clone(call.caller, system, fields.required_text("id"))
    elif action == "erase":
        systems.purge(call.caller, system)
    else:
        switch, position = _SWITCHES[action]
        system = switch(call.caller, system, position)
    return _reply(call, system)


def delete_system(call: Call) -> Reply:
    """Make a system unavailable."""
    systems.delete(call.caller, _find(call))
    return done(call)


def list_queues(call: Call) -> Reply:
    """List a system's batch queues."""
    compute = _find(call).setup.compute
    return wrap_list(call, list(map(documents.queue_shape, compute.queues if compute else ())))


def list_credentials(call: Call) -> Reply:
    """Always empty: polycat keeps no credentials."""
    _find(call)
    return wrap(call, [])


def list_roles(call: Call) -> Reply:
    """List who has which role, the owner first."""
    system = _find(call)
    roles = [_role_shape(call, system, name, m.role.name) for name, m in _members(call, system)]
    return wrap_list(call, roles)


def get_role(call: Call) -> Reply:
    """Get one user's role."""
    system, name = _find(call), call.params["username"]
    if (member := dict(_members(call, system)).get(name)) is None:
        raise NotFound(f"The user '{name}' has no role on this system.")
    return wrap(call, _role_shape(call, system, name, member.role.name))


def set_role(call: Call) -> Reply:
    """Replace a user's role."""
    fields = body(call)
    name = call.params.get("username") or fields.required_text("username")
    role = choice(fields, "role", (*SystemRole.__members__, _NO_ROLE))
    system = _change_role(call, name, SystemRole.__members__.get(role))
    return wrap(call, [_role_shape(call, system, name, role)], 200 if role == _NO_ROLE else 201)


def remove_role(call: Call) -> Reply:
    """Remove a user's role."""
    _change_role(call, call.params["username"], None)
    return done(call)


def clear_roles(call: Call) -> Reply:
    """Remove every role but the owner's."""
    systems.clear_roles(call.caller, _find(call))
    return done(call)


def _find(call: Call) -> System:
    return systems.named(call.caller, call.params["id"])


def _reply(call: Call, system: System, status: int = 200) -> Reply:
    return wrap_record(call, system, documents.full, status, systems.defaults(call.caller))


def _members(call: Call, system: System) -> list[tuple[str, Member]]:
    owner = [Member(system.owner, SystemRole.OWNER)] if system.owner else []
    named = ((username(call.caller, m.person), m) for m in (*owner, *system.members))
    return [(name, member) for name, member in named if name]


def _change_role(call: Call, name: str, role: SystemRole | None) -> System:
    system = _find(call)
    rights.require(call.actor, Right.SHARE, system)
    held = None if role else dict(_members(call, system)).get(name)  # their account may be gone
    person = held.person if held else accounts.named(call.caller, name).person
    note = f"The role of {name} was set to {role.name if role else _NO_ROLE}"
    return systems.set_role(call.caller, system, person, role, note)


def _role_shape(call: Call, system: System, name: str, role: str) -> JsonObject:
    parent = documents.url(call.root, system)
    own = f"{parent}/roles/{segment(name)}" if role != _NO_ROLE else f"{parent}/roles"
    return {
        "username": name,
        "role": role,
        "_links": links(self=own, parent=parent, profile=profile_url(call.root, name)),
    }


ROUTES = [
    Route(
        "/systems/v2",
        {"GET": list_systems, "POST": add_system},
        (*LIST_ARGUMENTS, "default", *_SEARCH.names),
    ),
    Route(
        "/systems/v2/{id}",
        {"GET": get_system, "POST": update_system, "PUT": run_action, "DELETE": delete_system},
    ),
    Route(
        "/systems/v2/{id}/roles",
        {"GET": list_roles, "POST": set_role, "DELETE": clear_roles},
        LIST_ARGUMENTS,
    ),
    Route(
        "/systems/v2/{id}/roles/{username}",
        {"GET": get_role, "POST": set_role, "DELETE": remove_role},
    ),
    Route("/systems/v2/{id}/queues", {"GET": list_queues}, LIST_ARGUMENTS),
    Route("/systems/v2/{id}/credentials", {"GET": list_credentials}),
    *History(_find, documents.url, "system", "027").routes("/systems/v2/{id}"),
]
