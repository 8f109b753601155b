"""The XHTML indexes, from the service down to a package's resources, and the lists beside them."""

import functools
from collections.abc import Callable, Iterable
from urllib.parse import quote_from_bytes

from polycat.core.caller import Caller
from polycat.core.errors import NotFound
from polycat.core.model.packages import Package
from polycat.core.packages import finding
from polycat.core.search.query import Query
from polycat.core.text import lower
from polycat.dialects.aps import arguments, feeds, links, places, xhtml
from polycat.dialects.aps.arguments import SEARCH, TYPE_NAMES
from polycat.dialects.aps.links import PackageLinks
from polycat.dialects.aps.places import REPOSITORIES, Place
from polycat.dialects.aps.xhtml import anchor
from polycat.dialects.wire.api import Handler
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.formats.xmldata import DECLARATION, branch
from polycat.dialects.wire.reply import Form, Reply, redirect
from polycat.dialects.wire.urls import segment

_ISPCONFIG_BATCH = 50


def _kept(media_type: str) -> Callable[[Callable[[Call], bytes]], Handler]:
    """Make a handler of a page that is built again only after a package has changed."""

    def decorate(build: Callable[[Call], bytes]) -> Handler:
        @functools.wraps(build)
        def handler(call: Call) -> Reply:
            key = ("aps", call.root, call.path, call.scope["query_string"])
            size = len(call.path) + len(key[-1])
            body = call.caller.memo(key, (Package,), lambda: build(call), lambda b: len(b) + size)
            return Reply(body, media_type, form=Form.XML)

        return handler

    return decorate


_index = _kept(xhtml.HTML)
_list = _kept("application/xml")


@_index
def service(_: Call) -> bytes:
    """The Service index: the repositories."""
    children = (xhtml.child("repository", name, title) for name, title in REPOSITORIES.items())
    feed = xhtml.feed_link("apsRepo.atom", "Repositories feed")
    return xhtml.document("APS repositories", [feed, *xhtml.listing("repository", children)])


@_index
def repository(call: Call) -> bytes:
    """A Repository index: its vendors, a filter form and an upload form."""
    caller, place, query = _narrowed(call)
    controls = [
        xhtml.name_control(),
        *_common_controls(caller, query),
        *xhtml.repository_controls(_values(caller, query, "tag")),
    ]
    lines = [
        xhtml.parent_link("..", "Service Index"),
        *_children(place, "vendor", _values(caller, query, "vendor"), controls),
        *xhtml.package_form(),
    ]
    return xhtml.document(place.title, lines)


@_index
def vendor(call: Call) -> bytes:
    """A Vendor index: its applications."""
    caller, place, query = _narrowed(call)
    controls = [xhtml.name_control(), *_common_controls(caller, query)]
    parent = xhtml.parent_link("..", REPOSITORIES[place.repository], "repository")
    children = _children(place, "application", _in_order(finding.names(caller, query)), controls)
    return xhtml.document(place.title, [parent, *children])


@_index
def application(call: Call) -> bytes:
    """An Application index: its versions, lowest first."""
    caller, place, query = _narrowed(call)
    manifests = (package.manifest for package in caller.records(caller.search(query)))
    labels = dict.fromkeys(m.label for m in sorted(manifests, key=lambda m: (m.key, m.label)))
    children = _children(place, "version", labels, _common_controls(caller, query))
    return xhtml.document(place.title, [xhtml.parent_link("..", place.ids[0], "vendor"), *children])


@_index
def version(call: Call) -> bytes:
    """An Application Version index: its packages. With `packager`, that Package index."""
    caller, place, query = _narrowed(call)
    if arguments.given_in(call).values("packager"):
        return _package(call, place)
    packages = sorted(caller.records(caller.search(query)), key=lambda package: package.number)
    replies = feeds.replies(caller, place, [package.manifest for package in packages])
    related = (anchor(f"{name}.atom", feeds.TITLES[name], {"id": name}) for name in replies)
    lines = [
        xhtml.parent_link("..", place.ids[1], "application"),
        xhtml.feed_link(_feed_href(place), " ".join(place.ids[1:])),
        *xhtml.listing("packager", [*map(_packager, packages), *related]),
    ]
    return xhtml.document(place.title, lines)


@_index
def resources(call: Call) -> bytes:
    """A Package Resources index: its icon, screenshots and licences."""
    place = Place.of(call)
    package = places.chosen(call, place, arguments.given_in(call))
    urls, manifest = PackageLinks(call.root, package), package.manifest
    if not urls.has_resources():
        raise NotFound("The package has no icon, screenshot or licence.")
    lines = [xhtml.parent_link(f"../{links.selector(manifest)}", manifest.label, "packager")]
    for url, screenshot, _ in urls.screenshots():
        lines.append(anchor(url, screenshot.description or "Screenshot", {"class": "screenshot"}))
    if icon := urls.icon():
        lines.append(anchor(icon, "Application icon", {"class": "icon", "id": "icon"}))
    for url, eula in urls.eulas():
        scope = {"service": eula.service or None, "xml:lang": eula.language or None}
        lines.append(anchor(url, "EULA", {"class": "eula", **scope}))
    return xhtml.document(f"{manifest.packager} - {place.title}", lines)


