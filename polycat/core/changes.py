"""Saving a record with its dates, history and deliveries. Its own module checks the rights."""

from polycat.core.caller import Caller
from polycat.core.model.accounts import Role
from polycat.core.model.history import Action, Event
from polycat.core.model.record import UNDATED, Record, now
from polycat.core.search.filters import Filter
from polycat.core.search.query import Query, R, Sort, Window
from polycat.core.services import triggers


def save(caller: Caller, record: R, action: Action | None = None, note: str = "") -> R:
    """Store a new or changed record as modified now. An action is logged and notified."""
    moment = now()
    created = moment if record.created == UNDATED else record.created
    return save_dated(caller, record.but(created=created, modified=moment), action, note)


def save_dated(caller: Caller, record: R, action: Action | None = None, note: str = "") -> R:
    """As `save`, but the record's dates stand: for imports and for bookkeeping."""
    transaction = caller.transaction
    previous = transaction.get(type(record), record.number)
    saved = transaction.put(record)
    if action is not None:
        event = Event(at=now(), action=action, person=caller.actor.person, note=note)
        transaction.log(saved, event, previous)
    triggers.saved(caller, saved, previous, action)
    return saved


def purge(caller: Caller, record: Record) -> None:
    """Remove a record for good, with its history."""
    caller.transaction.remove(record)
    triggers.purged(caller, record)


def append(caller: Caller, record: R, among: Filter, most: int) -> R:
    """Add to a log of at most so many records, in the place of its oldest once it is full."""
    log = caller.operator.search(Query(type(record), among, (Sort("created"),)), Window(0, 1))
    return save(caller, record.but(number=log.numbers[0] if log.total >= most else 0))


def history(caller: Caller, record: Record) -> list[Event]:
    """What happened to a record that the caller has read, oldest first."""
    return caller.store.history(record)


def versions(caller: Caller, record: R, event: Event) -> tuple[R | None, R | None]:
    """The record before and after an event. For admins: it may once have been less public."""
    caller.actor.require(Role.ADMIN)
    store = caller.store
    return store.before(record, event.position), store.before(record, event.position + 1)
