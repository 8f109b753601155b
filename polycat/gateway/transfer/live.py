"""Copies a live service, and picks up where an interrupted copy stopped."""

import hashlib
import importlib
import re
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from polycat.core.catalog import Catalog
from polycat.core.errors import CatalogError, Invalid, Unavailable
from polycat.dialects.wire.transfer.remotes import Remote
from polycat.dialects.wire.transfer.service import Refused, Service, Silent
from polycat.gateway import settings as configuration
from polycat.gateway.transfer.loading import UNKNOWN, Job, load, refusal
from polycat.gateway.transfer.report import Report

_HOMES = {"ckan": "gcat"}  # an API that is no dialect, and the dialect that reads its records
_MOST_SILENCES = 3  # records in a row; then it is the service that fails
_RESUMABLE_SECONDS = 24 * 3600


class Copying:
    def __init__(self, catalog: Catalog, url: str, api: str, token: str, *, dry_run: bool) -> None:
        if re.search(r"^\w+://[^/]*@|[?#]", url):
            raise Invalid("Give the API's root without a user or a query; a token goes in --token.")
        if not (token.isascii() and token.isprintable()):
            raise Invalid("The token holds a character that HTTP cannot send.")
        module = importlib.import_module(f"polycat.dialects.{_HOMES.get(api, api)}.remote")
        self._remote: Remote = getattr(module, api.upper())
        self._catalog, self._url, self._dry_run = catalog, url, dry_run
        self._credentials = self._remote.credentials(token) if token else None
        self._journal = _Journal(None if dry_run else _journal_path(url, api, token))

    def run(self, report: Report, owner: int | None) -> None:
        catalog = self._catalog
        if self._journal.done:
            count = len(self._journal.done)
            report.note(self._url, f"Resuming after the {count} records of an interrupted run.")
        with closing(Service(self._url, self._credentials, catalog, report)) as service:

            def stored(urls: set[str]) -> None:
                self._journal.add(urls)
                service.discard_downloads()

            jobs = self._jobs(service, report)
            try:
                load(catalog, jobs, report, owner, dry_run=self._dry_run, stored=stored)
            except Refused as error:  # of a list: a record's refusal ends nothing
                if error.status != 404:
                    raise
                raise Invalid(f"{str(error).rstrip('.')}: check URL and dialect.") from None
        self._journal.end()

    def _jobs(self, service: Service, report: Report) -> Iterator[Job]:
        silences = 0
        for url, fetch in self._remote.records(service):
            report.progress(*service.progress)
            if url in self._journal.done:
                continue
            try:
                read, restricted = fetch()
                pieces = None if read is None else list(read)
            except CatalogError as error:
                silences += isinstance(error, Silent)
                if silences == _MOST_SILENCES or isinstance(error, Unavailable):
                    raise
                yield refusal(url, error)
                continue
            silences = 0
            if pieces is None:
                yield refusal(url, UNKNOWN)
                continue
            for piece in pieces:
                yield Job(url, None, piece, restricted=restricted, is_last=piece is pieces[-1])


class _Journal:
    """The URLs that are stored. Lists are always read afresh, so nothing new is passed over."""

    def __init__(self, path: Path | None) -> None:
        self._path = path
        self.done: set[str] = set()
        if path and path.exists():
            if time.time() - path.stat().st_mtime < _RESUMABLE_SECONDS:
                self.done = set(path.read_text("utf-8", "replace").split("\n")[:-1])
            else:
                path.unlink()

    def add(self, urls: set[str]) -> None:
        if self._path and urls:
            with self._path.open("a", encoding="utf-8") as file:
                file.writelines(f"{url}\n" for url in urls)

    def end(self) -> None:
        if self._path:
            self._path.unlink(missing_ok=True)


def _journal_path(url: str, api: str, token: str) -> Path:
    settings = configuration.load()
    run = "\n".join([settings.database_url.get_secret_value(), url.rstrip("/"), api, token])
    return settings.data / f"import-{hashlib.sha256(run.encode()).hexdigest()[:16]}.txt"
