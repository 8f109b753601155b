"""People, whether or not they can sign in."""

from collections.abc import Collection

from polycat.core.model.record import PUBLIC, Kind, Part, Record, Texts, Values, present
from polycat.core.text import lower

EMAIL = "e-mail"


class Contact(Part, frozen=True, kw_only=True):
    number: int = 0
    type: str = EMAIL
    value: str
    primary: bool = False


class Person(Record, frozen=True, kw_only=True):
    kind = Kind(2, "person")
    unique_fields = ("uuid", "handle")
    text_fields = frozenset({"first_name", "last_name", "full_name", "institute", "contact"})
    private_fields = frozenset({"contact", "email"})
    named_by_others = True

    uuid: str = ""
    handle: str = ""  # `ann.lee`
    username: str = ""  # their account's name, or the name an import gave; it proves nothing
    first_name: str = ""
    last_name: str = ""
    about: str = ""
    institute: str = ""
    country: int | None = None
    occupation: int | None = None  # a term; it grants no right
    contacts: tuple[Contact, ...] = ()
    communities: tuple[int, ...] = ()
    wants_announcements: bool = True
    merged_into: int | None = None  # who took their place when they were linked to an account

    @property
    def full_name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    @property
    def display_name(self) -> str:
        """Fit to show to anyone, though a user name may be an address."""
        return self.full_name or self.username.partition("@")[0] or self.handle

    @property
    def email(self) -> str:
        return self.contact(EMAIL)

    def contact(self, contact_type: str) -> str:
        """Their primary contact of that type, else their first."""
        found = [contact for contact in self.contacts if contact.type == contact_type]
        return max(found, key=lambda contact: contact.primary).value if found else ""

    def with_contact(self, contact_type: str, value: str) -> "Person":
        """A copy in which `contact(contact_type)` is `value`. An empty one removes that contact."""
        current = self.contact(contact_type)
        if value == current:
            return self
        if not current:
            added = Contact(type=contact_type, value=value, primary=contact_type == EMAIL)
            return self.but(contacts=(*self.contacts, added))
        contacts = (
            c.but(value=value) if (c.type, c.value) == (contact_type, current) else c
            for c in self.contacts
        )
        return self.but(contacts=tuple(contact for contact in contacts if contact.value))

    def with_full_name(self, full_name: str) -> "Person":
        if full_name == self.full_name:
            return self
        first, _, last = full_name.strip().partition(" ")
        return self.but(first_name=first, last_name=last.strip())

    def readers(self) -> Collection[str]:
        return () if self.flags else (PUBLIC,)

    def values(self) -> Values:
        return {
            **self.texts(),
            "uuid": [self.uuid],
            "handle": [] if self.flags else [lower(self.handle)],
            "username": present(self.username),
            "sort_name": [lower(self.display_name)],
            "email": [lower(c.value) for c in self.contacts if c.type == EMAIL],
            "country": present(self.country),
            "occupation": present(self.occupation),
            "community": self.communities,
        }

    def texts(self) -> Texts:
        named = {
            "first_name": self.first_name,
            "last_name": self.last_name,
            "full_name": self.display_name,
            "institute": self.institute,
        }
        texts: Texts = {field: [text] for field, text in named.items() if text}
        return texts | {"contact": [contact.value for contact in self.contacts]}

    def words(self) -> dict[str, list[str]]:
        return {"username": [self.username], "full_name": [self.full_name], "email": [self.email]}
