"""Accounts: who can sign in, with which role, in which organizations."""

import re

from polycat.core import changes
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.errors import BadCredentials, Conflict, Forbidden, Invalid
from polycat.core.identity import groups, passwords, people
from polycat.core.identity.passwords import PasswordHash
from polycat.core.model.accounts import Account, Purpose, Role, Token
from polycat.core.model.groups import Organization
from polycat.core.model.people import Person
from polycat.core.model.record import Flag, now
from polycat.core.rights import Actor
from polycat.core.search.filters import equals, every, has, negate, some

DEFAULT_ORGANIZATION = "default"
_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.@-]{0,99}")
_RESERVED = ("public", "world", "me")  # they stand for others in grants and in URLs


def is_name(name: str) -> bool:
    return _NAME.fullmatch(name) is not None and name.lower() not in _RESERVED


def add(
    caller: Caller,
    name: str,
    person: Person,
    *,
    role: Role = Role.USER,
    password: PasswordHash | None = None,
    organization: Organization | None = None,
    identity: str = "",
) -> Account:
    """Make an account and its person. It joins `organization`, else its maker's, else `default`."""
    caller.actor.require(Role.ADMIN)
    if not is_name(name):
        raise Invalid(
            f"The user name '{name}' is not allowed: use up to 100 letters, digits and '_.@-',"
            f" and none of {', '.join(_RESERVED)}."
        )
    if caller.lookup_by(Account, "name", name, ANY_STATE):
        raise Conflict(f"The user name '{name}' is taken.")
    home = organization or caller.lookup(Organization, caller.actor.organization)
    home = home or groups.ensure(caller, Organization, DEFAULT_ORGANIZATION)
    account = Account(
        name=name,
        person=people.add(caller, person.but(username=name)).number,
        role=role,
        organizations=(home.number,),
        password_hash=password or "",
        identity=identity,
    )
    return changes.save(caller, account)


def named(caller: Caller, name: str) -> Account:
    caller.actor.require()
    return caller.find(Account, "name", name)


def set_role(caller: Caller, account: Account, role: Role) -> Account:
    caller.actor.require(Role.ADMIN)
    return changes.save(caller, caller.get(Account, account.number).but(role=role))


def set_organizations(caller: Caller, account: Account, numbers: tuple[int, ...]) -> Account:
    """Tokens that are bound to an organization stop working when the account leaves it."""
    caller.actor.require(Role.ADMIN)
    if not numbers:
        raise Invalid("An account must stay in at least one organization.")
    current = caller.get(Account, account.number)
    return changes.save(caller, current.but(organizations=tuple(dict.fromkeys(numbers))))


def set_password(caller: Caller, account: Account, password: PasswordHash) -> Account:
    """By its holder or an admin. It ends the sign-ins that the old password may have started."""
    caller.actor.require()
    if caller.actor.account != account.number and not caller.actor.is_admin:
        raise Forbidden("Only its holder or an admin may change an account's password.")
    signed_in = some(negate(equals("purpose", Purpose.API.value)), has("client"))
    for token in caller.operator.all(Token, every(equals("account", account.number), signed_in)):
        changes.purge(caller, token)
    return changes.save(caller, caller.get(Account, account.number).but(password_hash=password))


def remove(caller: Caller, account: Account) -> None:
    """End an account. Its name stays taken, and its person stays on their entries."""
    caller.actor.require(Role.ADMIN)
    for token in caller.all(Token, equals("account", account.number)):
        changes.purge(caller, token)
    changes.save(caller, account.but(flags=frozenset({Flag.DELETED}), password_hash=""))


def sign_in(caller: Caller, name: str, password: str) -> Actor:
    caller.expect_delay()
    caller.holds_until(now())  # so that every try is checked, and counted
    account = caller.operator.lookup_by(Account, "name", name)
    if not passwords.is_right(password, account.password_hash if account else "") or not account:
        raise BadCredentials("The user name or the password is wrong.")
    return Actor.of(account)
