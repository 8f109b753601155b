"""Monitors: keeping them, claiming their rounds, and recording what a round found."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from polycat.core import changes
from polycat.core.caller import Caller
from polycat.core.errors import Forbidden, Invalid
from polycat.core.model.accounts import Account
from polycat.core.model.history import Action
from polycat.core.model.monitors import Finding, Monitor, MonitorCheck, Result
from polycat.core.model.record import now
from polycat.core.model.systems import System, SystemRole, SystemStatus
from polycat.core.rights import Actor
from polycat.core.search.filters import Filter, equals, every
from polycat.core.search.query import NEWEST_FIRST, Query
from polycat.core.services import deliveries, systems, triggers, typed_uuids

MOST_CHECKS = 1000  # kept for one monitor
MOST_PER_SYSTEM = 10  # of one person


def own(caller: Caller, where: Filter) -> Query[Monitor]:
    return Query(Monitor, every(equals("owner", caller.require_person()), where), NEWEST_FIRST)


def named(caller: Caller, uuid: str) -> Monitor:
    caller.actor.require()
    return caller.find(Monitor, "typed_uuid", uuid)


def checks(monitor: Monitor, where: Filter) -> Query[MonitorCheck]:
    return Query(MonitorCheck, every(equals("monitor", monitor.number), where), NEWEST_FIRST)


def add(caller: Caller, draft: Monitor) -> Monitor:
    owner = caller.require_person()
    monitor = draft.but(number=0, typed_uuid=typed_uuids.new(Monitor), owner=owner)
    _check(caller, monitor, None)
    return changes.save(caller, monitor.but(next_round=_next_round(monitor)), Action.CREATED)


def update(caller: Caller, monitor: Monitor, action: Action = Action.UPDATED) -> Monitor:
    before = _current(caller, monitor)
    monitor = monitor.but(owner=before.owner, typed_uuid=before.typed_uuid)
    _check(caller, monitor, before)
    if (monitor.active, monitor.minutes) != (before.active, before.minutes):
        monitor = monitor.but(next_round=_next_round(monitor))
    if monitor.system != before.system:
        monitor = monitor.but(latest=(), last_success=None)
    return changes.save(caller, monitor, action)


def set_active(caller: Caller, monitor: Monitor, active: bool) -> Monitor:
    if monitor.active == active:
        return _current(caller, monitor)
    return update(caller, monitor.but(active=active), Action.ENABLED if active else Action.DISABLED)


def remove(caller: Caller, monitor: Monitor) -> None:
    systems.purge_monitor(caller, _current(caller, monitor))


def target(caller: Caller, monitor: Monitor) -> System:
    """Its system, on which its owner must be at least a user."""
    owner = _as_owner(caller, monitor)
    if caller.operator.lookup_by(System, "name", monitor.system) is None:
        raise Invalid(f"The target '{monitor.system}' is not an available system.")
    system = owner.find(System, "name", monitor.system)
    if not owner.actor.signed_in or systems.role(owner, system) in (None, SystemRole.GUEST):
        raise Forbidden("Monitoring a system needs the USER role on it, or a higher one.")
    return system


def claim(caller: Caller, most: int) -> list[tuple[Monitor, System]]:
    """Lease due rounds, as `deliveries.claim` does. A round that is not allowed is left out."""
    claims = []
    for monitor in deliveries.due(caller, Monitor, most):
        try:
            system = target(caller, monitor)
        except (Invalid, Forbidden):
            changes.save_dated(caller, monitor.but(next_round=_next_round(monitor)))
            continue
        leased = changes.save_dated(caller, monitor.but(leased_until=now() + deliveries.LEASE))
        claims.append((leased, system))
    return claims


def record(caller: Caller, checked: Monitor, findings: Sequence[Finding]) -> None:
    """Keep a round's findings, unless the monitor has gone or changed its target meanwhile."""
    before = caller.lookup(Monitor, checked.number)
    if before is None or before.system != checked.system:
        return
    results = {finding.result for finding in findings}
    monitor = before.but(
        latest=tuple(findings),
        last_success=findings[-1].at if results == {Result.PASSED} else before.last_success,
        next_round=_next_round(before),
        leased_until=None,
    )
    monitor = changes.save(caller, monitor)
    if monitor.sets_status and results != {Result.UNKNOWN}:
        down = Result.FAILED in results
        _set_status(caller, monitor, SystemStatus.DOWN if down else SystemStatus.UP)
    earlier = {finding.service: finding.result for finding in before.latest}
    for finding in findings:
        check = MonitorCheck(monitor=monitor.number, owner=monitor.owner, finding=finding)
        changes.append(caller, check, equals("monitor", monitor.number), MOST_CHECKS)
        triggers.fire(caller, monitor, f"CHECK_{finding.result.name}", finding=finding)
        if earlier.get(finding.service, finding.result) is not finding.result:
            triggers.fire(caller, monitor, "RESULT_CHANGE", finding=finding)


def _set_status(caller: Caller, monitor: Monitor, status: SystemStatus) -> None:
    owner = _as_owner(caller, monitor)
    system = owner.lookup_by(System, "name", monitor.system)
    if system and system.setup.status is not status and _manages(owner, system):
        changed = system.but(setup=system.setup.but(status=status))
        changes.save(owner, changed, Action.UPDATED, f"A monitor found it {status}")


def _check(caller: Caller, monitor: Monitor, before: Monitor | None) -> None:
    """Only what a change adds is checked, so that a monitor can always be turned off."""
    moved = before is None or monitor.system != before.system
    if before and not (
        moved or monitor.active > before.active or monitor.sets_status > before.sets_status
    ):
        return
    system = target(caller, monitor)
    if monitor.sets_status and not _manages(_as_owner(caller, monitor), system):
        raise Forbidden("Updating a system's status needs the ADMIN or OWNER role on it.")
    alike = every(equals("owner", monitor.owner), equals("system", monitor.system))
    if moved and caller.count(Query(Monitor, alike)) >= MOST_PER_SYSTEM:
        raise Invalid(f"One user may have {MOST_PER_SYSTEM} monitors on a target, no more.")


def _manages(caller: Caller, system: System) -> bool:
    return systems.role(caller, system) is SystemRole.ADMIN


def _as_owner(caller: Caller, monitor: Monitor) -> Caller:
    account = caller.operator.lookup_by(Account, "person", monitor.owner)
    return caller.acting_as(Actor.of(account) if account else Actor())


def _current(caller: Caller, monitor: Monitor) -> Monitor:
    stored = caller.get(Monitor, monitor.number)
    caller.require_current(stored)
    return stored


def _next_round(monitor: Monitor) -> datetime | None:
    return now() + timedelta(minutes=monitor.minutes) if monitor.active else None
