"""Profiles: what an organization asks of the extras of each type of entry."""

from collections.abc import Collection
from enum import StrEnum

from polycat.core.model.record import Kind, Part, Record, Values, organization_label

TYPE_KEY = "system:type"  # the extra by which an entry names its profile


class DataType(StrEnum):
    STRING = "String"
    TEXT = "Text"
    NUMBER = "Number"
    BOOLEAN = "Boolean"
    TIME = "Time"
    INTERVAL = "Time_Interval"
    TIMES = "Times_ListOf"
    GEOJSON = "GeoJSON"


class Wording(StrEnum):
    """What a tag or a group is made of."""

    NAME = "onFieldName"
    VALUE = "onValue"
    NAME_VALUE = "onFieldName_onValue"
    VALUE_NAME = "onValue_onFieldName"

    def parts(self, name: str, value: str) -> list[str]:
        return [value if part == Wording.VALUE else name for part in self.value.split("_")]


class ProfileField(Part, frozen=True, kw_only=True):
    name: str
    category: str = ""
    data_type: DataType = DataType.STRING
    mandatory: bool = False
    most: int | None = None  # values; None: any number
    default: str = ""
    vocabulary: tuple[str, ...] = ()
    pattern: str = ""  # in Java's syntax
    tagging: Wording | None = None
    tag_separator: str = "-"
    grouping: Wording | None = None
    creates_groups: bool = False

    @property
    def key(self) -> str:
        """The key of the extras that hold its values."""
        return f"{self.category}:{self.name}" if self.category else self.name


class Profile(Record, frozen=True, kw_only=True):
    kind = Kind(20, "profile")
    unique_fields = ("key",)

    organization: int = 0
    name: str
    type: str
    fields: tuple[ProfileField, ...] = ()
    definition: str = ""  # as its author wrote it

    def readers(self) -> Collection[str]:
        return (organization_label(self.organization),)

    def values(self) -> Values:
        return {
            "key": [profile_key(self.organization, self.name)],
            "organization": [self.organization],
            "name": [self.name],
        }


def profile_key(organization: int | None, name: str) -> str:
    return f"{organization}/{name}"
