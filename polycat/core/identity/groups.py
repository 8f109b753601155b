"""Organizations and groups."""

from typing import TypeVar

from polycat.core import changes, naming
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.errors import Conflict, Invalid, NameInTrash, NotFound
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry
from polycat.core.model.groups import Collective, Organization
from polycat.core.model.profiles import Profile
from polycat.core.model.record import Flag, new_uuid
from polycat.core.search.filters import equals
from polycat.core.search.query import Query

C = TypeVar("C", bound=Collective)


def create(caller: Caller, draft: C) -> C:
    caller.actor.require(Role.ADMIN)
    naming.check_name(draft.name)
    if other := caller.lookup_by(type(draft), "name", draft.name, ANY_STATE):
        if other.flags:
            raise NameInTrash(f"The name '{draft.name}' is held by a deleted {draft.kind.name}.")
        raise Conflict(f"The name '{draft.name}' is taken.")
    return changes.save(caller, draft.but(number=0, uuid=draft.uuid or new_uuid()))


def ensure(caller: Caller, kind: type[C], name: str) -> C:
    """The one of that name, made if there is none."""
    return caller.lookup_by(kind, "name", name) or create(caller, kind(name=name, title=name))


def home(caller: Caller) -> Organization:
    """The organization that the caller acts in."""
    caller.actor.require()
    if organization := caller.lookup(Organization, caller.actor.organization):
        return organization
    raise Conflict("The token's organization is deleted. Restore it, or use another's token.")


def update(caller: Caller, collective: C) -> C:
    """Store a changed copy. Setting or clearing its flag deletes or restores it."""
    before = _current(caller, collective)
    if (collective.name, collective.uuid) != (before.name, before.uuid):
        raise Invalid(f"The name and id of the {before.kind.name} cannot change.")
    if collective.flags - before.flags:
        _require_unused(caller, before)
    return before if collective == before else changes.save(caller, collective)


def delete(caller: Caller, collective: C) -> C:
    """Hide it. Its name stays taken, and its entries show it again once it is restored."""
    if collective.flags:
        raise NotFound(f"There is no {collective.kind.name} '{collective.name}'.")
    return update(caller, collective.but(flags=frozenset({Flag.DELETED})))


def restore(caller: Caller, collective: C) -> C:
    return update(caller, collective.but(flags=frozenset()))


def purge(caller: Caller, collective: Collective) -> None:
    """Remove it for good. Records that hold its number are not rewritten: it is never reused."""
    collective = _current(caller, collective)
    _require_unused(caller, collective)
    if isinstance(collective, Organization):
        for profile in caller.all(Profile, equals("organization", collective.number)):
            changes.purge(caller, profile)
    changes.purge(caller, collective)


def _current(caller: Caller, collective: C) -> C:
    caller.actor.require(Role.ADMIN)
    stored = caller.get(type(collective), collective.number, ANY_STATE)
    caller.require_current(stored)
    return stored


def _require_unused(caller: Caller, collective: Collective) -> None:
    if isinstance(collective, Organization):
        owned = equals("organization", collective.number)
        if count := caller.count(Query(Entry, owned, admit=ANY_STATE - {Flag.DELETED})):
            raise Conflict(f"The organization still owns entries ({count}). Delete them first.")
