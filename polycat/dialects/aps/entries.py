"""A package, a record and a review, each as an entry of a feed."""

import html
from collections.abc import Iterable, Iterator
from datetime import datetime

from polycat.core.model.entry import Entry
from polycat.core.model.packages import Manifest, Package, PackageType
from polycat.core.packages.reviews import Review
from polycat.dialects.aps import links, pictures
from polycat.dialects.aps.arguments import TYPE_NAMES
from polycat.dialects.aps.links import ALL, PackageLinks
from polycat.dialects.aps.metadata import NAMESPACE
from polycat.dialects.wire.formats.times import zulu
from polycat.dialects.wire.formats.xmldata import Attributes, branch, escape, leaf
from polycat.dialects.wire.reply import ATOM

EXTENSIONS = "http://apstandard.com/ns/repo/1"
TAG = "tag:polycat.invalid,2008:"  # no host name, so that an id is the same on every host
END = b"</entry>"


def package_entry(root: str, package: Package) -> bytes:
    manifest, standing, urls = package.manifest, package.standing, PackageLinks(root, package)
    vendor_uri = manifest.vendor_homepage or manifest.homepage
    vendor_index = f"{root}{links.path(manifest.format_version, manifest.vendor)}/"
    template = package.package_type is PackageType.TEMPLATE
    return _entry(
        _head(urls.name, manifest.name, manifest.summary, package.modified),
        *(branch("category", {"term": category}) for category in manifest.categories),
        _author("vendor", manifest.vendor, vendor_uri),
        _author("packager", manifest.packager, manifest.packager_homepage),
        _content(manifest.description),
        *_file_links(package, urls),
        *_resource_links(package, urls),
        branch("link", {"rel": "alternate", "href": urls.to("/")}),
        branch("link", {"rel": "self", "type": "application/xml", "href": urls.to(".atom")}),
        _link("updates", urls.to("/updates.atom"), {"type": ATOM}),
        _extensions(
            {
                "name": manifest.name,
                "version": manifest.version,
                "release": manifest.release,
                "description": manifest.description,
                "summary": manifest.summary,
                "repository": manifest.format_version,
                "vendor": manifest.vendor,
                "vendor_uri": vendor_uri or vendor_index,
                "packager": manifest.packager,
                "homepage": manifest.homepage or None,
                "admin-privilege": "yes" if manifest.privileged else None,
                "recommended": "true" if manifest.recommended else None,
                "commercial-name": package.commercial_name or None,
                "package-type": TYPE_NAMES[package.package_type] if template else None,
            }
        ),
        _list("a:categories", "a:category", manifest.categories),
        _standing(standing.tags, standing.rating, standing.votes),
        *_relations(manifest),
    )


def replies_link(root: str, package: Package, relation: str) -> bytes:
    """To its `addons` or `masters`. They depend on who asks, so no cached entry holds them."""
    href = PackageLinks(root, package).to(f"/{relation}.atom")
    return branch(
        "link", {"rel": "replies", "a:type": relation, "type": ATOM, "href": href}
    ).encode()


def record_entry(entry: Entry, vendor: str, page: str) -> bytes:
    title = entry.title or entry.name
    return _entry(
        _head(f"/records/{entry.uuid}", title, entry.summary, entry.modified),
        _author("vendor", vendor, ""),
        _content(entry.description),
        branch("link", {"rel": "alternate", "type": "text/html", "href": page}),
        _extensions(
            {
                "name": title,
                "version": entry.version or None,
                "description": entry.description,
                "summary": entry.summary,
                "repository": ALL,
                "vendor": vendor,
                "homepage": entry.homepage or None,
                "package-type": "record",
            }
        ),
        _standing(entry.tag_texts, entry.score.mean, entry.score.count),
    )


def review_entry(review: Review) -> bytes:
    return _entry(
        leaf("id", f"{TAG}/reviews/{review.number}"),
        leaf("title", review.stars),
        leaf("updated", zulu(review.modified)),
        leaf("published", zulu(review.created)),
        branch("author", None, leaf("name", "Anonymous")),
        _content(review.comment),
    )


def repository_entry(root: str, repository: str, title: str, updated: datetime) -> bytes:
    return _entry(
        _head(f"/{repository}", title, f"The packages of repository {repository}", updated),
        branch("author", None, leaf("name", "APS Catalog")),
        branch("link", {"rel": "alternate", "type": "text/html", "href": f"{root}/{repository}/"}),
        branch("link", {"rel": "related", "type": ATOM, "href": f"{root}/{repository}.atom"}),
    )


