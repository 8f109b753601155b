"""Which package updates which, and which is an add-on of which."""

from collections.abc import Iterable, Sequence

from polycat.core.caller import Caller
from polycat.core.model.packages import Manifest, Package
from polycat.core.model.record import present
from polycat.core.packages import expressions
from polycat.core.search.filters import EVERYTHING, Filter, Related, equals, every, has, some
from polycat.core.search.query import Query

_ADDON = has("master")
_PAIRED = Query(Package, some(_ADDON, Related("identifier", Package, _ADDON, target="master")))


def updates(new: Manifest, old: Manifest) -> bool:
    identified = new.identifier and old.identifier
    same = new.identifier == old.identifier if identified else new.lineage == old.lineage
    if not same or new.key <= old.key:
        return False
    return any(old.key >= lowest.key for lowest in new.upgradable_from + new.patchable_from) or any(
        expressions.holds(match, old.version, old.release) for match in new.upgrades + new.patches
    )


def extends(addon: Manifest, master: Manifest) -> bool:
    return any(
        wanted.identifier == master.identifier
        and (not wanted.match or expressions.holds(wanted.match, master.version, master.release))
        for wanted in addon.masters
    )


def kin(*manifests: Manifest) -> Filter:
    """Every package that may update one of these, or be updated by it."""
    return some(
        equals("identifier", *present(*(manifest.identifier for manifest in manifests))),
        equals("lineage", *(manifest.lineage for manifest in manifests)),
    )


def superseded(old: Package, candidates: Iterable[Package]) -> Package:
    """The package with a note of those candidates that update it."""
    newer = [new for new in candidates if not new.waiting and updates(new.manifest, old.manifest)]
    formats = {new.manifest.format_version for new in newer if new.entry == old.entry}
    foreign = {new.number for new in newer if new.entry != old.entry}
    return old.but(obsolete_in=old.obsolete_in | formats, successors=old.successors | foreign)


def in_format(format_version: str | None) -> Filter:
    return EVERYTHING if format_version is None else equals("format", format_version)


def obsolete(format_version: str | None) -> Filter:
    """Updated by a package that the caller may read, in this format or else in any."""
    named = Related("number", Package, has("successor"), target="successor")
    return some(
        has("obsolete_in") if format_version is None else equals("obsolete_in", format_version),
        Related("successor", Package, every(named, in_format(format_version))),
    )


def updates_for(caller: Caller, subjects: Sequence[Manifest]) -> list[Package]:
    found = caller.all(Package, kin(*subjects))
    return [new for new in found if any(updates(new.manifest, old) for old in subjects)]


def addons_of(caller: Caller, subjects: Sequence[Manifest]) -> list[Package]:
    found = caller.all(Package, equals("master", *present(*(s.identifier for s in subjects))))
    return [addon for addon in found if any(extends(addon.manifest, s) for s in subjects)]


def masters_of(caller: Caller, subjects: Sequence[Manifest]) -> list[Package]:
    wanted = (master.identifier for subject in subjects for master in subject.masters)
    found = caller.all(Package, equals("identifier", *wanted))
    return [master for master in found if any(extends(s, master.manifest) for s in subjects)]


def paired(caller: Caller) -> frozenset[int]:
    """The packages that may have add-ons or masters. Most have neither, and need no closer look."""
    return caller.memo(
        _PAIRED, (Package,), lambda: frozenset(caller.search(_PAIRED).numbers), frozenset.__sizeof__
    )
