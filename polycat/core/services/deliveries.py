"""A worker's side of notifications: claim a delivery, send it, and note how that went.

A claim is a write that moves the delivery's due time to the end of a lease. So no other worker
sends it meanwhile, and one does if this worker dies.
"""

import itertools
from datetime import timedelta
from typing import NamedTuple, TypeVar

import msgspec

from polycat.core import changes
from polycat.core.caller import Caller
from polycat.core.model.accounts import Role
from polycat.core.model.monitors import Monitor
from polycat.core.model.notifications import (
    Delivery,
    Failure,
    Notification,
    Response,
    Standing,
    place_key,
)
from polycat.core.model.record import now
from polycat.core.rights import Actor
from polycat.core.search.filters import equals, has
from polycat.core.search.query import Query, Sort, Window
from polycat.core.services import triggers, typed_uuids
from polycat.core.services.typed_uuids import Subject

LEASE = timedelta(seconds=30)
MOST_FAILURES = 100  # kept for one notification
MOST_WAITING = 10_000  # behind a delivery that has failed; the oldest give way

Timed = TypeVar("Timed", Delivery, Monitor)


class Claim(NamedTuple):
    delivery: Delivery
    notification: Notification
    subscriber: Actor
    subject: Subject | None


def due(caller: Caller, kind: type[Timed], most: int) -> list[Timed]:
    """Those whose time has come, the longest due first. The query is constant, and so cached."""
    caller.actor.require(Role.ADMIN)
    page, moment = caller.search(Query(kind, has("due"), (Sort("due"),)), Window(0, most)), now()
    records = (caller.get(kind, number) for number in page.numbers)
    return list(itertools.takewhile(lambda record: (record.due or moment) <= moment, records))


def claim(caller: Caller, most: int) -> list[Claim]:
    """Lease due deliveries, and drop those whose subscriber may no longer read the subject."""
    claims = []
    for delivery in due(caller, Delivery, most):
        notification = caller.get(Notification, delivery.notification)
        subscriber = triggers.subscriber(caller, notification)
        current = typed_uuids.stored(caller, delivery.subject)
        barred = delivery.withdrawn or (current and not triggers.may_hear(subscriber, current))
        if subscriber is None or barred:
            _close(caller, delivery)
            continue
        leased = changes.save(caller, delivery.but(due=now() + LEASE, tries=delivery.tries + 1))
        claims.append(Claim(leased, notification, subscriber, _subject(delivery)))
    return claims


def settle(caller: Caller, claimed: Delivery, url: str, response: Response) -> None:
    """Note a try. Nothing happens if the delivery was cancelled or has passed to another worker."""
    caller.actor.require(Role.ADMIN)
    delivery = caller.lookup(Delivery, claimed.number)
    if delivery is None or delivery.tries != claimed.tries:
        return
    before = caller.get(Notification, delivery.notification)
    last = response.succeeded or delivery.trial
    pause = None if last else before.policy.pause(delivery.tries)
    notification = before.but(
        tries=before.tries + 1,
        last_sent=response.started,
        last_code=response.code,
        succeeded=response.succeeded,
    )
    if pause is None and not delivery.trial:
        notification = notification.but(standing=_standing(notification))
    changes.save(caller, notification)
    if not response.succeeded:
        delivery = _shorten_line(caller, notification, delivery)
    if pause is not None:
        changes.save(caller, delivery.but(due=response.ended + pause))
        return
    if not response.succeeded and notification.policy.keeps_failures:
        _keep_failure(caller, notification, delivery, url, response)
    if before.listens and not notification.listens:
        cancel(caller, notification)
    else:
        _close(caller, delivery)


def cancel(caller: Caller, notification: Notification) -> None:
    """Drop all that it is owed. For core alone: it checks no right."""
    for delivery in caller.operator.all(Delivery, equals("notification", notification.number)):
        changes.purge(caller, delivery)


def _subject(delivery: Delivery) -> Subject | None:
    kind = typed_uuids.kind_of(delivery.subject)
    subject = msgspec.json.decode(delivery.subject_json, type=kind) if kind else None
    return subject if isinstance(subject, Subject) else None


def _standing(notification: Notification) -> Standing:
    if not notification.succeeded:
        return Standing.FAILED
    return Standing.ACTIVE if notification.persistent else Standing.COMPLETE


def _close(caller: Caller, delivery: Delivery) -> None:
    """Be done with it, and make the next in line due."""
    changes.purge(caller, delivery)
    key = place_key(delivery.notification, delivery.place + 1)
    if following := caller.lookup_by(Delivery, "place", key):
        changes.save(caller, following.but(due=now()))


def _shorten_line(caller: Caller, notification: Notification, first: Delivery) -> Delivery:
    """Drop the oldest of those that wait, and return the first as it stands then."""
    place = max(first.place, notification.last_place - MOST_WAITING)
    for dropped in range(first.place + 1, place + 1):
        changes.purge(
            caller, caller.find(Delivery, "place", place_key(first.notification, dropped))
        )
    return first.but(place=place)


def _keep_failure(
    caller: Caller, notification: Notification, delivery: Delivery, url: str, response: Response
) -> None:
    failure = Failure(
        typed_uuid=delivery.typed_uuid,
        notification=notification.number,
        owner=notification.owner,
        url=url,
        event=delivery.event,
        subject=delivery.subject,
        response=response,
    )
    changes.append(caller, failure, equals("notification", notification.number), MOST_FAILURES)
