"""`/monitors/v2`"""

import asyncio
import threading

from polycat.core.caller import Caller
from polycat.core.errors import NotFound, Throttled
from polycat.core.model.monitors import Finding, Monitor, MonitorCheck, verdict
from polycat.core.model.systems import System
from polycat.core.search.filters import Filter, equals, some
from polycat.core.services import monitors
from polycat.dialects.agave.arguments import body, choice
from polycat.dialects.agave.envelope import LIST_ARGUMENTS, done, wrap, wrap_page, wrap_record
from polycat.dialects.agave.links import (
    links,
    notifications_about,
    profile_url,
    system_url,
    username,
)
from polycat.dialects.agave.search import Search, Term, boolean, date, keyword, number, text, user
from polycat.dialects.agave.services import resources
from polycat.dialects.agave.services.fields import ranged_or, stamp
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject
from polycat.dialects.wire.formats.times import zulu
from polycat.dialects.wire.reply import Reply

_MINUTES_IN_A_YEAR = 366 * 24 * 60
# A check by request waits in one of the threads that all writes share, so it may take only some.
_waiting_threads = threading.BoundedSemaphore(4)


def _up_to(term: Term) -> Filter:
    """To the end of the day or the second that it names."""
    return some(*(date("created")(term._replace(operator=operator)) for operator in ("lt", "eq")))


_SEARCH = Search(
    {
        "id": text("typed_uuid"),
        "owner": user("owner"),
        "target": text("system"),
        "active": boolean(equals("active", True)),
        "frequency": number("minutes"),
        "updateSystemStatus": boolean(equals("sets_status", True)),
        "created": date("created"),
        "lastUpdated": date("modified"),
        "lastSuccess": date("last_success"),
        "nextUpdate": date("next_round"),
    }
)
_CHECK_SEARCH = Search(
    {
        "id": text("typed_uuid"),
        "result": keyword("result", str.lower),
        "type": keyword("service", str.lower),
        "created": date("created"),
        "startDate": lambda term: date("created")(term._replace(operator="gte")),
        "endDate": _up_to,
    }
)


def list_monitors(call: Call) -> Reply:
    """List and search your monitors."""
    return wrap_page(call, monitors.own(call.caller, _SEARCH.where(call)), shape)


def add_monitor(call: Call) -> Reply:
    """Monitor a system."""
    draft = _parsed(body(call), Monitor(system=""))
    return wrap_record(call, monitors.add(call.caller, draft), shape, 201)


def get_monitor(call: Call) -> Reply:
    """Get a monitor."""
    return wrap_record(call, _find(call), shape)


def update_monitor(call: Call) -> Reply:
    """Change a monitor."""
    fields = body(call)
    return wrap_record(call, monitors.update(call.caller, _parsed(fields, _find(call))), shape)


def run_action(call: Call) -> Reply:
    """Enable or disable a monitor."""
    active = choice(body(call), "action", ("enable", "disable")) == "enable"
    return wrap_record(call, monitors.set_active(call.caller, _find(call), active), shape)


def delete_monitor(call: Call) -> Reply:
    """Delete a monitor and its checks."""
    monitors.remove(call.caller, _find(call))
    return done(call)


def list_checks(call: Call) -> Reply:
    """List a monitor's checks, newest first."""
    return wrap_page(call, monitors.checks(_find(call), _CHECK_SEARCH.where(call)), _kept_check)


def run_check(call: Call) -> Reply:
    """Check the system now."""
    with call.reading() as caller:
        monitor = _find(call)
        system = monitors.target(caller, monitor)
    findings = _probed(call, system)
    monitors.record(call.caller, monitor, findings)
    return wrap(call, check_shape(call.root, monitor, verdict(findings)))


def get_check(call: Call) -> Reply:
    """Get one check."""
    monitor = _find(call)
    check = call.caller.lookup_by(MonitorCheck, "typed_uuid", call.params["check"])
    if check is None or check.monitor != monitor.number:
        raise NotFound(f"This monitor has no check '{call.params['check']}'.")
    return wrap_record(call, check, _kept_check)


def _probed(call: Call, system: System) -> list[Finding]:
    from polycat.dialects.agave.services import probes  # httpx is slow to import

    if not _waiting_threads.acquire(blocking=False):
        raise Throttled("Too many checks are running. Try again shortly.", probes.SECONDS)
    try:
        return asyncio.run(probes.probe(call.site.options, system))
    finally:
        _waiting_threads.release()


def _parsed(fields: Fields, before: Monitor) -> Monitor:
    """What the body leaves out stays as it was."""
    return before.but(
        system=Fields({"target": before.system} | fields.data).required_text("target"),
        minutes=ranged_or(fields, "frequency", 1, _MINUTES_IN_A_YEAR, before.minutes),
        active=fields.boolean("active", before.active),
        sets_status=fields.boolean("updateSystemStatus", before.sets_status),
    )


def shape(caller: Caller, base: str, monitor: Monitor) -> JsonObject:
    own, owner = resources.url(base, monitor), username(caller, monitor.owner)
    return {
        "id": monitor.typed_uuid,
        "active": monitor.active,
        "frequency": monitor.minutes,
        "target": monitor.system,
        "updateSystemStatus": monitor.sets_status,
        "owner": owner,
        "internalUsername": None,
        "created": zulu(monitor.created),
        "lastUpdated": zulu(monitor.modified),
        # The spec shows a list, which the original never sent and agavepy garbles.
        "lastCheck": _finding_shape(verdict(monitor.latest)) if monitor.latest else {},
        "lastSuccess": stamp(monitor.last_success),
        "nextUpdate": stamp(monitor.next_round),
        "_links": links(
            self=own,
            checks=f"{own}/checks",
            notifications=notifications_about(base, monitor.typed_uuid),
            owner=profile_url(base, owner),
            system=system_url(base, monitor.system),
        ),
    }


def check_shape(base: str, monitor: Monitor, finding: Finding) -> JsonObject:
    parent = resources.url(base, monitor)
    own = f"{parent}/checks/{finding.typed_uuid}"
    return {
        **_finding_shape(finding),
        "_links": links(self=own, monitor=parent, system=system_url(base, monitor.system)),
    }


def _kept_check(caller: Caller, base: str, check: MonitorCheck) -> JsonObject:
    return check_shape(base, caller.get(Monitor, check.monitor), check.finding)


def _finding_shape(finding: Finding) -> JsonObject:
    return {
        "id": finding.typed_uuid,
        "type": finding.service.name,
        "result": finding.result.name,
        "message": finding.message or None,
        "created": zulu(finding.at),
    }


def _find(call: Call) -> Monitor:
    return monitors.named(call.caller, call.params["id"])


def _routes(prefix: str) -> list[Route]:
    return [
        Route(
            prefix, {"GET": list_monitors, "POST": add_monitor}, (*LIST_ARGUMENTS, *_SEARCH.names)
        ),
        Route(
            f"{prefix}/{{id}}",
            {
                "GET": get_monitor,
                "POST": update_monitor,
                "PUT": run_action,
                "DELETE": delete_monitor,
            },
        ),
        Route(
            f"{prefix}/{{id}}/checks",
            {"GET": list_checks, "POST": run_check},
            (*LIST_ARGUMENTS, *_CHECK_SEARCH.names),
        ),
        Route(f"{prefix}/{{id}}/checks/{{check}}", {"GET": get_check}),
    ]


ROUTES = [*_routes("/monitors/v2"), *_routes("/monitor/v2")]  # the spec's example has the second
