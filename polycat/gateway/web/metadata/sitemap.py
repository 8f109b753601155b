"""What search engines read."""

from polycat.core.model.entry import Entry
from polycat.core.search.query import Query
from polycat.dialects.wire import urls
from polycat.dialects.wire.formats.times import zulu
from polycat.dialects.wire.formats.xmldata import DECLARATION, branch, leaf
from polycat.dialects.wire.reply import Reply, text_reply
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit

PAGE_SIZE = 2000
_NAMESPACE = {"xmlns": "http://www.sitemaps.org/schemas/sitemap/0.9"}


def sitemap(visit: Visit) -> Reply:
    """The public entries' pages; past PAGE_SIZE of them, an index of such lists."""
    base, page = visit.call.base, visit.search(Query(Entry), PAGE_SIZE)

    def url(entry: Entry) -> bytes:
        location = leaf("loc", urls.entry_page(base, entry))
        return branch("url", None, location, leaf("lastmod", zulu(entry.modified))).encode()

    if page.total > PAGE_SIZE and "page" not in visit.call.query:
        numbers = range(1, (page.total - 1) // PAGE_SIZE + 2)
        lists = (
            branch("sitemap", None, leaf("loc", f"{base}/sitemap.xml?page={n}")) for n in numbers
        )
        document = branch("sitemapindex", _NAMESPACE, *lists)
    else:
        home = "" if page.window.offset else branch("url", None, leaf("loc", f"{base}/"))
        listed = b"".join(visit.caller.rendered(page, ("sitemap", base), url)).decode()
        document = branch("urlset", _NAMESPACE, home, listed)
    return Reply((DECLARATION + document).encode(), "text/xml; charset=utf-8")


def robots(visit: Visit) -> Reply:
    """Facets combine without end, so crawlers are sent to the sitemap instead."""
    closed = "".join(
        f"Disallow: {visit.link(path)}\n" for path in ("/?", "/feed.atom?", "/sign-in")
    )
    return text_reply(f"User-agent: *\n{closed}Sitemap: {visit.call.base}/sitemap.xml\n")


VIEWS = [View("/sitemap.xml", sitemap, anonymous=True), View("/robots.txt", robots, anonymous=True)]
