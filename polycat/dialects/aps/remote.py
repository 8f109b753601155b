"""Copying the packages of a live APS Catalog."""

import base64
import dataclasses
import html
import re
from collections.abc import Iterator
from functools import partial
from urllib.parse import urljoin

from polycat.core.caller import ANY_STATE
from polycat.core.errors import Invalid
from polycat.core.model.distribution import path_of
from polycat.core.model.entry import Entry, Score
from polycat.core.model.feedback import Rating
from polycat.core.model.packages import Level, Package, PackageType
from polycat.core.model.record import UNDATED
from polycat.core.ratings import MOST_STARS
from polycat.core.search.filters import EVERYTHING
from polycat.core.storage.files import Staged
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.aps import links
from polycat.dialects.aps.arguments import TYPE_NAMES
from polycat.dialects.aps.entries import EXTENSIONS
from polycat.dialects.aps.importing import Facts, load_metadata, load_zip
from polycat.dialects.aps.paging import OPENSEARCH
from polycat.dialects.wire.formats.times import parse_time
from polycat.dialects.wire.formats.xmldata import Element, text_of
from polycat.dialects.wire.transfer.documents import Piece
from polycat.dialects.wire.transfer.remotes import (
    Copy,
    Listed,
    Remote,
    Rows,
    optional,
    paged,
    whole,
)
from polycat.dialects.wire.transfer.service import Credentials, Service, not_this_api

_NS = {"atom": "http://www.w3.org/2005/Atom", "a": EXTENSIONS, "os": OPENSEARCH}
_PAGE = 100


def _packages(service: Service) -> Iterator[Listed]:
    with service.reading() as caller:
        archives = (p.archive for p in caller.all(Package, EVERYTHING, admit=ANY_STATE))
        held = {checksum for a in archives if a for checksum in (a.sha1, a.md5)}
    listed: dict[str, tuple[Element, PackageType]] = {}
    for package_type, name in TYPE_NAMES.items():
        feed = _entries(
            service, service.url(f"{links.ALL}.atom", package_type=name, pageSize=_PAGE)
        )
        for entry in feed if package_type is PackageType.APPLICATION else optional(service, feed):
            listed.setdefault(_identity(entry), (entry, package_type))
    reviewed: dict[tuple[str, str], None] = {}
    # Feeds start with the newest, and of two equal versions the last added counts as the latest.
    for done, (entry, package_type) in enumerate(reversed(listed.values())):
        service.progress = (done, len(listed))
        address = _href(entry, "aps") or _href(entry, "meta") or _identity(entry)
        yield Listed(address, partial(_package, service, entry, package_type, held, done))
        if whole(_text(entry, "a:rating-counter")):
            reviewed[_text(entry, "a:vendor"), _text(entry, "a:name")] = None
    for vendor, application in reviewed:
        url = f"{service.root}{links.path(links.ALL, vendor, application)}/reviews.atom"
        yield Listed(url, partial(_reviews, service, url, path_of(vendor, application)))


def _entries(service: Service, first: str) -> Iterator[Element]:
    url = first

    def page(*_: int) -> Rows[Element]:
        nonlocal url
        if not url:
            return Rows([])
        feed = service.xml(url)
        if feed.tag != f"{{{_NS['atom']}}}feed":
            raise not_this_api(url, "it is no Atom feed")
        for link in feed.iterfind(".//atom:link[@href]", _NS):
            link.set("href", _absolute(url, link.get("href", "")))
        following = feed.find("atom:link[@rel='next']", _NS)
        url = "" if following is None else following.get("href", "")
        return Rows(feed.findall("atom:entry", _NS), whole(_text(feed, "os:totalResults")))

    return paged(service, first, page, _identity)


def _package(
    service: Service, entry: Element, package_type: PackageType, held: set[str], position: int
) -> Copy:
    bits, meta = _href(entry, "aps"), _href(entry, "meta")
    checksums = {
        checksum.get("algorithm", "").lower().replace("-", ""): text_of(checksum).strip().lower()
        for checksum in entry.iterfind("atom:link[@a:type='aps']/a:checksum", _NS)
    }
    length = whole(_attribute(entry, "aps", "length"))
    # A package that was registered by its URL has neither, and stays where it is.
    elsewhere = service.redirect(bits) if bits and meta and not (checksums or length) else ""
    facts = _facts(service, entry, package_type, elsewhere)
    if facts.updated != UNDATED:  # feeds give whole seconds, so this keeps the order within one
        facts = dataclasses.replace(
            facts, updated=facts.updated.replace(microsecond=position % 10**6)
        )
    if meta and (elsewhere or not bits or not held.isdisjoint(checksums.values())):
        load = partial(load_metadata, data=service.content(meta), facts=facts)
    else:
        archive = _checked(service.download(bits), checksums, length)
        load = partial(load_zip, archive=archive, facts=facts)
    label = f"package {_text(entry, 'a:name')}"
    return Copy([Piece(label, load)], restricted=not service.is_open(meta or bits))


