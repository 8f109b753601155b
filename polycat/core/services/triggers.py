"""Turns what happens to a record into deliveries, inside the write that makes it happen."""

from weakref import WeakKeyDictionary

import msgspec

from polycat.core.caller import ANY_STATE, Caller
from polycat.core.model.accounts import Account
from polycat.core.model.entry import Entry
from polycat.core.model.history import Action
from polycat.core.model.monitors import Finding
from polycat.core.model.notifications import ANY, Delivery, Notification
from polycat.core.model.record import Flag, Record, now
from polycat.core.model.systems import System
from polycat.core.rights import Actor
from polycat.core.search.filters import equals
from polycat.core.services import typed_uuids
from polycat.core.services.typed_uuids import Subject
from polycat.core.storage.transaction import Transaction

# An event is named as its action is, but for these.
_EVENTS: dict[tuple[type[Record] | None, Action], str] = {
    (None, Action.GRANTED): "PERMISSION_GRANT",
    (None, Action.REVOKED): "PERMISSION_REVOKE",
    (Entry, Action.ENABLED): "RESTORED",
    (System, Action.GRANTED): "ROLES_GRANT",
    (System, Action.REVOKED): "ROLES_REVOKE",
}
_RETIRED = frozenset({Flag.DELETED, Flag.DISABLED})

# What each open write knows of who listens to which subject, so that a bulk import asks once.
# None: nobody listens to anything.
_listeners: WeakKeyDictionary[Transaction, dict[str, list[Notification]] | None]
_listeners = WeakKeyDictionary()


def event_name(kind: type[Record], action: Action) -> str:
    return _EVENTS.get((kind, action)) or _EVENTS.get((None, action), action.name)


def saved(caller: Caller, record: Record, previous: Record | None, action: Action | None) -> None:
    if isinstance(record, Notification):
        _forget_listeners(caller)
    elif action is not None and isinstance(record, Subject):
        fire(caller, record, event_name(type(record), action), previous)


def purged(caller: Caller, record: Record) -> None:
    if isinstance(record, Notification):
        _forget_listeners(caller)
    elif isinstance(record, Subject):
        # Once the record is gone, nothing is left to say who has lost the right to read it.
        for notification in _listening(caller, record.typed_uuid):
            if not may_hear(subscriber(caller, notification), record):
                _withdraw(caller, notification, record)
        fire(caller, record, event_name(type(record), Action.DELETED))


def fire(
    caller: Caller,
    subject: Subject,
    event: str,
    previous: Record | None = None,
    finding: Finding | None = None,
) -> None:
    """Owe the event to those who asked for it and may read its subject.

    Whoever could read it until this very event deleted or disabled it is told of that too.
    """
    for notification in _listening(caller, subject.typed_uuid):
        actor = subscriber(caller, notification) if notification.event in (event, ANY) else None
        if actor is None or not may_hear(actor, subject):
            continue
        if any(actor.viewer.may_read(state, ANY_STATE) for state in (subject, previous) if state):
            enqueue(caller, draft(notification, event, subject).but(finding=finding))


def draft(notification: Notification, event: str, subject: Subject | None) -> Delivery:
    return Delivery(
        typed_uuid=typed_uuids.new(Delivery),
        notification=notification.number,
        event=event,
        subject=subject.typed_uuid if subject else "",
        subject_json=msgspec.json.encode(subject).decode() if subject else "",
    )


def enqueue(caller: Caller, delivery: Delivery) -> Delivery:
    moment, transaction = now(), caller.transaction
    notification = caller.operator.get(Notification, delivery.notification)
    place = transaction.put(notification.but(last_place=notification.last_place + 1)).last_place
    due = None if transaction.find(Delivery, "first_of", notification.number) else moment
    return transaction.put(delivery.but(created=moment, modified=moment, place=place, due=due))


def subscriber(caller: Caller, notification: Notification) -> Actor | None:
    """Its owner as they stand now; None if they are no longer one who could have made it."""
    account = caller.operator.lookup_by(Account, "person", notification.owner)
    actor = Actor.of(account) if account else None
    return actor if actor and (actor.is_admin or notification.subject != ANY) else None


def may_hear(actor: Actor | None, subject: Record) -> bool:
    """Whether they may read the subject, or could if it were not deleted or disabled."""
    unretired = subject.but(flags=subject.flags - _RETIRED)
    return actor is not None and actor.viewer.may_read(unretired, ANY_STATE)


def _listening(caller: Caller, subject: str) -> list[Notification]:
    transaction = caller.transaction
    if transaction not in _listeners:
        _listeners[transaction] = {} if transaction.find(Notification, "listens", True) else None
    if (known := _listeners[transaction]) is None:
        return []
    for key in (subject, ANY):
        if key not in known:
            # A search would flush the write's batch; `find` does not, and mostly finds nobody.
            anyone = transaction.find(Notification, "listens_to", key)
            where = equals("listens_to", key)
            known[key] = caller.operator.all(Notification, where) if anyone else []
    return known[subject] + known[ANY]


def _forget_listeners(caller: Caller) -> None:
    _listeners.pop(caller.transaction, None)
    caller.transaction.settle()  # `find` sees pending writes in unique fields alone


def _withdraw(caller: Caller, notification: Notification, subject: Subject) -> None:
    for delivery in caller.operator.all(Delivery, equals("subject", subject.typed_uuid)):
        if delivery.notification == notification.number:
            caller.transaction.put(delivery.but(withdrawn=True, subject_json=""))
