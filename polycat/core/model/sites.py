"""Computing sites and their cloud services. They come from imports alone.

Each keeps all that its source said, as a tree of details, beside the few facts that it is found by.
"""

from collections.abc import Collection

from polycat.core.model.record import PUBLIC, Kind, Part, Record, Values, present
from polycat.core.text import lower


class Detail(Part, frozen=True):
    name: str
    attributes: tuple[tuple[str, str], ...] = ()
    text: str = ""
    children: tuple["Detail", ...] = ()

    def get(self, attribute: str) -> str:
        return next((value for key, value in self.attributes if key == attribute), "")

    def each(self, *names: str) -> list["Detail"]:
        return [child for child in self.children if child.name in names]

    def first(self, name: str) -> "Detail":
        """The first child of this name, or else an empty one."""
        return next(iter(self.each(name)), None) or Detail(name)


class Site(Record, frozen=True, kw_only=True):
    kind = Kind(12, "site")
    unique_fields = ("identifier",)
    named_by_others = True

    identifier: str  # `173G0`
    name: str = ""
    official_name: str = ""
    description: str = ""
    tier: str = ""
    operations_centre: str = ""
    subgrid: str = ""
    country: int | None = None
    details: Detail

    def readers(self) -> Collection[str]:
        return () if self.flags else (PUBLIC,)

    def values(self) -> Values:
        facts = ("identifier", "name", "official_name", "description", "tier", "subgrid", "country")
        values: Values = {f: present(getattr(self, f)) for f in (*facts, "operations_centre")}
        return values | {"sort_name": [lower(self.name)]}


class Mention(Part, frozen=True):
    """A community or an application that an image names. It need not be in the catalog."""

    identifier: int | None = None
    name: str = ""
    description: str = ""


class Service(Record, frozen=True, kw_only=True):
    kind = Kind(13, "service")
    unique_fields = ("identifier",)
    named_by_others = True

    identifier: str  # `11548G0`
    site: int | None = None
    name: str = ""
    type: str = ""  # `occi`, `openstack`
    in_production: bool = False
    has_images: bool = False
    communities: tuple[Mention, ...] = ()
    applications: tuple[Mention, ...] = ()
    # Sources describe a service in two ways: as a part of its site, and as a provider of images.
    site_details: Detail | None = None
    provider_details: Detail | None = None

    def readers(self) -> Collection[str]:
        return () if self.flags else (PUBLIC,)

    def values(self) -> Values:
        values: Values = {
            "identifier": [self.identifier],
            "site": present(self.site),
            "sort_name": [lower(self.name)],
            "type": present(self.type),
            "in_production": [self.in_production],
            "has_images": [self.has_images],
        }
        for role, mentions in (("community", self.communities), ("application", self.applications)):
            for field in Mention.__struct_fields__:
                values[f"{role}.{field}"] = present(*(getattr(m, field) for m in mentions))
        return values
