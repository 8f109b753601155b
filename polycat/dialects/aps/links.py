"""The URLs of packages and their files. `root` is the dialect's, without a final slash."""

import functools
from typing import NamedTuple

from polycat.core.caller import Caller
from polycat.core.model.entry import Entry
from polycat.core.model.packages import Eula, Manifest, Member, Package, Screenshot
from polycat.core.packages import finding
from polycat.dialects.wire.urls import package_selector, segment, with_query

ALL = "all"  # the repository that holds every format's packages


class Pictures(NamedTuple):
    icon: str  # empty if there is none
    screenshots: list[tuple[str, str]]  # the URL and the description of each


def pictures(caller: Caller, base: str, entry: Entry) -> Pictures:
    """Those of an entry's highest package, for pages at `base`."""
    package = finding.highest(caller, entry)
    if package is None:
        return Pictures("", [])
    links = PackageLinks(f"{base}/aps", package)
    return Pictures(links.icon(), [(url, s.description) for url, s, _ in links.screenshots()])


def locate(entry: Entry) -> str:
    """The feed that shows an entry."""
    if (held := entry.distribution) and held.published:
        return f"/aps{path(ALL, held.vendor, held.application)}.atom"
    return with_query(f"/aps/{ALL}.atom", {"package_type": "record", "application": entry.name})


def path(*ids: str) -> str:
    return "/" + "/".join(map(_segment, ids))


def selector(manifest: Manifest) -> str:
    """`?packager=...`, which picks one package among those of its version."""
    return _selector(manifest.packager, manifest.arch, manifest.platform, manifest.os)


# Most packages share their vendor, packager and target with many others.
_segment = functools.lru_cache(maxsize=4096)(segment)


@functools.lru_cache(maxsize=1024)
def _selector(packager: str, arch: str, platform: str, os: str) -> str:
    return with_query("", package_selector(packager, arch, platform, os))


class PackageLinks:
    """All are in the package's own repository, whichever was asked."""

    def __init__(self, root: str, package: Package) -> None:
        self._package, manifest = package, package.manifest
        release = path(manifest.vendor, manifest.name, manifest.label)
        target = path(manifest.packager, manifest.arch, manifest.platform, manifest.os)
        self.name = f"/{manifest.format_version}{release}{target}"  # unique, on any host
        self._version = f"{root}/{manifest.format_version}{release}"
        self._storage = f"{root}/storage{release}{target}"
        self._selector = selector(manifest)

    def to(self, ending: str) -> str:
        """A URL of its version, such as `.aps` or `/updates.atom`, that selects this package."""
        return f"{self._version}{ending}{self._selector}"

    def icon(self) -> str:
        return self._member(self._package.manifest.icon)

    def screenshots(self) -> list[tuple[str, Screenshot, Member]]:
        package = self._package
        held = ((shot, package.member(shot.path)) for shot in package.manifest.screenshots)
        return [(self._member(shot.path), shot, member) for shot, member in held if member]

    def eulas(self) -> list[tuple[str, Eula]]:
        found = ((self._member(e.path) or e.url, e) for e in self._package.manifest.eulas)
        return [(url, eula) for url, eula in found if url]

    def has_resources(self) -> bool:
        return bool(self._package.members or self.eulas())

    def _member(self, name: str) -> str:
        """ISPConfig saves a picture under the URL's last segment, so there is no query."""
        if self._package.member(name) is None:
            return ""
        return f"{self._storage}/resources{path(*name.split('/'))}"
