"""`person:person` and `vo:vo` elements, applied to people and communities. Both are partial."""

from polycat.core.errors import Conflict, Invalid
from polycat.core.identity import people
from polycat.core.model.communities import Community
from polycat.core.model.people import EMAIL, Contact, Person
from polycat.core.model.record import Extra
from polycat.core.model.vocabulary import Vocabulary
from polycat.core.text import lower
from polycat.dialects.appdb.parse.nodes import Node
from polycat.dialects.appdb.parse.references import Known, References, distinct
from polycat.dialects.wire.formats.times import parse_time

_NAMES = {"person:firstname": "first_name", "person:lastname": "last_name"}
_TERMS = (
    ("regional:country", "country", Vocabulary.COUNTRY),
    ("person:role", "occupation", Vocabulary.OCCUPATION),
)


def checked_person(before: Person, node: Node, references: Known) -> Person:
    """As `person`, under the rules that bind AppDB's own writes."""
    after = person(before, node, references)
    for name, field in _NAMES.items():
        if not getattr(after, field) and (getattr(before, field) or not before.number):
            raise Invalid(f"A person needs a {name}.")
    for email in sorted(_emails(after) - _emails(before)):
        if people.email_is_taken(references.caller, email, before):
            raise Conflict(f"The e-mail address '{email}' is another person's.")
    return after


def person(before: Person, node: Node, references: References) -> Person:
    changes: dict[str, object] = {}
    for name, field in (_NAMES | {"person:institute": "institute"}).items():
        text, shown = node.text_of(name), getattr(before, field)
        if text is not None and text.strip() != shown.strip():
            changes[field] = references.tidy(text)
    for name, field, vocabulary in _TERMS:
        if (term := references.term(vocabulary, node.first(name))) or node.is_nil(name):
            changes[field] = term
    if "person:contact" in node:
        changes["contacts"] = _contacts(before, node.each("person:contact"), references)
    if "vo:vo" in node:
        member = (vo for vo in node.each("vo:vo") if vo.get("relation") in ("", "member"))
        changes["communities"] = distinct(map(references.community, member))
    silent = node.flag("nodissemination", not before.wants_announcements)
    return before.but(wants_announcements=not silent, **changes)


def _contacts(before: Person, nodes: list[Node], references: References) -> tuple[Contact, ...]:
    unclaimed = {contact.number: contact for contact in before.contacts}
    contacts: list[Contact] = []
    for node in nodes:
        new = Contact(number=(node.id or 0) if references.importing else 0, value="")
        contact = unclaimed.pop(node.id or 0, new)
        contact = contact.but(
            type=_contact_type(node.get("type").strip()) or contact.type,
            primary=node.flag("primary", contact.primary),
        )
        if node.flag("protected"):  # its text is not the address
            contacts += [contact] if contact.number else []
        elif value := node.text.strip():
            contacts.append(contact if value == contact.value.strip() else contact.but(value=value))
    return tuple(contacts)


def _contact_type(name: str) -> str:
    """An address under another spelling of its type would be shown to the anonymous."""
    return EMAIL if lower(name) in (EMAIL, "email") else name


def _emails(holder: Person) -> set[str]:
    return {lower(c.value) for c in holder.contacts if c.type == EMAIL and c.value}


def community(before: Community, node: Node, references: References) -> Community:
    attributes = {"name": "name", "alias": "alias", "status": "status", "scope": "scope"}
    changes: dict[str, object] = {
        field: text
        for attribute, field in (attributes | {"discipline": "subject"}).items()
        if (text := node.element.get(attribute)) is not None
    }
    if (description := node.text_of("vo:description")) is not None:
        changes["description"] = description.strip()
    elif text := node.text.strip():  # the list form's description, or the short form's name
        changes["description" if "name" in changes else "name"] = text
    if (policy := node.text_of("vo:aup")) is not None:
        changes["policy"] = policy.strip()
    if "vo:url" in node:
        changes["links"] = tuple(Extra(u.get("type"), u.text.strip()) for u in node.each("vo:url"))
    for name, field, vocabulary in (
        ("discipline:discipline", "disciplines", Vocabulary.DISCIPLINE),
        ("middleware:middleware", "middlewares", Vocabulary.MIDDLEWARE),
    ):
        if name in node:
            changes[field] = references.terms(vocabulary, node.each(name))
    return before.but(validated=parse_time(node.get("validatedOn")) or before.validated, **changes)
