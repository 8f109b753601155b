"""A system's life: register, change, share, publish, disable and purge."""

import re

from polycat.core import changes, rights
from polycat.core.caller import Caller
from polycat.core.errors import Conflict, Invalid
from polycat.core.model.accounts import Role
from polycat.core.model.history import Action
from polycat.core.model.monitors import Monitor, MonitorCheck
from polycat.core.model.record import UNDATED, Visibility, now
from polycat.core.model.systems import (
    DefaultSystem,
    Member,
    Setup,
    System,
    SystemRole,
)
from polycat.core.rights import Right
from polycat.core.search.filters import equals
from polycat.core.services import typed_uuids
from polycat.core.services.typed_uuids import UNLISTED
from polycat.core.transfer.importing import Importer, Outcome

_NAME = re.compile(r"(?!\.+$)[A-Za-z0-9.-]{1,64}")  # dots alone would be a step in a URL's path


def named(caller: Caller, name: str) -> System:
    """Also a disabled one, for those who manage it."""
    caller.actor.require()
    return caller.find(System, "name", name, UNLISTED)


def register(caller: Caller, name: str, setup: Setup) -> System:
    """Add a system of the caller's, or redefine the one of this name if they manage it."""
    existing = caller.lookup_by(System, "name", name, UNLISTED)
    return redefine(caller, existing, setup) if existing else _add(caller, name, setup)


def redefine(caller: Caller, system: System, setup: Setup) -> System:
    system = _managed(caller, system)
    _keep_type(system, setup)
    return changes.save(caller, system.but(setup=setup, edition=system.edition + 1), Action.UPDATED)


def clone(caller: Caller, system: System, name: str) -> System:
    """A private system of the caller's with the same definition."""
    system = caller.get(System, system.number)
    return _add(caller, name, system.setup, note=f"Cloned from {system.name}")


def set_available(caller: Caller, system: System, available: bool) -> System:
    system = _managed(caller, system)
    flags = frozenset() if available else UNLISTED
    if flags == system.flags:
        return system
    action = Action.ENABLED if available else Action.DISABLED
    return changes.save(caller, system.but(flags=flags), action)


def delete(caller: Caller, system: System) -> None:
    """Only disables it, since apps may still name it."""
    changes.save(caller, _managed(caller, system).but(flags=UNLISTED), Action.DELETED)


def purge(caller: Caller, system: System) -> None:
    """With its monitors, which would else pass to whoever takes the name next."""
    system = _administered(caller, system)
    for monitor in caller.all(Monitor, equals("system", system.name)):
        purge_monitor(caller, monitor)
    for choice in caller.all(DefaultSystem, equals("system", system.number)):
        changes.purge(caller, choice)
    changes.purge(caller, system)


def purge_monitor(caller: Caller, monitor: Monitor) -> None:
    for check in caller.all(MonitorCheck, equals("monitor", monitor.number)):
        changes.purge(caller, check)
    changes.purge(caller, caller.get(Monitor, monitor.number))


def set_public(caller: Caller, system: System, public: bool) -> System:
    system = _administered(caller, system)
    if public == system.is_public:
        return system
    if public:
        return changes.save(caller, system.but(visibility=Visibility.PUBLIC), Action.PUBLISHED)
    private = system.but(visibility=Visibility.RESTRICTED, global_default=False)
    return changes.save(caller, private, Action.UPDATED, "Unpublished")


# Roles


def role(caller: Caller, system: System) -> SystemRole | None:
    """What the caller is to it. Everyone is a user of a public system."""
    if rights.may(caller.actor, Right.EDIT, system):
        return SystemRole.ADMIN
    own = system.role_of(caller.actor.person)
    return SystemRole.USER if system.is_public and own in (None, SystemRole.GUEST) else own


def set_role(
    caller: Caller, system: System, person: int, new: SystemRole | None, note: str
) -> System:
    system = _managed(caller, system, Right.SHARE)
    if system.role_of(person) is new:
        return system
    if person == system.owner:
        raise Invalid("The role of a system's owner cannot change.")
    others = tuple(member for member in system.members if member.person != person)
    if new is None:
        return changes.save(caller, system.but(members=others), Action.REVOKED, note)
    members = (*others, Member(person, new))
    return changes.save(caller, system.but(members=members), Action.GRANTED, note)


