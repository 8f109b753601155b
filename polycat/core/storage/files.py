"""Files, each stored once under the SHA-256 of its content."""

import errno
import hashlib
import os
import shutil
import tempfile
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from polycat.core.errors import NotFound, StorageFull, Unavailable

CHUNK = 256 * 1024
_ABANDONED_SECONDS = 24 * 3600


class Staged:
    """A file on its way in. Write it, `finish` it, and always `discard` it, kept or not."""

    def __init__(self, folder: Path) -> None:
        with disk_errors():
            handle, name = tempfile.mkstemp(dir=folder)
        self.path = Path(name)
        self.size = 0
        self._file = os.fdopen(handle, "wb")
        self._hashes = [hashlib.new(n, usedforsecurity=False) for n in ("sha256", "sha1", "md5")]

    def write(self, chunk: bytes) -> None:
        with disk_errors():
            self._file.write(chunk)
        self.size += len(chunk)
        for running in self._hashes:
            running.update(chunk)

    def finish(self) -> None:
        with disk_errors():
            self._file.close()

    def discard(self) -> None:
        with suppress(OSError):  # closing flushes, which fails again on a full disk
            self._file.close()
        self.path.unlink(missing_ok=True)

    @property
    def digest(self) -> str:
        return self._hashes[0].hexdigest()

    @property
    def sha1(self) -> str:
        return self._hashes[1].hexdigest()

    @property
    def md5(self) -> str:
        return self._hashes[2].hexdigest()


class Files(ABC):
    def __init__(self, staging: Path) -> None:
        self._staging = staging
        staging.mkdir(parents=True, exist_ok=True)
        for left in staging.iterdir():  # by a process that was killed
            with suppress(OSError):
                if time.time() - left.stat().st_mtime > _ABANDONED_SECONDS:
                    left.unlink()

    def stage(self) -> Staged:
        return Staged(self._staging)

    @contextmanager
    def staged(self, chunks: Iterable[bytes]) -> Iterator[Staged]:
        file = self.stage()
        try:
            for chunk in chunks:
                file.write(chunk)
            file.finish()
            yield file
        finally:
            file.discard()

    def read_all(self, digest: str) -> bytes:
        return b"".join(self.read(digest))

    @abstractmethod
    def keep(self, file: Staged) -> None:
        """Store it durably, unless it is there. `Caller.keep_file` ties that to a transaction."""

    @abstractmethod
    def read(self, digest: str, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        """Raises NotFound at once, not on the first chunk."""

    @abstractmethod
    def delete(self, digest: str) -> None: ...


class Folder(Files):
    def __init__(self, root: Path) -> None:
        super().__init__(root / "incoming")  # on the same disk, so keeping a file copies nothing
        self._root = root

    def keep(self, file: Staged) -> None:
        target = self._path(file.digest)
        if target.exists():
            return
        with disk_errors():
            target.parent.mkdir(exist_ok=True)
            _sync(file.path)
            try:
                os.link(file.path, target)
            except FileExistsError:
                return
            except OSError:  # some shared file systems have no hard links
                copy = shutil.copyfile(file.path, file.path.with_suffix(".copy"))
                _sync(copy)
                copy.replace(target)
            _sync(target.parent)
            _sync(self._root)

    def read(self, digest: str, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        path = self._path(digest)
        if not path.exists():
            raise NotFound("The file is missing from the file store.")
        return read_path(path, start, stop)

    def delete(self, digest: str) -> None:
        self._path(digest).unlink(missing_ok=True)

    def _path(self, digest: str) -> Path:
        return self._root / digest[:2] / digest


def read_path(path: Path, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
    with path.open("rb") as file:
        file.seek(start)
        while chunk := file.read(CHUNK if stop is None else min(CHUNK, stop - file.tell())):
            yield chunk


@contextmanager
def disk_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise StorageFull("The disk is full.") from error
        raise Unavailable(f"The file store is not available: {error.strerror}.") from error


def _sync(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
