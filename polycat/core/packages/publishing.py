"""A package's life: add, publish, certify and remove."""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

from polycat.core import changes, entries, naming, rights
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.errors import Conflict, Forbidden, Invalid
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry, Score
from polycat.core.model.packages import (
    WAITING,
    Certificate,
    Level,
    Manifest,
    Package,
    PackageMetadata,
)
from polycat.core.model.record import UNDATED, Flag, Visibility, now
from polycat.core.packages import finding
from polycat.core.packages.family import Family
from polycat.core.rights import Right
from polycat.core.storage.files import Staged
from polycat.core.transfer.importing import Importer, Outcome

HIGHEST_RANK = 1_000_000
_DELETED = frozenset({Flag.DELETED})


class Duplicate(Conflict):
    """The catalog has a package of this identity."""

    def __init__(self, manifest: Manifest) -> None:
        super().__init__(f"The package {manifest.caption} is in the catalog already.")


class Parcel(NamedTuple):
    """A package on its way in, with its metadata and the files that it names."""

    package: Package
    metadata: bytes
    files: Sequence[Staged] = ()

    @classmethod
    def of(cls, manifest: Manifest, metadata: bytes) -> "Parcel":
        return cls(Package(entry=0, manifest=manifest), metadata)

    def but(self, **changes: object) -> "Parcel":
        return self._replace(package=self.package.but(**changes))


def add(caller: Caller, parcel: Parcel, *, published: bool = True) -> Package:
    """By any editor. It replaces a package of theirs that is still waiting."""
    for file in parcel.files:  # first, so that a refusal sweeps those that were stored ahead
        caller.keep_file(file)
    actor = caller.actor
    actor.require(Role.EDITOR)
    family = Family(caller, parcel.package.manifest)
    entry = family.entry or naming.with_keys(
        caller,
        family.new_entry(
            owner=actor.person, added_by=actor.person, organization=actor.organization
        ),
    )
    _require_open(caller, entry, emptied=not family.own)
    if twin := family.twin:
        if Flag.DELETED not in entry.flags and not (twin.waiting and twin.uploader == actor.person):
            raise Duplicate(twin.manifest)
        family.drop(twin)
    if Flag.DELETED in entry.flags:
        entry = entries.revived(caller, entry.but(flags=entry.flags - _DELETED))
    moment, flags = now(), frozenset() if published else WAITING
    dates = {"created": moment, "modified": moment}
    package = parcel.package.but(uploader=actor.person, flags=flags, **dates)
    return _with_metadata(caller, family.place(entry, package), parcel.metadata)


def imported(
    importer: Importer,
    parcel: Parcel,
    *,
    tags: Sequence[str] = (),
    score: Score | None = None,
    featured: int = 0,
) -> Outcome:
    """Publish a package from elsewhere, under its own date. The rest fills gaps in its entry."""
    caller, draft = importer.caller, parcel.package
    family = Family(caller, draft.manifest)
    moment = now() if draft.modified == UNDATED else draft.modified
    source = f"application:{draft.manifest.application}"
    before = family.entry or naming.with_keys(
        caller, family.new_entry(owner=importer.owner, source=source, created=moment)
    )
    if Flag.DELETED in before.flags:
        importer.notes.append(f"the entry '{before.name}' is deleted here, and stays so")
        return Outcome.UNCHANGED
    entry = before.with_tags([*before.tag_texts, *tags]).but(
        featured=before.featured or featured,
        score=score if score and before.score == Score() else before.score,
    )
    package = draft.but(uploader=importer.owner, created=moment, modified=moment)
    if importer.restricted and entry.source == source:
        entry = entry.but(visibility=Visibility.RESTRICTED)
    elif importer.restricted and entry.visibility is not Visibility.RESTRICTED:
        importer.notes.append(f"it waits to be published: more people can read '{entry.name}'")
        package = package.but(flags=WAITING)
    if twin := family.twin:
        package = _completed(caller, twin, parcel)
        if (package, entry) == (twin, before):
            return Outcome.UNCHANGED
    for file in parcel.files:
        caller.keep_file(file)
    if entry != before:
        family.backfill(entry)
    package = family.place(entry, package)
    if twin:
        return Outcome.UPDATED
    _with_metadata(caller, package, parcel.metadata)
    return Outcome.ADDED


def publish(caller: Caller, package: Package) -> Package:
    """Let a waiting package be seen. By its uploader or an admin."""
    package = _managed(caller, package)
    if not package.waiting:
        raise Conflict(f"The package {package.manifest.caption} is published already.")
    entry = caller.operator.get(Entry, package.entry, ANY_STATE)
    published = package.but(flags=package.flags - WAITING, modified=now())
    return Family(caller, package.manifest).place(entry, published)


def certify(caller: Caller, package: Package, file: Staged, level: Level) -> Package:
    """By its uploader or an admin. It replaces an earlier certificate."""
    package = _managed(caller, package)
    if not file.size:
        raise Invalid("The certificate is empty.")
    certificate = Certificate(digest=caller.keep_file(file), size=file.size, level=level)
    return changes.save(caller, package.but(certificate=certificate))


def remove(caller: Caller, package: Package) -> None:
    """By its uploader or an admin. The last one takes its entry to the trash."""
    package = _managed(caller, package)
    Family(caller, package.manifest).remove(package)


def feature(caller: Caller, entry: Entry, rank: int) -> Entry:
    """Set where the entry's packages come in the featured order; 0 is not featured."""
    caller.actor.require(Role.ADMIN)
    if not 0 <= rank <= HIGHEST_RANK:
        raise Invalid(f"The featured rank must be from 0 to {HIGHEST_RANK}.")
    return entries.update(caller, entry.but(featured=rank))


def _require_open(caller: Caller, entry: Entry, *, emptied: bool) -> None:
    """An upload must not undo what the entry's keepers or a moderator decided."""
    actor = caller.actor
    shown = entry.but(flags=entry.flags - WAITING - (_DELETED if emptied else frozenset()))
    revives = Flag.DELETED in shown.flags and not rights.may(actor, Right.DELETE, entry)
    if revives or not actor.viewer.may_read(shown, ANY_STATE):
        raise Forbidden("This application is hidden or deleted, and you may not add to it.")


def _managed(caller: Caller, package: Package) -> Package:
    caller.actor.require(Role.EDITOR)
    package = caller.get(Package, package.number, WAITING)
    if package.uploader != caller.actor.person and not caller.actor.is_admin:
        raise Forbidden("Only its uploader or an admin may change a package.")
    return package


def _with_metadata(caller: Caller, package: Package, document: bytes) -> Package:
    deflated = zlib.compress(document, 1)
    changes.save(
        caller, PackageMetadata(number=package.number, entry=package.entry, deflated=deflated)
    )
    return package


def _completed(caller: Caller, known: Package, parcel: Parcel) -> Package:
    """A second import may bring what the first lacked, but never other bytes."""
    draft = parcel.package
    other_bits = known.archive and draft.archive and known.archive != draft.archive
    if other_bits or finding.metadata(caller, known) != parcel.metadata:
        raise Duplicate(known.manifest)
    lacking = ("certificate", "commercial_name")
    lacking_bits = () if known.has_bits else ("archive", "members", "url")
    gained = {f: getattr(known, f) or getattr(draft, f) for f in (*lacking, *lacking_bits)}
    return known if known.but(**gained) == known else known.but(**gained, modified=now())
