"""Keeping an entry and its packages in step. For core alone: it checks no right."""

from collections.abc import Sequence

from polycat.core import changes, entries
from polycat.core.caller import ANY_STATE, Caller
from polycat.core.model.distribution import Distribution
from polycat.core.model.entry import Entry, Origin
from polycat.core.model.history import Action
from polycat.core.model.packages import WAITING, Manifest, Package, PackageMetadata
from polycat.core.model.record import Flag
from polycat.core.packages import relations
from polycat.core.search.filters import NOTHING, equals, some


class Family:
    """All that a change of one package bears on: its entry, its siblings and its kin."""

    def __init__(self, caller: Caller, manifest: Manifest) -> None:
        self._caller, self._manifest = caller, manifest
        # Most packages of an import have no family, and a search would end its batch of writes.
        ties = {field: getattr(manifest, field) for field in Package.probed_fields}
        held = (f for f, v in ties.items() if v and caller.transaction.may_hold(Package, f, v))
        near = some(*(equals(field, ties[field]) for field in held))
        found = [] if near == NOTHING else caller.operator.all(Package, near, admit=ANY_STATE)
        self._members = {package.number: package for package in found}
        self.entry = caller.store.find(Entry, "application", manifest.application)

    @property
    def own(self) -> list[Package]:
        application = self._manifest.application
        return [p for p in self._members.values() if p.manifest.application == application]

    @property
    def twin(self) -> Package | None:
        identity = self._manifest.identity
        return next((p for p in self.own if p.manifest.identity == identity), None)

    def new_entry(self, **fields: object) -> Entry:
        manifest = self._manifest
        entry = Entry(
            origin=Origin.PACKAGE,
            title=manifest.name,
            version=manifest.version,
            distribution=Distribution(vendor=manifest.vendor, application=manifest.name),
        )
        return _described(entry, manifest).but(**fields)

    def place(self, entry: Entry, package: Package) -> Package:
        """Store a new or changed package, and the entry as it then is."""
        caller, manifest = self._caller, package.manifest
        number = package.number or caller.transaction.next_number(Package)
        package = package.but(number=number, entry=entry.number)
        others = [other for other in self.own if other.number != number]
        known = self._members.get(number)
        if (known is None or known.waiting) and _speaks_for(entry, package, others):
            entry = _described(entry, manifest)
        entry = _summed_up(entry, [*others, package])
        package = relations.superseded(package, self._members.values())
        package = self._follow(entry, package)
        for other in list(self._members.values()):
            self._save(relations.superseded(other, [package]))
        if self.entry is None:
            first = entry.but(created=package.created, modified=package.modified)
            entries.store(caller, first, Action.CREATED, dated=True)
        elif entry != self.entry:
            action = Action.RESTORED if Flag.DELETED in self.entry.flags else Action.UPDATED
            entries.store(caller, entry, action, _note("Took in", package))
        return package

    def backfill(self, entry: Entry) -> None:
        """Give its packages what an import adds to the entry, without moving their dates."""
        for package in self.own:
            self._follow(entry, package)

    def remove(self, package: Package) -> None:
        """Drop it, and store the entry as it then is."""
        self.drop(package)
        before = self._caller.operator.get(Entry, package.entry, ANY_STATE)
        entry = _summed_up(before, self.own)
        heirs = [] if package.waiting else _owners(entry, self.own)
        if heirs and entry == _described(entry, package.manifest):  # nobody has edited its texts
            entry = _described(entry, heirs[-1].manifest)
        if not self.own:
            entry = entry.but(flags=entry.flags | {Flag.DELETED})
        if entry != before:
            action = Action.UPDATED if self.own else Action.DELETED
            entries.store(self._caller, entry, action, _note("Removed", package))

    def drop(self, package: Package) -> None:
        changes.purge(self._caller, self._members.pop(package.number))
        changes.purge(self._caller, self._caller.operator.get(PackageMetadata, package.number))
        for old in self.own:  # in other entries its number stays behind, and matches nothing
            if relations.updates(package.manifest, old.manifest):
                self._save(relations.superseded(old.but(obsolete_in=frozenset()), self.own))

    def _follow(self, entry: Entry, package: Package) -> Package:
        return self._save(package.following(entry).but(modified=package.modified))

    def _save(self, package: Package) -> Package:
        if package != self._members.get(package.number):
            self._members[package.number] = changes.save_dated(self._caller, package)
        return self._members[package.number]


def _note(verb: str, package: Package) -> str:
    """For the entry's history, whose readers may not know of a waiting package."""
    return "" if package.waiting else f"{verb} {package.manifest.caption}."


def _speaks_for(entry: Entry, package: Package, others: Sequence[Package]) -> bool:
    """An entry takes its texts from its owner's highest package, never from a waiting one."""
    if package.waiting:
        return False
    highest = all(package.manifest.key >= rival.manifest.key for rival in _owners(entry, others))
    return Flag.WAITING in entry.flags or (package.uploader == entry.owner and highest)


def _owners(entry: Entry, packages: Sequence[Package]) -> list[Package]:
    return [package for package in _published(packages) if package.uploader == entry.owner]


def _published(packages: Sequence[Package]) -> list[Package]:
    """Lowest version first."""
    shown = (package for package in packages if not package.waiting)
    return sorted(shown, key=lambda package: (package.manifest.key, package.number))


def _described(entry: Entry, manifest: Manifest) -> Entry:
    return entry.but(
        summary=manifest.summary, description=manifest.description, homepage=manifest.homepage
    )


def _summed_up(entry: Entry, packages: Sequence[Package]) -> Entry:
    published = _published(packages)
    flags = entry.flags - WAITING if published else entry.flags | WAITING
    return entry.but(
        flags=flags if packages else entry.flags,
        version=published[-1].manifest.version if published else entry.version,
        distribution=entry.distribution
        and entry.distribution.but(
            published=len(published),
            downloads=tuple(package.download() for package in published if package.has_bits),
        ),
    )
