"""Accounts, their roles and their organizations."""

from polycat.core.errors import Invalid
from polycat.core.identity import accounts, groups, passwords, people
from polycat.core.model.accounts import Account, Role
from polycat.core.model.groups import Organization
from polycat.core.model.people import EMAIL, Person
from polycat.core.model.record import now
from polycat.core.search.filters import EVERYTHING, Related, contains, some
from polycat.core.search.query import Query, Sort
from polycat.dialects.wire.reply import Reply
from polycat.gateway.web.account import listed_tokens, revoke_token
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit

_PAGE_SIZE = 50
_ROLES = [(role.value, role.value.title()) for role in Role]


def users_page(visit: Visit) -> Reply:
    caller, asked = visit.caller, visit.call.query.get("q", "").strip()
    named = Related("person", Person, contains(("full_name", "contact"), asked))
    where = some(contains("name", asked), named) if asked else EVERYTHING
    page = visit.search(Query(Account, where, (Sort("name"),)), _PAGE_SIZE)
    rows = [
        (a, caller.get(Person, a.person), caller.lookup_each(Organization, a.organizations))
        for a in caller.records(page)
    ]
    return visit.show("admin/users.html", page=page, rows=rows, roles=_ROLES)


def add(visit: Visit) -> Reply:
    password, role = passwords.hashed(visit.call.form.get("password", "")), _role(visit)
    caller, home = visit.caller, visit.text("organization")
    accounts.add(
        caller,
        visit.text("name"),
        _profile(visit, Person()),
        role=role,
        password=password,
        organization=groups.ensure(caller, Organization, home) if home else None,
    )
    return visit.done("added")


def user_page(visit: Visit) -> Reply:
    caller, account = visit.caller, _visited(visit)
    return visit.show(
        "admin/user.html",
        account=account,
        person=caller.get(Person, account.person),
        memberships=caller.lookup_each(Organization, account.organizations),
        tokens=listed_tokens(caller, account),
        now=now(),
        roles=_ROLES,
    )


def save(visit: Visit) -> Reply:
    typed, role = visit.call.form.get("password"), _role(visit)
    password = passwords.hashed(typed) if typed else None
    caller, account = visit.caller, _visited(visit)
    if role is not account.role:
        _require_another(visit, account)
        accounts.set_role(caller, account, role)
    names = visit.text("organizations").replace(",", " ").split()
    if names != [shown.name for shown in caller.lookup_each(Organization, account.organizations)]:
        memberships = tuple(groups.ensure(caller, Organization, name).number for name in names)
        accounts.set_organizations(caller, account, memberships)
    people.update(caller, _profile(visit, caller.get(Person, account.person)))
    if password is not None:
        accounts.set_password(caller, account, password)
    return visit.done()


def remove(visit: Visit) -> Reply:
    account = _visited(visit)
    _require_another(visit, account)
    if visit.text("confirm") != account.name:
        raise Invalid(f"To remove the account, type its name: {account.name}")
    accounts.remove(visit.caller, account)
    return visit.go("/admin/users", done="removed")


def _visited(visit: Visit) -> Account:
    return accounts.named(visit.caller, visit.call.params["name"])


def _profile(visit: Visit, person: Person) -> Person:
    return person.with_full_name(visit.text("full_name")).with_contact(EMAIL, visit.text("email"))


def _role(visit: Visit) -> Role:
    if visit.text("role") not in list(Role):
        raise Invalid(f"The role must be one of {', '.join(Role)}.")
    return Role(visit.text("role"))


def _require_another(visit: Visit, account: Account) -> None:
    """So that a catalog is never left without an admin."""
    if account.number == visit.actor.account:
        raise Invalid("Only another admin may change your role or remove your account.")


_ACTIONS = {"save": save, "revoke": revoke_token, "remove": remove}
VIEWS = [
    View("/admin/users", users_page, {"add": add}, Role.ADMIN),
    View("/admin/users/{name}", user_page, _ACTIONS, Role.ADMIN),
]
