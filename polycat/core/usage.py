"""Counts of requests, by day, API and client software. For admins."""

from collections.abc import Iterable
from datetime import date, timedelta

from polycat.core import changes
from polycat.core.caller import Caller
from polycat.core.model.accounts import Role
from polycat.core.model.record import now
from polycat.core.model.usage import Tally, Usage
from polycat.core.search.filters import between

DAYS_KEPT = 90
MOST_CLIENTS = 50  # in one day of one API; callers choose their own names, so there is a bound
OTHERS = "Other software"


def first_day() -> date:
    return now().date() - timedelta(days=DAYS_KEPT - 1)


def add(caller: Caller, counted: Iterable[Usage]) -> None:
    """Add one worker's counts to the stored ones, and forget the days that are too old."""
    caller.actor.require(Role.ADMIN)
    for usage in counted:
        stored = caller.lookup_by(Usage, "key", usage.key) or usage.but(clients={})
        clients = dict(stored.clients)
        for software, tally in usage.clients.items():
            name = software if software in clients or len(clients) < MOST_CLIENTS else OTHERS
            clients[name] = clients.get(name, Tally()) + tally
        changes.save(caller, stored.but(clients=clients))
    for old in caller.all(Usage, between("day", None, first_day().isoformat(), with_high=False)):
        changes.purge(caller, old)


def recent(caller: Caller) -> list[Usage]:
    caller.actor.require(Role.ADMIN)
    return caller.all(Usage, between("day", first_day().isoformat(), None))