def _entry(*markup: str) -> bytes:
    return b"\n<entry>" + "".join(markup).encode() + END


def _head(name: str, title: str, summary: str, updated: datetime) -> str:
    return (
        f"<id>{TAG}{escape(name)}</id><title>{escape(title)}</title>"
        f"<summary>{escape(summary)}</summary><updated>{zulu(updated)}</updated>"
    )


def _author(role: str, name: str, uri: str) -> str:
    address = f"<uri>{escape(uri)}</uri>" if uri else ""
    return f'<author a:author-type="{role}"><name>{escape(name)}</name>{address}</author>'


def _content(text: str) -> str:
    return f'<content type="html">{escape(html.escape(text, quote=False))}</content>'


def _extensions(texts: dict[str, str | None]) -> str:
    return "".join(f"<a:{k}>{escape(v)}</a:{k}>" for k, v in texts.items() if v is not None)


def _list(name: str, item: str, texts: Iterable[str]) -> str:
    return branch(name, None, *(leaf(item, text) for text in texts))


def _standing(tags: Iterable[str], rating: float | None, votes: int) -> str:
    rated = (
        "" if rating is None else leaf("a:rating", float(rating)) + leaf("a:rating-counter", votes)
    )
    return _list("a:tags", "a:tag", tags) + rated


def _link(relation: str, href: str, attributes: Attributes, *markup: str) -> str:
    return branch("link", {"rel": f"{EXTENSIONS}#{relation}", **attributes, "href": href}, *markup)


def _file_links(package: Package, urls: PackageLinks) -> Iterator[str]:
    """Panels pick links by `a:type`, never by `rel`."""
    archive, standing = package.archive, package.standing
    if package.has_bits:
        sums = {"MD5": archive.md5, "SHA1": archive.sha1} if archive else {}
        yield _link(
            "bits",
            urls.to(".aps"),
            {
                "a:type": "aps",
                "type": "application/zip",
                "length": archive.size if archive else None,
            },
            *(leaf("a:checksum", value, {"algorithm": name}) for name, value in sums.items()),
        )
    ranking = {"a:featured": str(standing.featured), "a:tags": ",".join(standing.tags)}
    yield _link("meta", urls.to(".meta"), {"a:type": "meta", "type": "application/xml", **ranking})
    if package.certificate:
        level = leaf("a:level", package.certificate.level.value)
        yield _link("certificate", urls.to(".certificate"), {"a:type": "certificate"}, level)


def _resource_links(package: Package, urls: PackageLinks) -> Iterator[str]:
    if not urls.has_resources():
        return
    yield _link("resources", urls.to("/resources/"), {"type": "application/xhtml+xml"})
    if icon := urls.icon():
        yield _link("icon", icon, {"a:type": "icon", "type": pictures.media_type(icon)})
    for url, screenshot, member in urls.screenshots():
        caption, media_type = (
            leaf("a:description", screenshot.description),
            pictures.media_type(url),
        )
        size = (
            leaf("a:width", member.width) + leaf("a:height", member.height) if member.width else ""
        )
        yield _link("screenshot", url, {"a:type": "screenshot", "type": media_type}, caption, size)
        yield _link("description", url, {"type": media_type}, caption)
    for url, eula in urls.eulas():
        scope = {"a:service": eula.service or None, "xml:lang": eula.language or None}
        yield branch(
            "link", {"rel": "related", "a:type": "eula", "type": "text/plain", **scope, "href": url}
        )


def _relations(manifest: Manifest) -> Iterator[str]:
    yield from (branch("a:upgrades", {"match": match}) for match in manifest.upgrades)
    yield from (branch("a:patches", {"match": match}) for match in manifest.patches)
    bounds = {"upgradable": manifest.upgradable_from, "patchable": manifest.patchable_from}
    for name, releases in bounds.items():
        for lowest in releases:
            yield branch(f"a:{name}-from", {"version": lowest.version, "release": lowest.release})
    if manifest.masters:
        masters = ({"id": m.identifier, "match": m.match or None} for m in manifest.masters)
        yield branch("a:master-package", None, *(branch("a:package", m) for m in masters))
    if "asp.net" in manifest.frameworks:  # ISPConfig passes over a reply that holds this
        prefix = {"xmlns:aspnet": f"{NAMESPACE}/aspnet"}
        yield leaf("aspnet:version", manifest.aspnet_version or "any", prefix)
