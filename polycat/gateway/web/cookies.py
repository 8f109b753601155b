"""The session cookie, and the key that ties a form to it."""

import hmac
import secrets
from datetime import timedelta
from urllib.parse import urlsplit

from starlette.requests import cookie_parser

from polycat.core.errors import Forbidden
from polycat.core.identity import sessions
from polycat.core.rights import ANONYMOUS, Actor
from polycat.dialects.wire.call import Call

SESSION = "polycat_session"


def read(call: Call, name: str) -> str:
    return cookie_parser(call.headers.get("cookie", "")).get(name, "")


def setting(call: Call, name: str, value: str, lifetime: timedelta = sessions.LIFETIME) -> str:
    """A value of `Set-Cookie`. An empty value removes the cookie."""
    base, seconds = urlsplit(call.base), int(lifetime.total_seconds()) if value else 0
    cookie = f"{name}={value}; Max-Age={seconds}; Path={base.path or '/'}; HttpOnly; SameSite=Lax"
    return f"{cookie}; Secure" if base.scheme == "https" else cookie


def authenticate(call: Call) -> Actor:
    if not (secret := read(call, SESSION)):
        return ANONYMOUS
    with call.reading() as caller:
        return sessions.actor_of(caller, secret)


def form_key(secret: str, salt: str = "") -> str:
    """Salted anew for each page, so that the size of a compressed page gives nothing away."""
    salt = salt or secrets.token_hex(8)
    return f"{salt}.{hmac.new(secret.encode(), salt.encode(), 'sha256').hexdigest()}"


def require_own_form(call: Call) -> None:
    """Refuse a post that no page of ours made for this browser."""
    secret, key = read(call, SESSION), call.form.get("key", "")
    fits = hmac.compare_digest(key.encode(), form_key(secret, key.partition(".")[0]).encode())
    # A neighbouring host can plant a cookie whose key it knows, but cannot forge this header.
    from_here = call.headers.get("sec-fetch-site", "none") in ("none", "same-origin")
    if not (secret and fits and from_here):
        raise Forbidden("This form is out of date or from another site. Open its page again.")
