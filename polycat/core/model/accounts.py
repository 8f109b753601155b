"""Accounts and their tokens. Neither keeps a history, so no hash outlives its use."""

from collections.abc import Collection
from datetime import datetime
from enum import StrEnum

from polycat.core.model.record import SIGNED_IN, Kind, Record, Values, person_label, present


class Role(StrEnum):
    USER = "user"
    EDITOR = "editor"
    ADMIN = "admin"


class Account(Record, frozen=True, kw_only=True):
    kind = Kind(3, "account")
    unique_fields = ("name", "person", "identity")
    named_by_others = True

    name: str
    person: int
    role: Role = Role.USER
    organizations: tuple[int, ...] = ()
    password_hash: str = ""  # empty: no password is right
    identity: str = ""  # an OpenID Connect issuer and subject, with a space between

    def readers(self) -> Collection[str]:
        return () if self.flags else (SIGNED_IN,)

    def values(self) -> Values:
        return {
            "name": [self.name],
            "person": [self.person],
            "role": [self.role.value],
            "organization": self.organizations,
            "identity": present(self.identity),
        }


class Purpose(StrEnum):
    """A token is accepted for its own purpose alone."""

    API = "api"
    REFRESH = "refresh"
    CODE = "code"  # an OAuth authorization code
    BROWSER = "browser"  # a sign-in cookie


class Token(Record, frozen=True, kw_only=True):
    kind = Kind(4, "token")
    unique_fields = ("digest",)

    digest: str = ""
    purpose: Purpose = Purpose.API
    account: int = 0
    person: int = 0
    organization: int | None = None
    label: str = ""
    expires: datetime | None = None
    netfilters: tuple[str, ...] = ()  # addresses, CIDR blocks and domains; none allows all
    client: int | None = None  # the OAuth client that it was issued to
    details: dict[str, str] = {}  # noqa: RUF012 - msgspec copies it; what its grant must recall

    def readers(self) -> Collection[str]:
        return (person_label(self.person),)

    def values(self) -> Values:
        return {
            "digest": [self.digest],
            "purpose": [self.purpose.value],
            "account": [self.account],
            "client": present(self.client),
            "expires": present(self.expires),
        }
