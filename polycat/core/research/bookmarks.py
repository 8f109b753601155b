"""Bookmarks: each person's own, which admins may manage too."""

from polycat.core import changes
from polycat.core.caller import Caller
from polycat.core.errors import Forbidden, NotFound
from polycat.core.model.bookmarks import Bookmark
from polycat.core.model.entry import Entry
from polycat.core.model.people import Person
from polycat.core.search.filters import Filter, Related, equals, every
from polycat.core.search.query import Query


def entries_of(person: Person) -> Filter:
    """The entries that they have marked. For others than them and admins it matches none."""
    return Related("number", Bookmark, equals("person", person.number), target="entry")


def own(caller: Caller) -> frozenset[object]:
    """The numbers of the entries that the caller has marked."""
    person = caller.require_person()

    def marked() -> frozenset[object]:
        counts = caller.facet(Query(Bookmark, equals("person", person)), "entry")
        return frozenset(number for number, _ in counts)

    return caller.memo(("bookmarks", person), (Bookmark,), marked, lambda found: 100 * len(found))


def add(caller: Caller, person: Person, entry: Entry) -> None:
    """Marking an entry twice changes nothing."""
    if not _marks(caller, person, entry):
        changes.save(caller, Bookmark(entry=entry.number, person=person.number))


def remove(caller: Caller, person: Person, entry: Entry) -> None:
    marks = _marks(caller, person, entry)
    if not marks:
        raise NotFound(f"There is no bookmark on entry {entry.number}.")
    changes.purge(caller, marks[0])


def _marks(caller: Caller, person: Person, entry: Entry) -> list[Bookmark]:
    caller.actor.require()
    if caller.actor.person != person.number and not caller.actor.is_admin:
        raise Forbidden("Only that person or an admin may change bookmarks.")
    marked = every(equals("person", person.number), equals("entry", entry.number))
    return caller.all(Bookmark, marked)
