"""APS's routes and conventions."""

from polycat.core.errors import Hidden
from polycat.core.packages.publishing import Duplicate
from polycat.core.transfer.importing import Importer
from polycat.dialects.aps import credentials, downloads, feeds, importing, indexes, links, writes
from polycat.dialects.aps.arguments import SEARCH, SELECTORS
from polycat.dialects.aps.places import REPOSITORIES, Ambiguous
from polycat.dialects.wire.api import Dialect, Route
from polycat.dialects.wire.call import Call
from polycat.dialects.wire.refusals import Refusal, WrongMethod
from polycat.dialects.wire.reply import Reply, text_reply

_REPOSITORY = "/{repository}"
_VENDOR = _REPOSITORY + "/{vendor}"
_APPLICATION = _VENDOR + "/{application}"
_VERSION = _APPLICATION + "/{version}"
_LEVELS = (_REPOSITORY, _VENDOR, _APPLICATION, _VERSION)
_STORAGE = "/storage" + "".join(f"/{{{name}}}" for name in downloads.STORED_BY)
_PAGING = ("page", "pageSize")
_FEED = (*_PAGING, *SEARCH)
_PANEL_UPLOAD = "/packager/upload/"

ROUTES = [
    Route("/", {"GET": indexes.service}),
    Route("/all-app/", {"GET": indexes.all_applications}),
    Route("/categories", {"GET": indexes.categories}),
    Route("/vendors", {"GET": indexes.vendors}),
    Route("/apsRepo.atom", {"GET": feeds.repositories}, _PAGING),
    Route("/feed.atom", {"GET": feeds.packages}, _FEED),
    Route(_PANEL_UPLOAD, {"POST": writes.upload}, authenticate=credentials.from_form, uploads=True),
    Route("/packager/remove/", {"POST": writes.remove}, authenticate=credentials.from_form),
    Route("/review/upload/", {"POST": writes.review}, authenticate=credentials.from_form),
    Route(f"{_APPLICATION}/reviews.atom", {"GET": feeds.application_reviews}, _PAGING),
    *(Route(f"{level}.atom", {"GET": feeds.packages}, (*_FEED, "opensearch")) for level in _LEVELS),
    Route(f"{_VERSION}.aps", {"GET": downloads.bits}, SELECTORS),
    Route(f"{_VERSION}.meta", {"GET": downloads.metadata}, SELECTORS),
    Route(f"{_VERSION}.certificate", {"GET": downloads.certificate}, SELECTORS),
    Route(_STORAGE + "/resources/{path:path}", {"GET": downloads.stored_resource}),
    Route(_STORAGE + "/{file}.app.zip", {"GET": downloads.stored_bits}),
    Route(
        f"{_REPOSITORY}/",
        {"GET": indexes.repository, "POST": writes.submit},
        SEARCH,
        uploads=True,
        admit=credentials.admit_packager,
    ),
    Route(f"{_VENDOR}/", {"GET": indexes.vendor}, SEARCH),
    Route(f"{_APPLICATION}/", {"GET": indexes.application}, SEARCH),
    Route(
        f"{_VERSION}/",
        {"GET": indexes.version, "POST": writes.certify},
        SEARCH,
        admit=credentials.admit_packager,
    ),
    Route(f"{_VERSION}/resources/", {"GET": indexes.resources}, SELECTORS),
    Route(f"{_VERSION}/updates.atom", {"GET": feeds.updates}, _FEED),
    Route(f"{_VERSION}/addons.atom", {"GET": feeds.addons}, _FEED),
    Route(f"{_VERSION}/masters.atom", {"GET": feeds.masters}, _FEED),
    *(
        Route(index, {"GET": indexes.with_slash})
        for index in ("", "/all-app", *_LEVELS, f"{_VERSION}/resources")
    ),
]


def refuse(call: Call, refusal: Refusal) -> Reply:
    reply = text_reply(f"{refusal.message}\n", refusal.status)
    match refusal.error:
        case Duplicate():  # the guide gives each upload its own status
            reply.status = 500 if call.route == _PANEL_UPLOAD else 400
        case Ambiguous():
            reply.status = 300
        case Hidden():
            reply.status = 404
        case WrongMethod() if call.params.get("repository", links.ALL) not in REPOSITORIES:
            return text_reply("There is nothing at this URL.\n", 404)
    if reply.status == 401:
        reply.headers["www-authenticate"] = 'Basic realm="APS Catalog", charset="UTF-8"'
    return reply


def _demo(importer: Importer) -> None:
    from polycat.dialects.aps import demo  # only a first start needs it

    demo.fill(importer)


DIALECT = Dialect(
    name="aps",
    title="APS",
    mounts=("aps",),
    routes=ROUTES,
    strict_slashes=True,
    authenticate=credentials.from_header,
    refuse=refuse,
    headers={
        "access-control-allow-origin": "*",
        "access-control-expose-headers": "ETag, Location, Content-Range, Content-Disposition",
    },
    preflight={
        "access-control-allow-methods": "GET, HEAD, POST, OPTIONS",
        "access-control-allow-headers": (
            "Authorization, Content-Type, If-Modified-Since, If-None-Match, If-Range, Range"
        ),
        "access-control-max-age": "86400",
    },
    credential='-H "Authorization: Bearer $TOKEN"',
    example="/aps/all.atom?pageSize=3",
    locate=links.locate,
    read=importing.read,
    demo=_demo,
)
