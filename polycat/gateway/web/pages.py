"""The pages' routes and conventions."""

from collections.abc import Sequence
from http import HTTPStatus

from polycat.core.errors import Unauthenticated
from polycat.dialects.wire.accept import preferences
from polycat.dialects.wire.api import Api, Dialect
from polycat.dialects.wire.refusals import Refusal
from polycat.dialects.wire.reply import Reply, text_reply
from polycat.gateway.settings import Settings
from polycat.gateway.web import (
    account,
    assets,
    authorize,
    cookies,
    editing,
    entry,
    oidc,
    packages,
    search,
    signing_in,
)
from polycat.gateway.web.admin import moderation, use, users
from polycat.gateway.web.counting import UseCounter
from polycat.gateway.web.metadata import dcat, openapi, sitemap
from polycat.gateway.web.visit import POLICY, Visit, Web

_SUBJECTS = (
    *(search, entry, editing, packages, dcat, sitemap, openapi),
    *(signing_in, account, authorize, use, users, moderation),
)


def pages(settings: Settings, dialects: Sequence[Dialect]) -> Api:
    """It gets every path that no other API has."""
    provider = oidc.Provider(settings) if settings.oidc_issuer else None
    web = Web(dialects, provider, UseCounter(dialect.name for dialect in dialects))
    views = [view for subject in _SUBJECTS for view in subject.VIEWS]
    served = [view for view in views if not view.dialect or web.serves(view.dialect)]
    return Api(
        name="web",
        routes=[*assets.ROUTES, *(view.route(web) for view in served)],
        authenticate=cookies.authenticate,
        refuse=lambda call, refusal: _refuse(Visit(web, call), refusal),
        headers={
            "content-security-policy": f"{POLICY}; form-action 'self'",
            "referrer-policy": "same-origin",
            "vary": "Accept, Accept-Encoding, Cookie",
        },
        lifespan=web.counter.running,
    )


def _refuse(visit: Visit, refusal: Refusal) -> Reply:
    if isinstance(refusal.error, Unauthenticated):
        return visit.go("/sign-in", next=visit.here)
    if "text/html" not in preferences(visit.call.headers.get("accept", "")):
        return text_reply(f"{refusal.message}\n", refusal.status)
    reply = visit.show("error.html", refusal=refusal, phrase=HTTPStatus(refusal.status).phrase)
    reply.status = refusal.status
    return reply
