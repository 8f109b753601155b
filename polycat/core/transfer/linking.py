"""Linking an imported person to an account: the two people become one."""

from typing import Any

import msgspec

from polycat.core import changes
from polycat.core.caller import Caller
from polycat.core.errors import Conflict, NotFound
from polycat.core.identity import people
from polycat.core.model import record_types
from polycat.core.model.accounts import Account, Role
from polycat.core.model.metadata import Metadata, Schema
from polycat.core.model.people import Contact, Person
from polycat.core.model.record import FIRST_NUMBER, Flag, Part, person_label
from polycat.core.search.filters import EVERYTHING, Filter, equals, some
from polycat.core.storage import dump
from polycat.core.text import lower

# Every field, in any record or part, that names people by number or by label.
PERSON_FIELDS = frozenset(
    {
        "added_by",
        "by",
        "composer",
        "contacts",
        "merged_into",
        "owner",
        "person",
        "readers",
        "recipients",
        "uploader",
    }
)
_PROFILE = ("first_name", "last_name", "about", "institute", "country", "occupation")


def imported_person(caller: Caller, key: str) -> Person:
    """By their number, their handle or the user name that they had."""
    caller.actor.require(Role.ADMIN)
    if key.isdecimal() and (person := caller.lookup(Person, int(key[:20]))):
        return person
    named = some(equals("handle", lower(key)), equals("username", key))
    found = unlinked(caller, named)
    if len(found) > 1:
        numbers = ", ".join(str(person.number) for person in found)
        raise Conflict(f"Several imported people are called '{key}': give one id of {numbers}.")
    if not found:
        raise NotFound(f"No imported person without an account is called '{key}'.")
    return found[0]


def unlinked(caller: Caller, where: Filter = EVERYTHING) -> list[Person]:
    """The people who have no account."""
    caller.actor.require(Role.ADMIN)
    return [
        p for p in caller.all(Person, where) if not caller.store.find(Account, "person", p.number)
    ]


def link(caller: Caller, account: Account, imported: Person) -> Person:
    """Give the account all that the person holds. Returns the one person who remains."""
    caller.actor.require(Role.ADMIN)
    if holder := caller.store.find(Account, "person", imported.number):
        raise Conflict(f"Person {imported.number} belongs to the account '{holder.name}' already.")
    own = caller.get(Person, account.person)
    # Old clients know a person by the id that came with them, so such an id stays.
    stays, goes = (
        (imported, own) if imported.number < FIRST_NUMBER <= own.number else (own, imported)
    )
    _hand_over(caller, goes.number, stays.number)
    for kind in (Metadata, Schema):  # they repeat their owner's name, to be sorted by it
        for owned in caller.all(kind, equals("owner", stays.number)):
            changes.save_dated(caller, owned.but(owner_name=account.name))
    gone = Person(
        number=goes.number,
        uuid=goes.uuid,
        source=goes.source,  # so that a later import finds who took their place
        created=goes.created,
        flags=frozenset({Flag.DELETED}),
        merged_into=stays.number,
    )
    changes.save(caller, gone)
    joined = stays.but(
        **{field: getattr(stays, field) or getattr(goes, field) for field in _PROFILE},
        username=account.name,
        communities=tuple(dict.fromkeys(stays.communities + goes.communities)),
        contacts=_contacts(own, imported),
    )
    return changes.save(caller, people.completed(caller, joined))


def _contacts(own: Person, imported: Person) -> tuple[Contact, ...]:
    """The account's own address stays the primary one."""
    had = {(contact.type, contact.value) for contact in own.contacts}
    added = (
        contact.but(number=0, primary=contact.primary and not own.contact(contact.type))
        for contact in imported.contacts
        if (contact.type, contact.value) not in had
    )
    return (*own.contacts, *added)


def _hand_over(caller: Caller, old: int, new: int) -> None:
    """Name one person in place of another in every record and its history."""
    renamed = {old: new, person_label(old): person_label(new)}
    digits = str(old).encode()

    def swapped(value: Any, names_people: bool = False) -> Any:
        if isinstance(value, Part):
            fields = value.__struct_fields__
            return value.but(**{f: swapped(getattr(value, f), f in PERSON_FIELDS) for f in fields})
        if isinstance(value, tuple | frozenset):
            items = [swapped(item, names_people) for item in value]
            return type(value)(dict.fromkeys(items) if names_people else items)
        return renamed.get(value, value) if names_people else value

    for kind in record_types().values():
        for life in dump.lives(caller.store, kind):
            if digits not in msgspec.json.encode(life):  # far quicker than looking field by field
                continue
            history = [dump.Change(*map(swapped, change)) for change in life.history]
            if history != list(life.history):
                dump.replace_history(caller.transaction, kind, [life._replace(history=history)])
            if (record := swapped(life.record)) != life.record:
                changes.save_dated(caller, record)
