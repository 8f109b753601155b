"""The log of what was published."""

from polycat.core import changes, rights
from polycat.core.caller import Caller
from polycat.core.model.entry import Entry
from polycat.core.model.feedback import Announcement
from polycat.core.model.record import PUBLIC
from polycat.core.search.query import NEWEST_FIRST, Query, Window

ALL = Query(Announcement, order=NEWEST_FIRST)


def announce(caller: Caller, entry: Entry) -> None:
    """Note that an entry was published, if it is public."""
    rights.require(caller.actor, rights.Right.EDIT, entry)
    if PUBLIC in entry.readers():
        announcement = Announcement(
            entry=entry.number,
            subject=f"{entry.title or entry.name} was published",
            message=entry.summary or entry.description[:500],
            composer=caller.actor.person,
        )
        changes.save(caller, announcement)


def recent(caller: Caller, most: int) -> list[tuple[Announcement, Entry]]:
    """The newest ones whose entry the caller may still read."""
    found: list[tuple[Announcement, Entry]] = []
    for number in caller.operator.search(ALL, Window(0, most * 20)).numbers:
        announcement = caller.operator.get(Announcement, number)
        if entry := caller.lookup(Entry, announcement.entry):
            found.append((announcement, entry))
        if len(found) == most:
            break
    return found