@_index
def all_applications(call: Call) -> bytes:
    """Every application, in the form that ISPConfig 3 reads."""
    # ISPConfig takes each href for a vendor, decodes it and pastes it after `?vendor=`. It keeps
    # one entry of each reply, so every href smuggles in the arguments that leave just one.
    lines = []
    for path in _in_order(finding.applications(call.caller)):
        vendor_id, name = map(segment, path.split("/"))
        lines.append(xhtml.child("vendor", f"{vendor_id}&application={name}&latest=1", path))
    if len(lines) % _ISPCONFIG_BATCH == 1:  # a batch of a single request breaks it
        lines.append(xhtml.child("vendor", "-"))
    return xhtml.document("APS applications", xhtml.listing("vendor", lines))


@_list
def vendors(call: Call) -> bytes:
    """Every vendor that has a package."""
    names = _values(call.caller, Query(Package), "vendor")
    children = (branch("vendor", {"id": name}) for name in names)
    return (DECLARATION + branch("vendors", None, *children)).encode()


@_list
def categories(call: Call) -> bytes:
    """The tree of categories, with the number of packages in and below each."""
    counts = {str(path): count for path, count in call.caller.facet(Query(Package), "category")}
    below: dict[str, list[str]] = {}
    for path in reversed(_in_order(counts)):  # so that children are done before their parent
        parent, _, name = path.rpartition("/")
        attributes = {"id": path, "package_count": str(counts[path]), "name": name}
        children = reversed(below.get(path, ()))
        below.setdefault(parent, []).append(branch("category", attributes, *children))
    return (DECLARATION + branch("categories", None, *reversed(below.get("", ())))).encode()


def with_slash(call: Call) -> Reply:
    """Redirects to the index, whose URL ends with a slash."""
    Place.of(call).require(call.caller)
    query = quote_from_bytes(call.scope["query_string"], "%&=;+/:@,*")
    return redirect(f"{call.root}{call.path}/{query and '?'}{query}", 301)


def _package(call: Call, place: Place) -> bytes:
    package = places.chosen(call, place, arguments.given_in(call))
    manifest = package.manifest
    stem, selector = f"../{segment(manifest.label)}", links.selector(manifest)
    has_resources = PackageLinks(call.root, package).has_resources()
    offered = {
        "aps": (f"{stem}.aps", "Application package", package.has_bits),
        "meta": (f"{stem}.meta", "APP-META", True),
        "certificate": (
            f"{stem}.certificate",
            "Application certificate",
            bool(package.certificate),
        ),
        "updates": ("updates.atom", "Package updates", True),
        "updatesFeed": ("updates.atom", "Updates feed", True),  # the guide gives both ids
        "resources": ("resources/", "Package resources", has_resources),
    }
    lines = [
        xhtml.parent_link("./", manifest.label, "version"),
        xhtml.feed_link(f"{stem}.atom{selector}", "Package feed"),
        *(
            anchor(href + selector, text, {"id": name})
            for name, (href, text, exists) in offered.items()
            if exists
        ),
        *xhtml.certificate_form(package.number),
    ]
    return xhtml.document(f"{manifest.packager} - {place.title}", lines)


def _narrowed(call: Call) -> tuple[Caller, Place, Query[Package]]:
    """The packages that an index lists. Only a whole repository may have none."""
    place, search = Place.of(call), arguments.given_in(call).only(SEARCH)
    query = arguments.query(search, place.where, place.format_version)
    if (place.ids or any(value for _, value in search.pairs)) and not call.caller.count(query):
        raise place.missing()
    return call.caller, place, query


def _children(place: Place, kind: str, names: Iterable[str], controls: list[str]) -> list[str]:
    return [
        xhtml.feed_link(_feed_href(place), f"{(place.ids or ('Repository',))[-1]} feed"),
        *xhtml.listing(kind, (xhtml.child(kind, name) for name in names)),
        *xhtml.filter_form(_feed_href(place), controls),
    ]


def _common_controls(caller: Caller, query: Query[Package]) -> list[str]:
    return xhtml.common_controls(*(_values(caller, query, f) for f in ("category", "packager")))


def _feed_href(place: Place) -> str:
    return f"../{place.path.rpartition('/')[2]}.atom"


def _packager(package: Package) -> str:
    manifest = package.manifest
    facts = {"packager": manifest.packager, "type": TYPE_NAMES[package.package_type]}
    targets = {"platform": manifest.platform, "os": manifest.os, "arch": manifest.arch}
    return xhtml.packager(links.selector(manifest), facts | targets)


def _values(caller: Caller, query: Query[Package], field: str) -> list[str]:
    return _in_order(str(value) for value, _ in caller.facet(query, field))


def _in_order(names: Iterable[str]) -> list[str]:
    """Without regard to case, and each path right after its parent."""
    return sorted(names, key=lambda name: (lower(name).replace("/", "\0"), name))
