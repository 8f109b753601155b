"""The packager panel, and what other pages show of an entry's packages."""

from polycat.core.errors import Invalid
from polycat.core.model.accounts import Role
from polycat.core.model.entry import Entry
from polycat.core.model.packages import WAITING, Package
from polycat.core.model.record import Flag
from polycat.core.packages import finding, publishing
from polycat.core.search.filters import EVERYTHING, contains, equals
from polycat.core.search.query import NEWEST_FIRST, Boost, Query, Window
from polycat.dialects.aps import links, writes
from polycat.dialects.wire.reply import Reply
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit

_MOST_VERSIONS = 30
_WAITING_FIRST = (Boost(equals("flag", Flag.WAITING.value), 1),)


def pictures(visit: Visit, entry: Entry, base: str) -> links.Pictures:
    """Only the catalog's own: an icon on another host would tell that host of every visitor."""
    if not visit.web.serves("aps"):
        return links.Pictures("", [])
    return links.pictures(visit.caller, base, entry)


def versions(visit: Visit, entry: Entry) -> list[tuple[Package, str]]:
    """The entry's highest packages, each with the link to its bits if there is one."""
    if entry.distribution is None:
        return []
    query = Query(Package, equals("entry", entry.number), finding.HIGHEST_FIRST)
    found = visit.caller.records(visit.caller.search(query, Window(0, _MOST_VERSIONS)))
    served, root = visit.web.serves("aps"), visit.link("/aps")
    return [
        (p, links.PackageLinks(root, p).to(".aps") if served and p.has_bits else "") for p in found
    ]


def panel(visit: Visit) -> Reply:
    caller, asked = visit.caller, visit.call.query.get("q", "").strip()
    where = contains(("name", "vendor"), asked) if asked else EVERYTHING
    page = visit.search(Query(Package, where, NEWEST_FIRST, _WAITING_FIRST, admit=WAITING))
    rows = [(p, caller.lookup(Entry, p.entry, WAITING)) for p in caller.records(page)]
    return visit.show("packages.html", page=page, rows=rows)


def upload(visit: Visit) -> Reply:
    if (sent := visit.call.uploads.get("file")) is None:
        raise Invalid("Choose an .app.zip file.")
    package = writes.add_zip(visit.call, sent.file, published=bool(visit.text("publish")))
    return visit.go("/packages", done="uploaded" if package.waiting else "published")


def publish(visit: Visit) -> Reply:
    publishing.publish(visit.caller, _chosen(visit))
    return visit.done("published")


def remove(visit: Visit) -> Reply:
    publishing.remove(visit.caller, _chosen(visit))
    return visit.done("withdrawn")


def _chosen(visit: Visit) -> Package:
    return visit.caller.get(Package, visit.record_number("package"), WAITING)


_ACTIONS = {"upload": upload, "publish": publish, "remove": remove}
VIEWS = [View("/packages", panel, _ACTIONS, Role.EDITOR, dialect="aps", uploads=True)]
