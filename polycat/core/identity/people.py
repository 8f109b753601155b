"""Adding, changing and removing people."""

from polycat.core import changes, naming
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.errors import Conflict, Forbidden, Invalid
from polycat.core.model.accounts import Account, Role
from polycat.core.model.entry import Entry
from polycat.core.model.people import EMAIL, Person
from polycat.core.model.record import Flag, new_uuid
from polycat.core.search.filters import equals
from polycat.core.search.query import Query
from polycat.core.text import lower, slug


def add(caller: Caller, draft: Person) -> Person:
    caller.actor.require(Role.ADMIN)
    _check_emails(draft, None)
    return changes.save(caller, completed(caller, draft.but(number=0)))


def update(caller: Caller, person: Person) -> Person:
    """By that person or an admin. The keys and the user name stay."""
    caller.actor.require()
    if caller.actor.person != person.number and not caller.actor.is_admin:
        raise Forbidden("Only that person or an admin may change a profile.")
    before = caller.get(Person, person.number)
    fixed = ("uuid", "handle", "username", "flags", "source")
    person = completed(caller, person.but(**{field: getattr(before, field) for field in fixed}))
    _check_emails(person, before)
    return before if person == before else changes.save(caller, person)


def remove(caller: Caller, person: Person) -> None:
    """Hide a person who owns no live entry. Their account, if any, stops working."""
    caller.actor.require(Role.ADMIN)
    owned = Query(Entry, equals("owner", person.number), admit=ANY_STATE - {Flag.DELETED})
    if count := caller.count(owned):
        raise Conflict(f"The person still owns entries ({count}). Give them to another first.")
    if account := caller.lookup_by(Account, "person", person.number):
        changes.save(caller, account.but(flags=frozenset({Flag.DELETED})))
    changes.save(caller, person.but(flags=frozenset({Flag.DELETED})))


def email_is_taken(caller: Caller, email: str, person: Person) -> bool:
    """Whether another person has this address. Only some dialects forbid that."""
    caller.actor.require()
    found = caller.search(Query(Person, equals("email", lower(email))))
    return any(number != person.number for number in found.numbers)


def completed(caller: Caller, person: Person) -> Person:
    """The person with the keys and contact numbers that they lack."""
    number = person.number or caller.transaction.next_number(Person)
    handle = person.handle or naming.first_free(
        slug(person.display_name, ".") or f"person.{number}",
        ".",
        lambda handle: caller.store.find(Person, "handle", handle),
        number,
    )
    last = max((contact.number for contact in person.contacts), default=0)
    contacts = tuple(c if c.number else c.but(number=(last := last + 1)) for c in person.contacts)
    return person.but(
        number=number, handle=handle, uuid=person.uuid or new_uuid(), contacts=contacts
    )


def _check_emails(person: Person, before: Person | None) -> None:
    known = {contact.value for contact in before.contacts} if before else set()
    for contact in person.contacts:
        local, _, host = contact.value.rpartition("@")
        well_formed = local and host and len(contact.value.split()) == 1
        if contact.type == EMAIL and contact.value not in known and not well_formed:
            raise Invalid(f"email is not an e-mail address: '{contact.value}'")
