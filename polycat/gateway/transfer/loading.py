"""Loads records in batches, each one transaction, so that a running server can write between."""

import functools
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from polycat.core.catalog import Catalog
from polycat.core.errors import CatalogError, Invalid, Unavailable
from polycat.core.limits import MB
from polycat.core.transfer.importing import Importer, Outcome, writing
from polycat.dialects.wire.transfer.documents import Piece
from polycat.gateway import registry, tuning
from polycat.gateway.transfer.reading import Found
from polycat.gateway.transfer.report import Report

UNKNOWN = Invalid("It is in no format that polycat imports.")

_MOST_JOBS = 1000
_MOST_CHARACTERS = 8 * MB
_LONGEST_WAIT = 2.0  # seconds; an interruption loses no more of a slow source
_LONGEST_LOCK = 2.0  # seconds
_TURN = 0.1  # seconds; a writer that waits for SQLite asks again this often
_dialects = functools.cache(registry.dialects)


class Job(NamedTuple):
    place: str  # a file or a URL
    line: int | None
    piece: Piece
    size: int = 0
    restricted: bool = False
    is_last: bool = True  # of its document, which no batch splits


def jobs_of(place: str, found: Found) -> list[Job] | None:
    """A job for each record of a document; None if no dialect knows it."""
    if isinstance(found.content, Invalid):
        return [refusal(place, found.content, found.line)]
    jobs: list[Job] = []
    try:
        for dialect in _dialects():
            if (pieces := dialect.read(found.content)) is not None:
                for piece in pieces:
                    jobs.append(Job(place, found.line or piece.line, piece, is_last=False))
                return [*jobs[:-1], *(j._replace(size=found.size, is_last=True) for j in jobs[-1:])]
    except CatalogError as error:
        return [*jobs, refusal(place, error, found.line)]
    return None


def refusal(place: str, error: CatalogError, line: int | None = None) -> Job:
    """A job that fails, so that the report keeps the order of the source."""

    def fail(_: Importer) -> Outcome:
        raise Invalid(str(error))

    return Job(place, line, Piece("", fail))


def load(
    catalog: Catalog,
    jobs: Iterable[Job],
    report: Report,
    owner: int | None,
    *,
    dry_run: bool,
    stored: Callable[[set[str]], None] = lambda places: None,
) -> None:
    """`stored` learns after each batch which places have loaded without a refusal."""
    tuning.tune_import()
    for waiting in _batches(jobs):  # read and parsed before the write lock is taken
        places, failed = {job.place for job in waiting}, set[str]()
        while waiting:
            with writing(catalog, dry_run=dry_run) as caller:
                outcomes = list(_run(Importer(caller, owner), waiting, report, failed))
            report.count(outcomes)
            if waiting:
                time.sleep(_TURN)
        stored(places - failed)


def _batches(jobs: Iterable[Job]) -> Iterator[deque[Job]]:
    waiting, size, due = deque[Job](), 0, time.monotonic() + _LONGEST_WAIT
    try:
        for job in jobs:
            waiting.append(job)
            size += job.size
            full = len(waiting) >= _MOST_JOBS or size >= _MOST_CHARACTERS
            if job.is_last and (full or time.monotonic() > due):
                yield waiting
                waiting, size, due = deque(), 0, time.monotonic() + _LONGEST_WAIT
    except CatalogError:  # the source failed, but what it gave until then is good
        yield waiting
        raise
    yield waiting


def _run(
    importer: Importer, waiting: deque[Job], report: Report, failed: set[str]
) -> Iterator[Outcome]:
    deadline = time.monotonic() + _LONGEST_LOCK
    while waiting and time.monotonic() < deadline:
        job = waiting.popleft()
        importer.restricted = job.restricted
        try:
            with importer.attempt():
                outcome = job.piece.load(importer)
        except Unavailable:
            raise
        except CatalogError as error:
            failed.add(job.place)
            report.refuse(_where(job), str(error))
        else:
            for note in importer.notes:
                report.note(_where(job), note)
            yield outcome


def _where(job: Job) -> str:
    place = f"{job.place}:{job.line}" if job.line else job.place
    return f"{place}: {job.piece.label}" if job.piece.label else place
