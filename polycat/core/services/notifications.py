"""Subscribing to a record's events. `triggers` owes the deliveries, and `deliveries` pays them."""

from polycat.core import changes
from polycat.core.caller import Caller
from polycat.core.errors import Forbidden, Invalid
from polycat.core.model.notifications import ANY, Delivery, Failure, Notification, Standing
from polycat.core.rights import ANONYMOUS
from polycat.core.search.filters import Filter, equals, every
from polycat.core.search.query import NEWEST_FIRST, Query
from polycat.core.services import deliveries, triggers, typed_uuids
from polycat.core.services.typed_uuids import Subject

MOST_PER_SUBJECT = 100  # of one person: each makes every change of the subject slower
TRIAL_EVENT = "FORCED_ATTEMPT"


def own(caller: Caller, where: Filter) -> Query[Notification]:
    return Query(Notification, every(equals("owner", caller.require_person()), where), NEWEST_FIRST)


def named(caller: Caller, uuid: str) -> Notification:
    caller.actor.require()
    return caller.find(Notification, "typed_uuid", uuid)


def add(caller: Caller, draft: Notification) -> Notification:
    notification = draft.but(
        number=0, typed_uuid=typed_uuids.new(Notification), owner=caller.require_person()
    )
    _check_subject(caller, notification)
    return changes.save(caller, notification)


def update(caller: Caller, notification: Notification) -> Notification:
    """It listens again, even if it was complete or had failed."""
    before = _current(caller, notification)
    if notification.subject != before.subject:
        _check_subject(caller, notification)
    if not notification.is_webhook:
        deliveries.cancel(caller, before)
    kept = {"owner": before.owner, "typed_uuid": before.typed_uuid}
    return changes.save(caller, notification.but(standing=Standing.ACTIVE, **kept))


def remove(caller: Caller, notification: Notification) -> None:
    notification = _current(caller, notification)
    clear_failures(caller, notification)
    deliveries.cancel(caller, notification)
    changes.purge(caller, notification)


def failures(notification: Notification) -> Query[Failure]:
    return Query(Failure, equals("notification", notification.number), NEWEST_FIRST)


def clear_failures(caller: Caller, notification: Notification) -> None:
    for failure in caller.records(caller.search(failures(notification))):
        changes.purge(caller, failure)


def try_out(caller: Caller, notification: Notification) -> Delivery:
    """Owe it a delivery now, whatever its standing."""
    notification = _current(caller, notification)
    if not notification.is_webhook:
        raise Invalid("The url is an e-mail address, and polycat sends no e-mail.")
    subscriber = caller.acting_as(triggers.subscriber(caller, notification) or ANONYMOUS)
    subject = None if notification.subject == ANY else _subject(subscriber, notification.subject)
    event = TRIAL_EVENT if notification.event == ANY else notification.event
    return triggers.enqueue(caller, triggers.draft(notification, event, subject).but(trial=True))


def _current(caller: Caller, notification: Notification) -> Notification:
    stored = caller.get(Notification, notification.number)
    caller.require_current(stored)
    return stored


def _check_subject(caller: Caller, notification: Notification) -> None:
    if notification.subject != ANY:
        _subject(caller, notification.subject)
    elif not caller.actor.is_admin:
        raise Forbidden("Only an admin may subscribe to every subject.")
    alike = every(equals("owner", notification.owner), equals("subject", notification.subject))
    if caller.count(Query(Notification, alike)) >= MOST_PER_SUBJECT:
        raise Invalid(f"One user may have {MOST_PER_SUBJECT} notifications on a subject, no more.")


def _subject(caller: Caller, uuid: str) -> Subject:
    subject = typed_uuids.named(caller, uuid)
    if not isinstance(subject, Subject):
        raise Invalid(f"associatedUuid '{uuid}' names nothing here that has events.")
    return subject
