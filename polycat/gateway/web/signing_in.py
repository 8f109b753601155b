"""Signing in and out."""

import hmac
import secrets
from datetime import timedelta
from urllib.parse import quote, unquote

from polycat.core.errors import Forbidden
from polycat.core.identity import sessions
from polycat.core.rights import ANONYMOUS
from polycat.dialects.wire.refusals import NoRoute
from polycat.dialects.wire.reply import Reply, redirect
from polycat.gateway.web import cookies
from polycat.gateway.web.oidc import Attempt, Provider
from polycat.gateway.web.routing import View
from polycat.gateway.web.visit import Visit, local_path

_CALLBACK = "/sign-in/oidc/callback"
_ATTEMPT = "polycat_sign_in"  # a cookie: the attempt's secret, a dot, and where to go afterwards
_ATTEMPT_LIFETIME = timedelta(minutes=15)


def form(visit: Visit) -> Reply:
    return visit.show("sign_in.html")


def sign_in(visit: Visit) -> Reply:
    actor = visit.call.password_actor(visit.text("name"), visit.call.form.get("password", ""))
    sessions.end(visit.caller, cookies.read(visit.call, cookies.SESSION))
    visit.set_session(sessions.start(visit.caller, actor))
    return visit.go(visit.destination)


def sign_out(visit: Visit) -> Reply:
    sessions.end(visit.caller, cookies.read(visit.call, cookies.SESSION))
    visit.set_session("")
    return visit.go("/")


def leave_for_provider(visit: Visit) -> Reply:
    secret = secrets.token_urlsafe()
    attempt = Attempt(secret, visit.call.base + _CALLBACK)
    reply = redirect(_provider(visit).authorization_url(attempt))
    recalled = f"{secret}.{quote(visit.destination)}"
    reply.cookies.append(cookies.setting(visit.call, _ATTEMPT, recalled, _ATTEMPT_LIFETIME))
    return reply


def return_from_provider(visit: Visit) -> Reply:
    """The protocol makes this a GET, the only one that writes."""
    call, provider = visit.call, _provider(visit)
    secret, _, destination = cookies.read(call, _ATTEMPT).partition(".")
    attempt = Attempt(secret, call.base + _CALLBACK)
    state = call.query.get("state", "")
    if not secret or not hmac.compare_digest(state.encode(), attempt.derived("state").encode()):
        raise Forbidden("This sign-in took too long, or began in another browser. Start again.")
    if error := call.query.get("error"):
        raise Forbidden(f"The provider refused the sign-in ({error[:100]}).")
    identity = provider.identify(attempt, call.query.get("code", ""))
    with call.site.catalog.writing(ANONYMOUS) as caller:
        actor = sessions.vouched_for(caller, provider.issuer.rstrip("/"), *identity)
        visit.set_session(sessions.start(caller, actor))
    reply = visit.go(local_path(unquote(destination)))
    reply.cookies.append(cookies.setting(call, _ATTEMPT, ""))
    return reply


def _provider(visit: Visit) -> Provider:
    if visit.web.provider is None:
        raise NoRoute("This catalog has no sign-in provider.")
    visit.caller.expect_delay()  # from here on, the handler runs once and in a thread
    return visit.web.provider


VIEWS = [
    View("/sign-in", form, {"sign-in": sign_in, "sign-out": sign_out}),
    View("/sign-in/oidc", leave_for_provider),
    View(_CALLBACK, return_from_provider),
]
