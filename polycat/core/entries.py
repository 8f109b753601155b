"""An entry's life: create, change, tag, hide, delete and purge."""

from collections.abc import Iterator

from polycat.core import changes, naming, rights
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.errors import Conflict, Forbidden, Invalid, NameInTrash, NotFound
from polycat.core.model import record_types
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Attachment, Entry, Moderation, Resource, Tag
from polycat.core.model.history import Action
from polycat.core.model.record import Flag, Visibility, new_uuid, now
from polycat.core.rights import Right
from polycat.core.search.filters import equals
from polycat.core.text import lower

# A change of any other field needs the right to edit.
_FIELD_RIGHTS = {
    "owner": Right.TRANSFER,
    "contacts": Right.TRANSFER,
    "tag_policy": Right.TRANSFER,
    "organization": Right.TRANSFER,
    "tags": Right.TAG,
    "grants": Right.SHARE,
    "visibility": Right.SHARE,
    "moderation": Right.MODERATE,
    "featured": Right.MODERATE,
    "score": Right.MODERATE,
    "published_copy": Right.MODERATE,
}
_FLAG_RIGHTS = {
    Flag.DRAFT: Right.DELETE,
    Flag.DELETED: Right.DELETE,
    Flag.DISABLED: Right.DELETE,
    Flag.MODERATED: Right.MODERATE,
    Flag.WAITING: Right.MODERATE,
}
_FIXED = ("name", "handle", "app_id", "uuid", "typed_uuid", "origin", "added_by", "source")


def create(caller: Caller, draft: Entry, note: str = "") -> Entry:
    """Store a new entry of the caller's, in their organization. Admins may name another owner."""
    actor = caller.actor
    actor.require(Role.ADMIN if draft.published_copy or draft.featured else Role.USER)
    if draft.name:
        naming.check_name(draft.name)
        _require_free(caller, "name", draft.name)
    if draft.app_id or draft.name:
        _require_free(caller, "app_id", draft.app_id or draft.name)
    entry = draft.but(
        number=0,
        owner=(actor.is_admin and draft.owner) or actor.person,
        added_by=actor.person,
        organization=(actor.is_admin and draft.organization) or actor.organization,
    )
    return store(caller, naming.with_keys(caller, entry), Action.CREATED, note)


def update(caller: Caller, entry: Entry, action: Action = Action.UPDATED, note: str = "") -> Entry:
    """Store a changed copy of an entry that was read in this write.

    Each field that differs needs its own right. If none does, the caller must be one who may edit
    it, and nothing is written.
    """
    before = _current(caller, entry)
    changed = {f for f in Entry.__struct_fields__ if getattr(before, f) != getattr(entry, f)}
    if fixed := changed.intersection(_FIXED):
        raise Invalid(f"The {min(fixed)} of an entry cannot change.")
    needed = {_FIELD_RIGHTS.get(field, Right.EDIT) for field in changed - {"flags"}}
    needed |= {_FLAG_RIGHTS[flag] for flag in before.flags ^ entry.flags}
    if "tags" in changed or not needed:  # a tag policy opens `add_tag` alone to strangers
        needed.add(Right.EDIT)
    for right in sorted(needed):
        rights.require(caller.actor, right, before)
    opened = before.visibility is Visibility.RESTRICTED and "visibility" in changed
    if opened and not caller.actor.is_admin:
        raise Forbidden("Only an admin may take an entry out of the restricted state.")
    caller.require_current(before)
    if not changed:
        return before
    if Flag.DELETED in before.flags - entry.flags:
        entry = revived(caller, entry)
    return store(caller, entry, action, note)


def delete(caller: Caller, entry: Entry) -> Entry:
    """Hide it. Its name stays taken, and `restore` brings it back."""
    if Flag.DELETED in entry.flags:
        raise NotFound(f"There is no entry '{entry.name}'.")
    return update(caller, entry.but(flags=entry.flags | {Flag.DELETED}), Action.DELETED)


def restore(caller: Caller, entry: Entry) -> Entry:
    return update(caller, entry.but(flags=entry.flags - {Flag.DELETED}), Action.RESTORED)


def moderate(caller: Caller, entry: Entry, reason: str) -> Entry:
    moderation = Moderation(reason=reason, by=caller.actor.person, at=now())
    return update(caller, entry.but(flags=entry.flags | {Flag.MODERATED}, moderation=moderation))


