"""Organizations and groups."""

from typing import TypeVar

from polycat.core import changes, naming
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.errors import Conflict, NameInTrash
from polycat.core.model.accounts import Role
from polycat.core.model.groups import Collective
from polycat.core.model.record import new_uuid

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
