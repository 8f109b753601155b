"""A package: one release of an application, as one packager built it for one target."""

import zlib
from collections.abc import Collection
from enum import StrEnum
from typing import Self

from polycat.core.model.distribution import UNDEFINED, Download, path_of
from polycat.core.model.entry import Attachment, Entry
from polycat.core.model.record import Flag, Kind, Part, Texts, Value, Values, now, person_label
from polycat.core.packages import versions
from polycat.core.text import lower

WAITING = frozenset({Flag.WAITING})


class PackageType(StrEnum):
    APPLICATION = "application"
    TEMPLATE = "template"  # of a container


class Level(StrEnum):
    """Of certification, from the lowest."""

    SILVER = "silver"
    GOLD = "gold"


class File(Part, frozen=True, kw_only=True):
    digest: str
    size: int


class Archive(File, frozen=True, kw_only=True):
    md5: str
    sha1: str


class Certificate(File, frozen=True, kw_only=True):
    level: Level


class Member(File, frozen=True, kw_only=True):
    """An icon, a screenshot or a licence, copied out of the archive."""

    path: str
    width: int = 0  # of a picture, if known
    height: int = 0


class Screenshot(Part, frozen=True, kw_only=True):
    path: str
    description: str = ""


class Eula(Part, frozen=True, kw_only=True):
    path: str = ""
    url: str = ""
    service: str = ""
    language: str = ""


class Release(Part, frozen=True, kw_only=True):
    version: str
    release: str = ""

    @property
    def label(self) -> str:
        """Either half may hold a hyphen, so a label is never split."""
        return f"{self.version}-{self.release}"

    @property
    def key(self) -> str:
        return versions.release_key(self.version, self.release)


class Master(Part, frozen=True, kw_only=True):
    """An application that an add-on extends."""

    identifier: str
    match: str = ""  # an expression; empty: any version


class Manifest(Release, frozen=True, kw_only=True):
    """What a package says of itself."""

    format_version: str  # "1", "1.1" or "1.2"
    vendor: str
    name: str
    packager: str
    arch: str = UNDEFINED
    platform: str = UNDEFINED
    os: str = UNDEFINED
    identifier: str = ""  # of the application, whoever packages it

    summary: str = ""
    description: str = ""
    homepage: str = ""
    vendor_homepage: str = ""
    packager_homepage: str = ""
    categories: tuple[str, ...] = ()  # `Web/Blog`
    icon: str = ""  # a path in the archive
    screenshots: tuple[Screenshot, ...] = ()
    eulas: tuple[Eula, ...] = ()

    frameworks: tuple[str, ...] = ()
    services: tuple[str, ...] = ()
    aspnet_version: str = ""
    privileged: bool = False  # its set-up must run as the administrator

    upgrades: tuple[str, ...] = ()  # expressions
    patches: tuple[str, ...] = ()
    upgradable_from: tuple[Release, ...] = ()
    patchable_from: tuple[Release, ...] = ()
    recommended: bool = False
    masters: tuple[Master, ...] = ()

    @property
    def caption(self) -> str:
        return f"{self.name} {self.label} of {self.vendor} by {self.packager}"

    @property
    def application(self) -> str:
        return path_of(self.vendor, self.name)

    @property
    def identity(self) -> str:
        return identity_of(
            self.vendor, self.name, self.label, self.packager, self.arch, self.platform, self.os
        )

    @property
    def lineage(self) -> str:
        """What tells the application apart where an identifier is lacking."""
        return path_of(self.name, lower(self.packager))


class Standing(Part, frozen=True, kw_only=True):
    """What a package repeats of its entry."""

    readers: tuple[str, ...] = ()
    tags: tuple[str, ...] = ()
    rating: float | None = None
    votes: int = 0
    featured: int = 0


