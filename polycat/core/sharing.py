"""Grants: what an owner lets other people do with a record."""

from typing import TypeVar, cast

from polycat.core import changes, entries, rights
from polycat.core.caller import Caller
from polycat.core.model.entry import Entry
from polycat.core.model.history import Action
from polycat.core.model.record import Grant, Owned
from polycat.core.rights import Right

S = TypeVar("S", bound=Owned)


def held(record: Owned) -> list[Grant]:
    """The owner's rights, then the grants."""
    owner = (
        [Grant(person=record.owner, read=True, write=True, execute=True)] if record.owner else []
    )
    return [*owner, *(grant for grant in record.grants if grant.person != record.owner)]


def grant(caller: Caller, record: S, wanted: Grant, note: str = "") -> S:
    """Replace that person's grant. One that allows nothing removes it; the owner's rights stay."""
    gives = (wanted.read or wanted.write or wanted.execute) and wanted.person != record.owner
    grants = {grant.person: grant for grant in record.grants} | {wanted.person: wanted}
    if not gives:
        del grants[wanted.person]
    action = Action.GRANTED if gives else Action.REVOKED
    return _save(caller, record, tuple(grants.values()), action, note)


def revoke_all(caller: Caller, record: S, note: str = "") -> S:
    return _save(caller, record, (), Action.REVOKED, note)


def _save(caller: Caller, record: S, grants: tuple[Grant, ...], action: Action, note: str) -> S:
    rights.require(caller.actor, Right.SHARE, record)
    if isinstance(record, Entry):
        return cast(S, entries.update(caller, record.but(grants=grants), action, note))
    caller.require_current(record)
    if grants == record.grants:
        return record
    return changes.save_dated(caller, record.but(grants=grants), action, note)
