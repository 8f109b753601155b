"""The entry: one piece of software or data, whichever dialect wrote it."""

import functools
import re
import unicodedata
from collections.abc import Collection, Iterable
from datetime import datetime
from enum import IntEnum, StrEnum
from typing import ClassVar, Self

from polycat.core import geometry
from polycat.core.model.distribution import Distribution
from polycat.core.model.execution import Execution
from polycat.core.model.record import (
    ADDRESS,
    Box,
    Extra,
    Flag,
    Kind,
    Owned,
    Part,
    Record,
    Texts,
    Value,
    Values,
    person_label,
    present,
)
from polycat.core.model.science import Science
from polycat.core.text import lower, soundex

SPATIAL = "spatial"  # the extra that holds a GeoJSON geometry
_OUTSIDE_KEY = re.compile("[^A-Za-z0-9_-]")
_OUTSIDE_TITLE_KEY = re.compile(r"[\W_]")


class Origin(StrEnum):
    """What an entry was first registered as."""

    SOFTWARE = "software"
    DATASET = "dataset"
    PACKAGE = "package"
    APP = "app"


class TagPolicy(IntEnum):
    OWNER = 0
    CONTACTS = 1
    ANYONE = 2


class Tag(Part, frozen=True):
    text: str
    number: int = 0  # unique within the entry; 0 until stored
    added_by: int | None = None


class Resource(Part, frozen=True, kw_only=True):
    """A link from an entry. The catalog never fetches it."""

    number: int = 0  # unique within the entry; 0 until stored
    uuid: str = ""
    url: str = ""
    name: str = ""
    description: str = ""
    role: str = ""  # "Documentation", "Download"
    format: str = ""
    mimetype: str = ""
    size: int | None = None
    hash: str = ""
    resource_type: str = ""
    url_type: str = ""
    created: datetime | None = None
    modified: datetime | None = None
    details: tuple[Extra, ...] = ()  # whatever else its source said of it


class Moderation(Part, frozen=True, kw_only=True):
    reason: str = ""
    by: int | None = None
    at: datetime | None = None


class Score(Part, frozen=True, kw_only=True):
    """The sum of an entry's ratings."""

    count: int = 0
    total: float = 0.0
    override: float | None = None  # an admin's word

    @property
    def mean(self) -> float | None:
        if self.override is not None:
            return self.override
        return round(self.total / self.count, 2) if self.count else None


