"""Where a URL points: a repository, and in it a vendor, an application, a version or a package."""

from typing import NamedTuple

from polycat.core.caller import LIVE, Caller
from polycat.core.errors import CatalogError, NotFound
from polycat.core.model.distribution import UNDEFINED, path_of
from polycat.core.model.packages import Package
from polycat.core.model.record import Flag
from polycat.core.packages import relations
from polycat.core.search.filters import EVERYTHING, Filter, equals, every
from polycat.core.search.query import Query
from polycat.dialects.aps import arguments, links
from polycat.dialects.aps.arguments import Given
from polycat.dialects.aps.links import ALL, PackageLinks
from polycat.dialects.wire.call import Call

REPOSITORIES = {
    "1": "APS version 1",
    "1.1": "APS version 1.1",
    "1.2": "APS version 1.2",
    ALL: "APS all versions",
}
_LEVEL_FIELDS = ("vendor", "application", "release")
_OF_VENDOR = ("vendor", "vendorSubstring")


class Ambiguous(CatalogError):
    """Several packages fit where one is needed."""


class Place(NamedTuple):
    repository: str = ALL
    ids: tuple[str, ...] = ()  # a vendor, its application and its version, as far as given

    @classmethod
    def of(cls, call: Call) -> "Place":
        repository, *ids = call.params.values() or (ALL,)
        if repository not in REPOSITORIES:
            raise NotFound(f"There is no repository '{repository}'.")
        place = cls(repository, tuple(ids))
        if "/" in "".join(ids[:2]):
            raise place.missing()
        return place

    @property
    def format_version(self) -> str | None:
        return None if self.repository == ALL else self.repository

    @property
    def path(self) -> str:
        return links.path(self.repository, *self.ids)

    @property
    def title(self) -> str:
        return " - ".join((*reversed(self.ids), REPOSITORIES[self.repository]))

    @property
    def where(self) -> Filter:
        ids = self.ids
        below = equals(_LEVEL_FIELDS[len(ids) - 1], path_of(*ids)) if ids else EVERYTHING
        return every(below, relations.in_format(self.format_version))

    @property
    def settled(self) -> tuple[str, ...]:
        """The arguments that its feed does not take, since the URL answers them."""
        return ((), _OF_VENDOR, (*_OF_VENDOR, "name"))[min(len(self.ids), 2)]

    def require(self, caller: Caller) -> None:
        """A repository exists even when it is empty; all else exists through its packages."""
        if self.ids and not caller.count(Query(Package, self.where)):
            raise self.missing()

    def missing(self) -> NotFound:
        asked = "/".join((self.repository, *self.ids))
        return NotFound(f"No package in '{asked}' fits the request.")


def matching(
    caller: Caller, place: Place, given: Given, admit: frozenset[Flag] = LIVE
) -> list[Package]:
    """The packages of a version that the selecting arguments leave; at least one."""
    where = every(place.where, arguments.conditions(given.only(arguments.SELECTORS)))
    if found := caller.all(Package, where, admit=admit):
        return found
    raise place.missing()


def chosen(call: Call, place: Place, given: Given) -> Package:
    """The one package that is meant. Among several, that is the one built for no special target."""
    found = matching(call.caller, place, given)
    omitted = [target for target in arguments.TARGETS if not given.values(target)]
    general = [p for p in found if all(getattr(p.manifest, t) == UNDEFINED for t in omitted)]
    return single(call, general or found)


def single(call: Call, found: list[Package]) -> Package:
    if len(found) > 1:
        choices = "\n".join(PackageLinks(call.root, package).to("/") for package in found)
        raise Ambiguous(f"Several packages fit. Name the packager and target of one:\n{choices}")
    return found[0]
