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
    downloads: tuple[Download, ...] = ()  # lowest version first

    def values(self) -> Values:
        return {"vendor": [self.vendor], "application": [f"{self.vendor}/{self.application}"]}
