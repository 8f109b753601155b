"""From settings to an open catalog."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from polycat.core.caller import Caller
from polycat.core.catalog import Catalog
from polycat.core.errors import Invalid
from polycat.core.rights import OPERATOR
from polycat.core.storage.connection import Database
from polycat.core.storage.files import Files, Folder
from polycat.core.storage.sqlite import SQLite
from polycat.gateway import settings as configuration
from polycat.gateway.settings import Settings


def open_catalog(settings: Settings) -> Catalog:
    """Creates or migrates the schema if need be."""
    settings.data.mkdir(mode=0o700, parents=True, exist_ok=True)
    return Catalog(_database(settings), _files(settings), settings.limits)


@contextmanager
def operating(*, write: bool) -> Iterator[Caller]:
    """A command's one read or write, on the catalog that the environment names."""
    with (
        closing(open_catalog(configuration.load())) as catalog,
        catalog.writing(OPERATOR) if write else catalog.reading(OPERATOR) as caller,
    ):
        yield caller


@contextmanager
def extra(name: str) -> Iterator[None]:
    """Around an import that needs one of the package's extras."""
    try:
        yield
    except ImportError as error:
        raise Invalid(f"This needs the '{name}' extra: pip install '.[{name}]' ({error})") from None


def _database(settings: Settings) -> Database:
    url = settings.database_url.get_secret_value()
    if not url:
        return SQLite(settings.data / "catalog.sqlite3")
    if not url.startswith("postgres"):
        raise Invalid("POLYCAT_DATABASE_URL must start with postgresql://, or be unset for SQLite.")
    with extra("postgresql"):
        from polycat.core.storage.postgresql import PostgreSQL
    return PostgreSQL(url)


def _files(settings: Settings) -> Files:
    if not settings.files_url:
        return Folder(settings.data / "files")
    with extra("s3"):
        from polycat.core.storage.buckets import Bucket
    return Bucket(settings.files_url, settings.data / "incoming")
