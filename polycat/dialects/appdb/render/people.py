"""People and VOs."""

from collections.abc import Iterable

from polycat.core.model.communities import Community
from polycat.core.model.people import EMAIL, Contact, Person
from polycat.core.model.vocabulary import Vocabulary
from polycat.dialects.appdb.render.terms import terms
from polycat.dialects.appdb.render.view import Mode, View
from polycat.dialects.appdb.routing import VERSION
from polycat.dialects.wire.formats.times import zoneless
from polycat.dialects.wire.formats.xmldata import Attributes, branch, escape, leaf

PERSON = "person:person"


def person(view: View, shown: Person, mode: Mode = Mode.LIST, element: str = PERSON) -> str:
    """The entry form is this one, followed by what depends on the caller's rights."""
    if mode is Mode.SHORT:
        return leaf(element, shown.full_name or shown.handle, {"id": shown.number})
    attributes: Attributes = {
        "id": shown.number,
        "cname": shown.handle,
        "guid": shown.uuid,
        "nodissemination": not shown.wants_announcements,
    }
    return branch(
        element,
        attributes,
        leaf("person:firstname", shown.first_name),
        leaf("person:lastname", shown.last_name),
        leaf("person:registeredOn", shown.created.date().isoformat()),
        leaf("person:lastUpdated", zoneless(shown.modified)),
        leaf("person:institute", shown.institute),
        terms(view, Vocabulary.COUNTRY, [shown.country]),
        terms(view, Vocabulary.OCCUPATION, [shown.occupation]),
        *(_contact(view, contact) for contact in shown.contacts),
        leaf("person:permalink", f"{view.root}{VERSION}/people/{shown.number}"),
    )


def people(view: View, element: str, numbers: Iterable[int | None]) -> str:
    """Under another element's name, and without those who have been removed."""
    found = view.caller.lookup_each(Person, filter(None, numbers))
    return "".join(person(view, each, element=element) for each in found)


def _contact(view: View, contact: Contact) -> str:
    is_address = contact.type == EMAIL or "@" in contact.value  # a chat account may be one too
    # An import from an anonymous reply knows that there is an address, but not which.
    protected = not contact.value or (is_address and not view.signed_in)
    attributes: Attributes = {
        "id": contact.number,
        "type": contact.type,
        "primary": contact.primary,
        "protected": protected or None,
    }
    return leaf("person:contact", "" if protected else contact.value, attributes)


def community(view: View, shown: Community, mode: Mode = Mode.LIST) -> str:
    if mode is Mode.SHORT:
        return leaf("vo:vo", shown.name, {"id": shown.number})
    attributes: Attributes = {
        "id": shown.number,
        "name": shown.name,
        "alias": shown.alias,
        "status": shown.status,
        "scope": shown.scope,
        "validatedOn": zoneless(shown.validated) if shown.validated else None,
        "discipline": shown.subject,
    }
    disciplines = terms(view, Vocabulary.DISCIPLINE, shown.disciplines)
    if mode is Mode.LIST:
        return branch("vo:vo", attributes, disciplines, escape(shown.description))
    return branch(
        "vo:vo",
        attributes,
        *(leaf("vo:url", link.value, {"type": link.key}) for link in shown.links),
        leaf("vo:aup", shown.policy) if shown.policy else "",
        leaf("vo:description", shown.description),
        disciplines,
        terms(view, Vocabulary.MIDDLEWARE, shown.middlewares),
    )


def membership(shown: Community) -> str:
    return branch("vo:vo", {"id": shown.number, "name": shown.name, "relation": "member"})
