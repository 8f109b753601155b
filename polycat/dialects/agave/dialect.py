"""Agave's routes and conventions."""

from polycat.core.transfer.importing import Importer
from polycat.dialects.agave import credentials, errors, profiles, services, unserved
from polycat.dialects.agave.apps import demo, importing
from polycat.dialects.agave.apps import routes as apps
from polycat.dialects.agave.links import app_url
from polycat.dialects.agave.oauth import routes as oauth
from polycat.dialects.wire.api import Dialect

_PREFIXES = (
    *("apps", "systems", "meta", "notifications", "monitors", "monitor", "uuids", "uuid"),
    *("profiles", "clients", "token", "revoke", "tenants"),
)


def _fill_demo(importer: Importer) -> None:
    demo.fill(importer)
    services.demo(importer)


DIALECT = Dialect(
    name="agave",
    title="Agave",
    claims=(*_PREFIXES, *unserved.PREFIXES),
    routes=[*apps.ROUTES, *oauth.ROUTES, *profiles.ROUTES, *services.ROUTES, *unserved.ROUTES],
    authenticate=credentials.bearer,
    refuse=errors.refuse,
    headers={"access-control-allow-origin": "*", "access-control-expose-headers": "ETag"},
    preflight={
        "access-control-allow-methods": "GET, POST, PUT, DELETE, OPTIONS",
        "access-control-allow-headers": (
            "Origin, X-Requested-With, Content-Type, Accept, Authorization, If-Match, If-None-Match"
        ),
    },
    strict_accept=True,
    lifespan=services.lifespan,
    credential='-H "Authorization: Bearer $TOKEN"',
    example="/apps/v2?limit=3&pretty=true",
    locate=lambda entry: app_url("", entry.app_id),
    read=lambda document: services.read(document) or importing.read(document),
    demo=_fill_demo,
)
