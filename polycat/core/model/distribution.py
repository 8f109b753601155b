"""What an entry knows of its installable packages."""

from polycat.core.model.record import Part, Values

UNDEFINED = "undefined"


class Download(Part, frozen=True, kw_only=True):
    """One published package that has bits, as far as a link to it needs."""

    package: int
    format_version: str  # "1", "1.1" or "1.2"
    version: str
    release: str
    packager: str
    arch: str = UNDEFINED
    platform: str = UNDEFINED
    os: str = UNDEFINED
    size: int | None = None


class Distribution(Part, frozen=True, kw_only=True):
    vendor: str
    application: str
    published: int = 0  # packages, with bits or without
    downloads: tuple[Download, ...] = ()  # lowest version first

    def values(self) -> Values:
        return {
            "application": [path_of(self.vendor, self.application)],
            "packaged": [True] if self.published else [],
        }


def path_of(*ids: str) -> str:
    """One key for a vendor, its application and so on. No vendor or application holds a slash."""
    return "/".join(ids)
