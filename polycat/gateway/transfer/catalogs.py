"""The catalog that an import works on."""

import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from polycat.core.catalog import Catalog
from polycat.core.errors import NotFound
from polycat.core.storage.files import Files, Folder
from polycat.gateway import settings as configuration
from polycat.gateway.settings import Settings
from polycat.gateway.wiring import open_catalog


@contextmanager
def target(*, dry_run: bool) -> Iterator[Catalog]:
    """For a dry run, files go to a scratch folder, and so does a catalog that is yet to be made."""
    settings = configuration.load()
    if not dry_run:
        with closing(open_catalog(settings)) as catalog:
            yield catalog
        return
    with tempfile.TemporaryDirectory(prefix="polycat-") as scratch:
        if not _has_data(settings):
            settings = settings.model_copy(update={"data": Path(scratch, "data")})
        with closing(open_catalog(settings)) as catalog:
            catalog.files = _Overlay(Path(scratch), catalog.files)
            yield catalog


def exists(settings: Settings) -> bool:
    return bool(settings.database_url.get_secret_value()) or _has_data(settings)


def _has_data(settings: Settings) -> bool:
    return settings.data.is_dir() and any(settings.data.iterdir())


class _Overlay(Folder):
    """Reads through to the real store, which it never changes."""

    def __init__(self, root: Path, below: Files) -> None:
        super().__init__(root)
        self._below = below

    def read(self, digest: str, start: int = 0, stop: int | None = None) -> Iterator[bytes]:
        try:
            return super().read(digest, start, stop)
        except NotFound:
            return self._below.read(digest, start, stop)
