"""The names of what an entry refers to by key."""

from polycat.core import licenses
from polycat.core.caller import Caller
from polycat.core.licenses import License
from polycat.core.model.entry import Entry
from polycat.core.model.people import Person
from polycat.core.text import without_addresses


def person(caller: Caller, number: int | None) -> str:
    found = caller.lookup(Person, number)
    return found.display_name if found else ""


def author(caller: Caller, entry: Entry) -> str:
    return without_addresses(entry.author or person(caller, entry.owner))


def license_of(entry: Entry) -> License | None:
    if not entry.license:
        return None
    unlisted = License(entry.license, entry.license_title or entry.license, entry.license_url)
    return licenses.find(entry.license) or unlisted
