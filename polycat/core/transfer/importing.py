"""Bringing in records from elsewhere, without giving anyone more than they had.

A record's `source` says what it was there, such as `dataset:sea-ice`. Only a record with the same
source is ever updated; a number or key that an unrelated record holds is replaced, and noted.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import StrEnum

from polycat.core import changes, entries, naming
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.catalog import Catalog
from polycat.core.identity import people
from polycat.core.identity.groups import C
from polycat.core.model.accounts import Account, Role
from polycat.core.model.entry import Entry
from polycat.core.model.history import Action
from polycat.core.model.people import Person
from polycat.core.model.record import (
    FIRST_NUMBER,
    LAST_IMPORTED_NUMBER,
    UNDATED,
    Record,
    Visibility,
    new_uuid,
    now,
)
from polycat.core.rights import OPERATOR
from polycat.core.search.query import R
from polycat.core.text import lower, slug

_WIDEST_FIRST = list(Visibility)
# What a later run leaves as it is: the keys, and what people here have decided since.
_KEPT = (
    *("number", "name", "handle", "app_id", "uuid", "typed_uuid", "origin", "last_part_number"),
    *("grants", "moderation", "featured", "distribution"),
)


class Outcome(StrEnum):
    ADDED = "added"
    UPDATED = "updated"
    UNCHANGED = "unchanged"


class Importer:
    """For one batch, which is one transaction."""

    def __init__(self, caller: Caller, owner: int | None = None) -> None:
        caller.actor.require(Role.ADMIN)
        self.caller = caller
        self.owner = owner  # the person who owns what names no owner
        self.notes: list[str] = []
        self.restricted = False  # whether the source showed this record to a token alone

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Around one record: if it fails, nothing of it stays, and the batch goes on."""
        self.notes = []
        with self.caller.transaction.attempt():
            yield

    def known(self, kind: type[R], source: str) -> R | None:
        """What an earlier run made of this source. Build on it to keep what a format omits."""
        record = self.caller.store.find(kind, "source", source)
        if isinstance(record, Person) and record.merged_into:
            successor = self.caller.store.get(kind, record.merged_into)
            return successor and successor.but(source=source)
        return record

    def entry(self, draft: Entry, *, dated: bool = False) -> tuple[Entry, Outcome]:
        """`dated`: the source states `modified`, so it stands even if it has not moved."""
        if self.restricted:
            draft = draft.but(visibility=Visibility.RESTRICTED)
        before = self.known(Entry, draft.source)
        if before is None:
            entry = naming.with_keys(self.caller, self._free(draft))
            entry = _dated(entry.but(owner=entry.owner or self.owner))
            return entries.store(self.caller, entry, Action.CREATED, dated=True), Outcome.ADDED
        entry = entries.numbered(self._merged(before, draft), None)
        if (entry := _changed(before, entry, dated)) == before:
            return before, Outcome.UNCHANGED
        if draft.uuid and not self.caller.store.find(Entry, "uuid", draft.uuid):
            self.notes.append(f"it replaces the entry '{before.name}', which has another id")
        return entries.store(self.caller, entry, Action.UPDATED, dated=True), Outcome.UPDATED

    def record(self, draft: R, *, dated: bool = False) -> tuple[R, Outcome]:
        """Add or update a record of any other kind. A clash of unique keys raises Conflict."""
        before = self.known(type(draft), draft.source)
        if before is None:
            numbered = draft.but(number=self._free_number(draft))
            return changes.save_dated(self.caller, _dated(numbered)), Outcome.ADDED
        if isinstance(before, Person) and self.caller.store.find(Account, "person", before.number):
            return before, Outcome.UNCHANGED  # theirs to edit now
        draft = draft.but(number=before.number, flags=before.flags | draft.flags)
        if (record := _changed(before, draft, dated)) == before:
            return before, Outcome.UNCHANGED
        return changes.save_dated(self.caller, record), Outcome.UPDATED

    def person(
        self, draft: Person, *, reference: bool = False, dated: bool = False
    ) -> tuple[Person, Outcome]:
        """A person without an account. A mere reference never overwrites one who is known."""
        store, before = self.caller.store, self.known(Person, draft.source)
        if before is None:
            draft = draft.but(
                number=self._free_number(draft),
                uuid="" if store.find(Person, "uuid", draft.uuid) else draft.uuid,
                handle="" if store.find(Person, "handle", lower(draft.handle)) else draft.handle,
            )
            person = _dated(people.completed(self.caller, draft))
            return changes.save_dated(self.caller, person), Outcome.ADDED
        if reference:
            return before, Outcome.UNCHANGED
        keys = {"number": before.number, "uuid": before.uuid, "handle": before.handle}
        return self.record(people.completed(self.caller, draft.but(**keys)), dated=dated)

    def collective(self, draft: C) -> C:
        """The organization or group of this name, made if there is none."""
        kind, store = type(draft), self.caller.store
        name = draft.name if naming.is_name(draft.name) else slug(draft.name, keep="_")
        name = name[: naming.LONGEST_NAME].ljust(2, "_")
        if existing := self.caller.lookup_by(kind, "name", name, ANY_STATE):
            return existing
        uuid = draft.uuid if draft.uuid and not store.find(kind, "uuid", draft.uuid) else new_uuid()
        made = draft.but(number=0, name=name, uuid=uuid, source=f"name:{name}")
        return changes.save_dated(self.caller, _dated(made))

    def _free_number(self, draft: Record) -> int:
        kind, wanted = type(draft), draft.number
        if wanted == 0 or (
            0 < wanted <= LAST_IMPORTED_NUMBER and self.caller.transaction.is_free(kind, wanted)
        ):
            return wanted
        number = self.caller.transaction.next_number(kind)
        if FIRST_NUMBER <= wanted <= LAST_IMPORTED_NUMBER:
            # Another polycat's: the next number is the one that its next record will ask for.
            number = max(number, wanted + FIRST_NUMBER)
        self.notes.append(f"{kind.kind.name} {wanted} is renumbered {number}: its id is not free")
        return number

    def _free(self, draft: Entry) -> Entry:
        """The draft with keys that no other entry holds."""
        find = self.caller.store.find
        number = self._free_number(draft) or self.caller.transaction.next_number(Entry)

        def name_taken(name: str) -> object:
            return find(Entry, "name", name) or (not draft.app_id and find(Entry, "app_id", name))

        name = draft.name if naming.is_name(draft.name) else slug(draft.name, keep="_")
        free = {
            "name": naming.first_free(name, "-", name_taken, number) if len(name) > 1 else "",
            "app_id": draft.app_id
            and naming.first_free(draft.app_id, "-", lambda i: find(Entry, "app_id", i), number),
            "handle": draft.handle and naming.free_handle(self.caller, draft.handle, number),
        }
        for field in ("uuid", "typed_uuid"):
            wanted = getattr(draft, field)
            free[field] = "" if wanted and find(Entry, field, wanted) else wanted
        for field, value in free.items():
            if (wanted := getattr(draft, field)) != value:
                self.notes.append(f"{field} '{wanted}' is not free: it gets {value or 'a new one'}")
        return draft.but(number=number, **free)

    def _merged(self, before: Entry, draft: Entry) -> Entry:
        links = {link.uuid: link for link in before.resources}
        links |= {link.url: link for link in before.resources}
        resources = []
        for link in draft.resources:
            old = links.pop(link.uuid or link.url, None) or link
            resources.append(link.but(number=link.number or old.number, uuid=link.uuid or old.uuid))
        tags = {tag.text: tag for tag in before.tags}
        return draft.but(
            **{field: getattr(before, field) for field in _KEPT},
            tags=tuple(tags.get(tag.text, tag) for tag in draft.tags),
            added_by=before.added_by or draft.added_by,
            resources=tuple(resources),
            owner=before.owner or draft.owner or self.owner,
            flags=before.flags | draft.flags,
            score=before.score
            if before.score.count > draft.score.count
            else draft.score.but(override=before.score.override),
            visibility=max(before.visibility, draft.visibility, key=_WIDEST_FIRST.index),
        )


class _Rehearsed(Exception):
    """Ends a dry run's transaction without a commit."""


@contextmanager
def writing(catalog: Catalog, *, dry_run: bool) -> Iterator[Caller]:
    """The operator's transaction, which a dry run takes back."""
    with suppress(_Rehearsed), catalog.writing(OPERATOR) as caller:
        yield caller
        if dry_run:
            raise _Rehearsed


def _dated(record: R) -> R:
    created = record.created if record.created != UNDATED else None
    modified = record.modified if record.modified != UNDATED else created or now()
    return record.but(created=created or modified, modified=modified)


def _changed(before: R, draft: R, dated: bool) -> R:
    """`before` itself if the draft says nothing new; else the draft, with its dates filled in."""
    draft = draft.but(
        revision=before.revision,
        created=before.created if draft.created == UNDATED else draft.created,
    )
    if draft.but(modified=before.modified) == before:
        return before
    inherited = draft.modified == before.modified and not dated
    return draft.but(modified=now()) if inherited or draft.modified == UNDATED else draft