def lift_moderation(caller: Caller, entry: Entry) -> Entry:
    caller.actor.require(Role.ADMIN)
    return update(caller, entry.but(flags=entry.flags - {Flag.MODERATED}, moderation=None))


def purge(caller: Caller, entry: Entry, right: Right = Right.PURGE) -> None:
    """Remove it for good, with its packages, ratings and history.

    A restricted app is erased by whoever may delete it, so its dialect passes `Right.DELETE`.
    """
    entry = _current(caller, entry)
    erasable = right is Right.DELETE and entry.visibility is Visibility.RESTRICTED
    rights.require(caller.actor, Right.DELETE if erasable else Right.PURGE, entry)
    caller.require_current(entry)
    for attachment in list(_attachments(caller, entry)):
        changes.purge(caller, attachment)
    changes.purge(caller, entry)


def add_tag(caller: Caller, entry: Entry, text: str) -> Tag:
    entry = _current(caller, entry)
    rights.require(caller.actor, Right.TAG, entry)
    caller.require_current(entry)
    if not text.strip():
        raise Invalid("A tag must not be empty.")
    if lower(text) in map(lower, entry.tag_texts):
        raise Conflict(f"The entry has the tag '{text}' already.")
    return store(caller, entry.but(tags=(*entry.tags, Tag(text))), Action.UPDATED).tags[-1]


def remove_tag(caller: Caller, entry: Entry, tag: Tag) -> None:
    entry = _current(caller, entry)
    if tag.added_by != caller.require_person() or entry.published_copy:
        rights.require(caller.actor, Right.DELETE, entry)
    caller.require_current(entry)
    store(caller, entry.but(tags=tuple(t for t in entry.tags if t != tag)), Action.UPDATED)


def store(
    caller: Caller, entry: Entry, action: Action | None, note: str = "", *, dated: bool = False
) -> Entry:
    """Every write of an entry ends here. For core alone: it checks no right."""
    is_new = caller.store.get(Entry, entry.number) is None
    save = changes.save_dated if dated else changes.save
    saved = save(caller, numbered(entry, caller.actor.person), action, note)
    if saved.distribution is not None and not is_new:
        for attachment in list(_attachments(caller, saved, mirrors=True)):
            if (following := attachment.following(saved)) != attachment:
                changes.save_dated(caller, following)
    return saved


def revived(caller: Caller, entry: Entry) -> Entry:
    """Deleting freed the entry's handle, so another may have taken it since."""
    return entry.but(handle=naming.free_handle(caller, entry.handle, entry.number))


def numbered(entry: Entry, author: int | None) -> Entry:
    """The entry with a number, and what else is due, on each new tag and resource."""
    given = [tag.number for tag in entry.tags] + [link.number for link in entry.resources]
    last = max([entry.last_part_number, *given])
    tags: list[Tag] = []
    for tag in entry.tags:
        tags.append(tag if tag.number else Tag(tag.text, last := last + 1, tag.added_by or author))
    resources: list[Resource] = []
    for link in entry.resources:
        number = link.number or (last := last + 1)
        complete = link.number and link.uuid
        resources.append(
            link if complete else link.but(number=number, uuid=link.uuid or new_uuid())
        )
    return entry.but(tags=tuple(tags), resources=tuple(resources), last_part_number=last)


def _current(caller: Caller, entry: Entry) -> Entry:
    """The stored entry, which must be the one that the caller read."""
    caller.actor.require()
    stored = caller.get(Entry, entry.number, ANY_STATE)
    if stored.revision != entry.revision:
        raise Conflict("The entry was changed by someone else meanwhile. Try again.")
    return stored


def _require_free(caller: Caller, field: str, key: str) -> None:
    other = caller.store.find(Entry, field, key)
    if other is not None and Flag.DELETED in other.flags:
        raise NameInTrash(f"The name '{key}' is held by a deleted entry.")
    if other is not None:
        raise Conflict(f"The name '{key}' is taken.")


def _attachments(caller: Caller, entry: Entry, *, mirrors: bool = False) -> Iterator[Attachment]:
    for kind in record_types().values():
        if issubclass(kind, Attachment) and (kind.mirrors_entry or not mirrors):
            yield from caller.operator.all(kind, equals("entry", entry.number), admit=ANY_STATE)
