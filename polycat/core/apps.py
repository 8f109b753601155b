"""Apps: entries that are registered in private, and that an admin publishes as a copy."""

from polycat.core import entries, rights
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.errors import Invalid, NotFound
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry, Origin
from polycat.core.model.execution import PLAIN
from polycat.core.model.history import Action
from polycat.core.model.record import Flag, Visibility
from polycat.core.rights import Right
from polycat.core.search.filters import equals, every, negate, some

UNAVAILABLE = frozenset({Flag.DISABLED, Flag.DELETED})
# Of deleted entries, only a published copy is still shown, as unavailable and to admins alone.
SHOWN = some(negate(equals("flag", Flag.DELETED.value)), equals("published_copy", True))

_COPIED = ("title", "summary", "description", "version", "homepage", "icon", "license", "extras")


def is_app(entry: Entry) -> bool:
    """Whether it was registered as one. Any other entry is only shown as an app."""
    return bool(entry.execution and entry.execution.name)


def name_of(entry: Entry) -> str:
    return (entry.execution or PLAIN).name or entry.name


def private_id(entry: Entry) -> str:
    return f"{name_of(entry)}-{entry.version}"


def find(caller: Caller, field: str, value: str) -> Entry:
    """By `app_id` or `typed_uuid`. An unavailable one is found by those who may bring it back."""
    entry = caller.find(Entry, field, value, UNAVAILABLE)
    if Flag.DELETED in entry.flags and not entry.published_copy:
        raise NotFound(f"There is no entry '{value}'.")
    return entry


def holder(caller: Caller, app_id: str) -> Entry | None:
    """The app that a definition with this id would replace; None if it would be a new one."""
    caller.actor.require()
    entry = caller.store.find(Entry, "app_id", app_id)
    if entry is None or Flag.DELETED in entry.flags:
        return None
    if not is_app(entry):
        raise Invalid(f"The id '{app_id}' belongs to an entry that is not an app.")
    rights.require(caller.actor, Right.EDIT, entry)
    return find(caller, "app_id", app_id)


def register(caller: Caller, draft: Entry, note: str = "") -> Entry:
    private = draft.but(app_id=private_id(draft), visibility=Visibility.RESTRICTED)
    return entries.create(caller, private, note)


def revise(caller: Caller, entry: Entry) -> Entry:
    """Store it as its next revision."""
    execution = entry.execution or PLAIN
    return entries.update(
        caller, entry.but(execution=execution.but(revision=execution.revision + 1))
    )


def publish(caller: Caller, original: Entry, copy: Entry) -> Entry:
    """Add `copy_of(original)`, perhaps renamed, as the next public revision of its version."""
    caller.actor.require(Role.ADMIN)
    if original.visibility is Visibility.PUBLIC:
        raise Invalid(f"The app '{original.app_id}' is public already.")
    caller.require_current(original)
    same = equals("execution.name", name_of(copy)), equals("version", copy.version)
    earlier = caller.all(Entry, every(*same, equals("published_copy", True)), admit=ANY_STATE)
    revision = 1 + max(((entry.execution or PLAIN).revision for entry in earlier), default=0)
    while caller.store.find(Entry, "app_id", app_id := f"{private_id(copy)}u{revision}"):
        revision += 1
    draft = copy.but(
        app_id=app_id,
        owner=original.owner,
        organization=original.organization,
        published_copy=True,
        execution=(copy.execution or PLAIN).but(revision=revision),
    )
    published = entries.create(caller, draft, "The app was created by publishing")
    action = Action.REPUBLISHED if earlier else Action.PUBLISHED
    entries.store(caller, original, action, f"The app was published as {app_id}", dated=True)
    return published


def clone(caller: Caller, original: Entry, copy: Entry) -> Entry:
    """Register `copy_of(original)`, renamed, for any signed-in reader."""
    caller.require_current(original)
    cloned = register(caller, copy, f"The app was cloned from {original.app_id}")
    entries.store(caller, original, Action.CLONED, dated=True)  # no note: the clone is private
    return cloned


def copy_of(entry: Entry) -> Entry:
    """A draft with what describes the app, and nothing that identifies it or gives a right."""
    if entry.execution is None or not is_app(entry):
        raise Invalid(f"'{entry.app_id}' was not registered as an app, so it cannot be copied.")
    return Entry(
        origin=Origin.APP,
        resources=tuple(link.but(number=0, uuid="") for link in entry.resources),
        execution=entry.execution.but(revision=1),
        **{field: getattr(entry, field) for field in _COPIED},
    ).with_tags(entry.tag_texts)


def disable(caller: Caller, entry: Entry) -> Entry:
    return entries.update(caller, entry.but(flags=entry.flags | {Flag.DISABLED}), Action.DISABLED)


def enable(caller: Caller, entry: Entry) -> Entry:
    return entries.update(caller, entry.but(flags=entry.flags - UNAVAILABLE), Action.ENABLED)


def delete(caller: Caller, entry: Entry) -> None:
    """A private app is gone for good. Any other entry can be restored."""
    if is_app(entry) and entry.visibility is Visibility.RESTRICTED:
        entries.purge(caller, entry, Right.DELETE)
    else:
        entries.delete(caller, entry)


def erase(caller: Caller, entry: Entry) -> None:
    caller.actor.require(Role.ADMIN)
    entries.purge(caller, entry)
