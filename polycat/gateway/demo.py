"""Fills an empty catalog with invented entries, so that there is something to try."""

import secrets
from typing import NamedTuple

from polycat.core import announcements
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.catalog import Catalog
from polycat.core.identity import accounts, passwords, tokens
from polycat.core.model.accounts import Account, Role, Token
from polycat.core.model.entry import Entry
from polycat.core.model.people import EMAIL, Person
from polycat.core.rights import OPERATOR, Actor
from polycat.core.search.query import NEWEST_FIRST, Query, Window
from polycat.core.transfer.importing import Importer
from polycat.gateway import registry

ADMIN = "demo"
_MARK = "demo"  # the `source` of the demo's admin, so that no real account is mistaken for it


class SignIn(NamedTuple):
    password: str | None  # None: made by an earlier start
    token: str


def fill(catalog: Catalog) -> SignIn | None:
    """The demo admin's credentials; None if the catalog is a real one, which is left alone."""
    password = secrets.token_urlsafe(12)
    password_hash = passwords.hashed(password)
    with catalog.writing(OPERATOR) as caller:
        admin = caller.lookup_by(Account, "name", ADMIN, ANY_STATE)
        if admin is not None and not admin.flags and caller.lookup_by(Person, "source", _MARK):
            return SignIn(None, _fresh_token(caller, admin))
        if admin is not None or caller.count(Query(Entry, admit=ANY_STATE)):
            return None
        person = Person(first_name="Demo", last_name="Admin", source=_MARK)
        person = person.with_contact(EMAIL, "demo@example.org")
        admin = accounts.add(caller, ADMIN, person, role=Role.ADMIN, password=password_hash)
        for dialect in registry.dialects():
            dialect.demo(Importer(caller, owner=admin.person))
        composer = caller.acting_as(Actor.of(admin))
        for entry in caller.records(caller.search(Query(Entry, order=NEWEST_FIRST), Window(0, 3))):
            announcements.announce(composer, entry)
        return SignIn(password, _fresh_token(caller, admin))


def _fresh_token(caller: Caller, admin: Account) -> str:
    """Only hashes are stored, so each start prints a new token in place of the last."""
    for token in tokens.of(caller, admin):
        if token.label == _MARK:
            tokens.revoke(caller, token)
    return tokens.issue(caller, admin, Token(label=_MARK))[1]
