"""Taking over the tokens and OAuth clients that another server gave out."""

from polycat.core import changes
from polycat.core.caller import Caller
from polycat.core.errors import Conflict, Invalid
from polycat.core.identity import accounts, clients, groups, netfilters, tokens
from polycat.core.model.accounts import Account, Role, Token
from polycat.core.model.clients import Client
from polycat.core.model.groups import Organization
from polycat.core.transfer.importing import Outcome


def holder(caller: Caller, user: str, organization: str) -> tuple[Account, int | None]:
    """A token's account, and the organization if one is named. The account joins it."""
    account = accounts.named(caller, user)
    home = groups.ensure(caller, Organization, organization).number if organization else None
    if home is not None and home not in account.organizations:
        account = accounts.set_organizations(caller, account, (*account.organizations, home))
    return account, home


def adopt_token(caller: Caller, account: Account, draft: Token, secret: str) -> Outcome:
    """One that is known takes the limits that the draft states, and keeps its others."""
    caller.actor.require(Role.ADMIN)
    known = caller.lookup_by(Token, "digest", tokens.digest(secret))
    if known is None:
        tokens.issue(caller, account, draft, secret)
        return Outcome.ADDED
    if (known.account, known.purpose) != (account.number, draft.purpose):
        raise Conflict("The token is in use for another user or purpose.")
    draft = draft.but(netfilters=tuple(map(netfilters.normalized, draft.netfilters)))
    stated = ("organization", "label", "expires", "netfilters")
    token = known.but(**{field: value for field in stated if (value := getattr(draft, field))})
    if token == known:
        return Outcome.UNCHANGED
    changes.save(caller, token)
    return Outcome.UPDATED


def adopt_client(
    caller: Caller, account: Account, draft: Client, secret: str
) -> tuple[Client, Outcome]:
    """Without a secret, it is only looked up: users sign in through each other's clients."""
    caller.actor.require(Role.ADMIN)
    known = clients.with_key(caller, draft.key)
    if known is None and not secret:
        raise Invalid("The key is not known yet, so it needs its secret.")
    if known is None:
        return clients.register(caller, account, draft, secret)[0], Outcome.ADDED
    if not secret or clients.has_secret(known, secret):
        return known, Outcome.UNCHANGED
    if known.account != account.number:
        raise Conflict("The key is in use by another user's client.")
    return changes.save(caller, known.but(secret_digest=tokens.digest(secret))), Outcome.UPDATED
