"""Keeping profiles. Each belongs to one organization, and shows in no other."""

from polycat.core import changes
from polycat.core.caller import Caller
from polycat.core.errors import NotFound
from polycat.core.identity import accounts, groups
from polycat.core.model.accounts import Account, Role
from polycat.core.model.groups import Organization
from polycat.core.model.profiles import Profile, profile_key
from polycat.core.search.filters import equals
from polycat.core.search.query import Query, Sort
from polycat.core.transfer.importing import Importer, Outcome


def of(organization: int | None) -> Query[Profile]:
    return Query(Profile, equals("organization", organization), (Sort("name"),))


def named(caller: Caller, name: str) -> Profile:
    """In the organization that the caller acts in."""
    if profile := caller.lookup_by(Profile, "key", profile_key(caller.actor.organization, name)):
        return profile
    raise NotFound(f"There is no profile '{name}'.")


def save(caller: Caller, draft: Profile) -> tuple[Profile, bool]:
    """Add or replace the profile of this name; and whether it is new."""
    caller.actor.require(Role.EDITOR)
    home = groups.home(caller).number
    before = caller.lookup_by(Profile, "key", profile_key(home, draft.name))
    if before is None:
        return changes.save(caller, draft.but(number=0, organization=home)), True
    caller.require_current(before)
    profile = before.but(type=draft.type, fields=draft.fields, definition=draft.definition)
    return before if profile == before else changes.save(caller, profile), False


def remove(caller: Caller, name: str) -> None:
    caller.actor.require(Role.EDITOR)
    profile = named(caller, name)
    caller.require_current(profile)
    changes.purge(caller, profile)


def load(importer: Importer, draft: Profile) -> Outcome:
    """A definition names no organization, so it joins the owner's first, else the default one."""
    caller = importer.caller
    owner = caller.lookup_by(Account, "person", importer.owner) if importer.owner else None
    own = caller.lookup_each(Organization, owner.organizations if owner else ())
    home = own[0] if own else groups.ensure(caller, Organization, accounts.DEFAULT_ORGANIZATION)
    source = profile_key(home.number, draft.name)
    outcome = importer.record(draft.but(organization=home.number, source=source))[1]
    if outcome is Outcome.ADDED:
        importer.notes.append(f"profile '{draft.name}' now binds new items of '{home.name}'")
    return outcome
