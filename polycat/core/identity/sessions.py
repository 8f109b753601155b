"""Signing in with a browser. A session is a token that no API accepts."""

import re
from datetime import timedelta

from polycat.core import naming
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.errors import BadCredentials, Forbidden
from polycat.core.identity import accounts, groups, tokens
from polycat.core.model.accounts import Account, Purpose, Token
from polycat.core.model.groups import Organization
from polycat.core.model.people import Person
from polycat.core.model.record import now
from polycat.core.rights import ANONYMOUS, Actor
from polycat.core.text import fold

LIFETIME = timedelta(days=7)
# Not `default`: anyone whom the provider knows would read that organization's private entries.
NEWCOMERS = "guests"


def start(caller: Caller, actor: Actor) -> str:
    """The secret of a new session, for an actor who has just proved who they are."""
    own = caller.acting_as(actor)
    draft = Token(purpose=Purpose.BROWSER, expires=now() + LIFETIME)
    return tokens.issue(own, own.get(Account, actor.account), draft)[1]


def actor_of(caller: Caller, secret: str) -> Actor:
    """Whoever's session has ended is anonymous again."""
    try:
        return tokens.verify(caller, secret, "", Purpose.BROWSER)[1]
    except BadCredentials:
        return ANONYMOUS


def end(caller: Caller, secret: str) -> None:
    token = caller.lookup_by(Token, "digest", tokens.digest(secret))
    if token is not None and token.purpose is Purpose.BROWSER:
        tokens.revoke(caller, token)


def vouched_for(caller: Caller, issuer: str, subject: str, name: str, person: Person) -> Actor:
    """The account of a provider's subject, made at their first visit.

    It is found by issuer and subject alone: the name and the person only fill a new one.
    """
    operator, identity = caller.operator, f"{issuer} {subject}"
    account = operator.lookup_by(Account, "identity", identity, ANY_STATE) or accounts.add(
        operator,
        _free_name(operator, name),
        person,
        organization=groups.ensure(operator, Organization, NEWCOMERS),
        identity=identity,
    )
    if account.flags:
        raise Forbidden("This account has been removed.")
    return Actor.of(account)


def _free_name(operator: Caller, wanted: str) -> str:
    """User names are public, so of an e-mail address only the start is used."""
    base = re.sub("[^a-z0-9_.]+", "-", fold(wanted.partition("@")[0])).strip(".-") or "guest"

    def taken(name: str) -> object:
        return not accounts.is_name(name) or operator.lookup_by(Account, "name", name, ANY_STATE)

    return naming.first_free(base, "-", taken, operator.transaction.next_number(Account))
