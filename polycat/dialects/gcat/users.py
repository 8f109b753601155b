"""`/users`: the accounts, each with its person."""

import orjson

from polycat.core import naming
from polycat.core.caller import Caller
from polycat.core.errors import Conflict, NotFound
from polycat.core.identity import accounts, passwords, people
from polycat.core.model.accounts import Account, Role
from polycat.core.model.people import EMAIL, Person
from polycat.core.search.query import Query, Sort
from polycat.dialects.gcat import conventions
from polycat.dialects.gcat.values import timestamp
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject
from polycat.dialects.wire.reply import Reply, json_reply

_BY_NAME = Query(Account, order=(Sort("name"),))


def list_users(call: Call) -> Reply:
    """List all users."""
    caller, actor = call.caller, call.actor
    page = caller.search(_BY_NAME)
    if call.flag("count"):
        return conventions.count_reply(page.total)
    view = ("gcat user", "admin" if actor.is_admin else actor.account)
    users = caller.rendered(page, view, lambda account: orjson.dumps(_user(caller, account)))
    return conventions.array_reply(users)


def create_user(call: Call) -> Reply:
    """Create a user, with the role user, in the token's organization."""
    call.actor.require(Role.ADMIN)
    body = call.json()
    name, password = body.required_text("name"), body.text("password")
    naming.check_name(name)
    person = _edited(Person(uuid=body.text("id").strip()), body)
    password_hash = passwords.hashed(password) if password else None
    for field, key in (("name", name), ("id", person.uuid)):  # a path takes either
        if key and _found(call.caller, key):
            raise Conflict(f"The {field} '{key}' is taken.")
    account = accounts.add(call.caller, name, person, password=password_hash)
    return conventions.created(call, json_reply(_user(call.caller, account)), name)


def read_user(call: Call) -> Reply:
    """Read a user by name or id."""
    return _reply(call, _addressed(call))


def update_user(call: Call) -> Reply:
    """Replace a user's full name and description, and the e-mail address if one is sent."""
    call.actor.require(Role.ADMIN)
    body, account = call.json(), _addressed(call)
    conventions.require_name(body, account.name)
    person = call.caller.get(Person, account.person)
    call.caller.require_current(person)
    people.update(call.caller, _edited(person, body))
    return _reply(call, account)


def delete_user(call: Call) -> Reply:
    """Delete a user. Their tokens stop working, and their items stay."""
    call.actor.require(Role.ADMIN)
    account = _addressed(call)
    call.caller.require_current(call.caller.get(Person, account.person))
    accounts.remove(call.caller, account)
    return conventions.no_content()


def _addressed(call: Call) -> Account:
    if account := _found(call.caller, call.params["name"]):
        return account
    raise NotFound(f"There is no user '{call.params['name']}'.")


def _found(caller: Caller, key: str) -> Account | None:
    person = caller.lookup_by(Person, "uuid", key)
    by_id = caller.lookup_by(Account, "person", person.number) if person else None
    return caller.lookup_by(Account, "name", key) or by_id


def _edited(person: Person, body: Fields) -> Person:
    if "email" in body:
        person = person.with_contact(EMAIL, body.text("email"))
    return person.with_full_name(body.text("fullname")).but(about=body.text("about"))


def _reply(call: Call, account: Account) -> Reply:
    return json_reply(_user(call.caller, account), record=call.caller.get(Person, account.person))


def _user(caller: Caller, account: Account) -> JsonObject:
    person = caller.get(Person, account.person)
    user = {
        "id": person.uuid,
        "name": account.name,
        "fullname": person.full_name or None,
        "display_name": person.full_name or account.name,
        "about": person.about or None,
        "created": timestamp(account.created),
        "state": "active",
        "sysadmin": account.role is Role.ADMIN,
    }
    if caller.actor.is_admin or caller.actor.account == account.number:
        user["email"] = person.email or None
    return user


ROUTES = [
    Route("/users", {"GET": list_users, "POST": create_user}, query=("count",)),
    Route("/users/{name}", {"GET": read_user, "PUT": update_user, "DELETE": delete_user}),
]