class Entry(Owned, frozen=True, kw_only=True):
    kind = Kind(1, "entry")
    unique_fields = ("name", "uuid", "handle", "app_id", "typed_uuid")
    text_fields = frozenset({"name", "title", "summary", "description", "tag", "own_middleware"})
    prose_fields = frozenset({"title", "summary", "description"})
    private_fields = frozenset({ADDRESS, "author_email", "maintainer_email"})

    origin: Origin
    # Unique keys. Core derives those left empty, and none changes afterwards.
    name: str = ""  # `sea-ice`
    handle: str = ""  # `sea.ice`; free for others while the entry is deleted
    app_id: str = ""  # `wc-1.0u2` for an app, else the name
    uuid: str = ""
    typed_uuid: str = ""

    title: str = ""
    summary: str = ""
    description: str = ""
    version: str = ""
    homepage: str = ""
    icon: str = ""
    license: str = ""
    license_title: str = ""  # these two only for an imported licence that the catalog lacks
    license_url: str = ""
    dataset_type: str = ""
    author: str = ""  # an imported author's name; else the owner is the author
    author_email: str = ""
    creator_id: str = ""  # an imported id of its creator, who is not a person here
    maintainer: str = ""
    maintainer_email: str = ""
    tags: tuple[Tag, ...] = ()
    groups: tuple[int, ...] = ()
    extras: tuple[Extra, ...] = ()
    resources: tuple[Resource, ...] = ()
    last_part_number: int = 0  # so that a removed tag's or resource's number is never reused

    contacts: tuple[int, ...] = ()
    tag_policy: TagPolicy = TagPolicy.OWNER
    published_copy: bool = False  # admins alone may change it
    moderation: Moderation | None = None
    score: Score = Score()
    featured: int = 0

    science: Science | None = None
    execution: Execution | None = None
    distribution: Distribution | None = None

    @property
    def tag_texts(self) -> list[str]:
        return [tag.text for tag in self.tags]

    def with_tags(self, texts: Iterable[str]) -> Self:
        """A copy with just these tags. Those that it had keep their number and their author."""
        had = {tag.text: tag for tag in self.tags}
        return self.but(tags=tuple(had.get(text) or Tag(text) for text in dict.fromkeys(texts)))

    def editors(self) -> set[str]:
        return self.keepers() | {person_label(number) for number in self.contacts}

    def readers(self) -> Collection[str]:
        return () if self.published_copy and self.flags else super().readers()

    def values(self) -> Values:
        live = Flag.DELETED not in self.flags
        downloads = self.distribution.downloads if self.distribution else ()
        single: dict[str, Value] = {
            "name": self.name,
            "uuid": self.uuid,
            "handle": lower(self.handle) if live else None,
            "app_id": self.app_id,
            "typed_uuid": self.typed_uuid,
            "origin": self.origin.value,
            "sort_title": lower(self.title or self.name),
            "untitled": not self.title or None,
            "title_key": title_key(self.title) if live else None,
            "title_sound": soundex(self.title or self.name),
            "version": self.version,
            "homepage": self.homepage,
            "icon": self.icon,
            "license": self.license,
            "dataset_type": self.dataset_type,
            "has_author": bool(self.author) or None,
            "creator_id": self.creator_id,
            "owner": self.owner,
            "added_by": self.added_by,
            "organization": self.organization,
            "visibility": self.visibility.value,
            "published_copy": self.published_copy or None,
            "rating": self.score.mean,
            "featured": self.featured or None,
            "tag_count": len(self.tags),
            "resource_count": len(self.resources) + len(downloads),
        }
        values: Values = {field: (v,) for field, v in single.items() if v is not None and v != ""}
        values["tag"] = self.tag_texts
        values["group"] = self.groups
        values["contact"] = self.contacts
        values["writer"] = [grant.person for grant in self.grants if grant.write]
        values["resource_format"] = present(*(resource.format for resource in self.resources))
        values["resource_url"] = present(*(resource.url for resource in self.resources))
        values.update(self._extras_by_field())
        for part in (self.science, self.execution, self.distribution):
            if part is not None:
                values.update(part.values())
        return values

    def texts(self) -> Texts:
        return {
            "name": [self.name],
            "title": [self.title],
            "summary": [self.summary],
            "description": [self.description],
            "tag": self.tag_texts,
            "own_middleware": self.science.own_middlewares if self.science else (),
        }

    def words(self) -> dict[str, list[str]]:
        fields = {
            "name": [self.name],
            "title": [self.title],
            "tag": self.tag_texts,
            "summary": [self.summary],
            "description": [self.description],
            "author": [self.author],
            "author_email": [self.author_email],
            "maintainer": [self.maintainer],
            "maintainer_email": [self.maintainer_email],
            "resource_name": [resource.name or resource.role for resource in self.resources],
            "resource_description": [resource.description for resource in self.resources],
        } | {f: texts for f, texts in self._extras_by_field().items() if f != _SPATIAL_FIELD}
        return fields | {ADDRESS: [t for texts in fields.values() for t in texts if "@" in t]}

    def box(self) -> Box | None:
        return next((geometry.bounds(e.value) for e in self.extras if e.key == SPATIAL), None)

    def _extras_by_field(self) -> dict[str, list[str]]:
        fields: dict[str, list[str]] = {}
        for extra in self.extras:
            if extra.value:
                fields.setdefault(extra_field(extra.key), []).append(extra.value)
        return fields


class Attachment(Record, frozen=True, kw_only=True):
    """A record that belongs to one entry, and is purged with it."""

    mirrors_entry: ClassVar[bool] = False  # whether `following` copies anything

    entry: int

    def following(self, entry: Entry) -> Self:
        """A copy that holds what it must repeat of its entry to be listed without it."""
        return self

    def values(self) -> Values:
        return {"entry": [self.entry]}


@functools.lru_cache(maxsize=1024)
def extra_field(key: str) -> str:
    """The search field of an extra: `system:type` is `extra.systemtype`."""
    return "extra." + _OUTSIDE_KEY.sub("", key)


def title_key(title: str) -> str:
    """What is left to tell titles apart without case and punctuation."""
    return _OUTSIDE_TITLE_KEY.sub("", lower(unicodedata.normalize("NFC", title)))


_SPATIAL_FIELD = extra_field(SPATIAL)
