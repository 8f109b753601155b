"""`/profiles/v2`: the people who have an account."""

from polycat.core.caller import Caller
from polycat.core.errors import NotFound
from polycat.core.identity import accounts, passwords, people
from polycat.core.model.accounts import Account, Role
from polycat.core.model.people import EMAIL, Person
from polycat.core.search.filters import EVERYTHING, NOTHING, Related, equals, every
from polycat.core.search.query import NEWEST_FIRST, Query
from polycat.core.text import lower
from polycat.core.transfer.importing import Importer
from polycat.dialects.agave.arguments import body
from polycat.dialects.agave.envelope import LIST_ARGUMENTS, done, wrap_page, wrap_record
from polycat.dialects.agave.links import links, profile_url
from polycat.dialects.wire.api import Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.jsondata import Fields, JsonObject
from polycat.dialects.wire.reply import Reply

_ACTIVE = "Active"
_CONTACTS = {"email": EMAIL, "phone": "Phone", "mobile_phone": "Mobile"}
# The older service and the JS SDK spell these in camel case.
_NAMES = {"first_name": "firstName", "last_name": "lastName"}
_MATCHED = {
    **{name: name for name in ("username", "email", "full_name", *_NAMES)},
    **{alias: name for name, alias in _NAMES.items()},
    "name": "full_name",
}
_WITH_ACCOUNT = Related("number", Account, EVERYTHING, target="person")


def list_profiles(call: Call) -> Reply:
    """List users, or find them by an exact name or address."""
    terms = [
        equals(field, lower(value) if field == "email" else value)
        for argument, field in _MATCHED.items()
        if (value := call.query.get(argument))
    ]
    if (call.query.get("status") or _ACTIVE).title() != _ACTIVE:
        terms.append(NOTHING)
    return wrap_page(call, Query(Person, every(_WITH_ACCOUNT, *terms), NEWEST_FIRST), _shape)


def add_profile(call: Call) -> Reply:
    """Add an ordinary user. For admins."""
    call.actor.require(Role.ADMIN)
    fields = body(call)
    name, password, _ = map(fields.required_text, ("username", "password", "email"))
    person, password_hash = _changed(Person(), fields), passwords.hashed(password)
    account = accounts.add(call.caller, name, person, password=password_hash)
    return wrap_record(call, call.caller.get(Person, account.person), _shape, 201)


def get_profile(call: Call) -> Reply:
    """Get a user's profile; `me` is your own."""
    caller, name = call.caller, _name(call)
    if account := caller.lookup_by(Account, "name", name):
        return wrap_record(call, caller.get(Person, account.person), _shape)
    return wrap_record(call, _without_account(caller, name), _shape)


def update_profile(call: Call) -> Reply:
    """Change the fields that are sent, the password too. For admins."""
    call.actor.require(Role.ADMIN)
    fields = body(call)
    password_hash = passwords.hashed(fields.text("password")) if fields.text("password") else None
    account = accounts.named(call.caller, _name(call))
    before = call.caller.get(Person, account.person)
    call.caller.require_current(before)
    person = people.update(call.caller, _changed(before, fields))
    if password_hash:
        accounts.set_password(call.caller, account, password_hash)
    return wrap_record(call, person, _shape)


def delete_profile(call: Call) -> Reply:
    """End a user's account. For admins."""
    call.actor.require(Role.ADMIN)
    accounts.remove(call.caller, accounts.named(call.caller, _name(call)))
    return done(call)


def imported_owner(importer: Importer, fields: Fields) -> int | None:
    """The person behind a saved reply's `owner`. An account of that name gains nothing."""
    if not (name := fields.text("owner")):
        return None
    person = Person(username=name, source=f"profile:{name}")
    return importer.person(person, reference=True)[0].number


def _name(call: Call) -> str:
    return call.actor.name if call.params["username"] == "me" else call.params["username"]


def _without_account(caller: Caller, name: str) -> Person:
    """An owner who was imported, or added in another dialect, so that links to them work."""
    imported = (person for person in caller.all(Person, equals("username", name)) if person.source)
    if found := next(imported, None):
        return found
    found = caller.lookup_by(Person, "handle", lower(name))
    if found is None or found.username:
        raise NotFound(f"There is no user '{name}'.")
    return found


def _changed(before: Person, fields: Fields) -> Person:
    person = before
    if fields.text("full_name") not in ("", before.display_name):
        person = person.with_full_name(fields.text("full_name"))
    for field, alias in _NAMES.items():
        for key in (alias, field):  # a reply that comes back has both, and one may be edited
            if key in fields and fields.text(key) != getattr(before, field):
                person = person.but(**{field: fields.text(key)})
    for key, contact_type in _CONTACTS.items():
        if key in fields:
            person = person.with_contact(contact_type, fields.text(key))
    return person


def _shape(_: Caller, base: str, person: Person) -> JsonObject:
    name = person.username or person.handle
    return {
        "username": name,
        **{key: person.contact(contact_type) for key, contact_type in _CONTACTS.items()},
        **{key: getattr(person, field) for field in _NAMES for key in (field, _NAMES[field])},
        "full_name": person.display_name,
        "status": _ACTIVE,
        "uid": person.number,
        "create_time": f"{person.created:%Y%m%d%H%M%S}Z",
        "_links": links(self=profile_url(base, name)),
    }


_ONE = {"GET": get_profile, "PUT": update_profile, "POST": update_profile, "DELETE": delete_profile}

ROUTES = [
    Route(
        "/profiles/v2",
        {"GET": list_profiles, "POST": add_profile},
        (*LIST_ARGUMENTS, *_MATCHED, "status"),
    ),
    Route("/profiles/v2/{username}", _ONE),
]
