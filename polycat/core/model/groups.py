"""Organizations own entries and have members; groups only gather entries."""

from collections.abc import Collection

from polycat.core.model.record import PUBLIC, Extra, Kind, Record, Values


class Collective(Record, frozen=True, kw_only=True):
    unique_fields = ("name", "uuid")
    named_by_others = True

    name: str
    uuid: str = ""
    title: str = ""
    description: str = ""
    image_url: str = ""
    approval_status: str = "approved"
    extras: tuple[Extra, ...] = ()

    @property
    def display_name(self) -> str:
        return self.title or self.name

    def readers(self) -> Collection[str]:
        return () if self.flags else (PUBLIC,)

    def values(self) -> Values:
        return {"name": [self.name], "uuid": [self.uuid]}

    def words(self) -> dict[str, list[str]]:
        return {"title": [self.name, self.title]}


class Organization(Collective, frozen=True, kw_only=True):
    kind = Kind(5, "organization")


class Group(Collective, frozen=True, kw_only=True):
    kind = Kind(6, "group")
