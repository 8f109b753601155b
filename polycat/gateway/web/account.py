"""The signed-in visitor's tokens and password."""

from datetime import timedelta

from polycat.core.caller import Caller
from polycat.core.errors import BadCredentials, Invalid
from polycat.core.identity import accounts, passwords, sessions, tokens
from polycat.core.model.accounts import Account, Role, Token
from polycat.core.model.groups import Organization
from polycat.core.model.people import Person
from polycat.core.model.record import now
from polycat.core.search.filters import equals, every, has
from polycat.core.search.query import Sort
from polycat.dialects.wire.reply import Reply
from polycat.gateway.web import previews
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit

_CENTURY = 36_500
_BY_EXPIRY = (Sort("expires"),)


def account_page(visit: Visit, secret: str = "") -> Reply:
    caller = visit.caller
    account = caller.get(Account, visit.actor.account)
    return visit.show(
        "account.html",
        account=account,
        person=caller.get(Person, account.person),
        organizations={
            organization.number: organization.display_name
            for organization in caller.lookup_each(Organization, account.organizations)
        },
        tokens=listed_tokens(caller, account),
        now=now(),
        secret=secret,
        examples=previews.examples(visit, with_token=True),
    )


def listed_tokens(caller: Caller, account: Account) -> list[Token]:
    """Newest first. Of the tokens that one app holds, the last to expire stands for all."""
    of_apps = caller.all(Token, every(equals("account", account.number), has("client")), _BY_EXPIRY)
    own = [token for token in tokens.of(caller, account) if token.client is None]
    listed = [*own, *{token.client: token for token in of_apps}.values()]
    return sorted(listed, key=lambda token: token.number, reverse=True)


def create_token(visit: Visit) -> Reply:
    days = visit.whole_number("days", "The number of days", _CENTURY, least=1)
    draft = Token(
        label=visit.text("label")[:200],
        organization=visit.record_number("organization"),
        expires=None if days is None else now() + timedelta(days=days),
        netfilters=tuple(visit.text("netfilters").replace(",", " ").split()),
    )
    _, secret = tokens.issue(visit.caller, visit.caller.get(Account, visit.actor.account), draft)
    return account_page(visit, secret)  # no redirect: the secret must reach no URL


def revoke_token(visit: Visit) -> Reply:
    """An app loses all its tokens, or it would refresh the one that was revoked."""
    caller = visit.caller
    token = caller.get(Token, visit.record_number("token"))
    of_app = every(equals("account", token.account), equals("client", token.client))
    for revoked in caller.all(Token, of_app) if token.client else [token]:
        tokens.revoke(caller, revoked)
    return visit.done("revoked")


def change_password(visit: Visit) -> Reply:
    form = visit.call.form
    if form.get("password") != form.get("again"):
        raise Invalid("The two new passwords differ.")
    try:
        visit.call.password_actor(visit.actor.name, form.get("current", ""))
    except BadCredentials:
        raise Invalid("The current password is wrong.") from None
    password = passwords.hashed(form.get("password", ""))
    caller = visit.caller
    accounts.set_password(caller, caller.get(Account, visit.actor.account), password)
    visit.set_session(sessions.start(caller, visit.actor))
    return visit.done("password")


_ACTIONS = {"create": create_token, "revoke": revoke_token, "password": change_password}
VIEWS = [View("/account", account_page, _ACTIONS, Role.USER)]
