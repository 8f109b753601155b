"""Finds the records in files and folders."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO

from polycat.core.errors import Invalid
from polycat.core.limits import Limits
from polycat.dialects.wire.transfer.documents import Document
from polycat.gateway.transfer.archive import is_archive
from polycat.gateway.transfer.json_files import json_documents
from polycat.gateway.transfer.loading import UNKNOWN, Job, jobs_of, refusal
from polycat.gateway.transfer.reading import CHUNK, Found, peek, seekable, text_of
from polycat.gateway.transfer.report import Report
from polycat.gateway.transfer.xml_files import xml_documents

_ZIP_SUFFIXES = (".zip", ".aps")
_DATA_SUFFIXES = (".json", ".jsonl", ".ndjson", ".xml", *_ZIP_SUFFIXES)
_MOST_STRANGERS = 1000  # records of no known format before the first known one
_ARCHIVE = Invalid("It is an archive of a whole catalog: name it alone to restore it.")


class _Foreign(Invalid):
    """The file holds nothing that a dialect knows."""


def file_jobs(sources: Sequence[Path], limits: Limits, report: Report) -> Iterator[Job]:
    """A file that is named must load. In a folder, those of no known format are passed over."""
    paths = [(path, path == source) for source in sources for path in _files(source)]
    skipped = 0
    done, total = 0, sum(path.stat().st_size for path, _ in paths)
    for path, named in paths:
        try:
            with seekable(path) as file:
                for job in _jobs(path, file, limits, report, named=named):
                    yield job
                    if report.is_watched:
                        report.progress(done + file.tell(), total)
                done += path.stat().st_size
        except OSError as error:
            yield refusal(str(path), Invalid(f"It cannot be read: {error.strerror}."))
        except Invalid as error:
            if named or not isinstance(error, _Foreign):
                yield refusal(str(path), error)
            else:
                skipped += 1
                report.note(str(path), "Skipped: it is in no format that polycat imports.")
    if skipped == len(paths):
        yield refusal(str(sources[0]), Invalid("It holds no file that polycat imports."))


def _files(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    found = (
        path
        for path in source.rglob("*")
        if path.is_file() and not any(p.startswith(".") for p in path.relative_to(source).parts)
    )
    # Upper levels first, so that `applications.xml` loads before `applications/7/history.xml`.
    return sorted(found, key=lambda path: (len(path.parts), path))


def _jobs(
    path: Path, file: IO[bytes], limits: Limits, report: Report, *, named: bool
) -> Iterator[Job]:
    place = str(path)
    meant = named or path.name.lower().removesuffix(".gz").endswith(_DATA_SUFFIXES)
    held: list[Job] = []  # refusals, until it is clear that the file is one to import
    warnings: list[str] = []
    known = broken = False
    for found in _documents(path, file, limits, warnings, meant=meant):
        jobs = jobs_of(place, found)
        if jobs is None or isinstance(found.content, Invalid):
            held += jobs or [refusal(place, UNKNOWN, found.line)]
            broken |= jobs is not None
            jobs = []
        else:
            known = True
        if known:
            while warnings:
                report.note(place, warnings.pop())
            yield from held + jobs
            held = []
        elif len(held) > _MOST_STRANGERS:
            break
    if held and not (broken and meant):
        raise _Foreign(str(UNKNOWN))
    yield from held


def _documents(
    path: Path, file: IO[bytes], limits: Limits, warnings: list[str], *, meant: bool
) -> Iterator[Found]:
    if peek(file).startswith(b"PK"):
        if not meant:  # office documents are zips too
            raise _Foreign(str(UNKNOWN))
        yield Found(_ARCHIVE if is_archive(path) else Document(zip=path))
        return
    try:
        with text_of(file, warnings.append) as text:
            first = text.read(CHUNK).lstrip("\ufeff \t\n")[:1]
            text.seek(0)
            if first == "<":
                yield from xml_documents(text, file, limits)
            elif first in ("{", "["):
                yield from json_documents(text, limits)
            else:
                raise Invalid("It is neither JSON, XML nor a zip." if first else "It is empty.")
    except Invalid as error:
        yield Found(error)
