"""What all stored records share: identity, flags, who may read them and what is searchable."""

import os
from collections.abc import Collection, Mapping, Sequence
from datetime import UTC, datetime
from enum import StrEnum
from typing import ClassVar, NamedTuple, Self

from msgspec import Struct, structs

Value = str | int | float | bool | datetime | None
Values = dict[str, Sequence[Value]]
Texts = dict[str, Sequence[str]]

ADDRESS = "address"  # a private field of words(): the texts that may hold an e-mail address
UNDATED = datetime(1970, 1, 1, tzinfo=UTC)
FIRST_NUMBER = 1_000_000  # imported numbers are kept, and seldom reach this
LAST_IMPORTED_NUMBER = 2**30

# A record names its readers by label, and a caller holds labels; one in common is enough.
PUBLIC = "public"
SIGNED_IN = "signed-in"
EVERYONE = 0  # as a grant's person: all who are signed in


def person_label(number: int) -> str:
    return SIGNED_IN if number == EVERYONE else f"person:{number}"


def organization_label(number: int) -> str:
    return f"organization:{number}"


def now() -> datetime:
    return datetime.now(UTC)


def new_uuid() -> str:
    """Version 4. An import makes several for each entry, and `uuid4` takes four times as long."""
    h = os.urandom(16).hex()
    return f"{h[:8]}-{h[8:12]}-4{h[13:16]}-{'89ab'[int(h[16], 16) % 4]}{h[17:20]}-{h[20:]}"


def new_typed_uuid(type_code: str) -> str:
    """An identifier that starts with its time and ends with the type of what it names."""
    return f"{int(now().timestamp() * 1e6):019d}-{os.urandom(6).hex()}-0001-{type_code}"


class Kind(NamedTuple):
    """A type of record in storage (by code) and in archives (by name). Neither may change."""

    code: int
    name: str


class Flag(StrEnum):
    """Each hides a record from every query that does not admit it by name."""

    DRAFT = "draft"
    MODERATED = "moderated"
    DISABLED = "disabled"
    DELETED = "deleted"
    WAITING = "waiting"  # a package that is not published yet, or an entry with only those


class Visibility(StrEnum):
    """From the widest to the narrowest."""

    PUBLIC = "public"
    ORGANIZATION = "organization"
    RESTRICTED = "restricted"


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float


class Part(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """An immutable piece of a record."""

    def but(self, **changes: object) -> Self:
        """A copy with some fields changed."""
        return structs.replace(self, **changes)


class Extra(Part, frozen=True):
    key: str
    value: str


class Grant(Part, frozen=True, kw_only=True):
    person: int
    read: bool = False
    write: bool = False
    execute: bool = False


class Record(Part, frozen=True, kw_only=True):
    """One stored document. Subclasses say how it is found by overriding the methods below."""

    kind: ClassVar[Kind]
    unique_fields: ClassVar[tuple[str, ...]] = ()  # keys of values(); `find` takes these
    probed_fields: ClassVar[tuple[str, ...]] = ()  # keys of values(); `may_hold` takes these
    text_fields: ClassVar[frozenset[str]] = frozenset()  # every key that texts() may have
    prose_fields: ClassVar[frozenset[str]] = frozenset()  # those of them absent from values()
    private_fields: ClassVar[frozenset[str]] = frozenset()  # never match for the anonymous
    named_by_others: ClassVar[bool] = False  # a change makes other records' renderings stale

    number: int = 0  # unique within its kind and never reused; 0 until stored
    revision: int = 0  # the catalog's revision at its last write
    created: datetime = UNDATED
    modified: datetime = UNDATED
    flags: frozenset[Flag] = frozenset()
    source: str = ""  # its identity where it was imported from; unique within its kind

    def readers(self) -> Collection[str]:
        """The labels of those who may read it, besides admins."""
        return ()

    def values(self) -> Values:
        """Exact values by field, to compare, sort and count by.

        Storage adds `number`, `created`, `modified`, `source`, `flag`, `reader` and `file`.
        """
        return {}

    def texts(self) -> Texts:
        """Text by field, for substring search in any case."""
        return {}

    def words(self) -> Mapping[str, Sequence[str]]:
        """Text by field, for word search. `storage.index` says how each field weighs."""
        return {}

    def box(self) -> Box | None:
        """The place that it is about."""
        return None

    def files(self) -> Collection[str]:
        """The digests of the files that it keeps alive."""
        return ()


class Owned(Record, frozen=True, kw_only=True):
    """A record that has an owner, who may share it. People are named by their numbers."""

    owner: int | None = None
    added_by: int | None = None
    organization: int | None = None
    visibility: Visibility = Visibility.PUBLIC
    grants: tuple[Grant, ...] = ()

    def holders(self) -> set[str]:
        """The labels of those who may give it away or purge it."""
        return {person_label(number) for number in (self.owner, self.added_by) if number}

    def keepers(self) -> set[str]:
        """The labels of those who may delete or share it."""
        return self.holders() | {person_label(g.person) for g in self.grants if g.write}

    def editors(self) -> set[str]:
        return self.keepers()

    def readers(self) -> Collection[str]:
        if Flag.MODERATED in self.flags:
            return ()
        if self.flags:
            return self.keepers()
        if self.visibility is Visibility.PUBLIC:
            return (PUBLIC,)
        labels = self.keepers() | {person_label(g.person) for g in self.grants if g.read}
        if self.visibility is Visibility.ORGANIZATION and self.organization:
            labels.add(organization_label(self.organization))
        return labels


def present(*values: Value) -> list[Value]:
    """The values that are set, for a field of `Record.values`."""
    return [value for value in values if value is not None and value != ""]
