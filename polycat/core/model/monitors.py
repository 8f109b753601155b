"""Monitors, which ask a system's hosts at intervals whether they answer, and their checks."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum

from polycat.core.model.personal import Personal
from polycat.core.model.record import Kind, Part, Values, present


class Service(StrEnum):
    STORAGE = "storage"
    LOGIN = "login"


class Result(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    UNKNOWN = "unknown"


class Finding(Part, frozen=True, kw_only=True):
    """What one connection to one of a system's services showed."""

    typed_uuid: str
    at: datetime
    service: Service
    result: Result
    message: str = ""


def verdict(findings: Sequence[Finding]) -> Finding:
    """The finding that stands for a round: its first failure, else its last."""
    return next((finding for finding in findings if finding.result is Result.FAILED), findings[-1])


class Monitor(Personal, frozen=True, kw_only=True):
    kind = Kind(52, "monitor")
    unique_fields = ("typed_uuid",)

    typed_uuid: str = ""
    system: str  # its name
    minutes: int = 720
    active: bool = True
    sets_status: bool = False
    latest: tuple[Finding, ...] = ()  # of the last round
    last_success: datetime | None = None
    next_round: datetime | None = None  # None while it is not active
    leased_until: datetime | None = None  # a worker is at it

    @property
    def due(self) -> datetime | None:
        return self.next_round and max(self.next_round, self.leased_until or self.next_round)

    def values(self) -> Values:
        return {
            "typed_uuid": [self.typed_uuid],
            "owner": present(self.owner),
            "system": [self.system],
            "minutes": [self.minutes],
            "active": [self.active],
            "sets_status": [self.sets_status],
            "last_success": present(self.last_success),
            "next_round": present(self.next_round),
            "due": present(self.due),
        }


class MonitorCheck(Personal, frozen=True, kw_only=True):
    kind = Kind(53, "monitor_check")
    unique_fields = ("typed_uuid",)

    monitor: int
    finding: Finding

    def values(self) -> Values:
        return {
            "typed_uuid": [self.finding.typed_uuid],
            "monitor": [self.monitor],
            "service": [self.finding.service.value],
            "result": [self.finding.result.value],
        }