def clear_roles(caller: Caller, system: System) -> None:
    system = _managed(caller, system, Right.SHARE)
    if system.members:
        changes.save(caller, system.but(members=()), Action.REVOKED, "All roles were revoked")


# Defaults


def defaults(caller: Caller) -> frozenset[int]:
    """The caller's default system of each type: their own choice, else the admins'."""

    def find() -> frozenset[int]:
        chosen = caller.lookup_each(System, (choice.system for choice in _choices(caller)))
        candidates = caller.all(System, equals("global_default", True)) + chosen
        return frozenset({system.setup.type: system.number for system in candidates}.values())

    key = ("default systems", caller.actor.person)
    return caller.memo(key, (System, DefaultSystem), find, lambda _: 300)


def set_default(caller: Caller, system: System, chosen: bool) -> System:
    person, system = caller.require_person(), named(caller, system.name)
    if chosen and system.flags:
        raise Invalid("A disabled system cannot be the default.")
    for choice in _choices(caller):
        other = caller.operator.get(System, choice.system, UNLISTED)
        if other.number == system.number or (chosen and other.setup.type is system.setup.type):
            changes.purge(caller, choice)
    if chosen:
        changes.save(caller, DefaultSystem(person=person, system=system.number))
    return system


def set_global_default(caller: Caller, system: System, chosen: bool) -> System:
    system = _administered(caller, system)
    if chosen == system.global_default:
        return system
    if chosen and (system.flags or not system.is_public):
        raise Invalid("Only a public system that is available can be the global default.")
    for other in caller.all(System, equals("global_default", True), admit=UNLISTED):
        if chosen and other.setup.type is system.setup.type:
            changes.save(caller, other.but(global_default=False), Action.UPDATED)
    return changes.save(caller, system.but(global_default=chosen), Action.UPDATED)


def _choices(caller: Caller) -> list[DefaultSystem]:
    return caller.operator.all(DefaultSystem, equals("person", caller.actor.person))


# Import


def load(importer: Importer, draft: System) -> Outcome:
    """A later run brings the definition up to date, and leaves who may read it as it is."""
    caller, before = importer.caller, importer.known(System, draft.source)
    draft = draft.but(owner=draft.owner or importer.owner)
    if importer.restricted:
        draft = draft.but(visibility=Visibility.RESTRICTED)
    if before is not None:
        _keep_type(before, draft.setup)
        system = before.but(
            setup=draft.setup,
            owner=before.owner or draft.owner,
            flags=before.flags | draft.flags,
            visibility=draft.visibility if before.is_public else before.visibility,
        )
        if system == before:
            return Outcome.UNCHANGED
        edition = max(before.edition + 1, draft.edition)
        changes.save(caller, system.but(edition=edition), Action.UPDATED)
        return Outcome.UPDATED
    _require_free(caller, draft.name)
    modified = now() if draft.modified == UNDATED else draft.modified
    system = draft.but(
        typed_uuid=typed_uuids.free(caller, System, draft.typed_uuid, importer.notes),
        created=modified,
        modified=modified,
    )
    changes.save_dated(caller, system, Action.CREATED)
    return Outcome.ADDED


def _add(caller: Caller, name: str, setup: Setup, note: str = "") -> System:
    owner = caller.require_person()
    _require_free(caller, name)
    system = System(
        name=name,
        typed_uuid=typed_uuids.new(System),
        setup=setup,
        owner=owner,
        visibility=Visibility.RESTRICTED,
    )
    return changes.save(caller, system, Action.CREATED, note)


def _require_free(caller: Caller, name: str) -> None:
    if not _NAME.fullmatch(name):
        raise Invalid("id must be 1 to 64 letters, digits, dots and dashes, and not dots alone.")
    if caller.store.find(System, "name", name):
        raise Conflict(f"The id '{name}' is taken by another system.")


def _keep_type(system: System, setup: Setup) -> None:
    if setup.type is not system.setup.type:
        raise Invalid("The type of a system cannot change.")


def _managed(caller: Caller, system: System, right: Right = Right.EDIT) -> System:
    stored = caller.get(System, system.number, UNLISTED)
    rights.require(caller.actor, right, stored)
    caller.require_current(stored)
    return stored


def _administered(caller: Caller, system: System) -> System:
    caller.actor.require(Role.ADMIN)
    return _managed(caller, system)