def _checked(file: Staged, checksums: dict[str, str], length: int | None) -> Staged:
    for name, actual in (("md5", file.md5), ("sha1", file.sha1), ("sha256", file.digest)):
        if (checksums.get(name) or actual) != actual:
            raise Invalid(f"The download does not have the {name.upper()} checksum of the feed.")
    if length and not checksums and file.size != length:
        raise Invalid(f"The download has {file.size} bytes, and the feed says {length}.")
    return file


def _facts(service: Service, entry: Element, package_type: PackageType, url: str) -> Facts:
    certificate = _href(entry, "certificate")
    is_gold = _text(entry, "atom:link/a:level").lower() == Level.GOLD
    tags = [text_of(tag) for tag in entry.iterfind("a:tags/a:tag", _NS)]
    tags = tags or _attribute(entry, "meta", f"{{{EXTENSIONS}}}tags").split(",")
    return Facts(
        updated=parse_time(_text(entry, "atom:updated")) or UNDATED,
        url=url,
        package_type=package_type,
        commercial_name=_text(entry, "a:commercial-name"),
        certificate=service.content(certificate) if certificate else b"",
        level=Level.GOLD if is_gold else Level.SILVER,
        tags=tuple(tag for tag in tags if tag.strip()),
        featured=whole(_attribute(entry, "meta", f"{{{EXTENSIONS}}}featured")) or 0,
        score=_score(entry),
    )


def _score(entry: Element) -> Score | None:
    votes, mean = whole(_text(entry, "a:rating-counter")), _text(entry, "a:rating")
    if not re.fullmatch(r"[0-5](\.[0-9]+)?", mean):
        return None
    return Score(count=votes, total=float(mean) * votes) if votes else Score(override=float(mean))


def _reviews(service: Service, url: str, application: str) -> Copy:
    reviews = optional(service, _entries(service, url))
    return Copy([Piece("review", partial(_load_review, r, application)) for r in reviews])


def _load_review(review: Element, application: str, importer: Importer) -> Outcome:
    """The entry's score came with its packages, and counts this review already."""
    entry = importer.known(Entry, f"application:{application}")
    stars = whole(_text(review, "atom:title"))
    if entry is None or stars is None or stars > MOST_STARS:
        raise Invalid("It has no rating, or its application was not imported.")
    comment = review.find("atom:content", _NS)
    is_html = comment is not None and comment.get("type") == "html"
    rating = Rating(
        number=whole(_identity(review).rpartition("/")[2]) or 0,
        source=f"review:{application}/{_identity(review)}",
        entry=entry.number,
        stars=stars,
        comment=html.unescape(text_of(comment)) if is_html else text_of(comment),
        anonymous=True,
        created=parse_time(_text(review, "atom:published")) or UNDATED,
        modified=parse_time(_text(review, "atom:updated")) or UNDATED,
    )
    return importer.record(rating)[1]


def _identity(entry: Element) -> str:
    return _text(entry, "atom:id") or _href(entry, "meta")


def _text(parent: Element, path: str) -> str:
    return text_of(parent.find(path, _NS)).strip()


def _attribute(entry: Element, link_type: str, name: str) -> str:
    link = entry.find(f"atom:link[@a:type='{link_type}']", _NS)
    return "" if link is None else link.get(name, "")


def _href(entry: Element, link_type: str) -> str:
    return _attribute(entry, link_type, "href")


def _absolute(base: str, href: str) -> str:
    try:
        return urljoin(base, href)
    except ValueError:  # it is refused if it is ever asked for
        return href


def _basic(token: str) -> Credentials:
    """`user:password`, or a token in place of the password."""
    pair = token if ":" in token else f":{token}"
    return Credentials({"Authorization": f"Basic {base64.b64encode(pair.encode()).decode()}"})


APS = Remote(_basic, _packages)
