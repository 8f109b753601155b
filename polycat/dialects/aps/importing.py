"""Imports `.app.zip` files and bare `APP-META.xml` files."""

from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from polycat.core.errors import Invalid
from polycat.core.model.entry import Score
from polycat.core.model.packages import Certificate, Level, PackageType
from polycat.core.model.record import UNDATED
from polycat.core.packages import publishing
from polycat.core.packages.publishing import Parcel
from polycat.core.storage.files import Staged, read_path
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.aps import archives
from polycat.dialects.aps.metadata import APS_2, NAMESPACE, is_web_url, read_manifest
from polycat.dialects.wire.formats.xmldata import text_of
from polycat.dialects.wire.transfer.documents import Document, Piece


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What another catalog says of a package, beyond its own metadata."""

    updated: datetime = UNDATED
    url: str = ""  # of the bits, for metadata without a zip
    package_type: PackageType = PackageType.APPLICATION
    commercial_name: str = ""
    certificate: bytes = b""
    level: Level = Level.SILVER
    tags: tuple[str, ...] = ()
    featured: int = 0
    score: Score | None = None


_NO_FACTS = Facts()


def read(document: Document) -> Iterable[Piece] | None:
    if (path := document.zip) is not None:
        return [Piece(f"package {path.name}", lambda importer: load_zip(importer, path))]
    root = document.xml
    if root is None or not str(root.tag).startswith((f"{{{NAMESPACE}}}app", f"{{{APS_2}")):
        return None
    label = f"package {text_of(root.find('{*}name')).strip()}"
    return [Piece(label, lambda importer: load_metadata(importer, document.xml_bytes))]


def load_zip(importer: Importer, archive: Path | Staged, facts: Facts = _NO_FACTS) -> Outcome:
    files, limits = importer.caller.files, importer.caller.limits
    if isinstance(archive, Path):
        with files.staged(read_path(archive)) as staged:
            return load_zip(importer, staged, facts)
    with archives.unpacked(archive, files, limits) as parcel:
        return _load(importer, parcel, facts)


def load_metadata(importer: Importer, data: bytes, facts: Facts = _NO_FACTS) -> Outcome:
    """A package without bits, unless `facts.url` says where they are."""
    if facts.url and not is_web_url(facts.url):
        raise Invalid("The URL of a package must start with http:// or https://.")
    manifest = read_manifest(data, importer.caller.limits.nesting)
    return _load(importer, Parcel.of(manifest, data).but(url=facts.url), facts)


def _load(importer: Importer, parcel: Parcel, facts: Facts) -> Outcome:
    parcel = parcel.but(
        modified=facts.updated,
        package_type=facts.package_type,
        commercial_name=facts.commercial_name,
    )
    with ExitStack() as stack:
        if facts.certificate:
            file = stack.enter_context(importer.caller.files.staged([facts.certificate]))
            certificate = Certificate(digest=file.digest, size=file.size, level=facts.level)
            parcel = parcel.but(certificate=certificate)._replace(files=[*parcel.files, file])
        return publishing.imported(
            importer, parcel, tags=facts.tags, score=facts.score, featured=facts.featured
        )
