"""The archive of a whole catalog: a zip, which docs/archive.md describes."""

import os
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import IO, Generic
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile, ZipInfo

import msgspec

from polycat.core.caller import Caller
from polycat.core.catalog import Catalog
from polycat.core.errors import Invalid, NotFound
from polycat.core.model import record_types
from polycat.core.model.history import Event
from polycat.core.model.record import Record, now
from polycat.core.rights import OPERATOR
from polycat.core.search.query import R
from polycat.core.storage.dump import Change, Life
from polycat.core.storage.files import CHUNK, Files
from polycat.core.transfer.backup import Backup, Restore

FORMAT = 1
_HEADER = "polycat-archive.json"  # the first member, so that even a cut-off archive is recognized
_CONTENTS = "contents.json"
_encode = msgspec.json.Encoder(order="deterministic").encode


class _Header(msgspec.Struct):
    format: int


class _Contents(msgspec.Struct):
    created: datetime
    revision: int
    lines: dict[str, int]  # by kind


class _Change(msgspec.Struct, Generic[R], omit_defaults=True):
    event: Event
    previous: R | None = None


class _Line(msgspec.Struct, Generic[R], omit_defaults=True):
    number: int
    record: R | None = None
    history: list[_Change[R]] = []


def is_archive(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        start = file.read(100)
    if not start.startswith(b"PK") or _HEADER.encode() in start:
        return start.startswith(b"PK")
    try:  # it may have been unpacked and packed again, in another order
        with ZipFile(path) as archive:
            return _HEADER in archive.namelist()
    except _DAMAGE:
        return False


# Writing


def export(catalog: Catalog, path: Path) -> tuple[int, int]:
    """Write one snapshot of the catalog, and return how many records and files it holds."""
    with _replacing(path) as file, ZipFile(file, "w") as archive:
        with _member(archive, _HEADER) as header:
            header.write(_encode(_Header(FORMAT)))
        copied: set[str] = set()
        missed: set[str] = set()
        while True:  # a snapshot cannot hold on to files, so one that lost any gives way to a newer
            with catalog.reading(OPERATOR) as caller:
                backup = Backup(caller)
                needed = backup.files()
                copied |= {d for d in sorted(needed - copied) if _copy(catalog.files, d, archive)}
                if needed <= copied:
                    return _write_records(backup, archive), len(needed)
            if lost := (needed - copied) & missed:
                raise NotFound(f"The file {min(lost)} is missing from the file store.")
            missed = needed - copied


def _copy(files: Files, digest: str, archive: ZipFile) -> bool:
    try:
        chunks = files.read(digest)
        first = next(chunks, b"")
    except (NotFound, FileNotFoundError):
        return False
    with _member(archive, f"files/{digest}", packed=False) as member:  # most are zips already
        member.write(first)
        member.writelines(chunks)
    return True


def _write_records(backup: Backup, archive: ZipFile) -> int:
    contents, records = _Contents(now(), backup.revision, {}), 0
    for _, kind in sorted(record_types().items()):
        contents.lines[kind.kind.name] = 0
        with _member(archive, _name(kind)) as member:
            for life in backup.lives(kind):
                history = [_Change(*change) for change in life.history]
                member.write(_encode(_Line(life.number, life.record, history)) + b"\n")
                contents.lines[kind.kind.name] += 1
                records += life.record is not None
    with _member(archive, _CONTENTS) as member:
        member.write(_encode(contents))
    return records


def _member(archive: ZipFile, name: str, *, packed: bool = True) -> IO[bytes]:
    info = ZipInfo(name, now().timetuple()[:6])
    info.external_attr = 0o600 << 16
    if packed:
        info.compress_type = ZIP_DEFLATED
    return archive.open(info, "w", force_zip64=True)


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that only its owner can read, which takes the path's place once it is complete."""
    if path.exists() and not path.is_file():
        raise Invalid(f"'{path}' is not a file: name the archive to write, such as catalog.zip.")
    if not path.parent.is_dir():
        raise NotFound(f"There is no folder '{path.parent}'.")
    path = path.resolve()
    handle, partial = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(handle)
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)


def _name(kind: type[Record]) -> str:
    return f"records/{kind.kind.name}.jsonl"


# Reading

# All that zipfile and the decoder raise on damaged input. RuntimeError: "it is encrypted".
_DAMAGE = (
    BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    ValueError,
    RuntimeError,
    msgspec.DecodeError,
)


def restore(caller: Caller, path: Path, progress: Callable[[int, int], None]) -> tuple[int, int]:
    """Fill an empty catalog, and return how many records and files it got."""
    try:
        with ZipFile(path) as archive:
            return _restore(caller, archive, progress)
    except (*_DAMAGE, OSError) as error:
        cause = str(error.args[-1] if error.args else "it ends early").rstrip(".")
        raise Invalid(f"{path} is cut off or damaged, so nothing was restored: {cause}.") from None


def _restore(
    caller: Caller, archive: ZipFile, progress: Callable[[int, int], None]
) -> tuple[int, int]:
    if (found := msgspec.json.decode(archive.read(_HEADER), type=_Header).format) != FORMAT:
        raise Invalid(f"The archive has format {found}, which needs a newer polycat.")
    contents = msgspec.json.decode(archive.read(_CONTENTS), type=_Contents)
    kinds = {kind.kind.name: kind for kind in record_types().values()}
    if unknown := [name for name, count in contents.lines.items() if count and name not in kinds]:
        raise Invalid(f"The archive holds '{unknown[0]}' records, which need a newer polycat.")
    target, total = Restore(caller, contents.revision), sum(contents.lines.values())

    def lives(kind: type[Record], expected: int) -> Iterator[Life]:
        decode, count = msgspec.json.Decoder(_Line[kind]).decode, 0  # type: ignore[valid-type]
        with archive.open(_name(kind)) as member:
            for count, line in enumerate(map(decode, member), 1):  # noqa: B007
                yield Life(
                    line.number, line.record, [Change(c.event, c.previous) for c in line.history]
                )
                progress(target.records, total)
        if count != expected:
            raise BadZipFile(f"{_name(kind)} has {count} lines in place of {expected}")

    for name, count in contents.lines.items():
        if count:
            target.add(kinds[name], lives(kinds[name], count))
    for digest in sorted(target.files):
        _restore_file(caller, archive, digest)
    return target.records, len(target.files)


def _restore_file(caller: Caller, archive: ZipFile, digest: str) -> None:
    with (
        archive.open(f"files/{digest}") as member,
        caller.files.staged(iter(lambda: member.read(CHUNK), b"")) as file,
    ):
        if file.digest != digest:
            raise BadZipFile(f"files/{digest} has other content than its name says")
        caller.keep_file(file)
