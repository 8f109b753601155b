"""Who is asking, and what they may do to a record. `search.viewer` says what they may read."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

from polycat.core.errors import Forbidden, Unauthenticated
from polycat.core.model.accounts import Account, Role
from polycat.core.model.entry import Entry, TagPolicy
from polycat.core.model.record import (
    EVERYONE,
    PUBLIC,
    SIGNED_IN,
    Owned,
    organization_label,
    person_label,
)
from polycat.core.search.filters import EVERYTHING, NOTHING, Filter, equals, every, negate, some
from polycat.core.search.viewer import ALL_SEEING, Viewer


@dataclass(frozen=True)
class Actor:
    role: Role | None = None  # None: anonymous
    account: int | None = None
    person: int | None = None
    name: str = ""
    organization: int | None = None  # the one that they act in
    organizations: tuple[int, ...] = ()

    @classmethod
    def of(cls, account: Account, organization: int | None = None) -> "Actor":
        own = account.organizations
        acting = organization or next(iter(own), None)
        return cls(account.role, account.number, account.person, account.name, acting, own)

    @property
    def signed_in(self) -> bool:
        return self.role is not None

    @property
    def is_admin(self) -> bool:
        return self.role is Role.ADMIN

    @cached_property
    def viewer(self) -> Viewer:
        if self.is_admin:
            return ALL_SEEING
        if self.person is None:
            return Viewer()
        memberships = map(organization_label, self.organizations)
        return Viewer(frozenset({PUBLIC, SIGNED_IN, person_label(self.person), *memberships}))

    def require(self, role: Role = Role.USER) -> None:
        """Refuse anyone below this role."""
        if self.role is None:
            raise Unauthenticated("This needs credentials.")
        if self.role not in (role, Role.ADMIN) and role is not Role.USER:
            raise Forbidden(f"This needs the {role} role.")


ANONYMOUS = Actor()
OPERATOR = Actor(Role.ADMIN)  # the command line and the server's own work


class Right(StrEnum):
    EDIT = "edit"
    DELETE = "delete"
    SHARE = "share"
    TRANSFER = "change the owner or contacts of"
    PURGE = "purge"
    TAG = "tag"
    MODERATE = "moderate"


def may(actor: Actor, right: Right, record: Owned) -> bool:
    """Whether the actor holds a right to a record that they can read."""
    if actor.is_admin or not actor.signed_in:
        return actor.is_admin
    if right is Right.MODERATE or (isinstance(record, Entry) and record.published_copy):
        return False
    policy = record.tag_policy if isinstance(record, Entry) else TagPolicy.OWNER
    if right is Right.TAG and policy is TagPolicy.ANYONE:
        return True
    if right is Right.EDIT or (right is Right.TAG and policy is TagPolicy.CONTACTS):
        labels = record.editors()
    elif right in (Right.TRANSFER, Right.PURGE):
        labels = record.holders()
    else:
        labels = record.keepers()
    return not labels.isdisjoint(actor.viewer.labels)


def require(actor: Actor, right: Right, record: Owned) -> None:
    actor.require()
    if not may(actor, right, record):
        raise Forbidden(f"You may not {right} this {record.kind.name}.")


def entries_with(actor: Actor, right: Right) -> Filter:
    """`may` as a filter on entries, for EDIT, DELETE and PURGE."""
    if actor.is_admin or actor.person is None:
        return EVERYTHING if actor.is_admin else NOTHING
    person = actor.person
    ways = [equals("owner", person), equals("added_by", person)]
    if right is not Right.PURGE:
        ways.append(equals("writer", person, EVERYONE))
    if right is Right.EDIT:
        ways.append(equals("contact", person))
    return every(some(*ways), negate(equals("published_copy", True)))
