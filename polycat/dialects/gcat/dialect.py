"""gCat's routes and conventions."""

from polycat.core.profiles import definitions
from polycat.core.transfer.importing import Importer, Outcome
from polycat.dialects.gcat import collectives, conventions, licenses, profile_xml, profiles, users
from polycat.dialects.gcat.demo import demo
from polycat.dialects.gcat.items import dumps, handlers, resources
from polycat.dialects.wire.api import Dialect
from polycat.dialects.wire.formats.encoding import decode
from polycat.dialects.wire.formats.xmldata import Element
from polycat.dialects.wire.transfer.documents import Document, Piece


def read(document: Document) -> list[Piece] | None:
    data, root = document.json, document.xml
    if data is not None and dumps.is_dataset(data):
        label = f"dataset {data.get('name') or 'without a name'}"
        return [Piece(label, lambda importer: dumps.load(importer, data))]
    if root is not None and root.tag == profile_xml.ROOT:
        label = f"profile {root.get('type') or 'without a type'}"
        return [Piece(label, lambda importer: _load_profile(importer, root, document.xml_bytes))]
    return None


def _load_profile(importer: Importer, root: Element, saved: bytes) -> Outcome:
    return definitions.load(importer, profile_xml.read_profile("", root, decode(saved)))


DIALECT = Dialect(
    name="gcat",
    title="gCat",
    mounts=("gcat", "catalogue"),
    routes=[
        *handlers.ROUTES,
        *resources.ROUTES,
        *profiles.ROUTES,
        *licenses.ROUTES,
        *collectives.ROUTES,
        *users.ROUTES,
    ],
    authenticate=conventions.authenticate,
    refuse=conventions.refuse,
    finish=conventions.finish,
    headers={
        "access-control-allow-origin": "*",
        "access-control-expose-headers": "Location, ETag, Retry-After",
    },
    preflight={
        "access-control-allow-methods": "GET, HEAD, POST, PUT, PATCH, DELETE, PURGE, OPTIONS",
        "access-control-allow-headers": (
            "Authorization, Content-Type, gcube-token, Accept, If-Match, If-None-Match"
        ),
    },
    credential='-H "gcube-token: $TOKEN"',
    needs_token=True,
    example="/gcat/items?limit=5",
    locate=lambda entry: f"/gcat/items/{entry.name}",
    read=read,
    demo=demo,
)
