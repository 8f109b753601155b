"""OAuth 2 clients, and the codes and tokens that are issued to them."""

import hmac
import secrets
from datetime import timedelta
from urllib.parse import urlsplit

from polycat.core import changes
from polycat.core.caller import Caller
from polycat.core.errors import BadCredentials, Conflict, Forbidden, Invalid, NotFound
from polycat.core.identity import tokens
from polycat.core.model.accounts import Account, Purpose, Token
from polycat.core.model.clients import Client, full_name
from polycat.core.model.record import now
from polycat.core.rights import Actor
from polycat.core.search.filters import equals
from polycat.core.search.query import NEWEST_FIRST, Query

LIFETIMES = {
    Purpose.CODE: timedelta(minutes=10),
    Purpose.API: timedelta(hours=4),
    Purpose.REFRESH: timedelta(days=365),  # so that those of abandoned sign-ins do not pile up
}
_LONGEST_NAME = 100
_LONGEST_URL = 2000
_ACCESS = "access"  # in a refresh token's details: the digest of the token that came with it


def register(
    caller: Caller, account: Account, draft: Client, secret: str = ""
) -> tuple[Client, str]:
    """A client and its secret. A key or a secret that is not given is made."""
    caller.actor.require()
    if caller.actor.account != account.number and not caller.actor.is_admin:
        raise Forbidden("Only its holder or an admin may register a client for an account.")
    if not draft.name.strip(" .") or len(draft.name) > _LONGEST_NAME:
        raise Invalid(f"clientName must have 1 to {_LONGEST_NAME} characters, not only dots.")
    if draft.callback_url and not _is_callback(draft.callback_url):
        raise Invalid("callbackUrl must be an http or https URL without a fragment.")
    if caller.store.find(Client, "full_name", full_name(account.number, draft.name)):
        raise Conflict(f"The clientName '{draft.name}' is taken.")
    secret = secret or secrets.token_hex(16)
    client = draft.but(
        number=0,
        account=account.number,
        person=account.person,
        key=draft.key or secrets.token_hex(14),
        secret_digest=tokens.digest(secret),
    )
    return changes.save(caller, client), secret


def own(caller: Caller) -> Query[Client]:
    return Query(Client, equals("account", caller.actor.account), NEWEST_FIRST)


def named(caller: Caller, name: str) -> Client:
    """One of the caller's own."""
    client = caller.lookup_by(Client, "full_name", full_name(caller.actor.account, name))
    if client is None:
        raise NotFound(f"You have no client '{name}'.")
    return client


def remove(caller: Caller, client: Client) -> None:
    """Its tokens go with it, whoever holds them."""
    client = caller.get(Client, client.number)
    for token in caller.operator.all(Token, equals("client", client.number)):
        changes.purge(caller, token)
    changes.purge(caller, client)


def with_key(caller: Caller, key: str) -> Client | None:
    """For any caller: a key is no secret. A client ends with its owner's account."""
    client = caller.store.find(Client, "key", key)
    return client if client and caller.operator.lookup(Account, client.account) else None


def has_secret(client: Client, secret: str) -> bool:
    return hmac.compare_digest(client.secret_digest, tokens.digest(secret))


def owner(caller: Caller, client: Client) -> Actor:
    """Who a client acts as once it has shown its secret."""
    return Actor.of(caller.operator.get(Account, client.account))


def issue(caller: Caller, client: Client, draft: Token, secret: str = "") -> str:
    """Let the client act as the caller, for as long as suits the purpose. Returns the secret."""
    caller.actor.require()
    account = caller.lookup(Account, caller.actor.account)
    if account is None or caller.store.get(Client, client.number) is None:
        raise BadCredentials("The account or the client has just been removed.")
    token = draft.but(
        client=client.number,
        label=client.name,
        organization=caller.actor.organization,
        expires=now() + LIFETIMES[draft.purpose],
    )
    return tokens.issue(caller, account, token, secret)[1]


def issue_refresh(caller: Caller, client: Client, secret: str, access_secret: str) -> None:
    details = {_ACCESS: tokens.digest(access_secret)}
    issue(caller, client, Token(purpose=Purpose.REFRESH, details=details), secret)


def spend(caller: Caller, token: Token) -> None:
    """Use up a code or a refresh token. Of two requests that race for it, one is refused."""
    if caller.store.get(Token, token.number) is None:
        raise BadCredentials("The code or token has been used already.")
    tokens.revoke(caller, token)


def token_with(caller: Caller, secret: str) -> Token | None:
    """An access or a refresh token, for whoever knows its secret."""
    token = caller.store.find(Token, "digest", tokens.digest(secret))
    return token if token and token.purpose in (Purpose.API, Purpose.REFRESH) else None


def revoke(caller: Caller, secret: str) -> None:
    """A refresh token takes its access token along. The reverse would keep SDKs from refreshing."""
    if token := token_with(caller, secret):
        changes.purge(caller, token)
        if access := caller.store.find(Token, "digest", token.details.get(_ACCESS, "")):
            changes.purge(caller, access)


def _is_callback(url: str) -> bool:
    try:
        parts = urlsplit(url)
    except ValueError:
        return False
    plain = len(url) <= _LONGEST_URL and url.isprintable() and set(url).isdisjoint(" #\\")
    return plain and parts.scheme in ("http", "https") and bool(parts.hostname)
