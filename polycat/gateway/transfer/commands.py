"""The four moves: files in, a live service in, an archive out and an archive in."""

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from polycat.core.catalog import Catalog
from polycat.core.errors import Invalid, NotFound
from polycat.core.identity import accounts
from polycat.core.rights import OPERATOR
from polycat.core.transfer import importing
from polycat.gateway import settings as configuration
from polycat.gateway.transfer import archive, catalogs, credentials, files, loading
from polycat.gateway.transfer.report import Report, conclude, progress_bar, reporting
from polycat.gateway.wiring import open_catalog


def import_files(paths: Sequence[Path], owner: str, *, dry_run: bool) -> int:
    """Returns how many records were refused."""
    with catalogs.target(dry_run=dry_run) as catalog:
        person = _person(catalog, owner)
        with reporting(dry_run=dry_run) as report:
            jobs = files.file_jobs(paths, catalog.limits, report)
            loading.load(catalog, jobs, report, person, dry_run=dry_run)
    return report.refused


def copy(url: str, api: str, token: str, owner: str, *, dry_run: bool) -> int:
    """Returns how many records were refused."""
    from polycat.gateway.transfer.live import Copying  # httpx is slow to import

    with catalogs.target(dry_run=dry_run) as catalog:
        person = _person(catalog, owner)
        copying = Copying(catalog, url, api, token, dry_run=dry_run)
        with reporting(dry_run=dry_run) as report:
            copying.run(report, person)
    return report.refused


def import_credentials(path: Path) -> int:
    """Returns how many rows were refused."""
    jobs = credentials.credential_jobs(path, Report(None).note)
    with catalogs.target(dry_run=False) as catalog, reporting(dry_run=False) as report:
        loading.load(catalog, jobs, report, None, dry_run=False)
    return report.refused


def export(path: Path) -> None:
    settings = configuration.load()
    if not catalogs.exists(settings):  # an empty archive would pass for a backup
        raise NotFound(f"There is no catalog in '{settings.data}': set POLYCAT_DATA.")
    if str(path) == "-":
        raise Invalid("An archive cannot go to standard output: name a file, such as catalog.zip.")
    inside = path.resolve().is_relative_to(settings.data.resolve())
    if inside and path.is_file() and not archive.is_archive(path):
        raise Invalid(f"'{path}' is in the data folder and is no archive: choose another name.")
    with closing(open_catalog(settings)) as catalog:
        records, kept = archive.export(catalog, path)
    print(f"Exported {records} records and {kept} files to {path}.")


def restore(path: Path, *, dry_run: bool) -> None:
    with (
        catalogs.target(dry_run=dry_run) as catalog,
        progress_bar() as bar,
        importing.writing(catalog, dry_run=dry_run) as caller,
    ):
        records, kept = archive.restore(caller, path, Report(bar).progress)
    conclude(f"Restored {records} records and {kept} files.", dry_run=dry_run)


def _person(catalog: Catalog, user: str) -> int | None:
    with catalog.reading(OPERATOR) as caller:
        return accounts.named(caller, user).person if user else None
