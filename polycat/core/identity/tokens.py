"""Tokens. The secret is shown once, and only its SHA-256 is stored."""

import functools
import hashlib
import secrets
from uuid import UUID

from polycat.core import changes
from polycat.core.caller import Caller
from polycat.core.errors import BadCredentials, Forbidden, Invalid
from polycat.core.identity import netfilters
from polycat.core.model.accounts import Account, Purpose, Token
from polycat.core.model.record import now
from polycat.core.rights import Actor
from polycat.core.search.filters import between, equals, every
from polycat.core.search.query import Query, Window

_EXPIRED_PER_ISSUE = 20
_actor = functools.lru_cache(maxsize=4096)(Actor.of)


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="surrogatepass")).hexdigest()


def new_secret() -> str:
    """In the shape of a UUID, as gCube tools expect, with all 128 bits random."""
    return str(UUID(bytes=secrets.token_bytes(16)))


def issue(caller: Caller, account: Account, draft: Token, secret: str = "") -> tuple[Token, str]:
    """A token for the caller's own account, or by an admin for any; and its secret."""
    _require_holder(caller, account.number)
    organization = draft.organization or next(iter(account.organizations), None)
    if organization is not None and organization not in account.organizations:
        raise Invalid(f"{account.name} is not a member of that organization.")
    secret = secret or new_secret()
    token = draft.but(
        number=0,
        digest=digest(secret),
        account=account.number,
        person=account.person,
        organization=organization,
        netfilters=tuple(map(netfilters.normalized, draft.netfilters)),
    )
    _drop_expired(caller)
    return changes.save(caller, token), secret


def of(caller: Caller, account: Account) -> list[Token]:
    """An account's tokens for the APIs, oldest first."""
    _require_holder(caller, account.number)
    wanted = every(equals("account", account.number), equals("purpose", Purpose.API.value))
    return caller.all(Token, wanted)


def revoke(caller: Caller, token: Token) -> None:
    _require_holder(caller, token.account)
    changes.purge(caller, token)


def verify(
    caller: Caller, secret: str, peer: str, purpose: Purpose = Purpose.API
) -> tuple[Token, Actor]:
    """The token with this secret, if it is good from that address, and who it stands for."""
    token = caller.store.find(Token, "digest", digest(secret))
    account = caller.store.get(Account, token.account) if token else None
    if token is None or token.purpose is not purpose or account is None or account.flags:
        raise BadCredentials("The token is unknown or revoked.")
    if token.expires is not None:
        if token.expires <= now():
            raise BadCredentials("The token has expired.")
        caller.holds_until(token.expires)
    if token.organization is not None and token.organization not in account.organizations:
        raise BadCredentials("The token's user has left its organization.")
    if token.netfilters and not _admits(caller, token, peer):
        raise BadCredentials("The token may not be used from this address.")
    return token, _actor(account, token.organization)


def _admits(caller: Caller, token: Token, peer: str) -> bool:
    if netfilters.in_blocks(token.netfilters, peer):
        return True
    if names := netfilters.domains(token.netfilters):
        caller.expect_delay()
        caller.holds_until(now())
    return bool(names) and netfilters.in_domains(names, peer)


def _require_holder(caller: Caller, account: int) -> None:
    caller.actor.require()
    if caller.actor.account != account and not caller.actor.is_admin:
        raise Forbidden("Only its holder or an admin may manage an account's tokens.")


def _drop_expired(caller: Caller) -> None:
    """Each new token clears away a few dead ones, so they never pile up."""
    operator = caller.operator
    expired = Query(Token, between("expires", None, now()))
    for token in operator.records(operator.search(expired, Window(0, _EXPIRED_PER_ISSUE))):
        changes.purge(caller, token)
