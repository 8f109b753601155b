"""Opens a file as people really save it: packed or not, in any usual encoding."""

import gzip
import io
import shutil
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, NamedTuple

from polycat.core.errors import Invalid
from polycat.dialects.wire.formats.encoding import (
    MIXED,
    UTF_8,
    Encoding,
    guessed_encoding,
    stated_encoding,
)
from polycat.dialects.wire.transfer.documents import Document

CHUNK = 256 * 1024
_GZIP = b"\x1f\x8b"


class Found(NamedTuple):
    """A document in a file, or why there is none at that line."""

    content: Document | Invalid
    line: int | None = None
    size: int = 0  # about how many characters it took


@contextmanager
def seekable(path: Path) -> Iterator[IO[bytes]]:
    """A pipe is copied first, because text is read twice."""
    with path.open("rb") as file:
        if file.seekable():
            yield file
            return
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(file, copy)
            copy.seek(0)
            yield copy


@contextmanager
def text_of(file: IO[bytes], warn: Callable[[str], None]) -> Iterator[IO[str]]:
    """The file's text, in which every line ends with a line feed."""
    source = unpacked(file)
    try:
        stated = stated_encoding(peek(source))
        chunks = iter(lambda: source.read(CHUNK), b"")
        encoding = Encoding(stated) if stated else guessed_encoding(chunks)
        if not stated and encoding != UTF_8:
            part = "Some of it" if encoding == MIXED else "It"
            warn(f"{part} is not UTF-8, and is read as Windows-1252. If that is wrong, convert it.")
        source.seek(0)
        text = io.TextIOWrapper(source, *encoding)
        try:
            yield text
        finally:
            text.detach()
    except UnicodeError:
        raise Invalid(f"The text is not valid {stated or 'UTF-8 or Windows-1252'}.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise Invalid("The gzip file is cut off or damaged.") from None


def unpacked(file: IO[bytes]) -> IO[bytes]:
    file.seek(0)
    packed = peek(file).startswith(_GZIP)
    return gzip.GzipFile(fileobj=file) if packed else file  # type: ignore[return-value]


def peek(file: IO[bytes]) -> bytes:
    start = file.read(1024)
    file.seek(0)
    return start