class Package(Attachment, frozen=True, kw_only=True):
    """Crawlers ask by `modified`: when it was published, certified or its standing changed."""

    kind = Kind(30, "package")
    unique_fields = ("identity",)
    probed_fields = ("application", "identifier", "lineage")
    text_fields = frozenset({"name", "commercial_name", "vendor", "category"})
    prose_fields = frozenset({"commercial_name"})
    mirrors_entry = True

    manifest: Manifest
    archive: Archive | None = None
    url: str = ""  # where the archive is, if elsewhere
    members: tuple[Member, ...] = ()
    certificate: Certificate | None = None
    package_type: PackageType = PackageType.APPLICATION
    commercial_name: str = ""
    uploader: int | None = None

    standing: Standing = Standing()
    # Packages of its own entry share its readers, so their formats are all that lists need to know.
    obsolete_in: frozenset[str] = frozenset()
    successors: frozenset[int] = frozenset()  # packages of other entries that update it

    @property
    def waiting(self) -> bool:
        return Flag.WAITING in self.flags

    @property
    def has_bits(self) -> bool:
        return self.archive is not None or bool(self.url)

    def member(self, path: str) -> Member | None:
        return next((member for member in self.members if member.path == path), None)

    def download(self) -> Download:
        manifest = self.manifest
        return Download(
            package=self.number,
            format_version=manifest.format_version,
            version=manifest.version,
            release=manifest.release,
            packager=manifest.packager,
            arch=manifest.arch,
            platform=manifest.platform,
            os=manifest.os,
            size=self.archive.size if self.archive else None,
        )

    def following(self, entry: Entry) -> Self:
        standing = Standing(
            readers=tuple(sorted(entry.readers())),
            tags=tuple(entry.tag_texts),
            rating=entry.score.mean,
            votes=entry.score.count,
            featured=entry.featured,
        )
        flags = (entry.flags - WAITING) | (self.flags & WAITING)
        if (standing, flags) == (self.standing, self.flags):
            return self
        return self.but(standing=standing, flags=flags, modified=now())

    def readers(self) -> Collection[str]:
        if not self.waiting:
            return self.standing.readers
        return (person_label(self.uploader),) if self.uploader else ()

    def values(self) -> Values:
        manifest, standing = self.manifest, self.standing
        single: dict[str, Value] = {
            "entry": self.entry,
            "identity": manifest.identity,
            "format": manifest.format_version,
            "vendor": manifest.vendor,
            "name": manifest.name,
            "packager": manifest.packager,
            "sort_vendor": lower(manifest.vendor),
            "sort_name": lower(manifest.name),
            "sort_packager": lower(manifest.packager),
            "sort_version": manifest.key,
            "application": manifest.application,
            "application_format": path_of(manifest.application, manifest.format_version),
            "release": path_of(manifest.application, manifest.label),
            "identifier": manifest.identifier,
            "lineage": manifest.lineage,
            "template": self.package_type is PackageType.TEMPLATE,
            "privileged": manifest.privileged,
            "level": self.certificate.level.value if self.certificate else None,
            "rating": standing.rating,
            "featured": standing.featured,
        }
        targets = {"arch": manifest.arch, "platform": manifest.platform, "os": manifest.os}
        values: Values = {field: (value,) for field, value in single.items() if value}
        values |= {field: (value,) for field, value in targets.items() if value != UNDEFINED}
        return values | {
            "category": [path for own in manifest.categories for path in _with_parents(own)],
            "framework": manifest.frameworks,
            "service": manifest.services,
            "master": [master.identifier for master in manifest.masters],
            "tag": standing.tags,
            "obsolete_in": tuple(self.obsolete_in),
            "successor": tuple(self.successors),
        }

    def texts(self) -> Texts:
        return {
            "name": [self.manifest.name],
            "commercial_name": [self.commercial_name],
            "vendor": [self.manifest.vendor],
            "category": self.manifest.categories,
        }

    def files(self) -> Collection[str]:
        files = (self.archive, self.certificate, *self.members)
        return {file.digest for file in files if file is not None}


class PackageMetadata(Attachment, frozen=True, kw_only=True):
    """The document behind the manifest of the package with the same number, byte for byte.

    It is apart so that lists need not load it, and not a file because an import would wait for
    the disk once for each package. Read it through `finding.metadata`.
    """

    kind = Kind(31, "package_metadata")

    deflated: bytes

    @property
    def document(self) -> bytes:
        return zlib.decompress(self.deflated)


def identity_of(vendor: str, name: str, label: str, packager: str, *targets: str) -> str:
    """`targets` are the architecture, the platform and the operating system."""
    return path_of(vendor, name, label, *map(lower, (packager, *targets)))


def _with_parents(category: str) -> list[str]:
    parts = category.split("/")
    return ["/".join(parts[:end]) for end in range(1, len(parts) + 1)]
