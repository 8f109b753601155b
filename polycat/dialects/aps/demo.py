"""Invented applications, each in real zips that hold a page, an icon and screenshots."""

import io
import zipfile
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from polycat.core.text import slug
from polycat.core.transfer.importing import Importer
from polycat.dialects.aps import drawing, importing
from polycat.dialects.aps.archives import METADATA
from polycat.dialects.aps.metadata import NAMESPACE
from polycat.dialects.wire.formats.xmldata import DECLARATION, branch, leaf

_PACKAGER = "Example Packaging"
_FIRST_DAY = datetime(2025, 3, 3, 9, 30, tzinfo=UTC)
_LICENCE = "This invented package shows how the catalog works. Use it as you like.\n"


class _Application(NamedTuple):
    name: str
    vendor: str
    category: str
    versions: tuple[str, ...]
    summary: str
    description: str
    tags: tuple[str, ...]
    colour: drawing.Colour
    glyph: str
    format_version: str = "1.2"
    master: str = ""  # the name of the application that it is an add-on of

    @property
    def homepage(self) -> str:
        return _homepage(self.name)


_APPLICATIONS = (
    _Application(
        "Quillpress",
        "Inkwell Software",
        "Web/Blog",
        ("3.9.2", "3.10.0", "4.0.1"),
        "A blog engine for writers who want few settings.",
        "Write in Markdown, schedule posts and publish feeds. Themes are plain templates, and"
        " comments wait for approval.",
        ("blog", "publishing", "php"),
        (37, 99, 235),
        "##### #...# #.#.# #..## #####",
    ),
    _Application(
        "Quillpress Gallery",
        "Inkwell Software",
        "Web/Gallery",
        ("1.2.0",),
        "Photo albums for Quillpress.",
        "Adds albums, captions and thumbnails to a Quillpress blog, and strips the location from"
        " uploaded photos.",
        ("photos", "add-on"),
        (124, 58, 237),
        "...## ...## .#... ###.# #####",
        master="Quillpress",
    ),
    _Application(
        "Marketstall",
        "Cobblestone Labs",
        "Web/E-commerce",
        ("2.4.0", "2.5.3"),
        "A small web shop with stock, tax and invoices.",
        "Sell goods and downloads in several currencies. Orders, stock and shipping labels share"
        " one dashboard.",
        ("shop", "invoices", "php"),
        (5, 150, 105),
        "#.... ##### .#### ..... .#..#",
    ),
    _Application(
        "Ledgerleaf",
        "Cobblestone Labs",
        "Back office/Accounting and Financial",
        ("7.1",),
        "Double-entry bookkeeping for clubs and small firms.",
        "Import bank statements, match them to invoices and close the year with a balance sheet.",
        ("accounting", "invoices"),
        (101, 163, 13),
        "....# ..#.# ..#.# #.#.# #.#.#",
    ),
    _Application(
        "Campfire Wiki",
        "Pinecone Collective",
        "Web/Wiki",
        ("1.8.4", "1.9.0"),
        "A team wiki that keeps every revision.",
        "Pages link to each other by title. Search, attachments and page rights are built in.",
        ("wiki", "documentation"),
        (234, 88, 12),
        "..#.. .##.. .###. ##### .###.",
    ),
    _Application(
        "Deskbell",
        "Pinecone Collective",
        "Collaboration/Customer Support",
        ("5.0.2",),
        "A help desk that turns mail into tickets.",
        "Assign tickets, answer from templates and see which questions return most often.",
        ("helpdesk", "email"),
        (219, 39, 119),
        "..#.. .###. .###. ##### ..#..",
        "1.1",
    ),
    _Application(
        "Pigeonhole Mail",
        "Harbour Light",
        "Collaboration/Email",
        ("0.9.7",),
        "Webmail for any IMAP server.",
        "Threads, filters and an address book, in pages that stay quick on slow connections.",
        ("email", "webmail"),
        (8, 145, 178),
        "##### ##.## #.#.# #...# #####",
        "1.1",
    ),
    _Application(
        "Tallyho Polls",
        "",  # APS 1.0 names its vendor by the host of its home page
        "Web/Polls",
        ("2.0.3",),
        "Polls and short surveys for any site.",
        "Embed a poll with one line, limit votes by address and export the results as CSV.",
        ("polls", "surveys"),
        (202, 138, 4),
        "..... ....# ...#. #.#.. .#...",
        "1",
    ),
)


def fill(importer: Importer) -> None:
    for position, application in enumerate(_APPLICATIONS):
        files = {
            "htdocs/index.php": f"<?php echo '{application.name} is installed.';\n".encode(),
            "LICENSE.txt": _LICENCE.encode(),
            "images/icon.png": drawing.icon(application.colour, application.glyph.split()),
            "images/front.png": drawing.front_page(application.colour),
            "images/dashboard.png": drawing.dashboard(application.colour),
        }
        for age, version in enumerate(application.versions):
            archive = _zipped({METADATA: _metadata(application, version).encode(), **files})
            updated = _FIRST_DAY + timedelta(days=11 * position + 70 * age)
            facts = importing.Facts(updated=updated, tags=application.tags)
            with importer.caller.files.staged([archive]) as staged:
                importing.load_zip(importer, staged, facts)


def _homepage(name: str) -> str:
    return f"https://{slug(name)}.example.org/"


def _zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def _metadata(application: _Application, version: str) -> str:
    shots = {"images/front.png": "Front page", "images/dashboard.png": "Dashboard"}
    identity = {"name": application.name, "version": version, "release": "1"}
    parts = [leaf(k, v) for k, v in (identity | {"homepage": application.homepage}).items()]
    face = [
        leaf("summary", application.summary),
        leaf("description", application.description),
        branch("icon", {"path": "images/icon.png"}),
        *(branch("screenshot", {"path": k}, leaf("description", v)) for k, v in shots.items()),
        branch("categories", None, leaf("category", application.category)),
    ]
    licence = branch("license", None, branch("text", None, leaf("file", "LICENSE.txt")))
    needs = branch("requirements", None, branch("php:version", {"min": "7.4"}))
    mapping = branch("mapping", {"url": "/", "path": "htdocs"})
    root = {"xmlns": NAMESPACE, "xmlns:php": f"{NAMESPACE}/php"}
    if application.format_version == "1":
        parts += [leaf("package-homepage", _homepage(_PACKAGER)), *face, licence, needs, mapping]
        return DECLARATION + branch("application", root, *parts)
    if application.format_version == "1.2":
        parts.insert(0, leaf("id", application.homepage))
    if application.master:
        master = branch("package", {"id": _homepage(application.master)})
        parts.append(branch("master-package", None, master))
    for role, name in (("vendor", application.vendor), ("packager", _PACKAGER)):
        parts.append(branch(role, None, leaf("name", name), leaf("homepage", _homepage(name))))
    provision = branch("provision", None, branch("url-mapping", None, mapping))
    parts += [
        branch("presentation", None, *face),
        branch("upgrade", {"match": f"/application/version < '{version}'"}),
        branch("service", {"id": "main"}, licence, needs, provision),
    ]
    return DECLARATION + branch(
        "application", root | {"version": application.format_version}, *parts
    )
