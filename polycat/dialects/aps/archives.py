"""From an `.app.zip` to a parcel that core can store."""

import io
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from polycat.core.errors import Invalid
from polycat.core.limits import Limits
from polycat.core.model.packages import Archive, Manifest, Member, Package
from polycat.core.packages.publishing import Parcel
from polycat.core.storage.files import CHUNK, Files, Staged
from polycat.dialects.aps import pictures
from polycat.dialects.aps.metadata import member_path, read_manifest

METADATA = "APP-META.xml"

_MOST_MEMBERS = 500  # that are copied out
_ALL_MEMBERS = 10  # times the limit for one
_OUTSIDE = re.compile(r"\A(?:[/\\]|[A-Za-z]:)|(?:\A|[/\\])\.\.(?:[/\\]|\Z)")
_ENCRYPTED, _UTF_8 = 0x1, 0x800  # bits of a member's flags
# zipfile lets all of these out for a damaged file.
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, NotImplementedError, OSError)
_ODD_VALUES = (ValueError, OverflowError)


@contextmanager
def unpacked(archive: Staged, files: Files, limits: Limits) -> Iterator[Parcel]:
    """The package in a zip. Its pictures and licences become files of their own."""
    with ExitStack() as stack:
        with _opened(archive.path, limits) as contents:
            data = b"".join(contents.read(METADATA))
            manifest = read_manifest(data, limits.nesting)
            copies = {
                path: stack.enter_context(files.staged(contents.read(path)))
                for path in contents.among(_declared(manifest))
            }
        yield Parcel(Package(entry=0, manifest=manifest), data, [archive, *copies.values()]).but(
            archive=Archive(
                digest=archive.digest, size=archive.size, md5=archive.md5, sha1=archive.sha1
            ),
            members=tuple(_member(path, copy) for path, copy in copies.items()),
        )


def _declared(manifest: Manifest) -> list[str]:
    paths = [
        manifest.icon,
        *(s.path for s in manifest.screenshots),
        *(e.path for e in manifest.eulas),
    ]
    return list(dict.fromkeys(paths))


def _member(path: str, copy: Staged) -> Member:
    with copy.path.open("rb") as file:
        width, height = pictures.dimensions(file.read(CHUNK))
    return Member(path=path, digest=copy.digest, size=copy.size, width=width, height=height)


@contextmanager
def _opened(path: Path, limits: Limits) -> Iterator["_Contents"]:
    with _Bounded(path, limits.zip_member_bytes) as file:
        try:
            archive = zipfile.ZipFile(file)
        except (*_DAMAGE, *_ODD_VALUES):
            raise Invalid("The package is not a zip file, or is cut short.") from None
        with archive:
            yield _Contents(archive, limits.zip_member_bytes)


class _Bounded(io.FileIO):
    """zipfile reads the whole list of members at once, however long the file says it is."""

    def __init__(self, path: Path, limit: int) -> None:
        super().__init__(path)
        self._limit = max(limit, CHUNK)

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > self._limit:
            raise Invalid(f"The zip's list of members is past the limit of {self._limit} bytes.")
        return super().read(size)


class _Contents:
    def __init__(self, archive: zipfile.ZipFile, limit: int) -> None:
        self._archive, self._limit = archive, limit
        self._members: dict[str, zipfile.ZipInfo] = {}
        for info in archive.infolist():
            if _OUTSIDE.search(info.filename):
                raise Invalid(f"The zip names a member outside itself: {info.filename!r}.")
            if info.filename and not info.is_dir():
                self._members[member_path(_name(info))] = info
        if METADATA not in self._members:
            raise Invalid(f"The zip has no {METADATA} at its root.")

    def among(self, paths: list[str]) -> list[str]:
        """Those that the zip has. A package stays valid without the others."""
        found = [path for path in paths if path in self._members]
        total, most = sum(self._members[p].file_size for p in found), self._limit * _ALL_MEMBERS
        if len(found) > _MOST_MEMBERS or total > most:
            raise Invalid(
                "The package's pictures and licences unpack past the limit"
                f" of {_MOST_MEMBERS} files or {most} bytes."
            )
        return found

    def read(self, path: str) -> Iterator[bytes]:
        info = self._members[path]
        if info.file_size > self._limit:  # zipfile never gives more than the stated size
            raise Invalid(f"{path} unpacks past the limit of {self._limit} bytes.")
        # For bzip2 and LZMA, zipfile sets no bound on what one step unpacks.
        plain = info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        if not plain or info.flag_bits & _ENCRYPTED:
            raise Invalid(f"{path} must be stored or deflated, and not encrypted.")
        try:
            with self._archive.open(info) as member:
                while chunk := member.read(CHUNK):
                    yield chunk
        except (*_DAMAGE, *_ODD_VALUES):
            raise Invalid(f"The zip is damaged: {path} cannot be unpacked.") from None


def _name(info: zipfile.ZipInfo) -> str:
    """Many tools write UTF-8 without saying so, and zipfile then reads it as code page 437."""
    if info.flag_bits & _UTF_8 or info.filename.isascii():
        return info.filename
    return info.filename.encode("cp437", "replace").decode(errors="replace")
