"""The consent page of Agave's browser apps. The request stays in the query throughout."""

from urllib.parse import urlsplit

from polycat.dialects.agave.oauth import consent
from polycat.dialects.wire.reply import Reply, redirect
from polycat.gateway.web import labels
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import POLICY, Visit


def consent_page(visit: Visit) -> Reply:
    request = consent.check(visit.caller, visit.call.query)
    if url := request.error_url:
        return redirect(url)
    visit.actor.require()
    reply = visit.show(
        "authorize.html",
        client=request.client,
        registrant=labels.person(visit.caller, request.client.person),
        host=urlsplit(request.client.callback_url).netloc.rpartition("@")[2],
    )
    # Chromium applies `form-action` to the redirect to the app, and to the app's own redirects.
    reply.headers["content-security-policy"] = POLICY
    return reply


def allow(visit: Visit) -> Reply:
    return redirect(consent.check(visit.caller, visit.call.query).approve(visit.caller), 303)


def deny(visit: Visit) -> Reply:
    with visit.call.reading() as caller:
        return redirect(consent.check(caller, visit.call.query).deny(), 303)


VIEWS = [View("/authorize", consent_page, {"allow": allow, "deny": deny}, dialect="agave")]
