"""What happened to a record."""

from datetime import datetime
from enum import StrEnum

from polycat.core.model.record import Part


class Action(StrEnum):
    CREATED = "created"
    UPDATED = "updated"
    DELETED = "deleted"
    RESTORED = "restored"
    DISABLED = "disabled"
    ENABLED = "enabled"
    PUBLISHED = "published"
    REPUBLISHED = "republished"
    CLONED = "cloned"
    GRANTED = "granted"
    REVOKED = "revoked"


class Event(Part, frozen=True, kw_only=True):
    """One line of a record's history."""

    position: int = 0  # from 1, within the record's history
    at: datetime
    action: Action
    person: int | None = None
    note: str = ""
