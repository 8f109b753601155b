"""`people`, and the applications that are each person's in one way or another."""

from polycat.core import rights
from polycat.core.identity import people
from polycat.core.model.accounts import Account, Role
from polycat.core.model.communities import Community
from polycat.core.model.entry import Entry
from polycat.core.model.people import Person
from polycat.core.research import bookmarks, science
from polycat.core.rights import Actor, Right
from polycat.core.search.filters import Filter, equals, some
from polycat.core.search.query import Query, Sort, Window
from polycat.dialects.appdb import envelope, lookups
from polycat.dialects.appdb.envelope import Content
from polycat.dialects.appdb.flt.queries import query
from polycat.dialects.appdb.flt.scopes import APPLICATIONS_SCOPE, PEOPLE_SCOPE
from polycat.dialects.appdb.parse.nodes import sent
from polycat.dialects.appdb.parse.people import checked_person
from polycat.dialects.appdb.parse.references import Known
from polycat.dialects.appdb.render.applications import APPLICATION, application, publication
from polycat.dialects.appdb.render.people import PERSON, membership, person
from polycat.dialects.appdb.render.view import Mode, View, list_mode
from polycat.dialects.appdb.resources.applications import application_entry, application_list
from polycat.dialects.appdb.routing import SEARCHING, Resource, admin, signed_in
from polycat.dialects.wire.call import Call

_END = f"</{PERSON}>".encode()
_BY_NAME = (Sort("sort_title"),)


def list_people(call: Call) -> Content:
    """List and search the people."""
    view, mode = View(call), list_mode(call)
    page = call.caller.search(query(call, PEOPLE_SCOPE), envelope.window(call))
    if mode is Mode.ENTRY:
        return envelope.paged(page, [_entry_form(view, p) for p in call.caller.records(page)])
    return envelope.paged(page, view.each(page, person, mode))


def get_person(call: Call) -> Content:
    """Read a person, by id or by `s:` and cname."""
    return _shown(call, _named(call))


def get_profile(call: Call) -> Content:
    """Read the caller's own person."""
    return _shown(call, call.caller.get(Person, call.actor.person))


def add_person(call: Call) -> Content:
    """Register the person in the body. They get no account."""
    draft = checked_person(Person(), sent(call, PERSON), Known(call.caller))
    return _shown(call, people.add(call.caller, draft))


def update_person(call: Call) -> Content:
    """Change the properties that `data` holds, of the person that it names."""
    node = sent(call, PERSON)
    before = lookups.record(call.caller, Person, node.target())
    call.caller.require_current(before)
    after = checked_person(before, node, Known(call.caller))
    return _shown(call, people.update(call.caller, after))


def remove_person(call: Call) -> Content:
    """Remove a person who owns no application, and show them as they were."""
    gone = _named(call)
    call.caller.require_current(gone)
    people.remove(call.caller, gone)
    return _shown(call, gone)


def list_bookmarked(call: Call) -> Content:
    """List the applications that a person has bookmarked."""
    return _applications(call, bookmarks.entries_of(_named(call)))


def add_bookmark(call: Call) -> Content:
    """Bookmark the application that the body names."""
    entry = lookups.application(call, sent(call, APPLICATION).target())
    bookmarks.add(call.caller, _named(call), entry)
    return application_entry(call, entry)


def remove_bookmark(call: Call) -> Content:
    """Remove a bookmark, and show its application as it was."""
    entry = lookups.application(call)
    before = application_entry(call, entry)
    bookmarks.remove(call.caller, _named(call), entry)
    return before


def list_editable(call: Call) -> Content:
    """List the applications that a person may edit."""
    number = _named(call).number
    account = call.caller.lookup_by(Account, "person", number)
    actor = Actor.of(account) if account else Actor(Role.USER, person=number)
    return _applications(call, rights.entries_with(actor, Right.EDIT))


def list_owned(call: Call) -> Content:
    """List the applications that a person owns."""
    return _applications(call, equals("owner", _named(call).number))


def list_associated(call: Call) -> Content:
    """List the applications that have a person as a contact."""
    return _applications(call, equals("contact", _named(call).number))


def _named(call: Call) -> Person:
    return lookups.record(call.caller, Person, call.params["person"])


def _that_person_or_admin(call: Call) -> bool:
    if call.actor.is_admin or not call.actor.signed_in:
        return call.actor.is_admin
    with call.reading() as caller:
        own = caller.get(Person, call.actor.person)
    return call.params["person"].lower() in (str(own.number), f"s:{own.handle.lower()}")


def _applications(call: Call, within: Filter) -> Content:
    return application_list(call, query(call, APPLICATIONS_SCOPE, within))


def _shown(call: Call, shown: Person) -> Content:
    return Content([_entry_form(View(call), shown)], record=shown)


def _entry_form(view: View, shown: Person) -> bytes:
    caller, number = view.caller, shown.number
    most = Window(0, caller.limits.page_entries)
    theirs = Query(Entry, some(equals("owner", number), equals("contact", number)), _BY_NAME)
    citing = Query(Entry, equals("publication_author", number), _BY_NAME)
    publications = (
        publication(view, each)
        for entry in caller.records(caller.search(citing, most))
        for each in science.publications(entry)
        if any(author.person == number for author in each.authors)
    )
    memberships = map(membership, caller.lookup_each(Community, shown.communities))
    return b"".join(
        (
            view.one(shown, person, Mode.LIST).removesuffix(_END),
            *view.each(caller.search(theirs, most), application, Mode.LIST),
            "".join((*publications, *memberships)).encode(),
            _END,
        )
    )


RESOURCES = [
    Resource(
        "/people",
        "person",
        {"GET": list_people, "POST": update_person, "PUT": add_person},
        SEARCHING,
        guards={"PUT": admin},
    ),
    Resource("/people/profile", "person", {"GET": get_profile}, guard=signed_in),
    Resource(
        "/people/{person}",
        "person",
        {"GET": get_person, "DELETE": remove_person},
        guards={"DELETE": admin},
    ),
    *(
        Resource(
            f"/people/{{person}}/applications/{name}",
            "application",
            verbs,
            SEARCHING if "GET" in verbs else (),
            _that_person_or_admin,
        )
        for name, verbs in {
            "bookmarked": {"GET": list_bookmarked, "PUT": add_bookmark},
            "bookmarked/{id}": {"DELETE": remove_bookmark},
            "editable": {"GET": list_editable},
            "owned": {"GET": list_owned},
            "associated": {"GET": list_associated},
        }.items()
    ),
]
