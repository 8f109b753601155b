"""Files in S3-compatible storage. The `AWS_*` variables give its address and credentials."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path

from obstore import exceptions
from obstore.store import S3Store

from polycat.core.errors import Invalid, NotFound, Unavailable
from polycat.core.storage.files import CHUNK, Files, Staged

_PARTS_AT_ONCE = 2  # of 5 MB each, which bounds an upload's memory


class Bucket(Files):
    def __init__(self, url: str, staging: Path) -> None:
        super().__init__(staging)
        # Giving any option makes the library forget those in the environment.
        allow_http = os.environ.get("AWS_ALLOW_HTTP", "").lower() in ("true", "1")
        try:
            self._store = S3Store.from_url(
                url,
                # The default would cut off any download that takes over 30 seconds.
                client_options={
                    "allow_http": allow_http,
                    "timeout": timedelta(hours=6),
                    "read_timeout": timedelta(minutes=1),
                },
                retry_config={"max_retries": 3, "retry_timeout": timedelta(seconds=15)},
            )
        except (exceptions.BaseError, ValueError):
            raise Invalid("The file store's URL must be like s3://bucket/prefix.") from None

    def keep(self, file: Staged) -> None:
        with _translating():
            try:
                self._store.head(file.digest)
            except FileNotFoundError:
                self._store.put(file.digest, file.path, max_concurrency=_PARTS_AT_ONCE)

    def read(self, digest: str, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        if stop is not None and stop <= start:  # S3 refuses an empty range
            return iter(())
        with _translating():
            try:
                if stop is not None:
                    found = self._store.get(digest, options={"range": (start, stop)})
                else:
                    found = self._store.get(
                        digest, options={"range": {"offset": start}} if start else {}
                    )
            except FileNotFoundError:
                raise NotFound("The file is missing from the file store.") from None
        return _chunks(found.stream(CHUNK))

    def delete(self, digest: str) -> None:
        with _translating():
            self._store.delete(digest)


def _chunks(stream: Iterable[bytes]) -> Iterator[bytes]:
    with _translating():
        yield from map(bytes, stream)


@contextmanager
def _translating() -> Iterator[None]:
    try:
        yield
    except (exceptions.BaseError, OSError) as error:
        raise Unavailable("The file store is not available.") from error
